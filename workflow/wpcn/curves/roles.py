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
_VOLTAGE = re.compile(r"v(o|out|dc|l|load|rect)|voltage|spannung|tension")
_OTHER_VOLTAGE = re.compile(r"v?(oc|in|dd|cc|bat\w*|pp)|open|input|supply|rf|peak|ripple")
_NEITHER = re.compile(r"current|iout|idc|density|field|distance")
"""Words that name neither a power nor a voltage."""
_QUANTITIES = {"decibels": "ratio"}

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
    elif kind in ("voltage", "other") or (words == ("load",) and not kind):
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


def names_voltage(heading: str, cell_unit: Unit | None = None) -> bool:
    """Whether a heading is that of the DC voltage across a load.

    >>> [names_voltage(text) for text in ("Vout (mV)", "DC voltage", "Voc (V)", "Vout std (V)")]
    [True, True, False, False]
    """
    words, unit = split_heading(heading)
    if re.search(r"(?i)\w\w\W* in +\S+$", heading):  # "Voltage in mV"
        words = tuple(word for word in words if word != "in")
    if any(_OTHER_VOLTAGE.fullmatch(w) or re.fullmatch(_VOCABULARY["spread"], w) for w in words):
        return False
    known = unit or cell_unit
    return known.kind == "voltage" if known else any(map(_VOLTAGE.fullmatch, words))


def voltages_among(fields: list[Field]) -> list[Field]:
    """Return the columns of DC voltage that play no other part."""
    return [
        each
        for each in fields
        if each.role == OTHER and names_voltage(each.column.heading, _cell_unit(each.column))
    ]


def may_be_anything(field: Field) -> bool:
    """Whether a column has numbers, and nothing in its heading tells what they are."""
    words, unit = split_heading(field.column.heading)
    said = any(re.fullmatch(each, word) for each in _VOCABULARY.values() for word in words)
    has_numbers = any(map(number_in, field.column.cells))
    return has_numbers and not (unit or said or any(map(_NEITHER.fullmatch, words)))


def _cell_unit(column: Column) -> Unit | None:
    numbers = map(number_in, column.cells)
    return next((number.unit for number in numbers if number and number.unit), None)


def knows(heading: str) -> bool:
    """Whether a heading is one that a harvester's table may have."""
    role, unit = meaning(heading)
    is_named = role not in (OTHER, UNNAMED) or names_voltage(heading)
    return is_named or bool(unit) or heading.lower() == "y"


def fields_of(columns: list[Column]) -> list[Field]:
    """Take each column for what its heading, or the unit in its cells, says."""
    fields: list[Field] = []
    for column in columns:
        numbers = [number for cell in column.cells if (number := number_in(cell))]
        role, unit = meaning(column.heading, _cell_unit(column))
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
    for key, role, unit in entries:
        in_volts = unit and unit.kind == "voltage"
        if role == OUTPUT and not key and (in_volts or not _has_output(fields)):
            voltages = voltages_among(fields)
            for each in fields if voltages else ():
                if each in voltages or each.role == OUTPUT:
                    each.role = OUTPUT if each in voltages else OTHER
    cautions = assign(fields, entries, "harvester_columns")
    for each in fields:
        if each.role in KINDS and each.unit and each.unit.kind != "voltage":
            words, own = split_heading(each.column.heading)
            named = any(_NEITHER.fullmatch(word) or _VOLTAGE.fullmatch(word) for word in words)
            if named and not own and meaning(each.column.heading)[0] == OTHER:
                raise _conflict(each, each.unit, "harvester_columns")
    return cautions


def _has_output(fields: list[Field]) -> bool:
    return any(each.role in (OUTPUT, POWER, UNNAMED) for each in fields)


def _conflict(field: Field, unit: Unit, option: str) -> InputError:
    volts = ""
    if option == "harvester_columns" and names_voltage(field.column.heading):
        volts = "; a voltage is read as the output, with harvester_load in ohms"
    return InputError(
        f"{field.column.source}: {option} puts {field.column} in {unit.name}, but its heading "
        f"names another quantity; correct one of them{volts}"
    )


def assign(fields: list[Field], entries: list[Entry], option: str) -> list[str]:
    """Give fields the roles that `option` states. Return a warning for each unit overruled.

    A heading's unit is overruled only by another unit of the same quantity.
    """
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
                f"{loose[0][0]}, among {listing(fields)}; start each entry with the column's "
                'number and "="'
            )
        given += [(each, *entry) for each, entry in zip(free, loose * repeats, strict=True)]
    roles = {role for _, role, _ in given}
    for each in fields:
        if each.role in roles or (each.role == EFFICIENCY and OUTPUT in roles):
            each.role = OTHER
    cautions = []
    for each, role, unit in given:
        if unit and each.unit and unit != each.unit and each.unit.kind != "unclear":
            if len({_QUANTITIES.get(one.kind, one.kind) for one in (unit, each.unit)}) > 1:
                raise _conflict(each, unit, option)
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
    if unit and names_voltage(said) and not re.search(_VOCABULARY[EFFICIENCY], said.lower()):
        return key.strip(), OUTPUT, unit
    if role in (OTHER, UNNAMED) or (unit and unit.kind != KINDS.get(role, "power")):
        raise InputError(
            f"harvester_columns has {shorten(text)}; each entry is input or output with dBm, W, "
            "mW or uW, output with V or mV, efficiency with % or fraction, frequency, or skip, "
            f"as in {EXAMPLE}"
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
