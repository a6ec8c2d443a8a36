"""The bytes and the text of a file that a user brings."""

import codecs
from pathlib import Path

from wpcn.support.errors import InputError, shorten

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_at_most(path: Path, name: str, limit: int) -> bytes:
    """Return a file's bytes, or raise `InputError` if there are more than `limit`."""
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"{name}: cannot be read: {error.strerror}") from None
    except ValueError:
        raise InputError(f"{shorten(name)} is not a possible file name") from None
    if len(data) > limit:
        raise InputError(f"{name}: larger than the limit of {limit:,} bytes")
    return data


def decode(data: bytes, name: str) -> tuple[str, list[str]]:
    """Return the text with plain line ends, and a warning if its encoding had to be assumed."""
    encoding = next((codec for mark, codec in _MARKS if data.startswith(mark)), None)
    if encoding is None and 0 in data[:2]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    cautions = []
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"{name}: not valid {encoding} text; save it as UTF-8") from None
        text = data.decode("cp1252", errors="replace")
        cautions.append(f"{name} is not UTF-8, so it was read as Windows-1252")
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ")
    return text.rstrip("\x1a"), cautions
