"""A trace's time: its units, counts since 1970, and dates."""

import re
import unicodedata
from datetime import datetime

from wpcn.curves.units import Unit

SECONDS = Unit("s", "time")
DATES = Unit("dates", "time")
_SPELLINGS = {
    SECONDS: "s|secs?|seconds?|sekunden",
    Unit("ms", "time", 1e-3): "ms|msecs?|millis|milliseconds?",
    Unit("us", "time", 1e-6): "us|usecs?|micros|microseconds?",
    Unit("ns", "time", 1e-9): "ns|nsecs?|nanos|nanoseconds?",
    Unit("min", "time", 60.0): "mins?|minutes?",
    Unit("h", "time", 3600.0): "h|hrs?|hours?",
    Unit("days", "time", 86400.0): "days",
}
TIME_UNITS = tuple(_SPELLINGS)
_NAME = re.compile(
    r"t|ts|time(stamps?)?|stamp|date(time)?|epoch|unix(time)?|posix|utc|elapsed|uptime|clock|"
    r"zeit(stempel)?|uhrzeit|datum|temps|tiempo|时间"
)
_EPOCH = 9.4e8, 2.6e9
"""In s since 1970: the years 2000 to 2051."""

_TIME_OF_DAY = r"\d\d?:\d\d(?::\d\d(?:\.\d+|,\d+(?=[;\t\"]))?)?"
_MONTH = r"(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)[a-z]*"
_DAY = (
    r"\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[-/]\d\d?[-/]\d\d(?:\d\d)?|\d\d?\.\d\d?\.(?:19|20)\d\d|"
    rf"\d\d?[- ]{_MONTH}[- ]\d\d(?:\d\d)?|{_MONTH} \d\d?,? \d{{4}}"
)
STAMP = re.compile(
    rf"(?<![\w.])(?:\d{{8}}T\d{{6}}(?:\.\d+)?|(?:{_DAY})(?:[T ]{_TIME_OF_DAY})?|{_TIME_OF_DAY})"
    r"(?: ?[AP]M)?(?:Z| UTC|[-+]\d\d(?::?\d\d)?| [-+]\d\d:\d\d| [-+]\d{4}(?=[,;\t\"]))?"
    r"(?![\w.:])"
)
"""A date, a time of day or both. Not all that it finds can be read."""


def time_heading(heading: str) -> tuple[bool, Unit | None]:
    """Return whether a heading is that of a time, and the unit of time that it names.

    >>> [time_heading(text)[1].name for text in ("Time (µs)", "t_ms", "elapsedSeconds")]
    ['us', 'ms', 's']
    """
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", unicodedata.normalize("NFKC", heading[:300]))
    plain = re.sub("â?μ", "u", spaced.lower())
    words = re.findall(r"(?:[^\W\d_]|[?\ufffd])+", plain)
    units = {u for u, each in _SPELLINGS.items() if any(re.fullmatch(each, w) for w in words)}
    is_time = any(map(_NAME.fullmatch, words)) or (len(words) == len(units) == 1)
    is_scaled = re.search(r"\d ?[mun]?s|10 ?\^|\de[-+]?\d|[x×*] ?10", plain)
    return is_time, units.pop() if len(units) == 1 and not is_scaled else None


def epoch_unit(value: float) -> Unit | None:
    """Return the unit in which a number is a recent time since 1970, if there is one."""
    return next((u for u in TIME_UNITS[:4] if _EPOCH[0] <= value * u.size <= _EPOCH[1]), None)


def moment(text: str) -> datetime:
    """Read a date with its year first or as 31.08.2024, or a time of day; or raise `ValueError`."""
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        text = text.strip().replace("/", "-").replace(" UTC", "Z")
        text = re.sub(r" (?=[-+])", "", text)
        text = re.sub(r"^(\d\d?)\.(\d\d?)\.(\d{4})", r"\3-\2-\1", text)
        text = re.sub(r"(?<![\d.,])\d(?![\d])", r"0\g<0>", text)
        return datetime.fromisoformat(f"2000-01-01T{text}" if text[2:3] == ":" else text)
