"""The values on a sweep's axis, from numbers, text, and arrays that may have units."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from wpcn.inputs.quantities import parse_value
from wpcn.kinds.link import KIND
from wpcn.kinds.variables import is_number
from wpcn.model.fading.distribution import Distribution, is_distribution
from wpcn.model.parameters import Parameter
from wpcn.model.policy_table import PolicyTable
from wpcn.model.protocols import ALL_PROTOCOLS, OwnPolicy, protocol_named
from wpcn.model.user_function import UserFunction
from wpcn.pipeline.sweep_names import distinct
from wpcn.support.errors import InputError, shorten, unknown

_OWN = UserFunction, Distribution


@dataclass(frozen=True)
class Value:
    """A value in its canonical form; or as given, with the reason why its points fail."""

    value: Any
    fault: str = ""
    name: str | None = None
    """What the table holds in its place, if it is a user's own part or the user named it."""


def several(name: str, given: Any) -> list[Any]:
    """List one value or many."""
    if callable(given) or isinstance(given, Mapping | PolicyTable):
        return [given]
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
        parts = [_part(parameter, label, each) for label, each in _labelled(name, given)]
        return _kept_apart(parts, getattr(parameter, "names", ()))
    values = [given] if _unit_of(given) is not None else several(name, given)
    return [_checked(parameter, each) for value in values for each in _in_si(parameter, value)]


def read_protocols(given: Any) -> list[Value]:
    """Read the protocols: names, functions and policy tables, or mappings that name them."""
    values = []
    for label, each in _labelled("protocol", given):
        policy = protocol_named(each)
        if policy.is_own:
            values.append(Value(policy, name=label or policy.name.strip("<>")))
        else:
            values.append(Value(policy.name, name=_unless_same(label, policy.name)))
    return _kept_apart(values, ALL_PROTOCOLS)


def own_parts(settings: dict[str, Any]) -> dict[str, Value]:
    """Return, with their names, those of a link's settings that are a user's own parts."""
    own = (name for name, value in settings.items() if isinstance(value, _OWN))
    return {name: read_axis(name, [settings[name]])[0] for name in own}


def functions_among(values: Iterable[Value]) -> list[object]:
    """Return the user's functions and families of distributions that these values hold."""
    found: list[object] = []
    for each in values:
        if isinstance(each.value, UserFunction | OwnPolicy):
            found.append(each.value.function)
        elif isinstance(each.value, Distribution):
            found.append(each.value.frozen.dist)
    return found


def _labelled(name: str, given: Any) -> list[tuple[str | None, Any]]:
    """List the values, each with the key that it has in a mapping."""
    pairs: list[tuple[str | None, Any]] = []
    for each in several(name, given):
        if not isinstance(each, Mapping):
            pairs.append((None, each))
        elif each and all(isinstance(key, str) and key.strip() for key in each):
            pairs += each.items()
        else:
            raise InputError(f"{name} needs names as a mapping's keys, not {shorten(list(each))}")
    return pairs


def _part(parameter: Parameter, label: str | None, given: Any) -> Value:
    """Check a name, a curve or a user's own part. A fault in the last ends the sweep."""
    is_own = callable(given) or is_distribution(given)
    part = Value(parameter.check(given)) if is_own else _checked(parameter, given)
    if isinstance(part.value, _OWN):
        return replace(part, name=label or repr(part.value))
    return replace(part, name=_unless_same(label, part.value))


def _unless_same(label: str | None, value: Any) -> str | None:
    return None if label and isinstance(value, str) and label.lower() == value else label


def _kept_apart(values: list[Value], reserved: Iterable[str]) -> list[Value]:
    names = distinct([each.name for each in values], list(reserved))
    return [replace(each, name=name) for each, name in zip(values, names, strict=True)]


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
