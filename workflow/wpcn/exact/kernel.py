"""The compiled assembly of the collocation equations.

The unknown h is Σ aⱼₖ·Tₖ(t) on panel j, up to constants that make it continuous. Only
differences h(b′) − h(b) occur, so the constants are never formed, and each difference
comes from the step b′ − b. That keeps small values accurate beside large ones.

Each branch of a round is cut into pieces that lie in one cell of the density's table and land
in one panel. The pieces are integrated in batches, one to each element of a vector.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from wpcn.exact.branches import (
    ACTION,
    ALL_CHARGE,
    AT_PEAK,
    AT_TARGET,
    CELL,
    CLIP,
    HIGH,
    LOW,
    NODE,
    DeviceParameters,
)
from wpcn.exact.fading_tables import BELOW, MIDDLE, TERMS
from wpcn.exact.lookup import cell_near, cell_of, gain_at, value_in, whole_cells
from wpcn.model.piecewise import COEFFICIENTS, EDGE, ORIGIN, SCALE
from wpcn.support.arrays import Array
from wpcn.support.jit import helper, kernel, least
from wpcn.support.vectors import LONG, at_least, at_most, load_long, on_stack, store

MASS, INVERSE_GAIN, HARVEST = range(3)
"""What is summed over each branch: its probability, E[1/g] and E[H]."""

_NEGLIGIBLE = 1e-50
"""Transmissions in fades rarer than this do not affect any outage that can be resolved."""

_BATCH = LONG
_MAX_TERMS = 9
_MAX_DEGREE = 24

# The work array has a column for each piece. A piece starts at a gain and has a width, and there
# moves t from `start` by shift + slope·H(g) − cost/g. Two polynomials give ln f_G and H.
_BRANCH, _PANEL, _GAIN, _WIDTH, _WEIGHT, _START, _SHIFT, _SLOPE, _COST = range(9)
_DENSITY_AT, _DENSITY_SPAN, _HARVEST_AT, _HARVEST_SPAN = range(9, 13)
_ZEROS, _LOG_DENSITY = range(13, 15)
_HARVEST_TERMS = _LOG_DENSITY + TERMS
_TOTALS = _HARVEST_TERMS + _MAX_TERMS
_SUMS = _TOTALS + 3
_WORK = (_SUMS + _MAX_DEGREE) * _BATCH


@helper
def _exp(x: Any) -> Any:
    """Return exp(x) for a vector with |x| up to about 5."""
    x = x * (1 / 16)
    square = x * x
    y = (1 / 5040 + x * (1 / 40320)) + square * (1 / 362880 + x * (1 / 3628800))
    y = (1 / 6 + x * (1 / 24)) + square * ((1 / 120 + x * (1 / 720)) + square * y)
    y = x + square * (1 / 2 + x * y)
    y = y * (2.0 + y)  # each of these doubles x in y = exp(x) − 1
    y = y * (2.0 + y)
    y = 1.0 + y * (2.0 + y)
    return y * y


@helper
def _at(row: int, piece: int) -> Any:
    """Index the flat work array. An unsigned index needs no check."""
    return np.uintp(row * _BATCH + piece)


@helper
def _row(work: Array, row: int) -> Any:
    return load_long(work, row * _BATCH)


@helper
def _add(work: Array, row: int, vector: Any) -> None:
    store(work, row * _BATCH, load_long(work, row * _BATCH) + vector)


@helper
def _integrate(work: Array, degree: int, terms: int, rule: Array) -> None:
    """Sum the totals, and Tₖ(start + move) − Tₖ(start), over each piece of a batch."""
    for row in range(_TOTALS, _SUMS + degree):
        store(work, row * _BATCH, _row(work, _ZEROS))
    for point in range(rule.shape[1]):
        offset, share = rule[0, point], rule[1, point]
        place = _row(work, _DENSITY_AT) + offset * _row(work, _DENSITY_SPAN)
        even, odd = _row(work, _LOG_DENSITY + TERMS - 2), _row(work, _LOG_DENSITY + TERMS - 1)
        square = place * place
        for term in range(2, TERMS // 2 + 1):  # two chains of Horner's rule overlap in time
            even = even * square + _row(work, _LOG_DENSITY + TERMS - 2 * term)
            odd = odd * square + _row(work, _LOG_DENSITY + TERMS + 1 - 2 * term)
        weight = share * _row(work, _WEIGHT) * _exp(even + odd * place)

        place = _row(work, _HARVEST_AT) + offset * _row(work, _HARVEST_SPAN)
        harvested = _row(work, _HARVEST_TERMS)
        for term in range(1, terms):
            harvested = harvested * place + _row(work, _HARVEST_TERMS + term)
        inverse = 1.0 / (_row(work, _GAIN) + offset * _row(work, _WIDTH))
        _add(work, _TOTALS + MASS, weight)
        _add(work, _TOTALS + INVERSE_GAIN, weight * inverse)
        _add(work, _TOTALS + HARVEST, weight * harvested)

        # Chebyshev's recurrence, for Tₖ(start) and for its change.
        start = _row(work, _START)
        move = _row(work, _SHIFT) + _row(work, _SLOPE) * harvested - _row(work, _COST) * inverse
        move = at_most(at_least(move, -1.0 - start), 3.0)
        value, last_value = weight * start, weight
        change, last_change = weight * move, _row(work, _ZEROS)
        start, move = 2.0 * start, 2.0 * move
        end = start + move
        _add(work, _SUMS, change)
        for order in range(1, degree):
            change, last_change = end * change + (move * value - last_change), change
            value, last_value = start * value - last_value, value
            _add(work, _SUMS + order, change)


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
    device: DeviceParameters,
    rule: Array,
) -> Array:
    """Add E[h(b′) − h(b)] to each node's row of `matrix`. Return the three totals of each branch.

    Args:
        matrix: A row for each node and a column for each coefficient of h, plus a spare one.
        spans: The matrix of panel edge j less edge i, in units of `Link.harvest_energy`.
        panels: The index of each node's panel.
        insets: Each node's position in its panel, from 0 to 1.
        charges: The starting charge at each node, in units of `Link.harvest_energy`.
        rooms: The free capacity at each node, in units of `Link.harvest_energy`.
        branches: The rows that `find_branches` returns.
        harvest: The `piecewise` table of the harvest against the gain.
        density: `FadingTables.density`.
        sums: `FadingTables.sums`.
        device: The battery's and the radio's parameters.
        rule: Gauss nodes and weights on [0, 1], in two rows.
    """
    landed, totals = np.zeros((len(panels), len(spans) - 1)), np.zeros((len(branches), 3))
    nodes, tables = (panels, insets, charges, rooms), (harvest, density, sums)
    _assemble(matrix, totals, landed, spans, *nodes, branches, *tables, device, rule)
    return totals


@kernel
def _assemble(
    matrix: Array,
    totals: Array,
    landed: Array,
    spans: Array,
    panels: NDArray[np.int64],
    insets: Array,
    charges: Array,
    rooms: Array,
    branches: Array,
    harvest: Array,
    density: Array,
    sums: Array,
    device: DeviceParameters,
    rule: Array,
) -> None:
    """`landed` collects the probability of each panel from each node."""
    leak, idle, circuit, peak = device.leak, device.idle, device.circuit, device.peak
    target_energy, accumulates = device.target_energy, device.accumulates
    last, terms = spans.shape[0] - 2, harvest.shape[1] - COEFFICIENTS
    degree = (matrix.shape[1] - 1) // (last + 1)
    if degree > _MAX_DEGREE:
        raise ValueError("the degree is too high for the work array")
    work = on_stack(_WORK, np.float64)
    for slot in range(_WORK):
        work[slot] = slot // _BATCH == _GAIN  # unused columns are computed too, with a gain of 1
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
                if action == AT_TARGET:
                    shift, cost = shift - circuit, target_energy
                elif action == AT_PEAK:
                    shift -= circuit + peak
                empties = clip < 0 or action == ALL_CHARGE or not accumulates

                # The cells below `lumped` make one piece, as the round barely varies over them.
                lumped = cell
                if action == AT_TARGET:
                    lumped = deepest
                elif harvest[part, SCALE] == 0.0:
                    lumped = density.shape[0]
                elif lowest:
                    top = cell_of(density, high)
                    while sums[BELOW, top] > 0.5:
                        top -= 1
                    lumped, negligible = top, 1e-14 * sums[BELOW, top] * density[top, EDGE]
                    while lumped > 0 and sums[BELOW, lumped] * density[lumped, EDGE] > negligible:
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
                index = np.uintp(work[_at(_BRANCH, piece)])
                row, column = np.uintp(branches[index, NODE]), np.uintp(work[_at(_PANEL, piece)])
                landed[row, column] += work[_at(_TOTALS + MASS, piece)]
                for total in range(3):
                    totals[index, total] += work[_at(_TOTALS + total, piece)]
                first = np.intp(column) * degree
                for order in range(degree):
                    matrix[row, np.uintp(first + order)] += work[_at(_SUMS + order, piece)]
            count = 0
    for node in range(panels.size):
        _add_crossings(matrix[node], landed[node], panels[node], insets[node])
