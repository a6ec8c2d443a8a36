"""The cores that a process may use, and the thread pools that it does not want."""

import os


def limit_blas_threads() -> None:
    """Keep BLAS from starting threads that nothing here uses. Call it before NumPy loads."""
    for pool in ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "NUMEXPR_NUM", "VECLIB_MAXIMUM"):
        os.environ[f"{pool}_THREADS"] = "1"


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
