"""The cores that a process may use, and the thread pools that it does not want."""

import contextlib
import functools
import os
import threading
from collections.abc import Iterator
from typing import Any

_counting = threading.Lock()
_limit = contextlib.ExitStack()
_users = 0


def limit_blas_threads() -> None:
    """Keep BLAS from starting threads that nothing here uses. Call it before NumPy loads."""
    for pool in ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "NUMEXPR_NUM", "VECLIB_MAXIMUM"):
        os.environ[f"{pool}_THREADS"] = "1"


@contextlib.contextmanager
def one_blas_thread() -> Iterator[None]:
    """Hold BLAS to one thread, and give the caller's setting back when the last user leaves.

    NumPy and SciPy each have a pool, and on small matrices the two spin against each other.
    """
    global _users
    with _counting:
        if not _users:
            _limit.enter_context(_pools().limit(limits=1, user_api="blas"))
        _users += 1
    try:
        yield
    finally:
        with _counting:
            _users -= 1
            if not _users:
                _limit.close()


@functools.cache
def _pools() -> Any:
    import scipy.linalg  # noqa: F401  # only the libraries that are loaded are found
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
