"""Gaussian elimination for the collocation equations.

A round can empty the battery but raises it only a little, so each equation involves few
unknowns above its own. Skipping those zeros makes elimination nearly quadratic. It also
avoids BLAS, whose last bits depend on the processor and the number of threads.
"""

import threading

import numpy as np
from numpy.typing import NDArray

from wpcn.support.arrays import Array
from wpcn.support.jit import brief_kernel, kernel, least
from wpcn.support.vectors import SHORT, aligned, load_short, store

_BLOCK = 4
"""This many steps of elimination share one pass over the rows."""
_MOST_KEPT = 500_000
_kept = threading.local()


def _workspace(size: int) -> Array:
    """Reuse this thread's memory, unless it is large. Fresh pages cost as much as filling them."""
    if size > _MOST_KEPT:
        return aligned(size)
    if not hasattr(_kept, "work"):
        _kept.work = aligned(_MOST_KEPT)
    work: Array = _kept.work[:size]
    return work


def solve_both(transposed: Array, sides: Array, weights: Array) -> None:
    """Solve the two systems of `solve_scaled` in place, given Aᵀ.

    Args:
        transposed: The square matrix Aᵀ.
        sides: The right-hand sides, one to a row. They are replaced by the solutions x.
        weights: The right-hand side of Aᵀ·y, which is replaced by y.
    """
    solve_scaled(np.ascontiguousarray(transposed.T), np.ones(len(weights)), sides, weights)


def solve_scaled(matrix: Array, scales: Array, sides: Array, weights: Array) -> None:
    """Solve A·x = side for each row of `sides`, and Aᵀ·y = `weights`, all in place.

    A is `matrix` with its columns multiplied by `scales`. Pivots are chosen among the unknowns,
    so their scale matters and that of the equations does not.

    Args:
        matrix: A square matrix.
        scales: The factor of each column.
        sides: The right-hand sides, one to a row. They are replaced by the solutions x.
        weights: The right-hand side of Aᵀ·y, which is replaced by y.
    """
    size, height = len(weights), len(weights) + len(sides)
    width = SHORT * ((size + _BLOCK) // SHORT + 1 | 1)  # odd, so that a column spreads in the cache
    work = _workspace((height + _BLOCK) * width)
    table = work.reshape(-1, width)

    # Aᵀ, with the weights as one more column, the sides as more rows, and then rows for scratch.
    table[:, size:], table[height:] = 0.0, 0.0
    table[:size, size], table[size:height, :size] = weights, sides
    _solve(matrix, scales, sides, weights, work, np.arange(size), np.empty(height, np.int64))


@kernel
def _solve(
    matrix: Array,
    scales: Array,
    sides: Array,
    weights: Array,
    work: Array,
    order: NDArray[np.int64],
    active: NDArray[np.int64],
) -> None:
    """Factorise as P·Aᵀ = L·U, which leaves L⁻¹·P·weights and side·U⁻¹, and substitute back."""
    size, height, at = weights.size, active.size, np.uintp  # an unsigned index needs no check
    width = work.size // (height + _BLOCK)
    spare = height * width
    for row in range(size):
        scale = scales[row]
        for column in range(size):
            work[at(row * width + column)] = scale * matrix[column, row]

    for first in range(0, size, _BLOCK):
        # `active` holds where the rows start that are not zero in this block's columns.
        stop, count, unknowns = least(first + _BLOCK, size), 0, 0
        for row in range(first, height):
            total = 0.0
            for column in range(_BLOCK):
                total += abs(work[at(row * width + first + column)])
            if row < stop or total != 0.0:
                active[at(count)] = row * width
                count, unknowns = count + 1, unknowns + (row < size)

        for step in range(first, stop):
            own = best = step * width
            largest = 0.0
            for index in range(step - first, unknowns):
                entry = abs(work[at(active[at(index)] + step)])
                if entry > largest:
                    best, largest = active[at(index)], entry
            if best != own:
                other = at(best // width)
                order[at(step)], order[other] = order[other], order[at(step)]
                for column in range(0, width, SHORT):
                    moved = load_short(work, best + column)
                    store(work, best + column, load_short(work, own + column))
                    store(work, own + column, moved)
            pivot, later = work[at(own + step)], stop - step
            for index in range(step - first + 1, count):
                target = active[at(index)] + step
                work[at(target)] = factor = work[at(target)] / pivot
                for column in range(1, _BLOCK):
                    if column < later:
                        work[at(target + column)] -= factor * work[at(own + step + column)]

        # The scratch rows take each pivot's row once it is complete, with zeros up to `stop`.
        start = stop - stop % SHORT
        for index in range(count):
            row = active[at(index)]
            known = least(index, stop - first)
            one = work[at(row + first)] if known > 0 else 0.0
            two = work[at(row + first + 1)] if known > 1 else 0.0
            three = work[at(row + first + 2)] if known > 2 else 0.0
            four = work[at(row + first + 3)] if known > 3 else 0.0
            for column in range(start, size + 1, SHORT):
                rest = load_short(work, row + column) - one * load_short(work, spare + column)
                rest = rest - two * load_short(work, spare + width + column)
                rest = rest - three * load_short(work, spare + 2 * width + column)
                store(
                    work, row + column, rest - four * load_short(work, spare + 3 * width + column)
                )
            if index < stop - first:
                for column in range(start, size + 1, SHORT):
                    store(work, spare + index * width + column, load_short(work, row + column))
                for column in range(start, stop):
                    work[at(spare + index * width + column)] = 0.0

    # The first scratch row collects y, and is zero wherever that is not yet known.
    for column in range(width):
        work[at(spare + column)] = 0.0
    for done in range(size):
        step = size - 1 - done
        own, start = step * width, step - step % SHORT
        sums = load_short(work, own + start) * load_short(work, spare + start)
        for column in range(start + SHORT, size, SHORT):
            sums = sums + load_short(work, own + column) * load_short(work, spare + column)
        store(work, spare + width, sums)
        total = work[at(own + size)]
        for column in range(SHORT):
            total -= work[at(spare + width + column)]
        weights[at(step)] = work[at(spare + step)] = total / work[at(own + step)]

        # A vector that overshoots the diagonal overwrites only entries that were already used.
        for side in range(height - size):
            row = (size + side) * width
            sides[side, order[at(step)]] = value = work[at(row + step)]
            for column in range(0, step, SHORT):
                rest = load_short(work, row + column) - value * load_short(work, own + column)
                store(work, row + column, rest)


@brief_kernel
def add_magnitudes(sums: Array, weights: Array, matrix: Array) -> None:
    """Add |weights|·|matrix| to `sums`, for as many columns as that has.

    Args:
        sums: The running sum of each column.
        weights: The weight of each row.
        matrix: The matrix, with at least as many columns as `sums`.
    """
    for row in range(weights.size):
        weight = abs(weights[row])
        for column in range(sums.size):
            sums[column] += weight * abs(matrix[row, column])
