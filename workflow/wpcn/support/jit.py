"""Compilation of numba kernels, with a disk cache that cannot serve stale code.

numba checks only the file that defines a cached function, so it misses an edit to a
function called from another module. Here a kernel's file name covers its code and every
function and constant that it reads. The folder's name covers the libraries, and the processor
too, because cluster nodes share the folder.
"""

import functools
import inspect
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite import binding
from numba.core.compiler import Compiler
from numba.core.compiler_lock import global_compiler_lock

from wpcn.support.fingerprint import NUMERICAL_LIBRARIES, PACKAGE, digest, fingerprint
from wpcn.support.folders import is_usable, user_cache
from wpcn.support.kernel_files import check_files_of

Function = TypeVar("Function", bound=Callable[..., Any])

# No fast-math: results must not depend on what the processor can fuse or reorder.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}


@functools.cache
def cache_folder() -> Path | None:
    """Return the first usable cache folder, or None to compile in every process."""
    name = "kernels-" + digest(
        fingerprint(("support/jit.py", "support/vectors.py"), NUMERICAL_LIBRARIES),
        os.environ.get("NUMBA_CPU_NAME", binding.get_host_cpu_name()),
        os.environ.get("NUMBA_CPU_FEATURES", numba.core.codegen.get_host_cpu_features()),
    )
    bases = os.environ.get("NUMBA_CACHE_DIR"), PACKAGE / "__pycache__", user_cache() / "wpcn"
    return next(filter(is_usable, (Path(base, name) for base in bases if base)), None)


@functools.cache
def _code_of(function: Any) -> str:
    """Digest all that numba reads when it compiles a function."""
    code, scope = function.__code__, function.__globals__
    parts = [code.co_code, repr((code.co_consts, code.co_names, function.__defaults__))]
    for value in (scope[name] for name in code.co_names if name in scope):
        if hasattr(value, "py_func"):
            parts.append(_code_of(value.py_func))
        elif getattr(value, "__module__", None) == "wpcn.support.vectors":
            parts.append(value.__name__)  # the folder's name covers their code
        elif not inspect.ismodule(value):
            parts.append(repr(value))
        elif value.__name__.partition(".")[0] == "wpcn":
            raise TypeError(f"{function.__name__} must import what it uses of {value.__name__}")
    return digest(*parts)


def kernel(function: Function, nogil: bool = True) -> Function:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    folder = cache_folder()
    config: Any = numba.config
    with global_compiler_lock:
        previous, config.CACHE_DIR = config.CACHE_DIR, str(folder or "")
        try:
            compiled = numba.njit(cache=folder is not None, nogil=nogil, **_OPTIONS)(function)
        finally:
            config.CACHE_DIR = previous
    if folder is not None and not config.DISABLE_JIT:
        check_files_of(compiled, folder, _code_of(function))
    return cast(Function, compiled)


def brief_kernel(function: Function) -> Function:
    """Compile a `kernel` that keeps the GIL, as it ends before another thread could wake."""
    return kernel(function, nogil=False)


class _InlineOnly(Compiler):  # type: ignore[misc, unused-ignore]
    """Leaves a helper's optimisation to the kernel that takes it in, which does it all again."""

    def compile_extra(self, func: Any) -> Any:
        library = self.state.targetctx.codegen().create_library(func.__qualname__)
        library._optimize_final_module = lambda: None
        self.state.library = library
        return super().compile_extra(func)


def helper(function: Function) -> Function:
    """Compile a function for kernels to call, without the decorators that serve Python.

    It may not allocate, and so need not count references to its arrays.
    """
    options = {"no_cpython_wrapper": True, "forceinline": True, "_nrt": False}
    compile_inline = numba.njit(pipeline_class=_InlineOnly, **options, **_OPTIONS)
    return cast(Function, compile_inline(inspect.unwrap(function)))


@helper
def least(first: Any, second: Any) -> Any:
    """Return the lesser in one instruction, where `min` takes several to care for NaN."""
    return first if first < second else second


@helper
def greatest(first: Any, second: Any) -> Any:
    """Return the greater, as `least` does."""
    return first if first > second else second
