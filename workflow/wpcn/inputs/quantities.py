"""Numbers with units, read by one set of rules in files and on the command line."""

import functools
import math
import re
from typing import Any

from wpcn.model.parameters import Parameter
from wpcn.support.errors import InputError, shorten

# Pint's full registry takes a quarter of a second to load, at every start of the workflow.
# These are the units that the parameters need.
_DEFINITIONS = """
pico- = 1e-12 = p-
nano- = 1e-9 = n-
micro- = 1e-6 = u- = µ- = μ-
milli- = 1e-3 = m-
centi- = 1e-2 = c-
kilo- = 1e3 = k-
mega- = 1e6 = M-
giga- = 1e9 = G-
second = [time] = s = sec
hour = 3600 * second = h
hertz = 1 / second = Hz
meter = [length] = m = metre
watt = [power] = W
joule = watt * second = J
watt_hour = watt * hour = Wh
decibelwatt = watt; logbase: 10; logfactor: 10 = dBW
decibelmilliwatt = 1e-3 watt; logbase: 10; logfactor: 10 = dBm
"""

_EXAMPLES = {
    "W": "W, mW, uW or dBm",
    "J": "J, mJ, uJ or mWh",
    "m": "m, cm or km",
    "s": "s, ms or us",
    "Hz": "Hz, MHz or GHz",
    "m/s": "m/s or km/h",
    "ratio": "dB or linear",
    "dB": "dB",
    "": "no unit",
}
_PLAIN_UNITS = {("k", "bit"): 1.0, ("k", "bits"): 1.0, ("efficiency", "%"): 0.01}
_DIGITS = r"[0-9]+(?:_[0-9]+)*"
_QUANTITY = re.compile(
    rf"(?P<number>[-+]?(?:(?:{_DIGITS}\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?|\.?inf(?:inity)?|\.?nan))"
    r"\s*(?P<unit>(?:[a-zµμ]{1,16}(?:/[a-z]{1,8})?|%)?)",
    re.IGNORECASE,
)
_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "‑": "-", "∞": "inf"})


def tidy(value: float, digits: int = 12) -> float:
    """Round away the last bits that a conversion leaves, so that 3000 mW is 3 W."""
    return float(f"{value:.{digits}g}")


def parse_quantity(parameter: Parameter, text: str) -> float:
    """Read a value in SI units, and check its range.

    >>> from wpcn.model.parameters import PARAMETERS
    >>> parse_quantity(PARAMETERS["charger_power"], "30 dBm")
    1.0
    """
    name, clean = parameter.name, text.translate(_TYPOGRAPHY).strip()
    if re.search(r"[0-9],[0-9]", clean):
        raise InputError(
            f"{name} has a comma in {shorten(clean)}; write a decimal point, and no thousands mark"
        )
    match = _QUANTITY.fullmatch(clean) if len(clean) < 400 else None
    if match is None:
        raise InputError(f"{name} must be a number, not {shorten(text.strip())}")
    digits, unit = match["number"].lower(), match["unit"]
    number = float(digits.replace(".inf", "inf").replace(".nan", "nan"))
    if math.isinf(number) and "inf" not in digits:
        raise InputError(f"{name} is too large for a floating-point number: {shorten(clean)}")
    if unit:
        return parameter.check(_convert(parameter, number, unit))
    if parameter.unit == "ratio":
        raise InputError(f"{name} {clean} needs a unit: '{clean} dB' or '{clean} linear'?")
    if parameter.unit == "W" and -math.inf < number < 0:
        raise InputError(f"{name} {clean} would be negative watts; did you mean '{clean} dBm'?")
    return parameter.check(number)


def _convert(parameter: Parameter, number: float, unit: str) -> float:
    if (parameter.name, unit) in _PLAIN_UNITS:
        return tidy(number * _PLAIN_UNITS[parameter.name, unit])
    unit = {"db": "dB", "dbm": "dBm", "dbw": "dBW"}.get(unit.lower(), unit)
    if unit.startswith("dB") and abs(number) > 1000:
        raise InputError(f"{parameter.name} {number:g} {unit} is out of range")
    if parameter.unit == "ratio" and unit in ("dB", "linear"):
        return tidy(10 ** (number / 10)) if unit == "dB" else number
    if parameter.unit == unit == "dB":
        return number
    if parameter.unit not in ("", "ratio", "dB"):
        from pint import PintError

        try:
            return tidy(_registry().Quantity(number, unit).m_as(parameter.unit))
        except (PintError, ValueError):
            pass
    examples = _EXAMPLES[parameter.unit]
    raise InputError(f"{parameter.name} has the wrong unit {unit!r}; it takes {examples}")


@functools.cache
def _registry() -> Any:
    from pint import UnitRegistry

    registry: Any = UnitRegistry(None)
    for definition in _DEFINITIONS.strip().splitlines():
        registry.define(definition)
    return registry
