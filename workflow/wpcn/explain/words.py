"""Numbers as an engineer writes them: 50 mF, 12 min, -14.5 dBm, 1 in 1,000."""

import math
import re
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from typing import Literal

Rounding = Literal["nearest", "up", "down"]

_MODES = {"nearest": ROUND_HALF_EVEN, "up": ROUND_CEILING, "down": ROUND_FLOOR}
_PREFIXES = {-15: "f", -12: "p", -9: "n", -6: "µ", -3: "m", 0: "", 3: "k", 6: "M"}
_LONG_TIMES = (2 * 31_557_600, 31_557_600, "years"), (172_800, 86_400, "days"), (7200, 3600, "h")
"""From how many seconds each unit is used, and its length."""
_LARGE_NUMBERS = (1e12, "trillion"), (1e9, "billion"), (1e6, "million")


def rounded(value: float, rounding: Rounding = "nearest", digits: int = 3) -> float:
    """Return `value` with this many significant `digits`, after `rounding` up, down or to nearest.

    >>> rounded(9.0299, "down"), rounded(0.7501, "up"), rounded(0.1, "up")
    (9.02, 0.751, 0.1)
    """
    return float(Context(digits, _MODES[rounding]).plus(Decimal(f"{value:.12g}")))


def _plain(value: float) -> str:
    """Write a number that is already rounded, with thousands marks unless it is huge."""
    return f"{value:,.0f}" if 1000 <= value < 1e9 else f"{value:.6g}"


def quantity(value: float, unit: str, rounding: Rounding = "nearest") -> str:
    """Write a `value` in the SI `unit` to three digits, with a prefix and the given `rounding`.

    >>> quantity(0.05, "F"), quantity(9.9996e-4, "W"), quantity(0.25, "m"), quantity(741.3, "s")
    ('50 mF', '1 mW', '0.25 m', '741 s (12.4 min)')
    """
    value = rounded(value, rounding)
    if value == 0 or not math.isfinite(value):
        return f"{value:g} {unit}"
    if unit == "m" or (unit == "s" and value >= 0.1):
        return f"{_plain(value)} {unit}" + (_long_time(value) if unit == "s" else "")
    exponent = 3 * (Decimal(f"{value:.3g}").adjusted() // 3)
    if exponent not in _PREFIXES:
        return f"{value:g} {unit}"
    return f"{value / 10.0**exponent:.3g} {_PREFIXES[exponent]}{unit}"


def _long_time(seconds: float) -> str:
    for least, length, unit in (*_LONG_TIMES, (120, 60, "min")):
        if seconds >= least:
            return f" ({_plain(rounded(seconds / length))} {unit})"
    return ""


def with_prefixes(text: str) -> str:
    """Rewrite the watts, joules and farads in a `text` with prefixes.

    >>> with_prefixes("its mean harvest of 1.2e-06 W")
    'its mean harvest of 1.2 µW'
    """
    pattern = r"(?<![\w.-])(\d+(?:\.\d+)?(?:e[-+]\d+)?) ([WJF])\b"
    return re.sub(pattern, lambda found: quantity(float(found[1]), found[2]), text)


def dbm(power: float) -> str:
    """Write a `power` in W as dBm.

    >>> dbm(1e-3)
    '0.0 dBm'
    """
    return f"{10 * math.log10(power) + 30 if power > 0 else -math.inf:z.1f} dBm"


def percent(share: float) -> str:
    """Write a `share` from 0 to 1 as a percentage. Only all is 100 %, and only none is 0 %.

    >>> percent(0.53486), percent(0.99996), percent(2e-9)
    ('53.5 %', 'over 99.9 %', 'under 0.01 %')
    """
    if 0.999 < share < 1:
        return "over 99.9 %"
    return "under 0.01 %" if 0 < share < 1e-4 else f"{100 * share:.3g} %"


def one_in(share: float, one: str = "1") -> str:
    """Write a `share` as a percentage from 1 % up, and below that as `one` in so many.

    >>> one_in(0.157), one_in(1e-3), one_in(2.8e-8, "1 part")
    ('15.7 %', '1 in 1,000', '1 part in 35.7 million')
    """
    if share >= 0.01 or share <= 0:
        return percent(share)
    many = rounded(1 / max(share, 1e-300))
    for size, word in _LARGE_NUMBERS:
        if size <= many < 1000 * size:
            return f"{one} in {many / size:.3g} {word}"
    return f"{one} in {_plain(many)}"


def listed(items: list[str]) -> str:
    """Join `items` with commas and a last "and".

    >>> listed(["a", "b", "c"]), listed(["a"])
    ('a, b and c', 'a')
    """
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
