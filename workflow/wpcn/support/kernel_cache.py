"""The folders in which numba caches compiled kernels.

numba's cache has two gaps, which are closed here from the outside. It checks only the file that
defines a kernel, so it misses an edit to a function in another module: here each kernel has a
folder named after all the code that it reads. And it trusts its files, so an empty one raises in
every later run and a changed byte may give wrong results: here each folder has a checksum.
"""

import contextlib
import functools
import inspect
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from llvmlite import binding

from wpcn.support.fingerprint import NUMERICAL_LIBRARIES, PACKAGE, digest, fingerprint
from wpcn.support.folders import is_usable, user_cache

COMPILER_SOURCES = ("support/jit.py", "support/vectors/*.py")
"""The files that decide how every kernel is compiled."""

_CHECKSUM = "checksum"
_LONGEST_WAIT = 120
"""Seconds to wait for another process's compiler, which may have been suspended."""


@functools.cache
def cache_folder() -> Path | None:
    """Return the first usable cache folder, or None to compile in every process.

    Its name covers the libraries, and the processor too, because cluster nodes share the folder.
    """
    name = "kernels-" + digest(
        fingerprint(COMPILER_SOURCES, NUMERICAL_LIBRARIES),
        os.environ.get("NUMBA_CPU_NAME", binding.get_host_cpu_name()),
        os.environ.get("NUMBA_CPU_FEATURES", _processor_features()),
    )
    bases = os.environ.get("NUMBA_CACHE_DIR"), PACKAGE / "__pycache__", user_cache() / "wpcn"
    return next(filter(is_usable, (Path(base, name) for base in bases if base)), None)


def _processor_features() -> str:
    try:
        return str(binding.get_host_cpu_features().flatten())
    except RuntimeError:  # LLVM cannot list them on every processor
        return ""


@functools.cache
def code_digest(function: Any) -> str:
    """Digest all that numba reads when it compiles a function."""
    code, scope = function.__code__, function.__globals__
    parts = [code.co_code, repr((code.co_consts, code.co_names, function.__defaults__))]
    for value in (scope[name] for name in code.co_names if name in scope):
        if hasattr(value, "py_func"):
            parts.append(code_digest(value.py_func))
        elif inspect.isfunction(value):  # a helper
            parts += [value.__module__, value.__name__, code_digest(value)]
        elif not inspect.ismodule(value):
            parts.append(repr((value, getattr(value, "_fields", None))))
        elif value.__name__.partition(".")[0] == "wpcn":
            raise TypeError(f"{function.__name__} must import what it uses of {value.__name__}")
    return digest(*parts)


@contextlib.contextmanager
def opened_folder(function: Any) -> Iterator[Path | None]:
    """Yield a kernel's own folder, or None if it cannot have one. Make its first call within this.

    A folder that is new or damaged is emptied and locked, so that of the processes that start
    together one compiles, and the others load its result.
    """
    base = cache_folder()
    folder = base and base / f"{function.__name__}-{code_digest(function)}"
    with contextlib.ExitStack() as held:
        if folder and not _is_whole(folder):
            from filelock import FileLock

            try:
                folder.mkdir(parents=True, exist_ok=True)
                with contextlib.suppress(TimeoutError, NotImplementedError):
                    held.enter_context(FileLock(folder / "lock", timeout=_LONGEST_WAIT))
                for path in [] if _is_whole(folder) else _cached_files(folder):
                    path.unlink(missing_ok=True)
            except OSError:
                folder = None
        yield folder


def record_checksum(folder: Path) -> None:
    """Vouch for what numba has written. If that fails, the next process compiles again."""
    with contextlib.suppress(OSError):
        if not _is_whole(folder):
            partial = folder / f"{_CHECKSUM}.{os.getpid()}"
            partial.write_text(_checksum(folder))
            partial.replace(folder / _CHECKSUM)


def _cached_files(folder: Path) -> list[Path]:
    """List numba's indexes and machine code."""
    return sorted(folder.rglob("*.nb[ic]"))


def _checksum(folder: Path) -> str:
    return digest(*(digest(path.name, path.read_bytes()) for path in _cached_files(folder)))


def _is_whole(folder: Path) -> bool:
    try:
        return (folder / _CHECKSUM).read_bytes() == _checksum(folder).encode()
    except OSError:
        return False
