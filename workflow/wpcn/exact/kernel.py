"""The compiled assembly of the collocation equations.

The unknown h is Σ aⱼₖ·Tₖ(t) on panel j, up to constants that make it continuous. Only
differences h(b′) − h(b) occur, so the constants are never formed, and each difference
comes from the step b′ − b. That keeps small values accurate beside large ones.

Each branch of a round is cut into pieces that lie in one cell of the density's table and land
in one panel. The pieces are integrated in batches, in loops that the compiler vectorises.
"""

import numpy as np
from numpy.typing import NDArray

from wpcn.exact.branches import (
    ACTION,
    AIMED,
    AT_PEAK,
    CELL,
    CLIP,
    DRAINED,
    HIGH,
    LOW,
    NODE,
    Device,
)
from wpcn.exact.lookup import cell_near, cell_of, gain_at, value_in, whole_cells
from wpcn.exact.tables import BELOW, MIDDLE, TERMS
from wpcn.model.piecewise import COEFFICIENTS, EDGE, ORIGIN, SCALE
from wpcn.support.arrays import Array
from wpcn.support.jit import greatest, helper, kernel, least

MASS, INVERSE_GAIN, INCOME = range(3)
"""What is summed over each branch: its probability, E[1/g] and E[H]."""

_NEGLIGIBLE = 1e-50
"""Blocks sent in fades rarer than this move no resolved outage."""

_BATCH = 32
_GROUP = 4
"""Chebyshev's recurrence takes this many steps in registers."""
_MAX_DEGREE = 16
_MAX_TERMS = 9

# The work array has a column for each piece. A piece starts at a gain and has a width, and there
# moves t from `start` by shift + slope·H(g) − cost/g. Two polynomials give ln f_G and H.
_BRANCH, _PANEL, _GAIN, _WIDTH, _WEIGHT, _START, _SHIFT, _SLOPE, _COST = range(9)
_DENSITY_AT, _DENSITY_SPAN, _HARVEST_AT, _HARVEST_SPAN = range(9, 13)
# These rows hold one Gauss point's harvest and move, and Chebyshev's recurrence.
_HARVEST, _MOVE, _VALUE, _LAST_VALUE, _CHANGE, _LAST_CHANGE, _LOG_DENSITY = range(13, 20)
_HARVEST_TERMS = _LOG_DENSITY + TERMS
_TOTALS = _HARVEST_TERMS + _MAX_TERMS
_SUMS = _TOTALS + 3


@helper
def _exp(x: float) -> float:
    """Return exp(x) for |x| up to about 5, in arithmetic that vectorises."""
    x *= 1 / 16
    y = 1 / 120 + x * (1 / 720 + x * (1 / 5040 + x * (1 / 40320 + x * (1 / 362880 + x / 3628800))))
    y = x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * y))))
    y *= 2 + y  # each of these doubles x in y = exp(x) − 1
    y *= 2 + y
    y *= 2 + y
    return (1 + y) * (1 + y)


@helper
def _at(row: int, piece: int) -> int:
    """Index the flat work array. Constant offsets let the compiler see that rows are apart."""
    return row * _BATCH + piece


@helper
def _recur(work: Array, row: int) -> None:
    """Add the next few Tₖ(start + move) − Tₖ(start) to the rows from this one on."""
    for piece in range(_BATCH):
        start, move = 2.0 * work[_at(_START, piece)], 2.0 * work[_at(_MOVE, piece)]
        value, last_value = work[_at(_VALUE, piece)], work[_at(_LAST_VALUE, piece)]
        change, last_change = work[_at(_CHANGE, piece)], work[_at(_LAST_CHANGE, piece)]
        for order in range(_GROUP):
            work[_at(row + order, piece)] += change
            change, last_change = (start + move) * change + (move * value - last_change), change
            value, last_value = start * value - last_value, value
        work[_at(_VALUE, piece)], work[_at(_LAST_VALUE, piece)] = value, last_value
        work[_at(_CHANGE, piece)], work[_at(_LAST_CHANGE, piece)] = change, last_change


@helper
def _integrate(work: Array, degree: int, terms: int, rule: Array) -> None:
    """Sum the totals, and Tₖ(start + move) − Tₖ(start), over each piece of a batch."""
    for index in range(_at(_TOTALS, 0), _at(_SUMS + _MAX_DEGREE, 0)):
        work[index] = 0.0
    for point in range(rule.shape[1]):
        offset, share = rule[0, point], rule[1, point]
        for piece in range(_BATCH):
            work[_at(_HARVEST, piece)] = 0.0
        for term in range(least(terms, _MAX_TERMS)):
            for piece in range(_BATCH):
                place = work[_at(_HARVEST_AT, piece)] + offset * work[_at(_HARVEST_SPAN, piece)]
                income = work[_at(_HARVEST, piece)] * place
                work[_at(_HARVEST, piece)] = income + work[_at(_HARVEST_TERMS + term, piece)]
        for piece in range(_BATCH):
            place = work[_at(_DENSITY_AT, piece)] + offset * work[_at(_DENSITY_SPAN, piece)]
            even = odd = 0.0
            for term in range(TERMS // 2):  # two chains of Horner's rule overlap in time
                even = (
                    even * (place * place) + work[_at(_LOG_DENSITY + TERMS - 2 - 2 * term, piece)]
                )
                odd = odd * (place * place) + work[_at(_LOG_DENSITY + TERMS - 1 - 2 * term, piece)]
            work[_at(_LAST_VALUE, piece)] = even + odd * place
        for piece in range(_BATCH):
            weight = share * work[_at(_WEIGHT, piece)] * _exp(work[_at(_LAST_VALUE, piece)])
            inverse = 1.0 / (work[_at(_GAIN, piece)] + offset * work[_at(_WIDTH, piece)])
            income = work[_at(_HARVEST, piece)]
            move = work[_at(_SHIFT, piece)] + work[_at(_SLOPE, piece)] * income
            move = greatest(
                move - work[_at(_COST, piece)] * inverse, -1.0 - work[_at(_START, piece)]
            )
            work[_at(_MOVE, piece)] = move = least(move, 3.0)
            work[_at(_VALUE, piece)] = weight * work[_at(_START, piece)]
            work[_at(_LAST_VALUE, piece)] = weight
            work[_at(_CHANGE, piece)] = weight * move
            work[_at(_LAST_CHANGE, piece)] = 0.0
            work[_at(_TOTALS + MASS, piece)] += weight
            work[_at(_TOTALS + INVERSE_GAIN, piece)] += weight * inverse
            work[_at(_TOTALS + INCOME, piece)] += weight * income
        # With the rows spelt out, the compiler sees that they are apart, and vectorises.
        _recur(work, _SUMS)
        if degree > _GROUP:
            _recur(work, _SUMS + _GROUP)
        if degree > 2 * _GROUP:
            _recur(work, _SUMS + 2 * _GROUP)
        if degree > 3 * _GROUP:
            _recur(work, _SUMS + 3 * _GROUP)


@helper
def _add_crossings(row: Array, landed: Array, own: int, inset: float) -> None:
    """Add the change of h across every panel that a step leaves or passes over."""
    degree = (row.size - 1) // landed.size
    for side in range(2):
        sign, beyond = 2 * side - 1, 0.0
        for panel in range(side * (landed.size - 1), own, -sign):
            if beyond:
                for index in range(panel * degree, (panel + 1) * degree, 2):
                    row[index] += 2 * sign * beyond  # Tₖ(1) − Tₖ(−1) is 2 for odd k, else 0
            beyond += landed[panel]
        start, move = 2 * inset - 1, 2 * (side - inset)
        value, last_value, change, last_change = start, 1.0, move, 0.0
        for index in range(own * degree, (own + 1) * degree):
            row[index] += beyond * change
            change, last_change = 2 * ((start + move) * change + move * value) - last_change, change
            value, last_value = 2 * start * value - last_value, value


@kernel
def assemble(
    matrix: Array,
    spans: Array,
    panels: NDArray[np.int64],
    insets: Array,
    charges: Array,
    rooms: Array,
    branches: Array,
    harvest: Array,
    density: Array,
    sums: Array,
    device: Device,
    rule: Array,
) -> Array:
    """Add E[h(b′) − h(b)] to each node's row of `matrix`. Return the three totals of each branch.

    `spans[i, j]` is edge j less edge i of the panels. A node lies in its panel at the share
    `insets` of the width. `rule` holds Gauss nodes and weights on [0, 1].
    """
    leak, idle, _, price, circuit, peak, _, keeps = device
    last, terms = spans.shape[0] - 2, harvest.shape[1] - COEFFICIENTS
    degree = (matrix.shape[1] - 1) // (last + 1)
    landed, totals = np.zeros((panels.size, last + 1)), np.zeros((branches.shape[0], 3))
    work = np.zeros((_SUMS + _MAX_DEGREE) * _BATCH)
    for piece in range(_BATCH):
        work[_at(_GAIN, piece)] = 1.0  # unused columns are computed too
    deepest = 0
    while sums[BELOW, deepest + 1] < _NEGLIGIBLE:
        deepest += 1

    count, branch = 0, -1
    node = own = part = panel = goal = cell = lumped = 0
    gain = high = leaves = shift = slope = cost = inset = 0.0
    empties = False
    while branch < branches.shape[0]:
        if gain >= high:
            branch += 1
            if branch < branches.shape[0]:
                node, part = int(branches[branch, NODE]), int(branches[branch, CELL])
                gain, high = branches[branch, LOW], branches[branch, HIGH]
                action, clip, own = branches[branch, ACTION], branches[branch, CLIP], panels[node]
                inset, lowest = insets[node] * spans[own, own + 1], gain == density[0, EDGE]
                cell = 0 if lowest else cell_near(density, cell, gain)

                # The step is shift + slope·H(g) − cost/g.
                shift, slope, cost = -idle - (leak * charges[node] if leak else 0.0), 1.0, 0.0
                if clip > 0:
                    shift, slope = rooms[node], 0.0
                if action == AIMED:
                    shift, cost = shift - circuit, price
                elif action == AT_PEAK:
                    shift -= circuit + peak
                empties = clip < 0 or action == DRAINED or not keeps

                # The cells below `lumped` make one piece, as the round is all but the same in them.
                lumped = cell
                if action == AIMED:
                    lumped = deepest
                elif harvest[part, SCALE] == 0.0:
                    lumped = density.shape[0]
                elif lowest:
                    top = cell_of(density, high)
                    while sums[BELOW, top] > 0.5:
                        top -= 1
                    lumped, trifling = top, 1e-14 * sums[BELOW, top] * density[top, EDGE]
                    while lumped > 0 and sums[BELOW, lumped] * density[lumped, EDGE] > trifling:
                        lumped -= 1
                if lowest:
                    totals[branch, MASS] += sums[BELOW, 0]

                if empties:
                    panel = goal = 0
                else:
                    step = shift + slope * value_in(harvest, part, gain) - cost / gain + inset
                    while panel > 0 and spans[own, panel] > step:
                        panel -= 1
                    while panel < last and spans[own, panel + 1] <= step:
                        panel += 1
                    step = shift + slope * value_in(harvest, part, high) - cost / high + inset
                    goal = panel
                    while goal < last and spans[own, goal + 1] < step:
                        goal += 1
                    while goal > 0 and spans[own, goal] > step:
                        goal -= 1
                leaves = -1.0
        else:
            if leaves < 0.0:
                leaves = high
                if panel != goal:
                    level = spans[own, panel + (goal > panel)] - inset - shift
                    leaves = gain_at(harvest, part, slope, cost, level, gain, high)
            if leaves <= gain:
                panel, leaves = panel + (1 if goal > panel else -1), -1.0
                continue
            if gain >= density[cell + 1, EDGE]:
                cell += 1
            stop = least(leaves, density[cell + 1, EDGE])
            if cell < lumped and gain == density[cell, EDGE] and stop < leaves:
                reached = least(lumped, cell_of(density, leaves))
                work[_at(_WEIGHT, count)] = whole_cells(sums, cell, reached)
                cell, stop = reached, density[reached, EDGE]
                gain = stop
                for term in range(TERMS):
                    work[_at(_LOG_DENSITY + term, count)] = 0.0
            else:
                work[_at(_WEIGHT, count)] = (stop - gain) * sums[MIDDLE, cell]
                for term in range(TERMS):
                    work[_at(_LOG_DENSITY + term, count)] = density[cell, COEFFICIENTS + term]
            for term in range(terms):
                work[_at(_HARVEST_TERMS + term, count)] = harvest[part, -1 - term]
            width, across, along = stop - gain, density[cell, SCALE], harvest[part, SCALE]
            work[_at(_GAIN, count)], work[_at(_WIDTH, count)] = gain, width
            work[_at(_DENSITY_AT, count)] = (gain - density[cell, ORIGIN]) * across
            work[_at(_HARVEST_AT, count)] = (gain - harvest[part, ORIGIN]) * along
            work[_at(_DENSITY_SPAN, count)] = width * across
            work[_at(_HARVEST_SPAN, count)] = width * along

            # Measure the move from the panel's point that is nearest to the node.
            start, nearest, scale = 2 * insets[node] - 1, 0.0, 2 / spans[panel, panel + 1]
            if panel != own:
                start = 1.0 if panel < own else -1.0
                nearest = spans[own, panel + (panel < own)] - inset
            work[_at(_BRANCH, count)], work[_at(_PANEL, count)] = branch, panel
            work[_at(_START, count)] = start
            work[_at(_SHIFT, count)] = -2.0 if empties else (shift - nearest) * scale
            work[_at(_SLOPE, count)] = 0.0 if empties else slope * scale
            work[_at(_COST, count)] = cost * scale
            count, gain = count + 1, stop
        if count == _BATCH or branch == branches.shape[0]:
            _integrate(work, degree, terms, rule)
            for piece in range(count):
                index, column = int(work[_at(_BRANCH, piece)]), int(work[_at(_PANEL, piece)])
                row = int(branches[index, NODE])
                landed[row, column] += work[_at(_TOTALS + MASS, piece)]
                for total in range(3):
                    totals[index, total] += work[_at(_TOTALS + total, piece)]
                for order in range(degree):
                    matrix[row, column * degree + order] += work[_at(_SUMS + order, piece)]
            count = 0
    for node in range(panels.size):
        _add_crossings(matrix[node], landed[node], panels[node], insets[node])
    return totals
