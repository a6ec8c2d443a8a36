"""The k and n that the text above a code's table states, as AFF3CT's output does."""

import math
import re

from wpcn.curves.block_error import Size
from wpcn.support.errors import InputError, shorten

_REAL = ("BPSK", "PAM", "OOK")
_COMPLEX = ("PSK", "QAM", "QPSK")


def aff3ct_settings(titles: list[str]) -> dict[str, str]:
    """Return the parameters that AFF3CT lists, by keys such as "modem/type"."""
    found, group = dict[str, str](), ""
    for text in titles:
        if heading := re.match(r"\s*\* (\w+) -", text):
            group = heading[1]
        elif setting := re.match(r'\s*\*\* ([^=]+)=([^;,"]*)', text):
            found.setdefault(f"{group}/{setting[1].strip()}".lower(), setting[2].strip())
    return found


def aff3ct_size(source: str, settings: dict[str, str]) -> tuple[Size, bool]:
    """Return the code's size, and whether its symbols are real, so that two make a channel use.

    k is the source's bits: the codec's K also counts a cyclic redundancy check.
    """

    def whole(ending: str) -> int:
        values = (value for key, value in settings.items() if key.endswith(ending))
        return next((int(value) for value in values if re.fullmatch("[0-9]{1,12}", value)), 0)

    if (channel := settings.get("channel/type", "AWGN")).upper() != "AWGN":
        raise InputError(
            f"{source}: simulated over the channel {shorten(channel)}; the link adds its own "
            "fading, so it needs the code's curve over AWGN"
        )
    k = whole("(k_info)") or max(whole("bits (k)") - whole("crc/size (in bit)"), 0)
    modem = settings.get("modem/type", "").upper().removesuffix("_FAST")
    bits = (whole("bits per symbol") or 1) * (2 if modem in _REAL else 1)
    n = math.ceil(whole("size (n)") / bits) if modem in _REAL + _COMPLEX else 0
    return Size(k or None, n or None), modem in _REAL


def stated_size(texts: list[str]) -> Size:
    """Read "k = 136, n = 160". Capitals are passed over: those are usually a codec's bits."""

    def stated(name: str) -> int | None:
        pattern = rf"(?<![\w/]){name} *[=:] *([0-9]{{1,12}})(?![0-9]|\.[0-9]*[1-9])"
        values = {int(value) for text in texts for value in re.findall(pattern, text)}
        return values.pop() if len(values) == 1 else None

    return Size(stated("k") or None, stated("n") or None)
