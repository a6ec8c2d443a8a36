"""A trace from a file, read a block at a time."""

import contextlib
import math
import os
import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

import numpy as np

from wpcn.curves.cells import SPACES, is_missing, number_in
from wpcn.curves.headings import Line
from wpcn.curves.table import Column, Table, lines_in
from wpcn.curves.units import Unit
from wpcn.support.arrays import Array
from wpcn.support.errors import InputError, shorten
from wpcn.traces.clock import DATES, moment, time_heading
from wpcn.traces.columns import Layout, find_layout, knows
from wpcn.traces.head import HEAD, table_in
from wpcn.traces.progress import Progress
from wpcn.traces.text import TextFile
from wpcn.traces.trace import MAX_ROWS, Rows, Trace, and_more, assemble, check_rounds, check_rows

_FEW = 100
"""More lines than this are split, so that an odd one does not slow the others."""
_SPACED_STAMP = re.compile(r"(?<=\d{4}[-/]\d\d[-/]\d\d) (?=\d\d?:\d\d)")
_NO_POWER = re.compile(r"(?i)[-−](inf(inity)?|∞)")


def read_file(
    path: str | os.PathLike[str],
    stated: str | None,
    load: float | None,
    period: float,
    progress: Progress,
) -> Trace:
    """Read and check a trace, for rounds of `period` s. What is too long is refused first."""
    file = TextFile(path)
    lines = file.count_lines(MAX_ROWS + HEAD)
    check_rows(file.name, lines - HEAD)
    table = table_in(file)
    layout = find_layout(table.columns, stated, load)
    body = _Body(table, layout)
    check_rounds(file.name, body.duration(file.tail()), period)

    def parts() -> Iterator[Rows]:
        start, number = table.rows[0].number, 1
        for block in file.blocks():
            texts = block.split("\n")
            yield body.rows(texts[max(start - number, 0) :], max(start, number))
            number += len(texts)
            progress(f"Reading {lines:,} lines", number / max(lines, number))
        if body.skipped:
            file.cautions.append(
                f"{file.name}, line {body.first_skipped}{and_more(body.skipped)}: left out, "
                "as it has no time"
            )

    return assemble(layout, parts(), period, "line", file.cautions)


class _Body:
    """Turns lines into rows: with NumPy where they are plain, and cell by cell where not."""

    def __init__(self, table: Table, layout: Layout) -> None:
        self.layout, self.delimiter = layout, table.delimiter
        self.width = max(len(row.cells) for row in table.rows)
        self.width = max(self.width, len(table.header.headings) if table.header else 0)
        self.usual_width = len(table.rows[-1].cells)
        self.origin: datetime | None = None
        self.skipped = self.first_skipped = 0
        self.first_time = float(np.nan_to_num(self._times(layout.time, layout.day)[0], nan=np.inf))
        self._values(layout.value)  # refuses a decimal mark that is in doubt
        self.marks = layout.value.decimal_marks

    def duration(self, tail: str) -> float:
        """Return the time from the first row to the last, in s, or 0 if that takes more to tell."""
        with contextlib.suppress(InputError, IndexError):
            last = self._by_cell(tail.split("\n"), 1).times[-1]
            return float(last - self.first_time) * self.layout.time_unit.size
        return 0.0

    def rows(self, texts: list[str], start: int) -> Rows:
        """Read lines, the first of which has the number `start`."""
        with contextlib.suppress(ValueError, TypeError):
            return self._plain(texts, start)
        if len(texts) <= _FEW:
            return self._by_cell(texts, start, counts=True)
        size = len(texts) // 8
        parts = [self.rows(texts[at : at + size], start + at) for at in range(0, len(texts), size)]
        return Rows(*map(np.concatenate, zip(*parts, strict=True)))

    def _plain(self, texts: list[str], start: int) -> Rows:
        """Raise `ValueError` unless every line is a row of bare numbers, or of ISO dates."""
        layout, text = self.layout, "\n".join(texts)
        places = np.arange(start, start + len(texts), dtype=np.int32)
        if "" in texts:
            places, texts = places[list(map(bool, texts))], list(filter(None, texts))
        if self.delimiter == SPACES:
            is_full = len(text.split()) == self.usual_width * len(texts)
        else:
            is_full = text.count(self.delimiter) == (self.usual_width - 1) * len(texts)
        has_commas = self.marks == {","} and self.delimiter != "," and "." not in text
        if not (texts and is_full and (has_commas or self.marks == {"."})) or layout.day:
            raise ValueError
        if "#" in text:
            raise ValueError
        text = "\n".join([*texts, ""]).replace(",", "." if has_commas else ",")
        for end in () if self.delimiter == SPACES else (self.delimiter, self.delimiter, "\n"):
            text = text.replace(self.delimiter + end, f"{self.delimiter}nan{end}")
        times, values = np.loadtxt(
            text.split("\n"),
            delimiter=None if self.delimiter == SPACES else self.delimiter,
            usecols=(layout.time.index, layout.value.index),
            converters={layout.time.index: self._seconds} if layout.time_unit == DATES else None,
            comments=None,
            quotechar='"',
            ndmin=2,
            unpack=True,
        )
        if len(times) != len(texts):
            raise ValueError
        return Rows(places, times, values)

    def _by_cell(self, texts: list[str], start: int, counts: bool = False) -> Rows:
        if self.delimiter == SPACES:
            texts = [_SPACED_STAMP.sub("T", each) for each in texts]
        lines = []
        for line in lines_in(texts, self.delimiter, start):
            if not line.is_comment and (row := self._as_row(line)):
                lines.append(row)
            elif counts and not line.is_comment:
                self.first_skipped = self.first_skipped or line.number
                self.skipped += 1
        places = [line.number for line in lines]

        def filled(column: Column) -> Column:
            return replace(column, cells=[line.cells[column.index] for line in lines], lines=places)

        layout = self.layout
        times = self._times(filled(layout.time), layout.day and filled(layout.day))
        return Rows(np.array(places, np.int32), times, self._values(filled(layout.value)))

    def _as_row(self, line: Line) -> Line | None:
        """Return a line with a cell for each column, or None if it is text such as a footer."""
        cells = line.cells
        if self.delimiter == "\t" and any(cells[self.width :]):
            cells = list(filter(None, cells))  # several tabs served to line the columns up
        padded = cells + [""] * (self.width - len(cells))
        time = padded[self.layout.time.index]
        if time[:1].isalpha() and not is_missing(time):
            if sum(map(knows, cells)) > 1 and not self._is_of_header(padded):
                raise InputError(
                    f"{self.layout.time.source}, line {line.number}: another table starts here, "
                    "with other headings; put each in a file of its own"
                )
            return None
        if any(map(number_in, cells[self.width :])) or (
            self.delimiter == SPACES and 2 < self.width > len(cells)
        ):
            raise InputError(
                f"{self.layout.time.source}, line {line.number}: {len(cells)} cells where other "
                f"rows have {self.width}; write nan for a missing value, and with decimal commas "
                "put semicolons between cells"
            )
        return line._replace(cells=padded)

    def _is_of_header(self, cells: list[str]) -> bool:
        """Whether a line repeats the header, or its row of names or of units."""
        columns = self.layout.time, self.layout.value
        return all(f" {cells[each.index]} " in f" {each.heading} " for each in columns)

    def _seconds(self, text: str) -> float:
        found = moment(text)
        self.origin = self.origin or found
        return (found - self.origin).total_seconds()

    def _times(self, column: Column, day: Column | None) -> Array:
        if self.layout.time_unit != DATES:
            return _numbers(column, self.layout.time_unit)
        times = np.full(len(column.cells), math.nan)
        for row, cell in enumerate(column.cells):
            text = f"{day.cells[row]} {cell}" if day else cell
            where = f"{column.source}, line {column.lines[row]}"
            try:
                times[row] = math.nan if is_missing(cell) else self._seconds(text)
            except ValueError:
                raise InputError(
                    f"{where}: {shorten(text)} in {column} is not an ISO date; write the year "
                    "first, and 24 hours, as in 2024-08-31 14:05:09.250"
                ) from None
            except TypeError:
                raise InputError(
                    f"{where}: some times in {column} have a time zone and some do not; "
                    "give one in all rows or in none"
                ) from None
        return times

    def _values(self, column: Column) -> Array:
        if self.layout.value_unit.logarithmic:
            cells = ["-3000" if _NO_POWER.fullmatch(cell) else cell for cell in column.cells]
            column = replace(column, cells=cells)
        return _numbers(column, self.layout.value_unit)


def _numbers(column: Column, unit: Unit) -> Array:
    """Return a column in `unit`, with NaN where a value is missing. A cell may have its own."""
    values = np.full(len(column.cells), math.nan)
    for row, number in enumerate(column.numbers()):
        if number is None:
            continue
        own = number.unit or unit
        if number.unit and unit.kind == "time":
            own = time_heading(own.name)[1] or own
        if own != unit and (own.kind != unit.kind or unit.logarithmic):
            raise InputError(
                f"{column.source}, line {column.lines[row]}: {shorten(column.cells[row])} is not "
                f"in {unit.name}, as the rest of {column} is; write one unit throughout"
            )
        values[row] = number.value if own == unit else own.to_si(number.value) / unit.size
    return values
