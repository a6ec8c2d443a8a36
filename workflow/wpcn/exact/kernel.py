"""The compiled assembly of the collocation equations.

The unknown h is Σ aⱼₖ·Tₖ(t) on panel j, up to constants that make it continuous. Only
differences h(b′) − h(b) occur, so the constants are never formed, and each difference
comes from the step b′ − b. That keeps small values accurate beside large ones.

For each node, the integral over g is cut into pieces that land in one panel each. All the
pieces are then integrated together, in loops that the compiler vectorises.
"""

import math

import numpy as np

from wpcn.exact import quadrature
from wpcn.model import fading
from wpcn.support.arrays import Array
from wpcn.support.jit import helper, kernel

_log_density = helper(fading.log_density)
_piece_length = helper(quadrature.piece_length)

_NEGLIGIBLE = 38.0
"""The upper tail ends where the density has fallen by exp(−_NEGLIGIBLE)."""

# The work array has one column for each piece. A piece is centred on a gain, has a width in
# ln g and a density there, and moves t from `start` by shift + slope·g − cost/g.
_PANEL, _GAIN, _WIDTH, _DENSITY, _START, _SHIFT, _SLOPE, _COST = range(8)
# These rows hold one Gauss point's move, Chebyshev's recurrence, and the piece's sums.
_MOVE, _VALUE, _LAST_VALUE, _CHANGE, _LAST_CHANGE, _MASS, _INVERSE_GAIN, _SUMS = range(8, 16)
_BATCH = 32
_MAX_DEGREE = 16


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
def _integrate(
    work: Array, count: int, m: float, rule: Array, row: Array, landed: Array, spans: Array
) -> float:
    """Add the first `count` pieces to `row` and `landed`, and return their mean payment."""
    degree = (row.size - 1) // landed.size
    for index in range(_at(_MASS, 0), _at(_SUMS + degree, 0)):
        work[index] = 0.0
    for point in range(rule.shape[1]):
        offset, share = rule[0, point] - 0.5, rule[1, point]
        for piece in range(_BATCH):
            log_ratio = offset * work[_at(_WIDTH, piece)]
            centre = work[_at(_GAIN, piece)]
            gain = centre * _exp(log_ratio)
            weight = share * work[_at(_WIDTH, piece)] * work[_at(_DENSITY, piece)]
            weight *= _exp(_log_density(gain - centre + 1.0, log_ratio, m, 0.0))
            inverse = 1.0 / gain
            move = work[_at(_SHIFT, piece)] + work[_at(_SLOPE, piece)] * gain
            move = max(move - work[_at(_COST, piece)] * inverse, -1.0 - work[_at(_START, piece)])
            work[_at(_MOVE, piece)] = move = min(move, 3.0)
            work[_at(_VALUE, piece)] = weight * work[_at(_START, piece)]
            work[_at(_LAST_VALUE, piece)] = weight
            work[_at(_CHANGE, piece)] = weight * move
            work[_at(_LAST_CHANGE, piece)] = 0.0
            work[_at(_MASS, piece)] += weight
            work[_at(_INVERSE_GAIN, piece)] += weight * inverse
        # Chebyshev's recurrence for Tₖ(start), and for Tₖ(start + move) − Tₖ(start).
        for order in range(min(degree, _MAX_DEGREE)):
            for piece in range(_BATCH):
                start, move = work[_at(_START, piece)], work[_at(_MOVE, piece)]
                value, change = work[_at(_VALUE, piece)], work[_at(_CHANGE, piece)]
                work[_at(_SUMS + order, piece)] += change
                grown = 2.0 * ((start + move) * change + move * value)
                work[_at(_CHANGE, piece)] = grown - work[_at(_LAST_CHANGE, piece)]
                work[_at(_VALUE, piece)] = 2.0 * start * value - work[_at(_LAST_VALUE, piece)]
                work[_at(_LAST_CHANGE, piece)], work[_at(_LAST_VALUE, piece)] = change, value
    payment = 0.0
    for piece in range(count):
        panel = int(work[_at(_PANEL, piece)])
        landed[panel] += work[_at(_MASS, piece)]
        cost = work[_at(_COST, piece)] * spans[panel, panel + 1] / 2
        payment += cost * work[_at(_INVERSE_GAIN, piece)]
        for order in range(degree):
            row[panel * degree + order] += work[_at(_SUMS + order, piece)]
    return payment


@helper
def _add_move(row: Array, first: int, degree: int, start: float, move: float, mass: float) -> None:
    """Add mass·(Tₖ(start + move) − Tₖ(start)) to the unknowns from `first` on."""
    value, last_value, change, last_change = start, 1.0, move, 0.0
    for index in range(first, first + degree):
        row[index] += mass * change
        change, last_change = 2.0 * ((start + move) * change + move * value) - last_change, change
        value, last_value = 2.0 * start * value - last_value, value


@helper
def _add_crossings(row: Array, landed: Array, own: int, inset: float, jump: Array) -> None:
    """Add the change of h across every panel that a step leaves or passes over.

    `jump` is the probability of landing on the empty battery, and on the full one.
    """
    degree = (row.size - 1) // landed.size
    for side in range(2):
        sign, beyond = 2 * side - 1, jump[side]
        for panel in range(side * (landed.size - 1), own, -sign):
            for index in range(panel * degree, (panel + 1) * degree, 2):
                row[index] += 2 * sign * beyond  # Tₖ(1) − Tₖ(−1) is 2 for odd k, else 0
            beyond += landed[panel]
        _add_move(row, own * degree, degree, 2 * inset - 1, 2 * (side - inset), beyond)


@helper
def _gain_of_step(step: float, harvests: float, cost: float) -> float:
    """Solve harvests·g − cost/g = step for g; infinity if no gain steps that far."""
    if harvests:
        root = math.sqrt(step * step + 4.0 * cost)
        return 0.5 * (step + root) if step >= 0.0 else 2.0 * cost / (root - step)
    return -cost / step if step < 0.0 else math.inf


@kernel
def assemble(
    matrix: Array,
    payments: Array,
    spans: Array,
    panels: Array,
    insets: Array,
    branches: Array,
    jumps: Array,
    m: float,
    log_peak: float,
    rule: Array,
) -> None:
    """Add E[h(b′) − h(b)] to each node's row of `matrix`, and its mean payment to `payments`.

    `branches[node]` has rows (low, high, shift, harvests, cost): a gain from low to high
    steps by shift + harvests·g − cost/g. `jumps[node]` holds the probabilities of landing
    on either end of the battery. `rule` holds Gauss nodes and weights on [0, 1].
    """
    last = spans.shape[0] - 2
    landed, work = np.empty(last + 1), np.empty((_SUMS + _MAX_DEGREE) * _BATCH)
    for index in range(work.size):
        work[index] = 1.0  # unused columns are computed too, so they must hold ordinary numbers
    for node in range(panels.size):
        own, row = panels[node], matrix[node]
        inset = insets[node] * spans[own, own + 1]
        for panel in range(last + 1):
            landed[panel] = 0.0
        count, branch, panel = 0, -1, 0
        gain = high = shift = harvests = cost = floor = log_gain = 0.0
        while branch < branches.shape[1]:
            if gain >= high or (gain > 1 and _log_density(gain, log_gain, m, log_peak) < floor):
                branch, panel = branch + 1, 0
                if branch < branches.shape[1]:
                    gain, high = branches[node, branch, 0], branches[node, branch, 1]
                    shift, harvests = branches[node, branch, 2], branches[node, branch, 3]
                    cost, log_gain = branches[node, branch, 4], math.log(gain)
                    peak = _log_density(max(gain, 1.0), max(log_gain, 0.0), m, log_peak)
                    floor = max(peak - _NEGLIGIBLE, -740.0)
            else:
                upper = spans[own, panel + 1] - inset
                leaves = _gain_of_step(upper - shift, harvests, cost) if panel < last else math.inf
                if leaves <= gain:
                    panel += 1
                    continue
                stop = min(min(high, leaves), gain * _exp(_piece_length(gain, m)))
                log_stop, centre = math.log(stop), math.sqrt(gain * stop)
                log_density = _log_density(centre, (log_gain + log_stop) / 2, m, log_peak)
                # Measure the move from the panel's point that is nearest to the node.
                start, nearest, scale = 2 * insets[node] - 1, 0.0, 2 / spans[panel, panel + 1]
                if panel != own:
                    start = 1.0 if panel < own else -1.0
                    nearest = upper if panel < own else spans[own, panel] - inset
                work[_at(_PANEL, count)], work[_at(_START, count)] = panel, start
                work[_at(_GAIN, count)], work[_at(_WIDTH, count)] = centre, log_stop - log_gain
                work[_at(_DENSITY, count)] = math.exp(log_density)
                work[_at(_SHIFT, count)] = (shift - nearest) * scale
                work[_at(_SLOPE, count)], work[_at(_COST, count)] = harvests * scale, cost * scale
                count, gain, log_gain = count + 1, stop, log_stop
            if count == _BATCH or (count > 0 and branch == branches.shape[1]):
                payments[node] += _integrate(work, count, m, rule, row, landed, spans)
                count = 0
        _add_crossings(row, landed, own, insets[node], jumps[node])
