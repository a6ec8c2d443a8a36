"""The values that one parameter takes: a list, ranges, or both."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from typing import Any

from wpcn.inputs.documents import Node, Text, blame
from wpcn.inputs.files import read_choice
from wpcn.inputs.quantities import parse_quantity, parse_setting, parse_value, split_quantity, tidy
from wpcn.inputs.schema import RangeRecord, as_list, validated
from wpcn.inputs.units import decibel_reference
from wpcn.kinds.variables import is_number
from wpcn.model.parameters import Parameter
from wpcn.model.parts import Choice
from wpcn.support.errors import InputError, unknown

MAX_POINTS = 100_000
"""Points in a run, over all its figures, studies and scans."""

_POINTS = Parameter("points", "Points in a range", low=2, high=MAX_POINTS, whole=True)


def _level(value: float) -> float:
    """Return a value in dB, without the rounding that `tidy` left in it."""
    return round(10 * math.log10(value), 9)


def _from_level(level: float) -> float:
    return tidy(10 ** (min(level, 3080) / 10))


@dataclass(frozen=True)
class Span:
    """`count` values from `start` to `stop`. A single value is a span of one."""

    start: float
    stop: float
    count: int = 1
    logarithmic: bool = False
    in_decibels: bool = False
    """Space a logarithmic span in dB, so that each value is that of its level typed alone."""

    def value(self, index: int) -> float:
        """Return the value at this index."""
        if index in (0, self.count - 1):
            return self.stop if index else self.start
        share = index / (self.count - 1)
        if self.in_decibels:
            low, high = _level(self.start), _level(self.stop)
            return _from_level(low + share * (high - low))
        if self.logarithmic:
            return tidy(self.start ** (1 - share) * self.stop**share)
        return tidy(self.start + share * (self.stop - self.start))


@dataclass(frozen=True)
class Sweep:
    """A parameter's values. They can be counted without being listed."""

    parameter: Parameter
    spans: tuple[Span, ...]
    choices: tuple[Any, ...] = ()
    """In place of spans, the values of a parameter that is not a number."""

    @property
    def name(self) -> str:
        """The parameter's name."""
        return self.parameter.name

    @property
    def count(self) -> int:
        """At least the number of values."""
        return len(self.choices) + sum(span.count for span in self.spans)

    @property
    def ends(self) -> tuple[float, float]:
        """The least and the greatest value."""
        ends = [end for span in self.spans for end in (span.start, span.stop)]
        return min(ends), max(ends)

    @cached_property
    def values(self) -> list[Any]:
        """The distinct values: choices as given, numbers rising and, if whole, rounded."""
        if self.choices:
            return list({(str(each), each): each for each in self.choices}.values())
        values = (span.value(index) for span in self.spans for index in range(span.count))
        return sorted({round(value) if self.parameter.whole else value for value in values})


def parameter_named(key: Node, known: Mapping[str, Parameter]) -> Parameter:
    """Look a key up."""
    with blame(key):
        if key not in known:
            raise InputError(unknown("parameter", key, known))
    return known[key]


def read_value(parameter: Parameter, node: Node, key: Node = None) -> Any:
    """Read one value."""
    with blame(node, key):
        if not isinstance(node, Text):
            problem = "has no value" if node is None else "takes one value here, not several"
            raise InputError(f"{parameter.name} {problem}")
        if isinstance(parameter, Choice) and parameter.takes_files:
            return read_choice(parameter, node)
        return parse_value(parameter, node)


def read_values(section: dict[Text, Node], known: Mapping[str, Parameter]) -> dict[str, Any]:
    """Read `name: value` pairs. `null` unsets a part that has no value by default."""
    values: dict[str, Any] = {}
    for key, node in section.items():
        parameter = parameter_named(key, known)
        if node is None and parameter.topic and parameter.default is None:
            values[str(key)] = None
        elif isinstance(node, Text) and is_number(parameter):
            with blame(node):
                values[str(key)] = parse_setting(parameter, node)
        else:
            values[str(key)] = read_value(parameter, node, key)
    return values


def read_sweep(parameter: Parameter, node: Node, key: Node) -> Sweep:
    """Read a value, a range, or a list of values and ranges."""
    spans = []
    with blame(key):
        if not as_list(node):
            raise InputError(f"the sweep of {parameter.name} is empty")
        if not is_number(parameter):
            if any(isinstance(item, dict) for item in as_list(node)):
                raise InputError(f"{parameter.name} is not a number, so it takes no range")
            return Sweep(parameter, (), tuple(read_value(parameter, at) for at in as_list(node)))
        for item in as_list(node):
            if isinstance(item, dict):
                spans.append(_read_range(parameter, validated(RangeRecord, item, key)))
            else:
                value = read_value(parameter, item)
                spans.append(Span(value, value))
    return Sweep(parameter, tuple(spans))


def _read_range(parameter: Parameter, record: RangeRecord) -> Span:
    name = parameter.name
    start, stop = (read_value(parameter, end) for end in (record.start, record.to))
    if (record.points is None) == (record.step is None):
        raise InputError(f"a range of {name} needs `points` or `step`, not both")
    levels = [_is_level(parameter, end) for end in (record.start, record.to)]
    if record.step is None:
        step, decibels = 0.0, record.scale is None and all(levels)
    else:
        step, decibels = _read_step(parameter, record, any(levels), falls=stop < start)
    logarithmic, (low, high) = decibels or record.scale == "log", sorted((start, stop))
    if math.isinf(high) or (logarithmic and low == 0):
        scale, end = "log" if logarithmic else "linear", high if math.isinf(high) else low
        raise InputError(f"a {scale} range of {name} cannot reach {end:g}")
    if step:
        return _stepped(parameter, start, stop, step, decibels)
    if any(levels) and not (decibels or record.scale) and low > 0:
        warnings.warn(
            f"only one end of the range of {name} is in decibels, so its points are not even in "
            "dB; add `scale: log` or `scale: linear`",
            stacklevel=1,
        )
    return Span(low, high, int(read_value(_POINTS, record.points)), logarithmic, decibels)


def _is_level(parameter: Parameter, text: str) -> bool:
    """Tell whether a value that is kept linear was written in decibels."""
    unit = split_quantity(parameter.name, text)[1]
    return parameter.unit != "dB" and decibel_reference(unit, parameter.unit) is not None


def _read_step(
    parameter: Parameter, record: RangeRecord, between_levels: bool, falls: bool
) -> tuple[float, bool]:
    """Return the size of a step, and whether it is in dB of a value that is kept linear."""
    name = f"the step of {parameter.name}"
    with blame(record.step):
        if not isinstance(record.step, Text):
            raise InputError(f"{name} takes one value here, not several")
        number, unit = split_quantity(name, record.step)
        if between_levels and not unit:
            linear = "linear" if parameter.unit == "ratio" else parameter.unit
            raise InputError(f"{name} needs a unit: '{number:g} dB' or '{number:g} {linear}'?")
        if number < 0 and not falls:
            raise InputError(f"{name} is negative, but the range does not fall")
        # Between two levels, a step of "10 dBm" can only mean 10 dB.
        decibels = parameter.unit in ("W", "ratio") and (
            unit.lower() == "db" or _is_level(parameter, record.step)
        )
        if decibels and unit.lower() != "db" and not between_levels:
            raise InputError(f"{name} is a level; write '{number:g} dB' for even steps in dB")
        if record.scale == ("linear" if decibels else "log"):
            raise InputError(
                f"{name} is {'in dB' if decibels else 'linear'}, but the range has "
                f"`scale: {record.scale}`; remove that, or give `points`"
            )
        if decibels:
            return Parameter(name, "", "dB", above_low=True).check(abs(number)), True
        spacing = replace(parameter, name=name, low=0, high=math.inf, above_low=True)
        return parse_quantity(replace(spacing, unlimited=False), f"{abs(number)!r} {unit}"), False


def _stepped(parameter: Parameter, start: float, stop: float, step: float, decibels: bool) -> Span:
    """Step from `start` towards `stop`, up or down, and never past it."""
    first, last = (_level(start), _level(stop)) if decibels else (start, stop)
    room = abs(last - first) / step
    if room > MAX_POINTS:
        raise InputError(
            f"the range of {parameter.name} has more than the limit of {MAX_POINTS:,} points"
        )
    steps = math.floor(room + 1e-9)
    if not steps:
        stop = start
    elif room - steps > 1e-9:
        # In decimal, since a fall to near 0 would keep the rounding error of its start.
        end = float(Decimal(str(first)) + steps * Decimal(str(math.copysign(step, last - first))))
        stop = parameter.check(_from_level(end) if decibels else tidy(end))
    return Span(min(start, stop), max(start, stop), steps + 1, decibels, decibels)
