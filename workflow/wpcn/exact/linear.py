"""Gaussian elimination for the collocation equations.

A round can empty the battery but raises it only a little, so each equation involves few
unknowns above its own. Skipping those zeros makes elimination nearly quadratic. It also
avoids BLAS, whose last bits depend on the processor and the number of threads.
"""

import numpy as np

from wpcn.support.arrays import Array
from wpcn.support.jit import kernel


@kernel
def solve_both(transposed: Array, sides: Array, weights: Array) -> None:
    """Solve A·x = side for each row of `sides`, and Aᵀ·y = `weights`, all in place.

    `transposed` holds Aᵀ and is overwritten. Pivots are chosen among the unknowns, so
    their scale matters and that of the equations does not.
    """
    size = weights.size
    swaps = np.empty(size, np.int64)
    for step in range(size):
        best = step
        for row in range(step + 1, size):
            if abs(transposed[row, step]) > abs(transposed[best, step]):
                best = row
        swaps[step] = best
        pivot, other = transposed[step, step:], transposed[best, step:]
        for index in range(pivot.size):
            pivot[index], other[index] = other[index], pivot[index]
        weights[step], weights[best] = weights[best], weights[step]
        for row in range(step + 1, size):
            if transposed[row, step] != 0.0:
                factor = transposed[row, step] / pivot[0]
                target = transposed[row, step:]
                for index in range(pivot.size):
                    target[index] -= factor * pivot[index]
                target[0] = factor
                weights[row] -= factor * weights[step]

    for step in range(size - 1, -1, -1):
        total = weights[step]
        for index in range(step + 1, size):
            total -= transposed[step, index] * weights[index]
        weights[step] = total / transposed[step, step]

    for side in sides:
        for step in range(size):
            side[step] /= transposed[step, step]
            value = side[step]
            for index in range(step + 1, size):
                side[index] -= value * transposed[step, index]
        for step in range(size - 1, -1, -1):
            total = side[step]
            for row in range(step + 1, size):
                total -= transposed[row, step] * side[row]
            side[step] = side[swaps[step]]
            side[swaps[step]] = total
