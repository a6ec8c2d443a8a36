"""The link's parameters, listed for the terminal and for the manual."""

import shutil
import textwrap
from collections.abc import Iterable, Iterator

from wpcn.inputs.assignments import SETTABLE
from wpcn.model.parameter_text import facts_of, meaning_of, summary_of
from wpcn.model.parameter_types import Parameter, Topic
from wpcn.support.errors import InputError, unknown

_OPENING = """\
# Parameters

A parameter has the same name in config.yaml, on the command line, in Python and in tables. The
defaults give the paper's link. The most common parameters are in bold.

A bare number is in the unit below. Configs and the command line also take
[other units](studies.md#writing-values), and there a ratio needs `dB` or `linear`.
[The model](model.md) says how the parameters act, and [Curve files](curves.md) how files
are read.

`wpcn parameters --markdown > docs/parameters.md` writes this page from the declarations in
`workflow/wpcn/model/declarations.py`, so make any change there.
"""


def selected(words: Iterable[str], common: bool = False) -> list[Parameter]:
    """Return the parameters to list.

    Args:
        words: Each picks the parameter of that name, or else those that have it in their name,
            topic or description. Without any, all are picked.
        common: Whether to keep only the common ones.
    """
    names: set[str] = set()
    for word in map(str.lower, words):
        found = {word} & SETTABLE.keys() or {
            name
            for name, each in SETTABLE.items()
            if word in f"{name} {each.topic} {each.description}".lower()
        }
        if not found:
            raise InputError(unknown("parameter", word, SETTABLE))
        names |= found
    picked = [each for name, each in SETTABLE.items() if name in names or not names]
    if not (kept := [each for each in picked if each.common or not common]):
        raise InputError("none of these parameters is a common one; leave out --common")
    return kept


def _by_topic(parameters: list[Parameter]) -> Iterator[tuple[str, list[Parameter]]]:
    for topic in Topic:
        if members := [each for each in parameters if each.topic == topic]:
            yield topic.capitalize(), members


def as_text(parameters: list[Parameter]) -> str:
    """Return a paragraph for each parameter, under its topic, as wide as the terminal."""
    width, indent = max(shutil.get_terminal_size().columns, 40), " " * 6
    wrapper = textwrap.TextWrapper(width, initial_indent=indent, subsequent_indent=indent)
    lines = []
    for heading, members in _by_topic(parameters):
        lines += ["", heading]
        for each in members:
            lines += [f"  {each.name}", *map(wrapper.fill, (meaning_of(each), summary_of(each)))]
    return "\n".join(lines[1:])


def as_markdown(parameters: list[Parameter]) -> str:
    """Return the manual's page: a table for each topic."""
    lines = _OPENING.splitlines()
    for heading, members in _by_topic(parameters):
        columns = ["Name", "Meaning", *facts_of(members[0])]
        lines += ["", f"## {heading}", "", _row(columns), "|" + "---|" * len(columns)]
        for each in members:
            name = f"**`{each.name}`**" if each.common else f"`{each.name}`"
            lines.append(_row([name, meaning_of(each), *facts_of(each).values()]))
    return "\n".join(lines)


def _row(cells: list[str]) -> str:
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"
