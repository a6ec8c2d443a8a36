"""The vector operations as plain loops over short arrays: their definition, and the fallback."""

from typing import Any

import numpy as np

from wpcn.support.arrays import Array
from wpcn.support.jit import greatest, helper, least

SHORT, LONG = 8, 32
"""A short vector fills a cache line. A long one keeps a chain of dependent steps from stalling."""
SINGLES = 16
"""This many single-precision numbers fill a cache line."""


def aligned(size: int) -> Array:
    """Return an uninitialised array that starts on a cache line."""
    room = np.empty(size + SHORT)
    start = -room.ctypes.data // room.itemsize % SHORT
    return room[start : start + size]


@helper
def on_stack(size: int, dtype: Any) -> Any:
    """Return an uninitialised array of a constant size, which ends with the kernel's call."""
    return np.empty(size, dtype)


@helper
def _load(array: Any, start: int, size: int) -> Any:
    vector = np.empty(size, array.dtype)
    for index in range(size):
        vector[index] = array[start + index]
    return vector


@helper
def load_short(array: Array, start: int) -> Any:
    """Return `SHORT` elements of a contiguous array."""
    return _load(array, start, SHORT)


@helper
def load_long(array: Array, start: int) -> Any:
    """Return `LONG` elements of a contiguous array."""
    return _load(array, start, LONG)


@helper
def load_singles(array: Any, start: int) -> Any:
    """Return `SINGLES` elements of a contiguous single-precision array."""
    return _load(array, start, SINGLES)


@helper
def load_columns(table: Any, keys: Any, start: int, shift: int) -> Any:
    """Return the four columns of `SINGLES` rows, which are `keys[start:] >> shift`.

    A row is four singles, held as one complex element. One load a row beats four gathers.
    """
    singles, columns = table.view(np.float32), np.empty((4, SINGLES), np.float32)
    for index in range(SINGLES):
        row = int(keys[start + index] >> shift)
        for column in range(4):
            columns[column, index] = singles[4 * row + column]
    return columns[0], columns[1], columns[2], columns[3]


@helper
def store(array: Any, start: int, vector: Any) -> None:
    """Write a vector into a contiguous array."""
    for index in range(vector.size):
        array[start + index] = vector[index]


@helper
def at_least(vector: Any, limits: Any) -> Any:
    """Raise each element to its own limit, which is in a vector too. NaN becomes the limit."""
    result = np.empty_like(vector)
    for index in range(vector.size):
        result[index] = greatest(vector[index], limits[index])
    return result


@helper
def at_most(vector: Any, limit: float) -> Any:
    """Lower each element to one limit. NaN becomes the limit."""
    result = np.empty_like(vector)
    for index in range(vector.size):
        result[index] = least(vector[index], limit)
    return result
