"""The harvest of each drawn gain.

A linear harvester is computed directly. Any other is read from a table of cubics, indexed by the
exponent and leading mantissa bits of the gain, as in `sampler`.
"""

import functools
import math
from typing import TypeAlias

import numpy as np

from wpcn.model.fading import Fading
from wpcn.model.harvester import Harvester
from wpcn.model.piecewise import COEFFICIENTS
from wpcn.simulation.draws import Cubics, Places, read_cubics
from wpcn.simulation.sampler import NODES, Table, cubics_through
from wpcn.support.arrays import Array
from wpcn.support.jit import greatest, helper, least

HarvestScaling: TypeAlias = tuple[float, float, float]
"""The sensitivity as a gain, a factor on the gain, and an upper limit on that product."""

_CELL_BITS = 7
"""128 cells to an octave keep a corner of the curve from moving the mean by more than 1e-6."""
_LEAST_HARVEST = 1e-30
"""Single precision would round a smaller harvest to none, and the round would be silent."""
_FLOAT_ONE = 0x3F80_0000


@functools.lru_cache(maxsize=16)
def harvest_table(harvester: Harvester, fading: Fading) -> tuple[HarvestScaling, Cubics]:
    """Return the gain's linear scaling, and cubics in the scaled gain for a nonlinear curve.

    Args:
        harvester: The harvest against the gain, in units of `Link.harvest_energy`.
        fading: The distribution of the power gain.
    """
    first, last, pieces = float(harvester.knots[0]), harvester.knots[-1], harvester.table
    if pieces.shape[1] == COEFFICIENTS + 2:
        slope, most = (float(pieces[:, COEFFICIENTS + power].max()) for power in (1, 0))
        return (first, slope or most / first, most or math.inf), np.empty(0, np.complex128)
    start = max(first, fading.mean * 2.0**-40)
    top = max(min(last, fading.upper_quantile(1e-17)), start) / start
    cells = 1 << _CELL_BITS
    octave, cell = np.divmod(np.arange(cells * (int(math.log2(top * 1.02)) + 1)), cells)
    places = np.ldexp(1 + (cell[:, None] + NODES) / cells, octave[:, None])
    cubics = _positive_cubics(harvester.output(start * places)).astype(np.float32)
    return (first, 1 / start, float(places[-1, 0])), cubics.ravel().view(np.complex128)


def _positive_cubics(harvests: Array) -> Array:
    """Fit cubics. Use a cell's mean where the harvest is positive but its cubic nears 0."""
    cubics = cubics_through(harvests)
    lowest = np.polynomial.polynomial.polyval(np.linspace(0, 1, 33), cubics.T).min(axis=1)
    steep = (harvests > 0).all(axis=1) & (lowest < 1e-3 * harvests.max(axis=1) + _LEAST_HARVEST)
    cubics[steep] = 0.0
    cubics[steep, 0] = harvests[steep].mean(axis=1) + _LEAST_HARVEST
    return cubics


@helper
def look_up_harvest(
    scaling: HarvestScaling,
    cubics: Cubics,
    gains: Table,
    count: int,
    places: Places,
    harvests: Table,
) -> None:
    """Read the cubics at the first `count` gains.

    Args:
        scaling: The gain's linear scaling, from `harvest_table`.
        cubics: The harvest's cubics, from `harvest_table`. They are empty for a linear harvester.
        gains: Power gains, linear.
        count: The number of gains to evaluate.
        places: Work space, one entry for each gain.
        harvests: Receives the harvests, in units of `Link.harvest_energy`.
    """
    _, factor, limit = scaling
    for index in range(count):
        harvests[index] = least(
            greatest(gains[index] * np.float32(factor), np.float32(1)), np.float32(limit)
        )
    bits = harvests.view(np.uint32)
    for index in range(count):
        places[index] = bits[index] - np.uint32(_FLOAT_ONE)
    read_cubics(cubics, places, count, harvests, 23 - _CELL_BITS)
