"""What every kind of curve does with its rows: taking them from arrays, and naming them."""

from typing import Any

import numpy as np

from wpcn.curves.cells import number_in
from wpcn.curves.headings import Line
from wpcn.curves.series import Series
from wpcn.curves.table import Sheet, Table
from wpcn.curves.units import frequencies_in
from wpcn.support.arrays import Array
from wpcn.support.errors import InputError, shorten

MAX_ROWS = 2000
"""In one curve. Each is a corner that the solver must resolve."""


def places(names: list[str]) -> str:
    """Name the first of some rows, and count the others."""
    return names[0] + (f" and {len(names) - 1} more" if names[1:] else "")


def left_out(name: str, sheet: Sheet, table: Table, series: Series, gaps: list[str]) -> list[str]:
    """Warn of the rows with `gaps`, and of the text around a series that may have been a row."""
    cautions = [f"{name}, {places(gaps)}: left out, as a value is missing"] if gaps else []
    inside = [part for part in table.sections if part.rows[0] in series.rows[1:]]
    first = table.rows[0].number
    texts = [line for line in table.sections[0].titles if line.number == first - 1]
    texts += [line for part in inside for line in part.titles]
    for text in filter(_has_value, texts + sheet.footer):
        cautions.append(f"{name}, line {text.number}: {shorten(text.text)} is left out as text")
    return cautions


def _has_value(line: Line) -> bool:
    return not line.is_comment and any(map(number_in, line.cells)) and not frequencies_in(line.text)


def two_columns(part: str, value: Any, instead: str) -> Array:
    """Return the columns of a pair of arrays, or of an array that has two."""
    table = _numbers(f"a {part} curve", value)
    if hasattr(value, "columns") or table.ndim != 2 or 2 not in table.shape:
        raise InputError(f"{part} takes two plain columns of numbers, or {instead}")
    by_rows = table.shape[1] == 2
    if table.shape == (2, 2) and isinstance(value, list | tuple):
        if type(value) is type(value[0]):
            raise InputError(f"{part} could be two rows or two columns; give {instead}")
        by_rows = isinstance(value[0], tuple)
    return table.T if by_rows else table


def column_of(name: str, value: Any) -> list[float]:
    """Return the numbers of an array of one dimension."""
    array = _numbers(name, value)
    if array.ndim != 1:
        raise InputError(f"{name} must have one dimension, not {array.ndim}")
    return list(map(float, array))


def _numbers(name: str, value: Any) -> Array:
    try:
        array = np.asarray(value)
        if array.dtype.kind in "iufO":
            return array.astype(float)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{name} must be real numbers, in columns of one length")
