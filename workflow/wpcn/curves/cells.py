"""Lines into cells, and cells into numbers."""

import csv
import functools
import re
from collections.abc import Iterable
from typing import NamedTuple

from wpcn.curves.units import Unit, unit_named

SPACES = " "
DELIMITERS = ("\t", ";", "|", SPACES, ",")
"""The comma is last, as it may be a decimal mark."""

_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("−–‑‐", "-") | dict.fromkeys("\u202f\u2009", " ") | {"’": "'", "\u200b": None}
) | {0xFEE0 + code: chr(code) for code in range(33, 127)}  # the full-width forms
_NUMBER = re.compile(
    r"'?(?P<sign>[-+]?)(?P<digits>\d{1,3}(?:[ ']\d{3})+(?:[.,]\d+)?|\d+(?:[.,]\d+)*\.?|\.\d+)"
    r"(?P<exponent>[eE][-+]?\d+)? *(?P<unit>[^\d\s.,;:+-][^\d\s]*)?",
    re.ASCII,
)
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_MISSING = re.compile(r"(?i)|-+|—|nan|n/?a|null|none|#n/a|#\w+(/0)?[!?]")
_TOKEN = re.compile(r'"([^"]*)"|(\S+)')


class Number(NamedTuple):
    """A cell's number. `value` takes a lone mark as the decimal one."""

    value: float
    unit: Unit | None
    decimal_mark: str
    """The mark that this cell shows to be decimal, if it does."""
    doubtful_mark: str
    """The mark of a number such as 1,234, which may be decimal or part the thousands."""


@functools.lru_cache(maxsize=1 << 14)
def number_in(cell: str) -> Number | None:
    """Return the number, with its unit, that is the whole of a cell.

    >>> number_in("45,2 %").value, number_in("1.234,5").value, number_in("P2110")
    (45.2, 1234.5, None)
    """
    match = _NUMBER.fullmatch(cell.translate(_TYPOGRAPHY)) if len(cell) < 80 else None
    if match is None:
        return None
    unit = unit_named(match["unit"]) if match["unit"] else None
    if match["unit"] and not unit:
        return None
    digits = re.sub("[ ']", "", match["digits"])
    marks, groups = re.findall("[.,]", digits), _GROUPED.fullmatch(digits)
    decimal, doubtful = "".join(marks), ""
    if len(marks) > 1:
        if not groups:
            return None
        digits, decimal = digits.replace(groups[1], ""), ".,".replace(groups[1], "")
    elif groups and not match["exponent"]:
        decimal, doubtful = "", decimal
    value = float(match["sign"] + digits.replace(",", ".") + (match["exponent"] or ""))
    return Number(value, unit, decimal, doubtful)


def is_missing(cell: str) -> bool:
    """Whether a cell is empty, or says that it has no value."""
    return bool(_MISSING.fullmatch(cell))


def split(line: str, delimiter: str) -> list[str]:
    """Return a line's cells, without quotes. Between spaces, a unit stays with its number."""
    if delimiter != SPACES:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        except csv.Error:
            cells = line.split(delimiter)
        return [cell.strip() for cell in cells]
    cells = []
    for quoted, bare in _TOKEN.findall(line):
        if cells and bare[:1] not in "0123456789-" and number_in(f"{cells[-1]} {bare}"):
            cells[-1] += f" {bare}"
        else:
            cells.append(quoted.strip() or bare)
    return cells


def find_delimiter(lines: Iterable[str]) -> str:
    """Return the delimiter that gives the most rows of numbers, and then the least else."""
    sample = [line for line in lines if re.search(r"\d", line)]
    sample = sample[:: len(sample) // 200 + 1]

    def merit(delimiter: str) -> tuple[int, int]:
        rows = [[number_in(cell) for cell in split(line, delimiter) if cell] for line in sample]
        rows = [row for row in rows if len(row) - row.count(None) > 1]
        return len(rows), -sum(row.count(None) for row in rows)

    merits = {delimiter: merit(delimiter) for delimiter in DELIMITERS}
    best = max(merits, key=merits.__getitem__)
    if best != SPACES:
        return best
    # Spaces also part cells that are padded, but lose the empty ones and find numbers in prose.
    return next((each for each in "\t;|" if merits[each][0] > 0.8 * merits[best][0]), best)
