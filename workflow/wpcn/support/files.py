"""Files that are either whole or absent, and CSV text."""

import contextlib
import csv
import io
import os
import uuid
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from wpcn.support.errors import WpcnError

Row = Mapping[str, object]

PARTIAL = ".partial"
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n", "'")


def write_whole(path: Path, data: bytes | str) -> None:
    """Write a file in one go, so that no reader sees a part."""
    with written_whole(path) as partial:
        partial.write_bytes(data.encode() if isinstance(data, str) else data)


@contextlib.contextmanager
def written_whole(path: Path) -> Iterator[Path]:
    """Yield another name to write under, and rename that file once it is whole."""
    partial = path.with_name(f".{path.name[:40]}.{uuid.uuid4().hex}{PARTIAL}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield partial
        os.replace(partial, path)
    except OSError as error:
        raise WpcnError(f"cannot write {path}: {error.strerror}") from None
    finally:
        with contextlib.suppress(OSError):
            partial.unlink(missing_ok=True)


def csv_text(rows: Iterable[Row], first: Iterable[str] = ()) -> str:
    """Format rows under the union of their columns, those in `first` leading if present."""
    rows = list(rows)
    present = dict.fromkeys(column for row in rows for column in row)
    columns = [column for column in first if column in present or not rows]
    text = io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys([*columns, *present])), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def csv_rows(text: str) -> list[dict[str, str]]:
    """Parse what `csv_text` wrote."""
    return list(csv.DictReader(io.StringIO(text, newline="")))


def as_text(label: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula.

    >>> as_text("=1+1"), from_text(as_text("=1+1"))
    ("'=1+1", '=1+1')
    """
    return f"'{label}" if label.lstrip(" ").startswith(_FORMULA_STARTS) else label


def from_text(cell: str) -> str:
    """Undo `as_text`."""
    return cell.removeprefix("'")
