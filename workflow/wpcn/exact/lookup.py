"""Compiled look-ups in `piecewise` tables, which the solver's kernels share."""

import math

from wpcn.exact.fading_tables import ABOVE, BELOW
from wpcn.model.piecewise import COEFFICIENTS, EDGE, ORIGIN, SCALE
from wpcn.support.arrays import Array
from wpcn.support.jit import greatest, helper, least


@helper
def cell_of(table: Array, x: float) -> int:
    """Return the cell that holds x, or the nearest one.

    Args:
        table: A `piecewise` table.
        x: The table's argument, such as a gain or a linear SNR.
    """
    low, high = 0, table.shape[0] - 1
    while high - low > 1:
        middle = (low + high) // 2
        if table[middle, EDGE] <= x:
            low = middle
        else:
            high = middle
    return low


@helper
def cell_near(table: Array, cell: int, x: float) -> int:
    """Return the cell that holds x, by a linear search from a nearby cell.

    Args:
        table: A `piecewise` table.
        cell: The index of a cell of the table.
        x: The table's argument, such as a gain or a linear SNR.
    """
    while cell > 0 and table[cell, EDGE] > x:
        cell -= 1
    while cell < table.shape[0] - 2 and table[cell + 1, EDGE] <= x:
        cell += 1
    return cell


@helper
def value_in(table: Array, cell: int, x: float) -> float:
    """Evaluate one cell's polynomial.

    Args:
        table: A `piecewise` table.
        cell: The index of a cell of the table.
        x: The table's argument, such as a gain or a linear SNR.
    """
    place, value = (x - table[cell, ORIGIN]) * table[cell, SCALE], 0.0
    for column in range(table.shape[1] - 1, COEFFICIENTS - 1, -1):
        value = value * place + table[cell, column]
    return value


@helper
def whole_cells(sums: Array, first: int, stop: int) -> float:
    """Return the probability of these cells, from the nearer tail.

    Args:
        sums: `FadingTables.sums`.
        first: The index of the first cell.
        stop: The index after the last cell.
    """
    if sums[BELOW, stop] < 0.5:
        return float(sums[BELOW, stop] - sums[BELOW, first])
    return float(sums[ABOVE, first] - sums[ABOVE, stop])


@helper
def gain_at(
    harvest: Array, cell: int, weight: float, cost: float, level: float, low: float, high: float
) -> float:
    """Solve weight·H(g) − cost/g = level between `low` and `high`, where it has one root.

    Args:
        harvest: The `piecewise` table of the harvest against the gain.
        cell: The index of a cell of the table.
        weight: 1 if the harvest H counts, or else 0.
        cost: The energy drawn at gain 1, in units of `Link.harvest_energy`.
        level: The value to reach, in the same unit.
        low: The least gain, linear.
        high: The greatest gain, linear.
    """
    scale = harvest[cell, SCALE]
    if weight == 0.0 or scale == 0.0:
        gain = cost / (weight * harvest[cell, COEFFICIENTS] - level)
    elif harvest.shape[1] == COEFFICIENTS + 2:  # a straight line makes a quadratic
        slope = harvest[cell, COEFFICIENTS + 1] * scale
        rest = level - harvest[cell, COEFFICIENTS] + slope * harvest[cell, ORIGIN]
        root = math.sqrt(rest * rest + 4.0 * slope * cost)
        gain = (rest + root) / (2.0 * slope) if rest >= 0.0 else 2.0 * cost / (root - rest)
    else:  # Newton's method on g·(H − level) − cost, kept within the bracket
        # A root at either end is common, and rounding may put it outside. So compare the ends.
        first = value_in(harvest, cell, low) - cost / low - level
        last = value_in(harvest, cell, high) - cost / high - level
        if not first * last < 0.0:
            return low if abs(first) < abs(last) else high
        left, right, rising = low, high, first < 0.0
        gain = low + (high - low) * greatest(least(first / (first - last), 0.999), 0.001)
        for _ in range(200):
            place, value, slope = (gain - harvest[cell, ORIGIN]) * scale, 0.0, 0.0
            for column in range(harvest.shape[1] - 1, COEFFICIENTS - 1, -1):
                slope, value = slope * place + value, value * place + harvest[cell, column]
            excess = gain * (value - level) - cost
            if (excess < 0.0) == rising:
                left = gain
            else:
                right = gain
            step = excess / (value - level + gain * slope * scale)
            if abs(step) < 1e-8 * gain or right - left < 1e-14 * gain:
                gain -= step if abs(step) < 1e-8 * gain else 0.0
                break
            gain = gain - step if left < gain - step < right else math.sqrt(left * right)
    return least(gain, high) if gain > low else low
