"""Tables of numbers, as spreadsheets, digitisers and bench scripts save them.

Nothing here knows what a column means. The caller only says which headings it knows, which
tells a header from a title.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from wpcn.curves import workbook
from wpcn.curves.cells import SPACES, Number, find_delimiter, is_missing, number_in, split
from wpcn.curves.file import CurveFile
from wpcn.curves.headings import Header, Line, are_units, find_header
from wpcn.support.errors import InputError, shorten
from wpcn.support.text import decode

MAX_COLUMNS = 200

_COMMENT = re.compile(r'(?!\s*"?#(?:N/A|[A-Z]+(?:/0)?[!?]))(?:\s*(?:#|//|%|!)+\s*|(?="#))')
_SEPARATOR = re.compile(r'(?i)"?sep=(.)"?[,;\t]*')
_SUMMARY = re.compile(r"(?i)(total|sum|mean|average):?")
_LIKE_DATA = re.compile(r"\s*[-+−]?\d[\d.,]*\s*[;,|\s]\s*[-+−]?\d[^a-df-zA-DF-Z]*")

_FIELD = r'(?: *"(?:[^"]|"")*+" *|[^",;\t\n]*+)'
_RECORD = re.compile(rf"{_FIELD}(?:[,;\t]{_FIELD})*")
_PROPERTY = re.compile(r'(?i)\n(?!unit)[^\n":]+ : [^\n"]*')
"""A line of a heading such as "Dependency : [Pin]", which is no part of its name."""
_MOST_WRAPS = 200


@dataclass(frozen=True)
class Column:
    """A column's place from 0, its heading with its unit, and its cell in each row."""

    source: str
    index: int
    heading: str
    group: str
    """The label above the heading, where series are side by side."""
    cells: list[str]
    lines: list[int]
    decimal_marks: frozenset[str]
    """Those that the whole file shows."""

    def numbers(self) -> list[Number | None]:
        """Return each row's number, or None where it has none. Other text is an `InputError`."""
        found = list(map(number_in, self.cells))
        own = {each.decimal_mark for each in found if each} - {""}
        marks = own or self.decimal_marks
        # A column that has three digits after every mark may have come from another program.
        varied = any(each and not each.doubtful_mark for each in found)
        for row, (cell, number) in enumerate(zip(self.cells, found, strict=True)):
            where = f"{self.source}, line {self.lines[row]}: {shorten(cell)} in {self}"
            if number is None and not is_missing(cell):
                raise InputError(f"{where} is not a number")
            if number and number.doubtful_mark and marks != {number.doubtful_mark}:
                if len(marks) > 1 or not varied:
                    raise InputError(
                        f"{where} may have a decimal mark or a thousands mark; "
                        "write one kind of decimal mark, and no thousands mark"
                    )
                found[row] = number._replace(value=round(number.value * 1000))
        return found

    def __str__(self) -> str:
        return f"column {self.index + 1}" + (f" ({shorten(self.heading)})" if self.heading else "")


@dataclass
class Section:
    """Rows that follow each other with nothing between, and the lines of text above them."""

    titles: list[Line]
    rows: range


@dataclass
class Table:
    """The rows under one header, or under repeats of it. Empty columns are left out."""

    header: Header | None
    delimiter: str
    rows: list[Line] = field(default_factory=list)
    sections: list[Section] = field(default_factory=list)
    columns: list[Column] = field(default_factory=list)
    footer: list[Line] = field(default_factory=list)
    """The text below the last table of its file or worksheet."""
    worksheet: str = ""
    """Its name, in a workbook that has tables on several."""


@dataclass(frozen=True)
class Contents:
    """A file's tables, and warnings."""

    tables: list[Table]
    cautions: list[str]


def read_tables(file: CurveFile, knows: Callable[[str], bool]) -> Contents:
    """Find the tables in a file. `knows` says whether a heading is one that the caller seeks."""
    if workbook.is_workbook(file):
        contents = _in_workbook(file, knows)
    else:
        text, cautions = decode(file.data, file.name)
        if "\0" in text:
            raise InputError(f"{file}: not a text file; save the table as CSV")
        contents = Contents(_tables(file.name, *_lines(text), knows), cautions)
    if not contents.tables:
        raise InputError(f"{file}: found no rows with two or more numbers")
    return contents


def _in_workbook(file: CurveFile, knows: Callable[[str], bool]) -> Contents:
    """A worksheet that cannot be read is left out with a warning, if another can."""
    texts, found, refusals = workbook.worksheets(file), dict[str, list[Table]](), []
    for name, text in texts.items():
        source = f"{file}, sheet {shorten(name)}" if len(texts) > 1 else file.name
        try:
            if tables := _tables(source, *_lines(text, workbook.DELIMITER), knows):
                found[name] = tables
        except InputError as refusal:
            refusals.append(refusal)
    if refusals and not found:
        raise refusals[0]
    for name, tables in found.items() if len(found) > 1 else ():
        for table in tables:
            table.worksheet = name
    cautions = [f"a sheet is left out: {refusal}" for refusal in refusals]
    return Contents([table for tables in found.values() for table in tables], cautions)


def _tables(
    source: str, delimiter: str, lines: list[Line], knows: Callable[[str], bool]
) -> list[Table]:
    if wide := next((line for line in lines if any(line.cells[MAX_COLUMNS:])), None):
        raise InputError(f"{source}, line {wide.number}: over the limit of {MAX_COLUMNS} columns")
    tables: list[Table] = []
    above: list[Line] = []
    for line, is_data in _classified(lines):
        if not is_data:
            above.append(line)
            continue
        header, titles = find_header(above, line, delimiter, knows) if above else (None, [])
        if tables and header and header.known < 2 and tables[-1].header:
            header, titles = None, above
        if not tables or (header and header != tables[-1].header):
            tables.append(Table(header, delimiter))
        table, count = tables[-1], len(tables[-1].rows)
        if not count or above or line.number > table.rows[-1].number + 1:
            table.sections.append(Section(titles, range(count, count)))
        table.rows.append(line)
        table.sections[-1].rows = range(table.sections[-1].rows.start, count + 1)
        above = []
    if (
        tables[1:]
        and len(tables[0].rows) < 3
        and not (tables[0].header and tables[0].header.known > 1)
    ):
        preamble = tables.pop(0)
        tables[0].sections[0].titles[:0] = preamble.sections[0].titles + preamble.rows
    numbers = (number_in(cell) for table in tables for row in table.rows for cell in row.cells)
    shown = {number.decimal_mark for number in numbers if number} - {""}
    for table in tables:
        table.columns, table.footer = _columns(source, table, delimiter, shown), above
    return tables


def _unwrapped(texts: list[str]) -> list[str]:
    """Join the lines of headings that wrap within their quotes. Other lines keep their places."""
    texts = texts.copy()
    for start in range(len(texts)):
        record = texts[start]
        for stop in range(start + 1, min(start + _MOST_WRAPS, len(texts))):
            if not record.count('"') % 2 or _LIKE_DATA.fullmatch(texts[stop]):
                break
            record += f"\n{texts[stop]}"
            if _RECORD.fullmatch(record):
                joined = _PROPERTY.sub("", record).replace("\n", " ")
                texts[start : stop + 1] = [""] * (stop - start) + [joined]
    return texts


def _lines(text: str, delimiter: str = "") -> tuple[str, list[Line]]:
    """Return the delimiter, and the lines that are neither empty nor rules."""
    texts = _unwrapped(text.replace("\ufeff", "").split("\n"))
    if stated := _SEPARATOR.fullmatch(texts[0].strip(" ")):
        texts[0], delimiter = "", delimiter or stated[1].strip('"')
    delimiter = delimiter or find_delimiter(each for each in texts if not _COMMENT.match(each))
    return delimiter, lines_in(texts, delimiter)


def lines_in(texts: list[str], delimiter: str, start: int = 1) -> list[Line]:
    """Split the lines that are neither empty nor rules. The first has the number `start`."""
    lines = []
    for number, each in enumerate(texts, start):
        mark = _COMMENT.match(each)
        first = split(each, delimiter) if mark else []
        if (first[:1] == ["#"] and delimiter != SPACES) or (
            first[:1] == ["%"] and are_units(first)
        ):
            mark = None  # the heading of an index, or a unit
        content = each[mark.end() :] if mark else re.sub(r"(?<=[\d%])\s+(#|//) .*", "", each)
        if re.search(r"[^\W_]|%", content):
            lines.append(Line(number, content, split(content, delimiter), bool(mark)))
    return lines


def _classified(lines: list[Line]) -> Iterator[tuple[Line, bool]]:
    """Say of each line whether it is data. A damaged row is, so that it is refused in its turn."""
    places = [[] if line.is_comment else _values_in(line.cells) for line in lines]
    full = [each for each in places if len(each) > 1]
    counts = Counter(at for each in full for at in each)
    numeric = {at for at, count in counts.items() if 2 * count >= len(full)}
    started = False
    for index, (line, values) in enumerate(zip(lines, places, strict=True)):
        filled = [(at, cell) for at, cell in enumerate(line.cells) if not is_missing(cell)]
        if line.is_comment or not filled or not full:
            is_data = False
        elif not values:
            is_data = started and bool(_LIKE_DATA.fullmatch(line.text))
        else:
            at, first = filled[0]
            is_label = _SUMMARY.fullmatch(first) or (first[0].isalpha() and at in numeric)
            if not started and index + 1 < len(lines) and not places[index + 1]:
                # Above a header, numbers are a title or the labels of series side by side.
                is_label = is_label or len(values) < 2 or "" in line.cells[: values[-1]]
            if not index and line.cells == list(map(str, range(len(line.cells)))):
                is_label = True  # pandas numbers the columns that have no names
            fits = (started or len(line.cells) > 1) and not numeric.isdisjoint(values)
            is_data = not is_label and (len(values) > 1 or fits)
        started |= is_data
        yield line, is_data


def _values_in(cells: list[str]) -> list[int]:
    """Return the places of the numbers that are no labels, as "915 MHz" or a lone "3.3 V" is."""
    numbers = ((at, number) for at, cell in enumerate(cells) if (number := number_in(cell)))
    kinds = {at: number.unit.kind if number.unit else "" for at, number in numbers}
    places = [at for at, kind in kinds.items() if kind not in ("frequency", "other")]
    return places if any(kinds[at] != "voltage" for at in places) else []


def _usual_marks(table: Table, delimiter: str) -> str:
    """Return the decimal marks to assume where no number shows one. Two leave it in doubt."""
    numbers = (number_in(cell) for row in table.rows for cell in row.cells)
    used = {number.doubtful_mark for number in numbers if number} - {""}
    if used <= {"."}:
        return "."
    return "," if used == {","} and delimiter == ";" else ".,"


def _columns(source: str, table: Table, delimiter: str, marks: set[str]) -> list[Column]:
    headings, groups, _ = table.header or ([], [], 0)
    if delimiter == "\t" and all(headings):
        packed = [row._replace(cells=list(filter(None, row.cells))) for row in table.rows]
        if all(len(row.cells) == len(headings) for row in packed):
            table.rows = packed  # several tabs served to line the columns up
    widths = Counter(len(row.cells) for row in table.rows)
    usual = widths.most_common(1)[0][0]
    for row in table.rows:
        where = f"{source}, line {row.number}"
        if delimiter == SPACES and len(row.cells) != usual:
            raise InputError(
                f"{where}: {len(row.cells)} cells where other rows have {usual}; "
                "write nan for a missing value, or use commas"
            )
        if any(map(number_in, row.cells[len(headings) or usual :])):
            raise InputError(
                f"{where}: more cells than the {len(headings) or usual} columns; "
                "name each column, and with decimal commas put semicolons between cells"
            )
    lines = [row.number for row in table.rows]
    shown = frozenset(marks or _usual_marks(table, delimiter))
    columns = []
    for at in range(max(widths)):
        cells = [row.cells[at] if at < len(row.cells) else "" for row in table.rows]
        heading, group = (headings[at], groups[at]) if at < len(headings) else ("", "")
        if not all(map(is_missing, cells)):
            columns.append(Column(source, at, heading, group, cells, lines, shown))
    return columns
