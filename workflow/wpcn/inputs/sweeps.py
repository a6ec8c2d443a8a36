"""The values that one parameter takes: a list, ranges, or both."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from wpcn.inputs.documents import Node, Text, blame
from wpcn.inputs.quantities import parse_quantity, tidy
from wpcn.inputs.schema import RangeRecord, as_list, validated
from wpcn.model.parameters import Parameter
from wpcn.support.errors import InputError, unknown

MAX_POINTS = 100_000
"""Points in a run, over all its figures, studies and scans."""

_POINTS = Parameter("points", "Points in a range", low=2, high=MAX_POINTS, whole=True)


@dataclass(frozen=True)
class Span:
    """`count` values from `start` to `stop`. A single value is a span of one."""

    start: float
    stop: float
    count: int = 1
    logarithmic: bool = False

    def value(self, index: int) -> float:
        """Return the value at this index."""
        if index in (0, self.count - 1):
            return self.stop if index else self.start
        share = index / (self.count - 1)
        if self.logarithmic:
            return tidy(self.start ** (1 - share) * self.stop**share)
        return tidy(self.start + share * (self.stop - self.start))


@dataclass(frozen=True)
class Sweep:
    """A parameter's values. They can be counted without being listed."""

    parameter: Parameter
    spans: tuple[Span, ...]

    @property
    def name(self) -> str:
        """The parameter's name."""
        return self.parameter.name

    @property
    def count(self) -> int:
        """At least the number of values."""
        return sum(span.count for span in self.spans)

    @property
    def ends(self) -> tuple[float, float]:
        """The least and the greatest value."""
        ends = [end for span in self.spans for end in (span.start, span.stop)]
        return min(ends), max(ends)

    @cached_property
    def values(self) -> list[float]:
        """The distinct values in rising order. Those of a whole parameter are rounded."""
        values = (span.value(index) for span in self.spans for index in range(span.count))
        return sorted({round(value) if self.parameter.whole else value for value in values})


def parameter_named(key: Node, known: Mapping[str, Parameter]) -> Parameter:
    """Look a key up."""
    with blame(key):
        if key not in known:
            raise InputError(unknown("parameter", key, known))
    return known[key]


def read_value(parameter: Parameter, node: Node, key: Node = None) -> float:
    """Read one quantity."""
    with blame(node, key):
        if not isinstance(node, Text):
            problem = "has no value" if node is None else "takes one value here, not several"
            raise InputError(f"{parameter.name} {problem}")
        return parse_quantity(parameter, node)


def read_values(section: dict[Text, Node], known: Mapping[str, Parameter]) -> dict[str, float]:
    """Read `name: quantity` pairs."""
    return {
        str(key): read_value(parameter_named(key, known), node, key)
        for key, node in section.items()
    }


def read_sweep(parameter: Parameter, node: Node, key: Node) -> Sweep:
    """Read a value, a range, or a list of values and ranges."""
    spans = []
    with blame(key):
        if not as_list(node):
            raise InputError(f"the sweep of {parameter.name} is empty")
        for item in as_list(node):
            if isinstance(item, dict):
                spans.append(_read_range(parameter, validated(RangeRecord, item, key)))
            else:
                value = read_value(parameter, item)
                spans.append(Span(value, value))
    return Sweep(parameter, tuple(spans))


def _read_range(parameter: Parameter, record: RangeRecord) -> Span:
    name, logarithmic = parameter.name, record.scale == "log"
    start, stop = sorted(read_value(parameter, end) for end in (record.start, record.to))
    if math.isinf(stop) or (logarithmic and start == 0):
        raise InputError(f"a {record.scale} range of {name} cannot reach {start and stop:g}")
    if (record.points is None) == (record.step is None) or (logarithmic and record.step):
        raise InputError(f"a range of {name} needs `points`, or `step` if it is linear, not both")
    if record.points is not None:
        return Span(start, stop, int(read_value(_POINTS, record.points)), logarithmic)
    if parameter.unit != "dB" and "db" in str(record.step).lower():
        raise InputError(f"for even steps of {name} in dB, use `scale: log` and `points`")
    spacing = Parameter(
        f"the step of {name}", "", parameter.unit, above_low=True, whole=parameter.whole
    )
    step = read_value(spacing, record.step)
    if (stop - start) / step > MAX_POINTS:
        raise InputError(f"the range of {name} has more than the limit of {MAX_POINTS:,} points")
    steps = math.floor((stop - start) / step + 1e-9)
    return Span(start, parameter.check(tidy(start + steps * step)), steps + 1)
