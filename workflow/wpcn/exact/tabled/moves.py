"""A policy table's battery as a Markov chain on a grid of charges, and its stationary law.

A step is shared between the two nodes around its end, which keeps its mean but adds variance. That
is taken back from the neighbours, as far as every probability stays positive.
"""

import numpy as np
from numpy.typing import NDArray

from wpcn.exact.branches import DeviceParameters
from wpcn.exact.lookup import value_in
from wpcn.model.piecewise import EDGE
from wpcn.support.arrays import Array
from wpcn.support.jit import greatest, helper, kernel, least

LOW, WIDTH, MASS, INCOME = 0, 1, 2, 5
"""The columns of the slices of gain. The last two begin quadratics in the place within a slice."""
_GAUSS = 0.5 - 0.5 / 3**0.5
_HALVINGS = 26

Table = tuple[Array, NDArray[np.int64], Array, Array, Array]


@helper
def _quadratic(row: Array, first: int, place: float) -> float:
    return float(row[first] + place * (row[first + 1] + place * row[first + 2]))


@helper
def _last_reached(edges: Array, low: int, end: int, value: float) -> int:
    while end - low > 1:
        middle = (low + end) // 2
        low, end = (middle, end) if edges[middle] <= value else (low, middle)
    return low


@helper
def _act(
    row: Array, place: float, charge: float, table: Table, device: DeviceParameters
) -> tuple[int, float, float]:
    """Return a number for the branch taken, the charge's step, and the amplifier's draw."""
    leak, idle, capacity, _, circuit, peak, _, _ = device
    charges, starts, gains, aims, leasts = table
    gain = row[LOW] + place * row[WIDTH]
    rise = _quadratic(row, INCOME, place) - idle - leak * charge
    rise = least(greatest(rise, -charge), capacity - charge)
    band = _last_reached(charges, 0, charges.size, charge + rise)
    cell = _last_reached(gains, starts[band], starts[band + 1], gain)
    usable = least(charge + rise - circuit, peak)
    if usable <= 0.0 or aims[cell] == 0.0 or usable * gain < leasts[cell]:
        return -1, rise, 0.0
    drawn = least(aims[cell] / gain, usable)
    return 2 * cell + (drawn == usable), rise - drawn - circuit, drawn


@kernel
def moves_from(
    nodes: Array,
    slices: Array,
    table: Table,
    code: Array,
    snr_scale: float,
    device: DeviceParameters,
) -> tuple[Array, Array]:
    """Return the chances of moving between nodes, and each node's error, silence and draw."""
    size, snrs = nodes.size, code[:, EDGE].copy()
    moves, means, excess = np.zeros((size, size)), np.zeros((3, size)), np.empty(size)
    for node in range(size):
        charge, chances, below = nodes[node], moves[node], least(node, size - 2)
        for index in range(size):
            excess[index] = 0.0
        for index in range(slices.shape[0]):
            row, low = slices[index], 0.0
            last = _act(row, 1.0, charge, table, device)[0]
            while low < 1.0:
                branch, high = _act(row, low, charge, table, device)[0], 1.0
                if branch != last:  # end the piece where the branch does
                    same = low
                    for _ in range(_HALVINGS):
                        middle = 0.5 * (same + high)
                        if _act(row, middle, charge, table, device)[0] == branch:
                            same = middle
                        else:
                            high = middle
                for point in (_GAUSS, 1.0 - _GAUSS):
                    place = low + point * (high - low)
                    weight = 0.5 * (high - low) * greatest(_quadratic(row, MASS, place), 0.0)
                    _, step, drawn = _act(row, place, charge, table, device)
                    error = 1.0
                    if drawn:
                        snr = snr_scale * drawn * (row[LOW] + place * row[WIDTH])
                        cell = _last_reached(snrs, 0, snrs.size - 1, snr)
                        error = np.exp(value_in(code, cell, snr))
                    means[0, node] += weight * error
                    means[1, node] += 0.0 if drawn else weight
                    means[2, node] += weight * drawn
                    while below > 0 and step < nodes[below] - charge:
                        below -= 1
                    while below < size - 2 and step > nodes[below + 1] - charge:
                        below += 1
                    over = greatest(step - (nodes[below] - charge), 0.0)
                    under = greatest(nodes[below + 1] - charge - step, 0.0)
                    chances[below] += weight * under / (over + under)
                    chances[below + 1] += weight * over / (over + under)
                    excess[below + (below < node)] += weight * over * under
                low = high
        chances[node] = np.inf  # staying put takes whatever is left
        for at in range(1, size - 1):
            down, up = nodes[at] - nodes[at - 1], nodes[at + 1] - nodes[at]
            spare = least(chances[at - 1] * down, chances[at + 1] * up)
            taken = least(excess[at] / (down + up), spare)
            chances[at - 1] = greatest(chances[at - 1] - taken / down, 0.0)
            chances[at + 1] = greatest(chances[at + 1] - taken / up, 0.0)
            chances[at] += taken / down + taken / up
        chances[node] = 0.0
    return moves, means


@kernel
def stationary_law(moves: Array) -> Array:
    """Return the law of a chain that starts at the first node, and spoil `moves`.

    This is the elimination of Grassmann, Taksar and Heyman (1985). It never subtracts, so a tiny
    probability keeps its digits.
    """
    size = moves.shape[0]
    law, falls = np.zeros(size), np.zeros(size)
    for node in range(size - 1, 0, -1):
        row = moves[node]
        row[node - 1] += 1e-200
        for to in range(node):
            falls[node] += row[to]
        for to in range(node):
            row[to] = row[to] / falls[node] if row[to] > 1e-250 else 0.0
        for source in range(node):
            other, chance = moves[source], moves[source, node]
            if chance > 0.0:
                for to in range(node):
                    other[to] += chance * row[to]
    law[0] = 1.0
    for node in range(1, size):
        for source in range(node):
            law[node] += law[source] * moves[source, node] / falls[node]
        total = 1.0 + law[node]
        for source in range(node + 1):
            law[source] /= total
    return law
