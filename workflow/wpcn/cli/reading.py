"""From a command's file, words and options to a link and values."""

import contextlib
import re
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from wpcn.explain.radio import outdated_draw
from wpcn.inputs.assignments import SETTABLE, link_from, parse_assignments
from wpcn.inputs.quantities import parse_quantity
from wpcn.inputs.units import UNIT, size_of
from wpcn.model.cautions import cautions
from wpcn.model.derived import overridden
from wpcn.model.link import Link
from wpcn.model.parameters import SAMPLING
from wpcn.support.errors import InputError, ModelWarning, shorten

_STAND_INS = {
    "v": (1,),
    "distance": (1e2, 1e4, 1e8),
    "period": (1.0, 1e4),
    "capacitance": (1.0, 1e4),
    "transmit_power": (1e-3, 1e-9),
}
"""For a parameter that is yet to be chosen, values that the others seldom refuse."""


class Request(NamedTuple):
    """The link that a command asks about."""

    link: Link
    typed: dict[str, Any]
    """The values of its KEY=VALUE words."""
    speed: float | None
    is_from_file: bool
    notes: list[str]
    """Warnings about how the words change the file."""


def read_request(words: list[str], path: Path | None = None, chosen: str | None = None) -> Request:
    """Read a link from a file and the words that change it. `chosen` need not have a value."""
    _check_first_word(words)
    typed, stored = parse_assignments(words, SETTABLE), dict[str, Any]()
    if path is not None:
        from wpcn.inputs.link_file import file_values  # YAML and its schema are slow to load

        stored = file_values(path)
    given = overridden(stored, typed)
    link = _link(given, None if chosen in typed else chosen)
    cautions(link, given.get("speed"))  # refuses a speed without a carrier
    warnings.simplefilter("ignore", ModelWarning)  # `answer_for` gives them, for the final link
    notes = outdated_draw(link, stored, typed)
    return Request(link, typed, given.get("speed"), path is not None, notes)


def _check_first_word(words: list[str]) -> None:
    """Name the option that a stray word was meant for."""
    if not words or "=" in (word := words[0]):
        return
    complaint = f"expected KEY=VALUE, not {shorten(word)}"
    if word.lower().endswith((".yaml", ".yml")):
        raise InputError(f"{complaint}; put --link before a link's file")
    if re.fullmatch(UNIT, word) and size_of(word, "s"):
        raise InputError(f"{complaint}; join an option's unit to its number: --deadline 10{word}")


def _link(given: Mapping[str, Any], chosen: str | None) -> Link:
    if chosen == "transmit_power" and given.get(chosen) is None:  # it also selects the protocol
        given = {**given, chosen: _STAND_INS[chosen][0]}
    try:
        return link_from(given)
    except InputError:
        for value in _STAND_INS.get(chosen or "", ()):
            with contextlib.suppress(InputError):
                return link_from({**given, str(chosen): value})
        raise


def read_options(sampling: Mapping[str, str]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Parse a command's options. Return them all, and those of the start-up."""
    options = {
        name: name == "rare" or parse_quantity(SAMPLING[name], text)
        for name, text in sampling.items()
    }
    return options, {key: options[key] for key in options if key in ("horizon", "initial_charge")}
