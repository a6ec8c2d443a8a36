"""Which of a table's columns are a trace's time and its power, by headings or as stated."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from wpcn.curves import roles
from wpcn.curves.cells import number_in
from wpcn.curves.remedies import NeedsParameter, Unstated, read_or_advise
from wpcn.curves.roles import INPUT, OTHER, OUTPUT, POWER, UNNAMED, Entry, Field
from wpcn.curves.table import Column
from wpcn.curves.units import DBM, VOLTS, WATTS, Unit, resistances_in
from wpcn.support.arrays import Array
from wpcn.support.errors import InputError, shorten
from wpcn.traces.clock import DATES, SECONDS, STAMP, TIME_UNITS, epoch_unit, time_heading

TIME, VOLTAGE = "time", "voltage"
OPTION = "trace_columns"
_QUANTITIES = {INPUT: "RF power", OUTPUT: "DC output", VOLTAGE: "voltage"}
_IN_SI = {"time": SECONDS, "input_power": WATTS[0], "output_power": WATTS[0], "voltage": VOLTS[0]}
"""The names of columns whose bare numbers are in SI units, in Python."""
_DC_CIRCUIT = re.compile(r"(?i)resist|ohm|current|load")
_RF = re.compile(r"(?i)rssi?(?![a-z])")


@dataclass(frozen=True)
class Layout:
    """The two columns that are read, and their units."""

    time: Column
    time_unit: Unit
    value: Column
    value_unit: Unit
    role: str
    """input, output or voltage."""
    load: float | None
    """In ohms, for a voltage."""
    day: Column | None = None
    """The dates, where they are apart from the times of day."""
    reasons: dict[str, str] = field(default_factory=dict)
    """What was inferred of the time and of the value."""
    cautions: tuple[str, ...] = ()

    def to_watts(self, values: Array) -> Array:
        """Convert values in the column's unit to power."""
        unit = self.value_unit
        if unit.logarithmic:
            return unit.size * 10 ** (np.minimum(values, 3000) / 10)
        with np.errstate(over="ignore"):
            return (unit.size * values) ** 2 / self.load if self.load else unit.size * values

    def __str__(self) -> str:
        time = "as dates" if self.time_unit == DATES else f"in {self.time_unit.name}"
        across = f" across {self.load:g} ohm" if self.load else ""
        return (
            f"time {time}{self.reasons.get(TIME, '')} from {self.time}, and "
            f"{_QUANTITIES[self.role]} in {self.value_unit.name}{across} from {self.value}"
            + self.reasons.get(self.role, "")
        )


def knows(heading: str) -> bool:
    """Whether a heading is one that a trace may have."""
    return time_heading(heading)[0] or roles.knows(heading)


def find_layout(
    columns: list[Column], stated: str | None, load: float | None, in_python: bool = False
) -> Layout:
    """Choose among columns, of which the first rows are enough, or say what would settle it."""
    return read_or_advise(lambda each: _layout(columns, each, load, in_python), OPTION, stated)


def _layout(
    columns: list[Column], stated: str | None, load: float | None, in_python: bool
) -> Layout:
    fields = [_field(column) for column in columns]
    entries = [_entry(text.strip()) for text in re.split("[,;]", stated or "") if text.strip()]
    named = {role for _, role, _ in entries}
    if len([role for _, role, _ in entries if role in _QUANTITIES]) > 1:
        raise InputError(f"{OPTION} must name one column of input or output, not several")
    _find_unnamed_time(fields, entries)
    cautions = roles.assign(fields, entries, OPTION)
    for each in fields if in_python else ():
        is_epoch = each.role == TIME and epoch_unit(_first(each))
        each.unit = each.unit or (None if is_epoch else _IN_SI.get(each.column.heading))

    reasons: dict[str, str] = {}
    time, day = _time_among(fields)
    value = _value_among(fields, named, load)
    if not time.unit and (unit := epoch_unit(_first(time))):
        time.unit, reasons[TIME] = unit, " since 1970"
    if in_python and not (time.unit or time.column.heading):
        time.unit = SECONDS
    if value.role in (POWER, UNNAMED) and value.unit and value.unit.kind == "power":
        if value.unit.logarithmic:
            value.role, reasons[INPUT] = INPUT, f", taken as RF since it is in {value.unit.name}"
        elif _is_in_dc_circuit(fields):
            value.role, reasons[OUTPUT] = OUTPUT, ", taken as DC since a voltage and load are too"

    source, kind = time.column.source, "voltage" if value.role == VOLTAGE else "power"
    is_told = value.role in _QUANTITIES and value.unit and value.unit.kind == kind
    if not (time.unit and value.unit and is_told):
        doubts = [] if time.unit else [f"the unit of time in {time.column}"]
        if not is_told and value.role not in _QUANTITIES and value.unit in WATTS:
            doubts.append(f"whether {value.column} is the harvester's RF input or its DC output")
        elif not is_told:
            doubts.append(f"the quantity and unit in {value.column}")
        statements = _statements(fields, time, None if is_told else value, load)
        raise Unstated(f"{source}: cannot tell {', or '.join(doubts)}", statements)
    if value.role == VOLTAGE and not load:
        if len(loads := resistances_in(value.column.heading) - {0.0}) != 1:
            raise NeedsParameter(
                f"{source}: {value.column} is a voltage; give the resistance that it was measured "
                "across, such as trace_load=30kohm"
            )
        load = loads.pop()
    elif value.role != VOLTAGE and load:
        raise InputError(
            f"{source}: trace_load is for a voltage, but {value.column} is a power; leave it out"
        )
    read = time.column, time.unit, value.column, value.unit
    return Layout(*read, value.role, load, day, reasons, tuple(cautions))


def _field(column: Column) -> Field:
    """Take a column for what its heading, or else its cells, say."""
    if any(STAMP.match(cell) for cell in column.cells):
        return Field(column, TIME, DATES)
    (found,) = roles.fields_of([column])
    numbers = [number for number in map(number_in, column.cells) if number]
    in_cells = next((number.unit for number in numbers if number.unit), None)
    role, unit = roles.meaning(column.heading, in_cells)
    found.unit = unit or in_cells
    is_time, time_unit = time_heading(f"{column.heading} {in_cells.name if in_cells else ''}")
    if is_time and not (found.unit and found.unit.kind in ("power", "voltage")):
        return Field(column, TIME, time_unit)
    if numbers and roles.names_voltage(column.heading, in_cells):
        found.role = VOLTAGE
    elif numbers and _RF.match(column.heading):
        found.role = INPUT
    elif (numbers and role == UNNAMED) or column.heading.lower() == "x":
        found.role = UNNAMED
    return found


def _first(each: Field) -> float:
    return next((number.value for number in map(number_in, each.column.cells) if number), 0.0)


def _entry(text: str) -> Entry:
    key, _, said = (part.strip() for part in text.replace(":", "=").rpartition("="))
    if key.lower() in (TIME, *_QUANTITIES) and len(said.split()) == 1:  # "time=ms"
        key, said = "", said if said.lower() == key.lower() else f"{key} {said}"
    if said.lower() in ("skip", "-", "_", "ignore"):
        return key, OTHER, None
    is_time, unit = time_heading(said)
    if is_time and (unit or re.fullmatch(r"(?i)\w+( (epoch|iso|dates?))?", said)):
        return key, TIME, unit
    role, unit = roles.meaning(said)
    if roles.names_voltage(said):
        return key, VOLTAGE, unit
    if role in (INPUT, OUTPUT, POWER) and (
        unit.kind == "power" if unit else len(said.split()) == 1
    ):
        return key, INPUT if role == POWER and unit and unit.logarithmic else role, unit
    raise InputError(
        f"{OPTION} has {shorten(text)}; each entry is time with s, ms, us, ns, min or h, input or "
        "output with dBm, W, mW, uW, nW or pW, output with V or mV, or skip, as in "
        f'{OPTION}="time ms, output V"'
    )


def _find_unnamed_time(fields: list[Field], entries: list[Entry]) -> None:
    """Of two columns that do not say which is the time, take the first, unless both are stated."""
    is_stated = [role for _, role, _ in entries if role == TIME]
    is_placed = is_stated and (entries[1:] or entries[0][0])
    is_found = any(each.role == TIME for each in fields)
    if len(fields) == 2 and not (is_placed or is_found) and fields[0].role == UNNAMED:
        fields[0].role = TIME
    for each in fields:  # a row's number beside a time, as pandas writes it
        numbers = [number.value for number in map(number_in, each.column.cells) if number]
        if is_found and fields[2:] and each.role == UNNAMED and roles.is_index(numbers):
            each.role = OTHER


def _time_among(fields: list[Field]) -> tuple[Field, Column | None]:
    """Return the time, and the dates if they have a column of their own."""
    times = [each for each in fields if each.role == TIME]
    days = [each for each in times if each.unit == DATES and ":" not in "".join(each.column.cells)]
    hours = [each for each in times if any(re.match(r"\d\d?:", cell) for cell in each.column.cells)]
    if len(days) == len(hours) == 1 and len(times) == 2:
        return hours[0], days[0].column
    told = [each for each in times if each.unit and each.unit != DATES]
    if len(told) == 1 or len(times) == 1:
        return (told or times)[0], None
    raise Unstated(
        f"{fields[0].column.source}: cannot tell which is the time, among "
        + roles.listing(times or fields),
        (f"{each.column.index + 1}=time" for each in times or fields if each.role != VOLTAGE),
    )


def _value_among(fields: list[Field], named: set[str], load: float | None) -> Field:
    """Prefer what is stated, then a power whose heading says which it is, then any power."""
    others = [each for each in fields if each.role != TIME]
    ranks = [{INPUT, OUTPUT}, {POWER}, {VOLTAGE}, {UNNAMED}]
    ranks = [named - {TIME, OTHER}, {VOLTAGE} if load else set(), *ranks]
    ranked = ([each for each in others if each.role in rank] for rank in ranks)
    found = next(filter(None, ranked), [e for e in others if roles.may_be_anything(e)])
    if len(found) == 1:
        return found[0]
    problem = "cannot tell which column to play" if found else "found no power or voltage"
    raise Unstated(
        f"{fields[0].column.source}: {problem}, among {roles.listing(found or fields)}",
        (f"{e.column.index + 1}={each}" for e in found for each in _meanings(e, load)[:3]),
    )


def _is_in_dc_circuit(fields: list[Field]) -> bool:
    has_load = any(_DC_CIRCUIT.search(each.column.heading) for each in fields if each.role == OTHER)
    return has_load and any(each.role == VOLTAGE for each in fields)


def _meanings(value: Field, load: float | None) -> list[str]:
    """List what a column may hold, the likeliest first."""
    unit = value.unit if value.unit and value.unit.kind in ("power", "voltage") else None
    if value.role == VOLTAGE or load:
        return [f"output {each.name}" for each in ([unit] if unit else VOLTS[:2])]
    ends = [value.role] if value.role in _QUANTITIES else [INPUT, OUTPUT]
    units = [unit] if unit else [DBM] if _first(value) < 0 else WATTS[:3]
    volts = ["output V"] if value.role in (UNNAMED, OTHER) and _first(value) >= 0 else []
    return volts + [f"{end} {each.name}" for each in units for end in ends]


def _statements(
    fields: list[Field], time: Field, value: Field | None, load: float | None
) -> Iterator[str]:
    """Yield what would settle the doubts, with columns' numbers where order does not tell."""
    is_plain = len(fields) == 2 and time is fields[0]
    at, of = ("" if is_plain or not e else f"{e.column.index + 1}=" for e in (time, value))
    units = [] if time.unit else TIME_UNITS[: 2 if value else 3]
    for meaning in [f"{of}{each}" for each in _meanings(value, load)] if value else [""]:
        for clock in [f"{at}time {unit.name}" for unit in units] or [""]:
            yield ", ".join(filter(None, (clock, meaning)))
