"""What every kind of curve does with a file's tables and rows: picking them, and naming them."""

from collections.abc import Callable, Iterable
from typing import TypeVar

from wpcn.curves.cells import number_in
from wpcn.curves.headings import Line
from wpcn.curves.series import Series
from wpcn.curves.table import Table
from wpcn.curves.units import frequencies_in
from wpcn.support.errors import InputError, shorten

Candidate = TypeVar("Candidate")

MAX_ROWS = 10_000
"""In one curve. Each is a corner that the solver must resolve."""


def curves_in(
    tables: list[Table], curves_of: Callable[[Table], Iterable[Candidate]]
) -> tuple[list[Candidate], list[str]]:
    """Return each table's curves, and a warning of each worksheet that holds something else."""
    found, refusals = list[Candidate](), []
    for table in tables:
        try:
            found += list(curves_of(table))
        except InputError as refusal:
            if not table.worksheet:
                raise
            refusals.append(refusal)
    if not found:
        raise refusals[0]
    return found, [f"a sheet is left out: {refusal}" for refusal in refusals]


def places(names: list[str]) -> str:
    """Name the first of some rows, and count the others."""
    return names[0] + (f" and {len(names) - 1} more" if names[1:] else "")


def left_out(name: str, table: Table, series: Series, gaps: list[str]) -> list[str]:
    """Warn of the rows with `gaps`, and of the text around a series that may have been a row."""
    cautions = [f"{name}, {places(gaps)}: left out, as a value is missing"] if gaps else []
    inside = [part for part in table.sections if part.rows[0] in series.rows[1:]]
    first = table.rows[0].number
    texts = [line for line in table.sections[0].titles if line.number == first - 1]
    texts += [line for part in inside for line in part.titles]
    for text in filter(_has_value, texts + table.footer):
        cautions.append(f"{name}, line {text.number}: {shorten(text.text)} is left out as text")
    return cautions


def _has_value(line: Line) -> bool:
    return not line.is_comment and any(map(number_in, line.cells)) and not frequencies_in(line.text)
