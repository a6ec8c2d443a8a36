"""A link from KEY=VALUE words."""

import re
from collections.abc import Iterable, Mapping

from wpcn.inputs.quantities import parse_quantity
from wpcn.inputs.units import UNIT
from wpcn.model.link import Link
from wpcn.model.parameters import PARAMETERS, Parameter
from wpcn.support.errors import InputError, shorten, unknown


def parse_assignments(words: Iterable[str], known: Mapping[str, Parameter]) -> dict[str, float]:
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
        elif key is not None and re.fullmatch(UNIT, word):
            texts[key] += f" {word}"
        else:
            raise InputError(f"expected KEY=VALUE, not {shorten(word)}")
    return {name: parse_quantity(known[name], text) for name, text in texts.items()}


def parse_link(**values: str) -> Link:
    """Build a link from values written as in config.yaml.

    >>> parse_link(charger_power="40 dBm", battery="10 µJ") == Link(charger_power=10, battery=1e-5)
    True
    """
    words = [f"{name}={value}" for name, value in values.items()]
    return Link().replace(**parse_assignments(words, PARAMETERS))
