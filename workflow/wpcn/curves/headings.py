"""The text above a table's numbers: which of it names the columns, and which is titles."""

import itertools
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from wpcn.curves.cells import SPACES, is_missing, number_in, split
from wpcn.curves.units import split_heading, unit_named

_REACH = 12
"""How many lines of text above the numbers are searched for the header."""


class Line(NamedTuple):
    """A line of the file. A comment's text is without its mark."""

    number: int
    text: str
    cells: list[str]
    is_comment: bool


class Header(NamedTuple):
    """A heading for each column, and the label of its series where several are side by side."""

    headings: list[str]
    groups: list[str]
    known: int
    """How many of the headings the caller knows."""


def are_units(cells: list[str]) -> bool:
    """Whether the cells are a row of units."""
    filled = [cell for cell in cells if not is_missing(cell.strip("()[]"))]
    if any(map(unit_named, filled)):  # whatever else is in brackets is then a unit too
        filled = ["%" if cell[0] + cell[-1] in ("()", "[]") else cell for cell in filled]
    units = sum(bool(unit_named(cell)) for cell in filled)
    short = all(len(cell) < 10 or unit_named(cell) for cell in filled)
    return short and units > 0 and 2 * units >= len(filled) and not any(map(_has_both, filled))


def _has_both(cell: str) -> bool:
    return all(split_heading(cell))


def find_header(
    above: list[Line], data: Line, delimiter: str, knows: Callable[[str], bool]
) -> tuple[Header | None, list[Line]]:
    """Return the header among the lines above a row of data, and the lines that are titles."""
    width = len(data.cells)
    near = [line for line in above if not _is_disabled_row(line, width)][-_REACH:]
    rows = {line.number: _fitted(line, width, delimiter) for line in near}
    units = next((number for number in reversed(rows) if are_units(rows[number])), None)
    needed = max(2, sum(bool(number_in(cell)) for cell in data.cells) - 1)
    merits = {}
    for line in near:
        cells = rows[line.number]
        filled = [cell for cell in cells if cell]
        is_setting = len(filled) == 2 and number_in(filled[1]) and not all(split_heading(filled[0]))
        if line.number == units or len(filled) < 2 or is_setting:
            continue
        words = [cell for cell in filled if not (number := number_in(cell)) or number.unit]
        known = sum(map(knows, words))
        fits = len(filled) >= needed and len(filled) <= width
        if not known and words != filled:
            continue  # a damaged row
        if line.is_comment and not (fits and known > 1):
            continue
        if known > 1 or fits:
            merits[line.number] = (known > 1, fits, not line.is_comment, line.number)
    names = max(merits, key=merits.__getitem__, default=None)
    if names is None and units is None:
        return None, above
    if names and units and units < names:
        units = None
    parts = [rows[number] for number in (names, units) if number]
    size = max(map(len, parts))
    padded = zip(*(cells + [""] * (size - len(cells)) for cells in parts), strict=True)
    headings = [" ".join(cell for cell in cells if not is_missing(cell)) for cells in padded]
    groups, used = [""] * size, {names, units}
    named = [heading for heading in headings if heading]
    before = [line for line in above if line.number < (names or units or 0)]
    if before and len(set(named)) < len(named) and sum(map(bool, before[-1].cells)) > 1:
        groups = _spread(before[-1].cells, headings, delimiter)
        used.add(before[-1].number)
    header = Header(headings, groups, sum(map(knows, named)))
    return header, [line for line in above if line.number not in used]


def _is_disabled_row(line: Line, width: int) -> bool:
    """Whether a line is a row of data that was made a comment."""
    cells = list(filter(None, line.cells))
    plain = sum(bool((number := number_in(cell)) and not number.unit) for cell in cells)
    return line.is_comment and plain >= min(2, width) and 2 * plain >= len(cells)


def _spread(labels: list[str], headings: list[str], delimiter: str) -> list[str]:
    """Give each column the label over its run of headings, or else the nearest to its left."""
    size = len(headings)
    if delimiter == SPACES:
        each, rest = divmod(size, len(labels))
        return [""] * size if rest else [label for label in labels for _ in range(each)]
    starts = [at for at, heading in enumerate(headings) if heading == next(filter(None, headings))]
    runs = list(itertools.pairwise([0, *starts[1:], size]))
    over = [list(filter(None, labels[start:stop])) for start, stop in runs]
    if runs[1:] and all(len(each) == 1 for each in over):
        return [each[0] for each, run in zip(over, runs, strict=True) for _ in range(*run)]
    spread: list[str] = []
    for label in (labels + [""] * size)[:size]:
        spread.append(label or (spread[-1] if spread else ""))
    return spread


def _fitted(line: Line, width: int, delimiter: str) -> list[str]:
    """Split a line of headings, which may have spaces in them, into as many as there are cells."""
    if delimiter != SPACES and sum(map(bool, line.cells)) > 1:
        return line.cells
    if delimiter != SPACES and not line.is_comment:
        return line.cells
    text = re.sub(r"(?i)^(columns?|fields):\s*", "", line.text.strip())
    return next((cells for cells in _splits(text) if len(cells) == width), line.cells[:1])


def _splits(text: str) -> Iterator[list[str]]:
    yield re.split(r"\s*[\t,;|]\s*|\s{2,}", text)
    words = split(text, SPACES)
    if are_units(words) and all(unit_named(word) or is_missing(word) for word in words):
        yield words
    attached: list[str] = []
    closed: list[str] = [""]
    for word in words:
        is_unit = word[:1] in "([/" or bool(unit_named(word))
        if attached and is_unit:
            attached[-1] += f" {word}"
        else:
            attached.append(word)
        closed[-1] = f"{closed[-1]} {word}".strip()
        if split_heading(word)[1] or word.endswith((")", "]")):
            closed.append("")
    yield attached
    yield [heading for heading in closed if heading]
