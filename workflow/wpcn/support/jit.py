"""Decorators that compile functions with numba."""

import functools
import inspect
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

from wpcn.support.kernel_cache import cache_folder as cache_folder
from wpcn.support.kernel_cache import opened_folder, record_checksum

Function = TypeVar("Function", bound=Callable[..., Any])

# No fast-math: results must not depend on what the processor can fuse or reorder.
_njit = functools.partial(numba.njit, error_model="numpy")
_choosing_folder = threading.Lock()


class _Compilations(event.Listener):  # type: ignore[misc, unused-ignore]
    """Counts what numba compiles. Asking a function for its signatures slows every call."""

    count = 0

    def on_start(self, _: Any) -> None:
        self.count += 1

    def on_end(self, _: Any) -> None:
        pass


_compilations = _Compilations()
event.register("numba:compile", _compilations)  # type: ignore[no-untyped-call, unused-ignore]


class Kernel:
    """A function that is compiled, or loaded from a checked cache, at its first call."""

    def __init__(self, function: Callable[..., Any], nogil: bool) -> None:
        functools.update_wrapper(self, function)
        self.py_func, self._nogil = function, nogil
        self.dispatcher: Any = None
        """numba's compiled function, after the first call."""
        self._folder: Path | None = None

    def __call__(self, *arguments: Any) -> Any:
        if self.dispatcher is not None:
            return self._run(arguments)
        with opened_folder(self.py_func) as folder:
            with _choosing_folder:
                if self.dispatcher is None:
                    self._folder, self.dispatcher = folder, self._cached_in(folder)
            return self._run(arguments)

    def _run(self, arguments: tuple[Any, ...]) -> Any:
        before = _compilations.count
        try:
            result = self.dispatcher(*arguments)
        except OSError:  # a kernel opens no file, so this is the cache, as on a full disk
            self._folder, self.dispatcher = None, self._cached_in(None)
            return self.dispatcher(*arguments)
        if self._folder and _compilations.count != before:
            record_checksum(self._folder)
        return result

    def _cached_in(self, folder: Path | None) -> Any:
        if folder is None:
            return _njit(nogil=self._nogil)(self.py_func)
        # This is the setting NUMBA_CACHE_DIR, which numba reads as it decorates a function.
        config: Any = numba.config
        previous, config.CACHE_DIR = config.CACHE_DIR, str(folder)
        try:
            return _njit(nogil=self._nogil, cache=True)(self.py_func)
        finally:
            config.CACHE_DIR = previous


def kernel(function: Function, nogil: bool = True) -> Function:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    config: Any = numba.config
    return function if config.DISABLE_JIT else cast(Function, Kernel(function, nogil))


def brief_kernel(function: Function) -> Function:
    """Compile a `kernel` that keeps the GIL, as it ends before another thread could wake."""
    return kernel(function, nogil=False)


def helper(function: Function) -> Function:
    """Let kernels call a function. Python's own calls of it are not compiled."""
    register_jitable(error_model="numpy")(plain := inspect.unwrap(function))
    return cast(Function, plain)


def inlined(function: Function) -> Function:
    """Compile a `helper` as part of each caller, which LLVM does by itself only if it is short."""
    return cast(Function, _njit(inline="always")(function))


@helper
def least(first: Any, second: Any) -> Any:
    """Return the lesser in one instruction, where `min` takes several to care for NaN."""
    return first if first < second else second


@helper
def greatest(first: Any, second: Any) -> Any:
    """Return the greater, as `least` does."""
    return first if first > second else second
