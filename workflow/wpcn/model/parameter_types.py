"""The types of parameter: what is known of each, and how a value is checked."""

import math
import os
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from enum import StrEnum
from numbers import Real
from typing import Any

from wpcn.curves import CurveFile
from wpcn.support.carried_units import carries_unit, is_masked, magnitude_in
from wpcn.support.errors import InputError, shorten, unknown

_NEARLY_WHOLE = 1e-9
"""A value within this share of a whole number, and within 0.01 of it, is that number."""
_CARRIED = {"ratio": ("", "dB"), "bit": ("bit", ""), "%": ("",), "channel uses": ("",)}
"""The names that Pint and astropy have for our own kinds of unit."""


class Topic(StrEnum):
    """The headings under which parameters are listed, in order."""

    LINK_BUDGET = "link budget"
    TIMING = "timing"
    HARVESTER = "harvester"
    STORAGE = "storage"
    RADIO = "radio"
    CHANNEL = "channel"
    CODE = "code"


@dataclass(frozen=True)
class Parameter:
    """A named quantity and its valid range.

    Args:
        name: Its name in configs, on the command line, in Python and in tables.
        description: A few words, as on a plot's axis.
        unit: The SI unit, "ratio" for a power ratio that people also write in dB, or "dB" for
            a value that is kept in dB. A plain number has none.
        low: The least value, in `unit`.
        high: The greatest value, in `unit`.
        above_low: Whether `low` itself is excluded.
        whole: Whether it is a whole number.
        unlimited: Whether infinity is allowed.
        optional_unit: What a plain number may be written in, such as "bit" or "%".
        symbol: In matplotlib's mathtext, without the dollar signs.
        meaning: Sentences for the help, the docstring and the manual.
        topic: The heading under which it is listed.
        common: Whether it is among the few that most users set.
        shown_in: The unit on plots, such as "µW" or "dBm", if that is not `unit`.
        unset_label: The legend entry of a curve that has no value for it.
        value_labels: Values that have a legend entry of their own, each with that entry.
        default: A link's value if none is given, in `unit`.
        in_paper: Whether the paper's model has it. Every table then has a column for it.
        needs: Another parameter, then those of its choices with which this one has an effect.
            "FILE" stands for a curve's file. Without choices, the other need only be set.
        sets: The parameter that it is another way to give. A link's tables need only that one.
        words: What may be written in place of a number, such as "free-space".
    """

    name: str
    description: str
    unit: str = ""
    low: float = 0.0
    high: float = math.inf
    above_low: bool = False
    whole: bool = False
    unlimited: bool = False
    optional_unit: str = ""
    _: KW_ONLY
    symbol: str = ""
    meaning: str = ""
    topic: Topic | None = None
    common: bool = False
    shown_in: str = ""
    unset_label: str = ""
    value_labels: tuple[tuple[object, str], ...] = ()
    default: Any = None
    in_paper: bool = False
    needs: tuple[str, ...] = ()
    sets: str = ""
    words: tuple[str, ...] = ()

    @property
    def allowed(self) -> str:
        """The valid values, in a few words and without the unit."""
        if math.isfinite(self.high):
            words = f"{self.low:g} to {self.high:g}"
            words = f"above {self.low:g}, to {self.high:g}" if self.above_low else words
        else:
            words = f"above {self.low:g}" if self.above_low else f"{self.low:g} or more"
        others = "".join(f", or {word}" for word in ("inf",) * self.unlimited + self.words)
        return "whole, " * self.whole + words + others

    def check(self, value: object) -> float:
        """Return `value` in its canonical type, or raise `InputError`.

        A quantity of Pint or astropy is converted to the parameter's unit.

        >>> Parameter("n", "Blocklength", whole=True).check(200.00000000000003)
        200
        """
        try:
            plain = value if type(value) is float or type(value) is int else self._plain(value)
            number = float(plain) + 0.0  # the sum turns -0.0 into 0.0
        except OverflowError:
            raise InputError(f"{self.name} is too large for a floating-point number") from None
        if self.whole and math.isfinite(number):
            nearest = float(round(number))
            if abs(number - nearest) <= min(_NEARLY_WHOLE * max(nearest, 1.0), 0.01):
                number = nearest
        inside = self.low <= number <= self.high and not (self.above_low and number == self.low)
        if not inside or (math.isinf(number) and not self.unlimited):
            raise InputError(f"{self.name} must be {self._range()}, not {number:g}")
        if self.whole and not number.is_integer():
            raise InputError(f"{self.name} must be a whole number, not {number!r}")
        return int(number) if self.whole else number

    def _plain(self, value: object) -> float:
        """Return any other sort of number as a float in the parameter's unit."""
        if is_masked(value):
            raise InputError(f"{self.name} is masked, so it has no value")
        if carries_unit(value):
            return self._converted(value)
        if getattr(value, "shape", None) == () and hasattr(value, "item"):
            value = value.item()  # a NumPy scalar, or an array of no dimensions
        if isinstance(value, bool) or not isinstance(value, Real):
            raise InputError(f"{self.name} must be a number, not {shorten(value)}")
        return float(value)

    def _converted(self, quantity: object) -> float:
        kind = self.unit or self.optional_unit
        units = _CARRIED.get(kind, (kind,))
        if (found := magnitude_in(quantity, units)) is None:
            wanted = f"in {units[0]}" if units[0] else "without a unit"
            raise InputError(
                f"{self.name} has a unit that cannot be converted, in {shorten(quantity)}; "
                f"give a number {wanted}"
            )
        number = self._plain(found[0])
        if (kind, found[1]) == ("ratio", "dB"):
            number = 10 ** (number / 10)
        return float(f"{number:.15g}")  # without the last bits that a conversion leaves

    def _range(self) -> str:
        unit = "" if self.unit in ("", "ratio") else f" {self.unit}"
        low = f"{'above' if self.above_low else 'at least'} {self.low:g}{unit}"
        if math.isfinite(self.high):
            return f"{low} and at most {self.high:g}{unit}"
        return f"{low} (or inf)" if self.unlimited else f"finite and {low}"


@dataclass(frozen=True)
class Choice(Parameter):
    """A parameter whose value is one of some names, or else a part of the type `part`."""

    names: tuple[str, ...] = ()
    part: type | tuple[type, ...] = ()
    takes_files: bool = False
    """Whether any other text is the path of a curve, which becomes a `CurveFile`."""
    of_arrays: Callable[[Any], Any] | None = None
    """Makes a part from arrays."""
    of_own: Callable[[object], Any] | None = None
    """Makes a part from a user's function or distribution, and None from anything else."""

    @property
    def allowed(self) -> str:
        *others, last = (*self.names, "a curve's file") if self.takes_files else self.names
        return f"{', '.join(others)} or {last}" if others else last

    def check(self, value: object) -> Any:
        """Return `value` in its canonical form, or raise `InputError`."""
        if isinstance(value, self.part) or (self.takes_files and isinstance(value, CurveFile)):
            return value
        if isinstance(value, str) and value.strip().lower() in self.names:
            return str(value).strip().lower()
        if self.takes_files and _is_path(value):
            return CurveFile.read(value)  # type: ignore[arg-type]
        if self.of_own and (own := self.of_own(value)):
            return own
        is_array = isinstance(value, list | tuple) or bool(getattr(value, "ndim", 0))
        if self.of_arrays and is_array:
            return self.of_arrays(value)
        complaint = unknown("value", value, self.names)
        if self.takes_files and not complaint.endswith("?"):
            complaint += ", or the path of a curve's file"
        raise InputError(f"{self.name} has the {complaint}")


def _is_path(value: object) -> bool:
    """Tell a path from a mistyped name: it has a folder or a suffix, or else it exists."""
    if isinstance(value, str):
        return any(mark in value for mark in "./\\") or os.path.lexists(value)
    return isinstance(value, os.PathLike)


@dataclass(frozen=True)
class Text(Parameter):
    """A parameter whose value is a line of text. A number that is not negative counts as one."""

    @property
    def allowed(self) -> str:
        return "text"

    def check(self, value: object) -> Any:
        """Return `value` without the spaces around it, or raise `InputError`."""
        if isinstance(value, Real) and not isinstance(value, bool) and not value < 0:
            value = f"{super().check(value):.12g}"
        if not isinstance(value, str) or not value.strip():
            raise InputError(f"{self.name} must be text, not {shorten(value)}")
        return " ".join(value.split())


@dataclass(frozen=True)
class Flag(Parameter):
    """A parameter that is true or false."""

    @property
    def allowed(self) -> str:
        return "true or false"

    def check(self, value: object) -> Any:
        """Return `value` as a bool, or raise `InputError`."""
        if (text := str(value).strip().lower()) in ("true", "false"):
            return text == "true"
        raise InputError(f"{self.name} must be true or false, not {shorten(value)}")


def by_name(*parameters: Parameter) -> dict[str, Parameter]:
    """Index parameters by their names, in order."""
    return {parameter.name: parameter for parameter in parameters}
