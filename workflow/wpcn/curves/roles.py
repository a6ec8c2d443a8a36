"""Which of a table's columns are a harvester's input and output, by headings or as stated."""

import re
from dataclasses import dataclass

from wpcn.curves.cells import number_in
from wpcn.curves.table import Column
from wpcn.curves.units import Unit, split_heading
from wpcn.support.errors import InputError, shorten

INPUT, EFFICIENCY, OUTPUT, FREQUENCY = "input", "efficiency", "output", "frequency"
POWER, UNNAMED, OTHER = "power", "unnamed", "skip"
"""A power that may be either end, a column with no name, and one that plays no part."""
KINDS = {INPUT: "power", OUTPUT: "power", EFFICIENCY: "ratio", FREQUENCY: "frequency"}
EXAMPLE = 'harvester_columns="input dBm, efficiency %"'

_VOCABULARY = {
    EFFICIENCY: r"eff|effi[cz]\w*|efic\w*|pce|eta|η\w*|wirkungsgrad|rendement|rendimiento|效率",
    INPUT: r"p?in|p?input\w*|p?rf(in|power)?|pinc|incident|received|p?rx|pr|pavs?|available|"
    r"eingang\w*|entrada|entrée",
    OUTPUT: r"p?out|p?output\w*|p?dc(out|power)?|p?harv\w*|p?load|pl|po|rectified|ausgang\w*|"
    r"salida|sortie",
    POWER: r"p|pwr|pow|power|level",
    FREQUENCY: r"f|fc|freq\w*|carrier",
    "spread": r"std\w*|sd|sigma|σ|err|error|uncertainty|tolerance|delta|δ|±|vs|versus",
    "foreign": r"p?tx|pt|transmit\w*|p?gen|generator|eirp|p?refl\w*|pref|loss|noise|"
    r"v(out|in|dc|oc)|volt\w*|current|i|iout|idc|r|resistance|impedance|time|temp\w*",
}

Entry = tuple[str, str, Unit | None]
"""What is stated of a column: its number or heading if given, its role and its unit."""


@dataclass
class Field:
    """A column, and what it is taken for."""

    column: Column
    role: str
    unit: Unit | None
    """From the heading, or as stated. A cell may have its own."""
    inferred: bool = False


def meaning(heading: str, cell_unit: Unit | None = None) -> tuple[str, Unit | None]:
    """Return the role and the unit that a heading gives its column.

    >>> [meaning(text)[0] for text in ("P_in [mW]", "DC power in uW", "PCE %", "Vout (V)")]
    ['input', 'output', 'efficiency', 'skip']
    """
    words, unit = split_heading(heading)
    if re.search(r"(?i)\w\w\W* in +\S+$", heading) and unit:  # "Power in mW"
        words = tuple(word for word in words if word != "in")
    said = {role for role, each in _VOCABULARY.items() if any(re.fullmatch(each, w) for w in words)}
    kind = known.kind if (known := unit or cell_unit) else None
    ends = said & {INPUT, OUTPUT}
    if "spread" in said:
        role = OTHER
    elif EFFICIENCY in said and kind != "power":
        role = EFFICIENCY
    elif kind == "frequency" or (said == {FREQUENCY} and not kind):
        role = FREQUENCY
    elif said & {"foreign", EFFICIENCY}:
        role = OTHER
    elif kind == "ratio":
        role = EFFICIENCY if ends == {INPUT, OUTPUT} or words in ((), ("y",)) else OTHER
    elif (kind == "other" and known and known.name != heading) or (words == ("load",) and not kind):
        role = OTHER
    elif len(ends) == 1:
        role = ends.pop()
    elif words in (("x",), ("level",)):
        role = INPUT
    elif kind == "power" or POWER in said:
        role = POWER
    else:
        role = UNNAMED if words in ((), ("y",)) else OTHER
    return role, unit


def knows(heading: str) -> bool:
    """Whether a heading is one that a harvester's table may have."""
    role, unit = meaning(heading)
    return role not in (OTHER, UNNAMED) or bool(unit) or heading.lower() == "y"


def fields_of(columns: list[Column]) -> list[Field]:
    """Take each column for what its heading, or the unit in its cells, says."""
    fields: list[Field] = []
    for column in columns:
        numbers = [number for cell in column.cells if (number := number_in(cell))]
        role, unit = meaning(column.heading, next((n.unit for n in numbers if n.unit), None))
        values = [number.value for number in numbers]
        if not numbers or (
            role == UNNAMED and is_index(values) and (columns[2:] or column.heading)
        ):
            role = OTHER
        fields.append(Field(column, role, unit))
    return fields


def is_index(values: list[float]) -> bool:
    """Whether the values only count the rows."""
    return values in (list(range(len(values))), list(range(1, len(values) + 1)))


def apply_statement(fields: list[Field], statement: str) -> list[str]:
    """Change the fields as `harvester_columns` says. Return a warning for each unit overruled."""
    entries = [_entry(text.strip()) for text in re.split("[,;]", statement) if text.strip()]
    for index, (key, role, unit) in enumerate(entries):
        if role == POWER:  # of two bare units of power, the first is the input
            entries[index] = key, OUTPUT if INPUT in [e[1] for e in entries] else INPUT, unit
    example = 'harvester_columns="1=input dBm, 3=efficiency %"'
    return assign(fields, entries, "harvester_columns", example)


def assign(fields: list[Field], entries: list[Entry], option: str, example: str) -> list[str]:
    """Give fields the roles that `option` states. Return a warning for each unit overruled."""
    in_order = any(role == OTHER and not key for key, role, _ in entries)
    given: list[tuple[Field, str, Unit | None]] = []
    loose = []
    for key, role, unit in entries:
        if key:
            matched = _keyed(fields, key, option)
        else:
            matched = [] if in_order else [each for each in fields if each.role == role]
        given += [(each, role, unit) for each in matched]
        if not matched:
            loose.append((role, unit))
    if loose:
        free = [each for each in fields if all(each is not other[0] for other in given)]
        if not in_order:
            free = [each for each in free if each.role in (POWER, UNNAMED)] or [
                each for each in free if each.role == OTHER and not each.unit
            ]
        repeats = len(free) // len(loose)
        labelled = len({(each.column.group, each.column.heading) for each in free}) == len(free)
        if not free or len(free) % len(loose) or (repeats > 1 and not (labelled or loose[1:])):
            raise InputError(
                f"{fields[0].column.source}: {option} does not say which column is the "
                f"{loose[0][0]}; number them, as in {example}"
            )
        given += [(each, *entry) for each, entry in zip(free, loose * repeats, strict=True)]
    roles = {role for _, role, _ in given}
    for each in fields:
        if each.role in roles or (each.role == EFFICIENCY and OUTPUT in roles):
            each.role = OTHER
    cautions = []
    for each, role, unit in given:
        if unit and each.unit and unit != each.unit and each.unit.kind != "other":
            cautions.append(
                f"{each.column.source}: {each.column} is read in {unit.name}, "
                f"as {option} says, and not as its heading does"
            )
        each.role, each.unit = role, unit or each.unit
    return cautions


def _entry(text: str) -> Entry:
    key, _, said = text.replace(":", "=").rpartition("=")
    if key.strip().lower() in KINDS and not split_heading(said)[0]:  # "input=mW"
        key, said = "", f"{key} {said}"
    if said.strip().lower() in ("skip", "-", "_", "ignore"):
        return key.strip(), OTHER, None
    role, unit = meaning(said)
    if role in (OTHER, UNNAMED) or (unit and unit.kind != KINDS.get(role, "power")):
        raise InputError(
            f"harvester_columns has {shorten(text)}; each entry is input or output with dBm, W, "
            f"mW or uW, efficiency with % or fraction, frequency, or skip, as in {EXAMPLE}"
        )
    return key.strip(), role, unit


def _keyed(fields: list[Field], key: str, option: str) -> list[Field]:
    """Find columns by their number from 1, their heading, or their heading without its unit."""
    words = split_heading(key)[0]
    found = (
        [each for each in fields if key == str(each.column.index + 1)]
        or [each for each in fields if key.casefold() == each.column.heading.casefold()]
        or [each for each in fields if words and words == split_heading(each.column.heading)[0]]
    )
    if not found:
        raise InputError(
            f"{fields[0].column.source}: {option} names {shorten(key)}, but the file has "
            + listing(fields)
        )
    return found


def listing(fields: list[Field]) -> str:
    """Name the first columns, for a message."""
    return ", ".join(str(each.column) for each in fields[:8]) + (", ..." if fields[8:] else "")
