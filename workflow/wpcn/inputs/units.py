"""Units and their sizes. The common ones are listed here, and Pint knows the rest."""

import functools
import math
import re
from typing import Any

_PREFIXES = {"": 1.0, "f": 1e-15, "p": 1e-12, "n": 1e-9, "u": 1e-6, "µ": 1e-6, "μ": 1e-6}
_PREFIXES |= {"m": 1e-3, "c": 1e-2, "k": 1e3, "M": 1e6, "G": 1e9}
_PREFIXED = {
    **{unit: {unit: 1.0} for unit in ("W", "m", "s", "Hz", "F", "V", "A")},
    "J": {"J": 1.0, "Ws": 1.0, "Wh": 3600.0},
    "ohm": dict.fromkeys(("ohm", "ohms", "\u03a9"), 1.0),
    "m/s": {"m/s": 1.0, "m/h": 1 / 3600},
    "bit": {"bit": 1.0, "bits": 1.0, "b": 1.0, "byte": 8.0, "bytes": 8.0, "B": 8.0},
    "bit/s": dict.fromkeys(("bit/s", "bits/s", "b/s", "bps"), 1.0),
}
# Pint takes a quarter of a second to load, which these spare every start of the workflow.
_COMMON = {
    base: {p + unit: scale * size for p, scale in _PREFIXES.items() for unit, size in units.items()}
    for base, units in _PREFIXED.items()
}
_COMMON["1/W"] = {f"{one}/{unit}": 1 / w for unit, w in _COMMON["W"].items() for one in ("", "1")}
_OWN = {
    "ratio": {"linear": 1.0, "%": 0.01},
    "%": {"%": 0.01, "percent": 0.01},
    "channel uses": dict.fromkeys(("channel uses", "uses", "symbols"), 1.0),
    "dB": {},
    "": {},
}
"""Kinds of number whose units are not Pint's."""

_NAME = r"[A-Za-zµμ\u03a9\u2126\u00c5\u212b][A-Za-zµμ\u03a9\u2126_]{0,31}+"
_POWER = r"(?:\^|\*\*)-?[1-9]|-[1-9]|⁻?[¹²³]"
_JOINT = r"\s*+[*·⋅/-]\s*+|\s++"
UNIT = rf"%|(?:1?\s*+/\s*+)?{_NAME}(?:{_POWER})?(?:(?:{_JOINT}){_NAME}(?:{_POWER})?){{0,7}}"
"""A pattern for products and quotients of units. It admits no arithmetic, which Pint would run."""
_FACTOR = re.compile(rf"\s*(/|per\s)?\s*({_NAME})({_POWER})?")
_EXPONENT = str.maketrans("⁻¹²³", "-123", "^*")


def size_of(unit: str, base: str) -> float | None:
    """Return how many of `base` make one `unit`, or None if that measures something else.

    >>> size_of("mWh", "J"), size_of("bytes", "bit"), size_of("%", "m")
    (3.6, 8.0, None)
    """
    if base in _OWN:
        return _OWN[base].get(unit)
    if base == "ohm":  # schematics write 10k, and data sheets kOhm or the ohm sign
        unit = unit.replace("Ohm", "ohm").replace("\u2126", "\u03a9") + "ohm" * (unit in ("k", "M"))
    return _COMMON.get(base, {}).get(unit) or _size_by_pint(unit, base)


def decibel_reference(unit: str, base: str) -> float | None:
    """Return how many of `base` 0 stands for, or None unless `unit` is decibels of `base`."""
    if unit[:2].lower() != "db":
        return None
    if base != "W":
        return 1.0 if base in ("ratio", "dB") and len(unit) == 2 else None
    return {"m": 1e-3, "w": 1.0}.get(unit[2:].lower()) or _COMMON["W"].get(unit[2:])


def _size_by_pint(unit: str, base: str) -> float | None:
    from pint import PintError

    registry = _registry()
    whole = registry.Quantity(1.0)
    try:
        for over, name, power in _FACTOR.findall(unit):
            canonical = registry.get_name(name)
            if registry.Quantity(0.0, canonical).to_root_units().magnitude:
                return None  # decibels and degrees Celsius do not multiply
            exponent = int(power.translate(_EXPONENT) or 1) * (-1 if over else 1)
            whole = whole * registry.Quantity(1.0, canonical) ** exponent
        ratio = (whole / registry.Quantity(1.0, base)).to_root_units()
    except (PintError, ValueError, ArithmeticError):
        return None
    # Radians and bits have no dimension but stay as units, so rad/s is not taken for Hz.
    same = not dict(ratio.unit_items()) and 0 < ratio.magnitude < math.inf
    return float(ratio.magnitude) if same else None


@functools.cache
def _registry() -> Any:
    from pint import UnitRegistry

    registry: Any = UnitRegistry()
    registry.define("watt_second = watt * second = Ws")
    return registry
