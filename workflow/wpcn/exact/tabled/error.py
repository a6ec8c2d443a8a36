"""The long-run error of a fixed policy table, on ever finer grids of charge."""

import math
from dataclasses import replace

import numpy as np

from wpcn.exact.drift import find_drift
from wpcn.exact.refinement import Means
from wpcn.exact.rounds import device_of
from wpcn.exact.tabled.moves import moves_from, stationary_law
from wpcn.model.chain import Chain
from wpcn.model.codes import Code
from wpcn.model.piecewise import EDGE, gauss_rule
from wpcn.model.policy_table import Cells
from wpcn.support.arrays import Array

ERROR, SILENT, DRAW = range(3)
"""The means of a table: its error, its share of silent rounds, and the amplifier's draw."""

_MOST_HARVESTS = 1e12
"""A battery of this size stands for any larger one."""
_FIRST_NODES, _MOST_NODES = 200, 4200
_SLICE = 0.08
"""The width in ln g of the slices, on the first grid."""


def bounded(chain: Chain) -> Chain:
    """Cut the battery down to the charge that a policy can reach and use."""
    ceiling = math.inf
    if chain.leak and chain.mean_harvest > 1e-100:
        ceiling = find_drift(replace(chain, cost=1e-100, circuit=0.0)).ceiling
    return replace(chain, capacity=min(chain.capacity, ceiling or math.inf, _MOST_HARVESTS))


def _scale(chain: Chain, charge: Array) -> Array:
    """Stretch the charge where a policy changes fastest: near the cheapest block, and when full."""
    top, (share, mean, *_) = chain.capacity, chain.harvest_moments
    cheap, harvest = 0.2 * min(chain.cost / chain.fading.mean, top), mean / share if mean else 1.0
    ends = np.arcsinh((charge - chain.circuit) / cheap) - np.arcsinh((top - charge) / harvest) / 2
    return np.asarray(ends + 10 * charge / top)


def _charges_at(chain: Chain, places: Array) -> Array:
    low, width = np.zeros(len(places)), chain.capacity
    for _ in range(80):
        width /= 2
        low += width * (_scale(chain, low + width) <= places)
    return low


def graded(chain: Chain, count: int) -> Array:
    """Return the edges of `count` bands from empty to full, evenly spaced on that scale."""
    ends = np.array([0.0, chain.capacity])
    low, high = _scale(chain, ends)
    return np.union1d(ends, _charges_at(chain, np.linspace(low, high, count + 1)[1:-1]))


def nodes_for(chain: Chain, cells: Cells, level: int) -> Array:
    """Return a grid that crowds towards each band's edges, and doubles with each level."""
    edges = np.union1d([0.0, chain.capacity], np.clip(cells.charges, 0.0, chain.capacity))
    marks = _scale(chain, edges)
    shares = np.diff(marks) / np.ptp(marks) + 0.5 / (len(edges) - 1)
    counts = np.ceil(_FIRST_NODES / 1.5 * shares).astype(int) << level
    places = [
        low + (high - low) * np.sin(np.pi / 2 * np.arange(1, count) / count) ** 2
        for low, high, count in zip(marks, marks[1:], counts, strict=False)
    ]
    return np.union1d(edges, np.minimum(_charges_at(chain, np.hstack(places)), chain.capacity))


def slices_for(chain: Chain, least_gain: float, level: int) -> Array:
    """Cut the gains into slices. They may be wide below `least_gain`, where all is silent."""
    fading = chain.fading
    low = max(float(fading.quantile(1e-24)), 1e-200)
    high = float(fading.upper_quantile(1e-16 * max(chain.harvest_moments[0], 1e-100)))
    busy = max(low, min(least_gain, float(fading.quantile(1e-3))))
    width = _SLICE * min(1.0, 2 * fading.spread) / 2 ** (level / 2)
    quiet = np.geomspace(low, busy, int(math.log(busy / low) / (4 * width)) + 2)
    edges = np.geomspace(busy, high, int(math.log(high / busy) / width) + 2)
    edges = np.unique(np.clip(np.hstack([quiet, edges, chain.harvester.table[:, EDGE]]), low, high))
    places, widths = gauss_rule(3)[0], np.diff(edges)[:, None]
    gains = edges[:-1, None] + widths * places
    to_powers = np.linalg.inv(np.vander(places, increasing=True)).T
    mass, income = widths * np.exp(fading.log_density(gains)), chain.harvester.output(gains)
    return np.hstack([edges[:-1, None], widths, mass @ to_powers, income @ to_powers])


def least_gain(cells: Cells) -> float:
    """Return the gain below which a table is always silent."""
    return float(cells.gains[cells.aims > 0].min(initial=math.inf))


def play_on(
    chain: Chain, code: Code, cells: Cells, nodes: Array, slices: Array
) -> tuple[Array, Array]:
    """Return the table's means, and the long-run share of rounds that begin at each node."""
    table = cells.charges, cells.starts, cells.gains, cells.aims, cells.leasts
    moves, means = moves_from(nodes, slices, table, code.table, chain.snr_scale, device_of(chain))
    law = stationary_law(moves)
    return means @ law, law


def means_of_table(chain: Chain, code: Code, cells: Cells, tolerance: float) -> Means:
    """Refine until the error has settled. An uncertainty rests on the last three grids."""
    chain, found, spread = bounded(chain), list[Array](), np.zeros(3)
    while len(nodes := nodes_for(chain, cells, len(found))) <= _MOST_NODES or len(found) < 3:
        slices = slices_for(chain, least_gain(cells), len(found))
        found.append(play_on(chain, code, cells, nodes, slices)[0])
        if len(found) >= 3:
            earlier, later = np.abs(np.diff(found[-3:], axis=0))
            spread = np.maximum(later, earlier / 2)
            if spread[ERROR] <= tolerance * found[-1][ERROR]:
                break
    return Means(found[-1], spread)
