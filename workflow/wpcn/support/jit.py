"""Compilation of numba kernels, with a disk cache that cannot serve stale code.

numba checks only the file that defines a cached function, so it misses an edit to a
function called from another module. Here the cache folder's name covers every file that
a kernel can call. It covers the processor too, because cluster nodes share the folder.
"""

import functools
import inspect
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite import binding
from numba.core.compiler_lock import global_compiler_lock

from wpcn.support.fingerprint import NUMERICAL_LIBRARIES, PACKAGE, digest, fingerprint
from wpcn.support.folders import is_usable, user_cache
from wpcn.support.kernel_files import check_files_of

Function = TypeVar("Function", bound=Callable[..., Any])

_KERNEL_SOURCES = ("support/jit.py", "model/**/*.py", "exact/**/*.py", "simulation/**/*.py")

# No fast-math: results must not depend on what the processor can fuse or reorder.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


@functools.cache
def cache_folder() -> Path | None:
    """Return the first usable cache folder, or None to compile in every process."""
    name = "kernels-" + digest(
        fingerprint(_KERNEL_SOURCES, NUMERICAL_LIBRARIES),
        os.environ.get("NUMBA_CPU_NAME", binding.get_host_cpu_name()),
        os.environ.get("NUMBA_CPU_FEATURES", numba.core.codegen.get_host_cpu_features()),
    )
    bases = os.environ.get("NUMBA_CACHE_DIR"), PACKAGE / "__pycache__", user_cache() / "wpcn"
    return next(filter(is_usable, (Path(base, name) for base in bases if base)), None)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    folder = cache_folder()
    config: Any = numba.config
    with global_compiler_lock:
        previous, config.CACHE_DIR = config.CACHE_DIR, str(folder or "")
        try:
            compiled = numba.njit(cache=folder is not None, **_OPTIONS)(function)
        finally:
            config.CACHE_DIR = previous
    if folder is not None and not config.DISABLE_JIT:
        check_files_of(compiled)
    return cast(Function, compiled)


def helper(function: Function) -> Function:
    """Compile a function for kernels to call, without the decorators that serve Python."""
    compile_inline = numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)
    return cast(Function, compile_inline(inspect.unwrap(function)))
