"""The test of whether this numba can compile `registers`."""

import contextlib
import warnings
from types import ModuleType
from typing import Any

import numba
import numpy as np

from wpcn.support.kernel_cache import cache_folder
from wpcn.support.vectors.plain import LONG, SINGLES


def working_registers() -> ModuleType | None:
    """Return the module `registers` if it works, or else warn and return None.

    A success is remembered in the cache folder, whose name covers the libraries and this code.
    """
    folder = cache_folder()
    passed = folder and folder / "registers-work"
    try:
        from wpcn.support.vectors import registers

        if not (passed and passed.exists()):
            compare_with_numpy(registers)
    except Exception as failure:
        warnings.warn(
            f"numba {numba.__version__} cannot compile wpcn's vector code "
            f"({type(failure).__name__}). Plain loops give the same results, more slowly.",
            RuntimeWarning,
            stacklevel=2,
        )
        return None
    if passed and not passed.exists():
        with contextlib.suppress(OSError):
            passed.touch()
    return registers


def compare_with_numpy(vectors: Any) -> None:
    """Compile one use of each kind of operation, and raise unless the results are right."""

    def compute(doubles: Any, singles: Any, table: Any, keys: Any) -> None:
        room, given = vectors.on_stack(LONG, np.float64), vectors.load_long(doubles, 0)
        vectors.store(room, 0, vectors.at_most(vectors.at_least(given * 3.0, 9.0 - given), 50.0))
        vectors.store(doubles, 0, vectors.load_long(room, 0) / 2.0)
        column = vectors.load_columns(table, keys, 0, 1)[2]
        vectors.store(singles, 0, vectors.load_singles(singles, 0) + column)

    ramp, rows = np.arange(float(LONG)), np.arange(4 * SINGLES, dtype=np.float32)
    doubles, singles = ramp.copy(), np.ones(SINGLES, np.float32)
    keys = np.arange(SINGLES, dtype=np.uint32)
    numba.njit(compute)(doubles, singles, rows.view(np.complex128), keys)
    expected = np.clip(3 * ramp, 9 - ramp, 50) / 2, 1 + rows[4 * (keys >> 1) + 2]
    if not all(map(np.array_equal, (doubles, singles), expected)):
        raise ArithmeticError("the vector code gave a wrong result")
