"""Compiled look-ups in the tables that stand for a link's parts."""

import numpy as np

from wpcn.model.piecewise import COEFFICIENTS, EDGE, ORIGIN, SCALE
from wpcn.support.arrays import Array
from wpcn.support.jit import helper, kernel


@helper
def last_reached(edges: Array, low: int, end: int, value: float) -> int:
    """Return the last index from `low` and before `end` whose edge is reached, or else `low`."""
    while end - low > 1:
        middle = (low + end) // 2
        low, end = (middle, end) if edges[middle] <= value else (low, middle)
    return low


@helper
def cell_of(table: Array, x: float) -> int:
    """Return the cell of a `piecewise` table that holds x, or the nearest one."""
    low, high = 0, table.shape[0] - 1
    while high - low > 1:
        middle = (low + high) // 2
        if table[middle, EDGE] <= x:
            low = middle
        else:
            high = middle
    return low


@helper
def value_in(table: Array, cell: int, x: float) -> float:
    """Evaluate one cell's polynomial."""
    place, value = (x - table[cell, ORIGIN]) * table[cell, SCALE], 0.0
    for column in range(table.shape[1] - 1, COEFFICIENTS - 1, -1):
        value = value * place + table[cell, column]
    return value


@helper
def value_at(table: Array, x: float) -> float:
    """Evaluate a `piecewise` table."""
    return value_in(table, cell_of(table, x), x)


@kernel
def values_at(table: Array, places: Array) -> Array:
    """Evaluate a `piecewise` table at each of a flat array of places."""
    values = np.empty(places.size)
    for index in range(places.size):
        values[index] = value_at(table, places[index])
    return values
