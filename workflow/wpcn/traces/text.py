"""The text of a file that may be too large to hold, a block of whole lines at a time."""

import codecs
import contextlib
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from wpcn.curves import CurveFile, workbook
from wpcn.support.errors import InputError
from wpcn.support.text import decode, read_at_most

BLOCK = 1 << 19
"""In bytes."""
MAX_BYTES = 8_000_000_000
_WIDE_MARKS = codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE
_CLEAN_CUT = re.compile(rb"[^\r\x80-\xff]*")
"""Four such bytes end neither within a character nor within a line's end."""


class TextFile:
    """A text file in any encoding that curves may have, or the first table of a workbook."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(os.path.expanduser(path))
        self.name = self.path.name
        self.cautions: list[str] = []
        if not os.path.isfile(self.path):
            if not os.path.exists(self.path) or os.path.isdir(self.path):
                read_at_most(self.path, str(self.path), 0)  # says why
            raise InputError(f"{self.path}: not a regular file; save the trace to one")
        with self._opened() as file:
            start, self.size = file.read(4), file.seek(0, os.SEEK_END)
        if self.size > MAX_BYTES:
            raise InputError(f"{self.name}: larger than the limit of {MAX_BYTES:,} bytes")
        self._mark = next((mark for mark in _WIDE_MARKS if start.startswith(mark)), b"")
        self._sheet = (
            self._first_sheet() if workbook.is_workbook(CurveFile(self.path, start)) else ""
        )

    def count_lines(self, most: int) -> int:
        """Count the lines, but stop once there are more than `most`."""
        count = self._sheet.count("\n")
        with self._opened() as file:
            while not self._sheet and count <= most and (data := file.read(BLOCK)):
                count += data.count(b"\n") or data.count(b"\r")
        return count

    def blocks(self) -> Iterator[str]:
        """Yield the text in blocks of whole lines, each without its last line's end."""
        if self._sheet:
            yield self._sheet
            return
        rest, mark = "", b""
        with self._opened() as file:
            while data := file.read(BLOCK):
                for _ in range(1000):
                    if not _CLEAN_CUT.fullmatch(data[-4:]):
                        data += file.read(4)
                text, cautions = decode(mark + data, self.name)
                self.cautions += cautions
                whole, has_end, rest = (rest + text.replace("\ufeff", "")).rpartition("\n")
                if len(rest) > BLOCK or "\0" in whole:
                    raise InputError(f"{self.name}: not a text file; save the trace as CSV")
                mark = self._mark
                if has_end:
                    yield whole
        if rest:
            yield rest

    def tail(self) -> str:
        """Return the last lines of a file of several blocks, and otherwise nothing."""
        if self._sheet or self.size <= BLOCK:
            return ""
        with self._opened() as file:
            file.seek(self.size // 4 * 4 - 4096)
            return decode(self._mark + file.read(), self.name)[0].partition("\n")[2]

    @contextlib.contextmanager
    def _opened(self) -> Iterator[BinaryIO]:
        try:
            with self.path.open("rb") as file:
                yield file
        except OSError as error:
            raise InputError(f"{self.path}: cannot be read: {error.strerror}") from None

    def _first_sheet(self) -> str:
        try:
            file = CurveFile.read(self.path)
        except InputError as refusal:
            raise InputError(f"{refusal} for a workbook; save the trace as CSV") from None
        sheets = workbook.worksheets(file)
        filled = [name for name, text in sheets.items() if len(re.findall(r"\d\t", text)) > 3]
        if filled[1:]:
            self.cautions.append(f"{self.name}: only the sheet {filled[0]!r} is read")
        return sheets[filled[0]] if filled else "\n"
