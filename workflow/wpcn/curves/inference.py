"""What a harvester's table leaves unsaid: taken from the values if they allow only one reading.

- An input with values of −1 or less is in dBm.
- An efficiency is in the unit that agrees with a DC output beside it. Otherwise it is in percent if
  it passes 2, and three of its values, or half of them, are above 1.
- Of two columns without names, the one with values below −2 is the input. The other is the
  efficiency, unless it grows with the input as a DC output could.
- A power that is named as neither input nor output is the missing one. Of two, the greater is the
  input.
"""

import itertools
import math
import statistics
from collections.abc import Iterator

import numpy as np

from wpcn.curves.efficiency import DIGITISING_ERROR
from wpcn.curves.remedies import NeedsParameter, Unstated
from wpcn.curves.roles import (
    EFFICIENCY,
    INPUT,
    KINDS,
    OTHER,
    OUTPUT,
    POWER,
    UNNAMED,
    Field,
    listing,
    may_be_anything,
    names_voltage,
    voltages_among,
)
from wpcn.curves.units import DBM, FRACTION, PERCENT, WATTS, Unit
from wpcn.support.errors import InputError, shorten

Values = list[float | None]

VOLTAGE = "voltage"
"""An output that is in volts."""
_KINDS = KINDS | {VOLTAGE: "voltage"}
_CHOICES = {
    INPUT: ("dBm, W, mW or uW", ["input dBm", "input W", "input mW", "input uW"]),
    OUTPUT: ("dBm, W, mW or uW", ["output dBm", "output W", "output mW", "output uW"]),
    EFFICIENCY: ("% or a fraction", ["efficiency %", "efficiency fraction"]),
    VOLTAGE: ("V or mV", ["output V", "output mV"]),
}
"""The units of each role in words, and as statements."""


def _bare(field: Field) -> list[float]:
    return [number.value for number in field.column.numbers() if number]


def _only_decibels(field: Field) -> bool:
    """Whether a value is too negative for a power in watts, or an efficiency in any unit."""
    return min(_bare(field), default=0) < -100 * DIGITISING_ERROR


def _has_unit(field: Field) -> bool:
    return bool(field.unit) or any(number.unit for number in field.column.numbers() if number)


def complete_roles(fields: list[Field]) -> None:
    """Settle which columns are input and output, or raise `InputError`."""

    def having(*roles: str) -> list[Field]:
        return [each for each in fields if each.role in roles]

    def take(field: Field, role: str) -> None:
        field.role, field.inferred = role, True

    ends = {each.column.heading for each in having(INPUT, POWER)}
    if not having(EFFICIENCY, OUTPUT, UNNAMED) and not (having(POWER) and len(ends) > 1):
        for each in voltages_among(fields):
            each.role = OUTPUT
    if not having(INPUT):
        powers, unnamed = having(POWER), having(UNNAMED)
        if len(powers) == 2 and not having(OUTPUT) and all(map(_has_unit, powers)):
            ratio = _median_ratio(*(in_si(each, INPUT) for each in powers))
            take(powers[0] if ratio >= 1 else powers[1], INPUT)  # no output exceeds its input
        elif len({each.column.heading for each in powers}) == 1:
            for each in powers:
                take(each, INPUT)
        elif not powers and len(having(UNNAMED, EFFICIENCY, OUTPUT)) == 2:
            if len(unnamed) == 2:
                unnamed = list(filter(_only_decibels, unnamed))
            if len(unnamed) == 1:
                take(unnamed[0], INPUT)
    if having(INPUT) and not having(EFFICIENCY, OUTPUT):
        for each in having(POWER):
            take(each, OUTPUT)
    if not having(INPUT) or not having(EFFICIENCY, OUTPUT, UNNAMED):
        for each in fields if not having(INPUT) else ():
            _refuse_density(each)
        missing = "efficiency or the DC output" if having(INPUT) else "input power, and its unit"
        raise Unstated(
            f"{fields[0].column.source}: cannot tell which column is the {missing}, among "
            + listing(fields),
            _readings(fields),
        )


def _readings(fields: list[Field]) -> Iterator[str]:
    """Yield the statements that contradict no heading."""
    free = [
        each
        for each in fields
        if each.role in (POWER, UNNAMED) or (each.role == OTHER and may_be_anything(each))
    ]

    def entries(known: tuple[str, ...], said: list[str]) -> list[tuple[int | None, str]]:
        if any(each.role in known for each in fields):
            return [(None, "")]
        return [
            (each.column.index, f"{each.column.index + 1}={words}")
            for each in free
            for words in ([said[-1].split()[0]] if each.unit else said)
        ]

    inputs = entries((INPUT,), _CHOICES[INPUT][1])
    outputs = entries((EFFICIENCY, OUTPUT), [*_CHOICES[EFFICIENCY][1], "output mW", "output uW"])
    for (first, source), (second, result) in itertools.product(inputs, outputs):
        if first != second:
            yield ", ".join(filter(None, (source, result)))


def _refuse_density(field: Field) -> None:
    if field.unit and field.unit.kind == "density":
        raise InputError(
            f"{field.column.source}: {field.column} is a density or a field strength, not a power; "
            "give the power at the harvester, which is the power density times the antenna's "
            "effective area"
        )


def infer_input_unit(field: Field) -> None:
    """Take an input without a unit as dBm if it has negative values."""
    if not _has_unit(field) and min(_bare(field)) <= -1:
        field.unit, field.inferred = DBM, True


def infer_output_unit(field: Field, powers: Values, outputs: list[Field]) -> None:
    """Settle an efficiency's unit by a column of DC power, or else by values far above 1."""
    if field.role == OUTPUT or _has_unit(field):
        return
    values = [number and number.value for number in field.column.numbers()]
    if field.role == UNNAMED:
        counts = _bare(field)[2:] and set(np.diff(_bare(field))) == {1}
        if (
            counts
            or _only_decibels(field)
            or max(_bare(field)) > 100
            or _may_be_power(values, powers)
        ):
            volts = [] if _only_decibels(field) else _CHOICES[VOLTAGE][1]
            raise Unstated(
                f"{field.column.source}: {field.column} may not be an efficiency in %",
                (
                    f"{field.column.index + 1}={words}"
                    for words in (*_CHOICES[EFFICIENCY][1], *_CHOICES[OUTPUT][1], *volts)
                ),
            )
        field.role = EFFICIENCY
    for output in outputs:
        try:
            stated = in_si(output, OUTPUT)
        except InputError:
            continue  # the efficiency does not depend on it
        watts = zip(values, powers, strict=True)
        implied = [value * power if value and power else None for value, power in watts]
        ratio = _median_ratio(stated, implied)
        for unit in (PERCENT, FRACTION):
            if 0.5 < ratio / unit.size < 2:
                field.unit, field.inferred = unit, True
                return
    bare = _bare(field)
    # One or two values above 1 could be slips in a column of fractions.
    if max(bare) > 2 and sum(value > 1 for value in bare) >= min(3, len(bare) / 2):
        field.unit, field.inferred = PERCENT, True


def _may_be_power(values: Values, powers: Values) -> bool:
    """Whether in some unit the values are a harvester's output, which grows with its input."""
    pairs = sorted((p, v) for p, v in zip(powers, values, strict=True) if p and v is not None)
    if not pairs or pairs[-1][1] < 0.95 * max(value for _, value in pairs):
        return False
    shares = [value / power for power, value in pairs]
    peak = max(shares)
    return shares[-1] > peak / 4 and any(0.01 < unit.to_si(peak) <= 1 for unit in WATTS)


def _median_ratio(above: Values, below: Values) -> float:
    ratios = [a / b for a, b in zip(above, below, strict=True) if a and b]
    return statistics.median(ratios) if ratios else math.nan


def agree(first: Field, second: Field) -> bool:
    """Whether two columns of one role hold the same values, in whatever units."""
    if not (_has_unit(first) and _has_unit(second)):
        return False
    role = VOLTAGE if is_voltage(first) else first.role
    return abs(_median_ratio(in_si(first, role), in_si(second, role)) - 1) < 0.02


def is_voltage(field: Field) -> bool:
    """Whether a column is an output in volts."""
    own = (number.unit for number in field.column.numbers() if number and number.unit)
    unit = next(own, field.unit)
    named = unit.kind == "voltage" if unit else names_voltage(field.column.heading)
    return field.role == OUTPUT and named


def power_in(load: float | None, field: Field) -> Values:
    """Return the DC power in W that a column of voltages puts into a load in ohms."""
    volts = in_si(field, VOLTAGE)
    if load is None:
        raise NeedsParameter(
            f"{field.column.source}: {field.column} is a voltage; give harvester_load, the "
            "resistance in ohms that it was measured across"
        )
    return [each and each * each / load for each in volts]


def in_si(field: Field, role: str) -> Values:
    """Return a column in SI units, or raise `InputError` if its unit is missing or wrong."""
    column, values = field.column, Values()
    numbers = column.numbers()
    for number, cell, line in zip(numbers, column.cells, column.lines, strict=True):
        unit: Unit | None = number and (number.unit or field.unit)
        if number is None:
            values.append(None)
        elif unit and unit.kind == _KINDS[role]:
            values.append(unit.to_si(number.value))
        elif number.value == 0 and role == EFFICIENCY:
            values.append(0.0)
        else:
            _refuse_density(field)
            units, statements = _CHOICES[role]
            what = f"{column.source}: {column}"
            if any(each.unit for each in numbers if each):
                what = f"{column.source}, line {line}: {shorten(cell)} in {column}"
            raise Unstated(f"{what} does not say if the {role} is in {units}", statements)
    return values
