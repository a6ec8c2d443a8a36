"""Units as tables write them: in any case, and anywhere in a heading."""

import re
import unicodedata
from typing import NamedTuple


class Unit(NamedTuple):
    """A unit: what it measures, and its size in SI units."""

    name: str
    kind: str
    """power, ratio, frequency, decibels, voltage, density, other, or unclear."""
    size: float = 1.0
    logarithmic: bool = False

    def to_si(self, value: float) -> float:
        """Convert a value. Decibels beyond ±3000 count as that, so nothing overflows."""
        if self.logarithmic:
            return self.size * 10 ** (max(-3000.0, min(value, 3000.0)) / 10)
        return self.size * value


DBM = Unit("dBm", "power", 1e-3, logarithmic=True)
DECIBELS = Unit("dB", "decibels", logarithmic=True)
PERCENT = Unit("%", "ratio", 0.01)
FRACTION = Unit("fraction", "ratio")
WATTS = [Unit(f"{p}W", "power", 10.0 ** (-3 * i)) for i, p in enumerate(["", *"munpf"])]
HERTZ = [Unit(f"{p}Hz", "frequency", 10.0 ** (3 * i)) for i, p in enumerate(["", *"kMG"])]
VOLTS = [Unit(f"{p}V", "voltage", 10.0 ** (-3 * i)) for i, p in enumerate(["", *"mu"])]
_OTHERS = "ma ua na ohm ohms kohm ω kω s ms °c degc ‰ ppm permille kw j mj uj nj cm"
_UNITS = {
    unit.name.lower(): unit
    for unit in (
        *(DBM, PERCENT, FRACTION, *WATTS, *HERTZ, *VOLTS),
        Unit("dBW", "power", logarithmic=True),
        Unit("dBuW", "power", 1e-6, logarithmic=True),
        DECIBELS,
        *(Unit(name, "other") for name in _OTHERS.split()),
    )
}
_UNITS |= dict.fromkeys(("percent", "percentage", "pct", "perc"), PERCENT)
_UNITS |= dict.fromkeys(("frac", "ratio", "linear", "pu"), FRACTION) | {"dbmw": DBM}
_SPELLINGS = (
    (r"\$?\\mu\$?\s*|â?μ\s?|micro[- ]?(?=[wv])", "u"),
    (r"milli[- ]?(?=[wv])", "m"),
    (r"volts?(?![a-z])", "v"),
    (r"nano[- ]?(?=w)", "n"),
    (r"pico[- ]?(?=w)", "p"),
    (r"watts?(?![a-z])", "w"),
    (r"(?<![a-z])([munp])[ _-]([wv])(?=[)\]])", r"\1\2"),
    (r"(?<=\w[ _])([mun])[ _]([wv])$", r"\1\2"),
    (r"db ?\((m|mw|w)\)", r"db\1"),
    (r"per cent", "%"),
    (r"[(\[] ?0 ?(-|–|to|\.\.+) ?1 ?[)\]]|p\.u\.|(?<=\w) ?[(\[][-–][)\]]", " fraction "),
)
_CONDITION = re.compile(
    r"(?<![\d.])(\d+(?:[.,p]\d+)?(?:e\+?\d+)?)[ _]?([kmg]?hz|dbm|[mu]?[vw]|k?ohms?|k?ω)(?![a-z])"
)
_SCALED = re.compile(r"10 ?(\^|\*\*|[-−]\d)|\de[-+]?\d|[x×*] ?10")
_DENSITY = re.compile(
    r"(w|dbm|(?<![a-z])[mu]?v)[ _]?(/|per)[ _]?(sq\W*)?([cm]?m|[kmg]?hz|met(er|re))(?![a-z])|"
    r"(w|dbm)[ _·⋅.*]+[cm]?m ?\^?[-−]?2"
)
_WORD = re.compile(r"[%‰±]|(?:[^\W\d_]|[?\ufffd°])+")
_JOINED = re.compile(r"(p|pin|prf|pdc|pout|power|pwr|eff|pce|f|freq)(dbm|[munp]w|[mg]hz|pct)")


def _plain(text: str) -> str:
    text = unicodedata.normalize("NFKC", text[:300]).lower()
    for spelling, plain in _SPELLINGS:
        text = re.sub(spelling, plain, text)
    return text


def unit_named(text: str) -> Unit | None:
    """Return the unit that is the whole of `text`, with or without brackets."""
    return _UNITS.get(_plain(text).strip("()[] "))


def split_heading(text: str) -> tuple[tuple[str, ...], Unit | None]:
    """Return a heading's words and its unit. A condition, such as "915 MHz", is neither.

    A unit that is scaled, damaged or one of two is "unclear", if it could be one that is read.

    >>> words, unit = split_heading("RF power/µW at 915 MHz")
    >>> words, unit.name
    (('rf', 'power', 'at'), 'uW')
    """
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])|(?<=[a-z]{3})(?=dB)", " ", text)
    plain = _CONDITION.sub(" ", _plain(spaced))
    words: list[str] = []
    for word in _WORD.findall(plain):
        words += joined.groups() if (joined := _JOINED.fullmatch(word)) else [word]
    units = {_UNITS[word] for word in words if word in _UNITS}
    if len(units) > 1:  # "ratio" and the "V" of "V_out" are then part of the name
        units -= {FRACTION, _UNITS["v"], _UNITS["s"]}
    if not re.search(r"(^|[(\[/_] ?)s(?![a-z])", plain):
        units -= {_UNITS["s"]}
    name = tuple(word for word in words if word not in _UNITS)
    if _DENSITY.search(plain):
        return name, Unit(text, "density")
    if any(re.fullmatch(r"db(u?v|mv|i|c|fs|hz)", word) for word in name):
        return name, Unit(text, "other")
    damaged = any(re.fullmatch(r"db.+|.?[^a-z]w", word) for word in name)
    if damaged or len(units) > 1 or _SCALED.search(plain):
        is_foreign = units and all(unit.kind in ("voltage", "other") for unit in units)
        return name, Unit(text, "other" if is_foreign else "unclear")
    return name, next(iter(units), None)


def frequencies_in(text: str) -> set[float]:
    """Return the radio frequencies that a title or a heading names, in Hz."""
    found = (
        _UNITS[unit].to_si(float(re.sub("[,p]", ".", number)))
        for number, unit in _CONDITION.findall(_plain(text))
        if unit.endswith("hz")
    )
    return {float(f"{value:.12g}") for value in found if value >= 1e5}


def resistances_in(text: str) -> set[float]:
    """Return the resistances that a title or a heading names, in ohms."""
    return {
        float(re.sub("[,p]", ".", number)) * (1e3 if unit.startswith("k") else 1)
        for number, unit in _CONDITION.findall(_plain(text))
        if unit.endswith(("ohm", "ohms", "ω"))
    }
