"""The harvest of each drawn gain.

A harvester of one straight piece is computed directly. Any other is read from cubics, which the
bits of the gain select as those of a uniform variate select a draw.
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

Line: TypeAlias = tuple[float, float, float]
"""The least gain that harvests, a factor on the gain, and a limit on that product."""

_CELL_BITS = 7
"""128 cells to an octave keep a corner of the curve from moving the mean by more than 1e-6."""
_LEAST_HARVEST = 1e-30
"""Single precision would round a smaller harvest to none, and the round would be silent."""
_FLOAT_ONE = 0x3F80_0000


@functools.lru_cache(maxsize=16)
def income_table(harvester: Harvester, fading: Fading) -> tuple[Line, Cubics]:
    """Return the line, and cubics over its product if the harvest is not that product itself."""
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
    """Take a cell's mean where it harvests throughout, but so steeply that its cubic would not."""
    cubics = cubics_through(harvests)
    lowest = np.polynomial.polynomial.polyval(np.linspace(0, 1, 33), cubics.T).min(axis=1)
    steep = (harvests > 0).all(axis=1) & (lowest < 1e-3 * harvests.max(axis=1) + _LEAST_HARVEST)
    cubics[steep] = 0.0
    cubics[steep, 0] = harvests[steep].mean(axis=1) + _LEAST_HARVEST
    return cubics


@helper
def look_up_income(
    line: Line, cubics: Cubics, gains: Table, count: int, places: Places, incomes: Table
) -> None:
    """Read the cubics at the first `count` gains."""
    _, factor, limit = line
    for index in range(count):
        incomes[index] = least(
            greatest(gains[index] * np.float32(factor), np.float32(1)), np.float32(limit)
        )
    bits = incomes.view(np.uint32)
    for index in range(count):
        places[index] = bits[index] - np.uint32(_FLOAT_ONE)
    read_cubics(cubics, places, count, incomes, 23 - _CELL_BITS)
