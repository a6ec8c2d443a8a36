"""The sheets of an .xlsx workbook, each as the text that shows the same cells.

A cell that is formatted as a percentage counts as it is shown. A formula without a stored value is
refused. Each sheet's name labels its curves.
"""

import csv
import io
import itertools
import re
import warnings
import zipfile
from typing import Any

from wpcn.curves.cells import number_in
from wpcn.curves.file import CurveFile
from wpcn.support.errors import InputError, shorten

DELIMITER = "\t"
MAX_UNPACKED = 30_000_000
"""In bytes. A small archive can unpack to more than the memory holds."""
_LAST_ROW = 1 << 20


def is_workbook(file: CurveFile) -> bool:
    """Whether a file starts as a workbook of any kind does, whatever its name."""
    return file.data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def worksheets(file: CurveFile) -> dict[str, str]:
    """Return the text of each visible sheet by its name. A line's number is its row's."""
    try:
        with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED:
                raise InputError(f"{file}: unpacks to over the limit of {MAX_UNPACKED:,} bytes")
        values, formulas = _cells(file, computed=True), _cells(file, computed=False)
    except InputError:
        raise
    except Exception:  # openpyxl passes on whatever its parsers raise
        raise InputError(
            f"{file}: not an .xlsx workbook, or a damaged or locked one; save it as .xlsx or CSV"
        ) from None
    texts = {}
    for name, rows in values.items():
        both = (itertools.chain.from_iterable(each) for each in (rows, formulas[name]))
        for cell, source in zip(*both, strict=True):
            if source.data_type == "f" and cell.value is None and cell.data_type == "n":
                raise InputError(
                    f"{file}, sheet {shorten(name)}: the formula in {source.coordinate} has no "
                    "stored value; open the workbook in a spreadsheet program, and save it again"
                )
        text = io.StringIO()
        writer = csv.writer(text, delimiter=DELIMITER, lineterminator="\n")
        # A last empty cell keeps a lone value in a row of cells.
        writer.writerows([*map(_shown, row), ""] for row in rows)
        texts[name] = text.getvalue()
    return texts


def _cells(file: CurveFile, computed: bool) -> dict[str, list[tuple[Any, ...]]]:
    import openpyxl  # slow to import, and seldom needed

    with warnings.catch_warnings(action="ignore", category=UserWarning):  # of styles and drawings
        book = openpyxl.load_workbook(io.BytesIO(file.data), read_only=True, data_only=computed)
        sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        for sheet in sheets:
            sheet.reset_dimensions()  # some programs store a wrong extent
        return {sheet.title: list(itertools.islice(sheet.rows, _LAST_ROW)) for sheet in sheets}


def _shown(cell: Any) -> str:
    """A cell that is formatted as a percentage stores a fraction, whatever its heading says."""
    if type(cell.value) not in (int, float):
        return "" if cell.value is None else " ".join(str(cell.value).split())
    is_percent = "%" in re.sub(r'"[^"]*"|[\\_*].', "", cell.number_format or "")
    text = f"{cell.value * (100 if is_percent else 1):.15g}"
    if (number := number_in(text)) and number.doubtful_mark:
        text += "0"  # so that the point of 1.234 cannot be taken to part the thousands
    return text + " %" * is_percent
