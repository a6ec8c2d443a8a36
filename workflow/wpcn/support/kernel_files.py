"""numba's cache files, with checksums.

numba trusts its files: an empty one raises in every later run, and a changed byte of machine
code may crash or give wrong results. It has no public hook for this, so its class is extended.
"""

import contextlib
import functools
import hashlib
import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from numba.core.caching import IndexDataCacheFile
from numba.core.runtime import rtsys

_CHECKSUM_BYTES = hashlib.sha256().digest_size


def _sealed(path: str, content: bytes) -> bytes:
    """Append a checksum, which unpickling ignores. It covers the name, to catch a swap."""
    return content + hashlib.sha256(Path(path).name.encode() + content).digest()


def _is_whole(path: str) -> bool:
    try:
        data = Path(path).read_bytes()
    except OSError:
        return False
    return data == _sealed(path, data[:-_CHECKSUM_BYTES])


class CheckedFiles(IndexDataCacheFile):  # type: ignore[misc]
    """A kernel's index and machine code. A damaged file counts as missing, and is replaced."""

    def save(self, key: Any, data: Any) -> None:
        """Keep a compiled kernel if possible. It runs as well from memory."""
        with contextlib.suppress(OSError):
            super().save(key, data)

    def _load_index(self) -> Any:
        return super()._load_index() if _is_whole(self._index_path) else {}

    def _load_data(self, name: str) -> Any:
        return super()._load_data(name) if _is_whole(self._data_path(name)) else None

    @contextlib.contextmanager
    def _open_for_write(self, filepath: str) -> Iterator[io.BytesIO]:
        yield (content := io.BytesIO())
        with super()._open_for_write(filepath) as file:
            file.write(_sealed(filepath, content.getvalue()))


def _load(cache: Any, signature: Any, context: Any) -> Any:
    """Load machine code, which needs only numba's runtime.

    numba would first import all that it can compile, which takes longer than most commands.
    It still does so before it compiles.
    """
    rtsys.initialize(context)
    with cache._guard_against_spurious_io_errors():
        return cache._load_overload(signature, context)


def check_files_of(dispatcher: Any, folder: Path, code: str) -> None:
    """Make a function compiled with `cache=True` use `CheckedFiles`, named after its `code`."""
    name = f"{dispatcher.__name__}-{code}"
    dispatcher._cache._cache_file = CheckedFiles(str(folder), name, code)
    dispatcher._cache.load_overload = functools.partial(_load, dispatcher._cache)
