"""The channel that a code's file says it was measured over. The link needs AWGN."""

import re

from wpcn.support.errors import InputError, shorten

_OTHERS = re.compile(
    r"(?<![a-z])(rayleigh|ric[ei]an|rice|nakagami|fading|multipath|[tc]dl(?:[- ]?[a-e])?|"
    r"(?-i:E(?:PA|VA|TU))|bsc|bec|binary[- ](?:symmetric|erasure))(?![a-z])",
    re.IGNORECASE,
)
_DENIED = re.compile(
    rf"\b(?:no|non|not|without|w/o)[- ]+(?:{_OTHERS.pattern} *)+|"
    rf"{_OTHERS.pattern}(?:[- ]free|\s*[=:,]\s*(?:off|no|none|false|0)\b(?!\.))",
    re.IGNORECASE,
)
_NEED = "the link adds its own fading, so it needs the code's curve over AWGN"


def check_awgn(source: str, channel: str) -> None:
    """Refuse a channel that is named as another."""
    if channel.upper() != "AWGN":
        raise InputError(f"{source}: its channel is {shorten(channel)}; {_NEED}")


def check_texts(source: str, scopes: list[list[str]]) -> list[str]:
    """Refuse a curve whose nearest text on the channel names another. If in doubt, warn.

    `scopes` has the text of the series itself first, and that of the whole file last.
    """
    for texts in scopes:
        named = [found for text in texts for found in _OTHERS.findall(_DENIED.sub("", text))]
        has_awgn = any("awgn" in text.lower() for text in texts)
        if named and not has_awgn:
            check_awgn(source, named[0])
        if named:
            return [f"{source}: speaks of {shorten(named[0])} as well as AWGN; {_NEED}"]
        if has_awgn:
            return []
    named = _OTHERS.findall(_DENIED.sub("", source.replace("_", " ")))
    return [f"{source}: its name speaks of {shorten(named[0])}; {_NEED}"] if named else []
