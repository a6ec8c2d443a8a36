"""A link from KEY=VALUE words."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from wpcn.inputs.quantities import parse_setting
from wpcn.inputs.units import UNIT
from wpcn.kinds.variables import LINK_ARGUMENTS, is_number
from wpcn.model.derived import check_typed
from wpcn.model.link import Link
from wpcn.model.parameters import LINK_KEYS, Parameter
from wpcn.support.errors import InputError, shorten, unknown

SETTABLE = LINK_ARGUMENTS | LINK_KEYS
"""What users may say of a link. The speed serves only to check the coherence time."""


def parse_assignments(words: Iterable[str], known: Mapping[str, Parameter]) -> dict[str, Any]:
    """Read KEY=VALUE words. A unit may follow as a word of its own: `distance=3 m`."""
    texts: dict[str, str] = {}
    key = None
    for word in words:
        name, equals, text = word.partition("=")
        if equals:
            key = name.strip()
            if key not in known:
                raise InputError(unknown("parameter", key, known))
            if key in texts:
                raise InputError(f"duplicate key {key!r}: give it once")
            texts[key] = text
        elif key is not None and not is_number(known[key]):
            raise InputError(
                f"expected KEY=VALUE, not {shorten(word)}; quote a {key} that has spaces"
            )
        elif key is not None and _continues(texts[key], word):
            texts[key] += f" {word}"
        else:
            raise InputError(f"expected KEY=VALUE, not {shorten(word)}")
    return {name: parse_setting(known[name], text) for name, text in texts.items()}


def _continues(text: str, word: str) -> bool:
    """Tell whether a word is a value's unit, or part of `5 mA at 3 V`."""
    return bool(re.fullmatch(UNIT, word) or re.search(r"(?i)@|\bat\b", f"{text} {word}"))


def parse_values(values: Mapping[str, Any]) -> dict[str, Any]:
    """Read Python's keywords as config.yaml's values are read.

    Args:
        values: Arguments of `Link`. Each is text with a unit, or a number in SI units.
    """
    own = {name for name, parameter in LINK_ARGUMENTS.items() if not is_number(parameter)}
    words = [f"{name}={value}" for name, value in values.items() if name not in own]
    return dict(values) | parse_assignments(words, LINK_ARGUMENTS)


def link_from(given: Mapping[str, Any]) -> Link:
    """Build the link that values of `SETTABLE` describe."""
    link = Link(**{name: given[name] for name in given if name in LINK_ARGUMENTS})
    check_typed(given, link.derived)
    return link


def parse_link(**values: Any) -> Link:
    """Build a link from values written as in config.yaml.

    Args:
        **values: Arguments of `Link`. Each is text with a unit, or a number in SI units.

    >>> parse_link(charger_power="40 dBm", battery="10 µJ") == Link(charger_power=10, battery=1e-5)
    True
    """
    return link_from(parse_values(values))
