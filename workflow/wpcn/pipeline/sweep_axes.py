"""The values on a sweep's axis, from numbers, text, and arrays that may have units."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from wpcn.inputs.quantities import parse_value
from wpcn.kinds.link import KIND
from wpcn.kinds.variables import is_number
from wpcn.model.parameters import Parameter
from wpcn.support.errors import InputError, unknown


@dataclass(frozen=True)
class Value:
    """A value in its canonical form; or as given, with the reason why its points fail."""

    value: Any
    fault: str = ""


def several(name: str, given: Any) -> list[Any]:
    """List one value or many."""
    if np.ma.is_masked(given):
        raise InputError(f"{name} has masked values; give only those that are not masked")
    if getattr(getattr(given, "dtype", None), "kind", "") in ("m", "M"):
        raise InputError(f"{name} has dates or time spans; give numbers, or text such as '5 ms'")
    given = given.tolist() if hasattr(given, "tolist") else given
    values = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not values:
        raise InputError(f"{name} has no values")
    return values


def read_axis(name: str, given: Any) -> list[Value]:
    """Read an axis. A plain number that is out of range is left to fail at its own points."""
    known = KIND.variables
    if name not in known:
        raise InputError(unknown("parameter", name, known))
    parameter = known[name]
    if not is_number(parameter):
        if _unit_of(given) is not None:
            raise InputError(f"{name} takes no array with units; give a list of its values")
        return [_checked(parameter, each) for each in several(name, given)]
    values = [given] if _unit_of(given) is not None else several(name, given)
    return [_checked(parameter, each) for value in values for each in _in_si(parameter, value)]


def _checked(parameter: Parameter, value: Any) -> Value:
    try:
        return Value(parameter.check(value))
    except InputError as error:
        return Value(value, str(error))


def _unit_of(given: Any) -> str | None:
    """Spell the unit of a Pint or astropy quantity, as users write it. Others have None."""
    if hasattr(given, "magnitude") and hasattr(given, "units"):
        return f"{given.units:~C}"
    if hasattr(given, "value") and hasattr(unit := getattr(given, "unit", None), "to_string"):
        return re.sub(r"^dB\((\w+)\)$", r"dB\1", f"{unit}").replace("dB1", "dB")
    return None


def _in_si(parameter: Parameter, given: Any) -> list[Any]:
    """Convert text or a quantity. Both go through one reader, and so take the same units."""
    name, unit = parameter.name, _unit_of(given)
    if isinstance(given, str):
        return [parse_value(parameter, given)]
    if unit is None:
        return several(name, given) if getattr(given, "shape", None) == () else [given]
    numbers = several(name, given.magnitude if hasattr(given, "magnitude") else given.value)
    if unit:
        return [parse_value(parameter, f"{number} {unit}") for number in numbers]
    if parameter.unit not in ("", "ratio"):
        raise InputError(f"{name} is a dimensionless quantity, but must be in {parameter.unit}")
    return numbers
