"""Numbers with units, read by one set of rules in files and on the command line."""

import math
import re
from typing import Any

from wpcn.inputs.units import UNIT, decibel_reference, size_of
from wpcn.kinds.variables import is_number
from wpcn.model.parameters import Parameter
from wpcn.support.errors import InputError, shorten

_EXAMPLES = {
    "W": "a power, such as W, mW, uW or dBm, or a current at a voltage: 5 mA at 3 V",
    "bit/s": "a data rate, such as bit/s, kbit/s or Mbps",
    "J": "an energy, such as J, mJ, uJ or mWh",
    "m": "a length, such as m, cm or ft",
    "s": "a time, such as s, ms or us",
    "Hz": "a frequency, such as Hz, MHz or GHz",
    "m/s": "a speed, such as m/s, km/h or mph",
    "F": "a capacitance, such as F, mF or uF",
    "V": "a voltage, such as V or mV",
    "ohm": "a resistance, such as ohm or kohm",
    "1/W": "an inverse power, such as 1/W or 1/mW",
    "ratio": "dB or linear",
    "bit": "bits or bytes",
    "%": "% or no unit",
    "": "no unit",
}
_HINTS = (
    (
        "W",
        r"(?i)(dB|\w?W)\w*\s*(/|per)\s*\w?Hz",
        "that is a density, so multiply it by the bandwidth: -174 dBm/Hz over 1 MHz is -114 dBm",
    ),
    ("W", r"\w?A", "that is a current, so add its voltage: 5 mA at 3 V"),
    ("J", r"\w?A\W*h", "that is a charge, so multiply it by the voltage: 1 mAh at 3 V is 3 mWh"),
)
"""Common slips: the unit wanted, the unit written, and the way from one to the other."""
_DIGITS = r"[0-9]+(?:_[0-9]+)*"
_QUANTITY = re.compile(
    rf"(?P<number>(?ai:[-+]?(?>(?:{_DIGITS}\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?"
    rf"|\.?inf(?:inity)?|\.?nan)))\s*(?P<unit>{UNIT}|)"
)
_AT = re.compile(r"(?i)\s*+@\s*+|\s++at\s++")
_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "‑": "-", "∞": "inf"})


def tidy(value: float, digits: int = 12) -> float:
    """Round away the last bits that a conversion leaves, so that 3000 mW is 3 W."""
    return float(f"{value:.{digits}g}")


def parse_setting(parameter: Parameter, text: str) -> Any:
    """Read a parameter's one value, which may be a word in place of a number.

    Args:
        parameter: What is set.
        text: As it was typed. `none` unsets a link's number that has no default.
    """
    word = text.strip().lower()
    if word in ("none", "null") and parameter.topic and parameter.default is None:
        return None if is_number(parameter) else parameter.check(str(text))
    return word if word in parameter.words else parse_value(parameter, text)


def parse_value(parameter: Parameter, text: str) -> Any:
    """Read a quantity, or hand any other sort of parameter its text."""
    return parse_quantity(parameter, text) if is_number(parameter) else parameter.check(str(text))


def parse_quantity(parameter: Parameter, text: str) -> float:
    """Read a value in SI units, and check its range.

    >>> from wpcn.model.parameters import PARAMETERS
    >>> parse_quantity(PARAMETERS["charger_power"], "30 dBm")
    1.0
    """
    if (word := text.strip().lower()) in parameter.words:
        raise InputError(f"{parameter.name} takes only numbers here; give {word} in the link")
    if parameter.words and re.fullmatch(r"(?!inf|nan)[a-z _-]+", word):
        words = " or ".join(parameter.words)
        raise InputError(f"{parameter.name} must be a number or {words}, not {shorten(word)}")
    name, (number, unit) = parameter.name, split_quantity(parameter.name, text)
    if unit:
        return parameter.check(_convert(parameter, number, unit))
    # A bare 0 is "none" for a ratio that may vanish, and inf is the same on both scales.
    vanishes = number == 0 == parameter.low and not parameter.above_low
    if parameter.unit == "ratio" and not (vanishes or number == math.inf):
        raise InputError(f"{name} {number:g} needs a unit: '{number:g} dB' or '{number:g} linear'?")
    if parameter.unit == "W" and -math.inf < number < 0:
        raise InputError(
            f"{name} {number:g} would be negative watts; did you mean '{number:g} dBm'?"
        )
    return parameter.check(number)


def split_quantity(name: str, text: str) -> tuple[float, str]:
    """Return the number and the unit as written. `name` is for the message if there are none."""
    clean = text.translate(_TYPOGRAPHY).strip()
    if re.search(r"[0-9],[0-9]", clean):
        raise InputError(
            f"{name} has a comma in {shorten(clean)}; write a decimal point, and no thousands mark"
        )
    if len(clean) < 400 and len(sides := _AT.split(clean)) == 2:
        return _current_at_voltage(name, *sides), "W"
    match = _QUANTITY.fullmatch(clean) if len(clean) < 400 else None
    if match is None:
        raise InputError(f"{name} must be a number, not {shorten(text.strip())}")
    digits = match["number"].lower()
    number = float(digits.replace(".inf", "inf").replace(".nan", "nan"))
    if math.isinf(number) and "inf" not in digits:
        raise InputError(f"{name} is too large for a floating-point number: {shorten(clean)}")
    return number, " ".join(match["unit"].split())


def _current_at_voltage(name: str, current: str, voltage: str) -> float:
    """Return the power in W."""
    power = 1.0
    for text, base in ((current, "A"), (voltage, "V")):
        number, unit = split_quantity(name, text)
        if not (size := unit and size_of(unit, base)) or not 0 <= number < math.inf:
            raise InputError(
                f"{name} has {shorten(f'{current} at {voltage}')}; a power may be written as a "
                "current at a voltage, each with its unit: 5 mA at 3 V"
            )
        power *= number * size
    return tidy(power)


def _convert(parameter: Parameter, number: float, unit: str) -> float:
    base = parameter.unit or parameter.optional_unit
    if unit.lower() == parameter.optional_unit.lower() == "dbi":
        return number
    if reference := decibel_reference(unit, base):
        if 1000 < abs(number) < math.inf:
            raise InputError(f"{parameter.name} {number:g} {unit} is out of range")
        return number if base == "dB" else tidy(reference * 10 ** (number / 10))
    if size := size_of(unit, base):
        if math.isinf(number * size) and math.isfinite(number):
            raise InputError(f"{parameter.name} {number:g} {unit} is out of range")
        return number if unit == "linear" else tidy(number * size)
    hints = (hint for wanted, slip, hint in _HINTS if wanted == base and re.fullmatch(slip, unit))
    advice = next(hints, f"it takes {_EXAMPLES.get(base, base)}")
    raise InputError(f"{parameter.name} has the wrong unit {shorten(unit)}; {advice}")
