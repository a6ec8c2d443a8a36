"""A fading law as the tables that the solver's kernels read."""

import functools
from typing import NamedTuple

import numpy as np

from wpcn.model import piecewise
from wpcn.model.fading import Fading
from wpcn.support.arrays import Array

TERMS = 14
"""Coefficients in a cell of the density's table."""
ACCURACY = 1e-12
"""The relative error that tabulation leaves in a mean."""

BELOW, ABOVE, MIDDLE, INVERSE, INVERSE_SQUARE = range(5)
"""Rows of `FadingTables.sums`, which has a column for each edge.

They hold the probabilities below and above the edge, the density in the middle of the cell
that starts there, and E[1/g] and E[1/g²] over the gains above it.
"""


class FadingTables(NamedTuple):
    """The tables of one fading law."""

    density: Array
    """The log of the density over its value in the middle of the cell."""
    sums: Array
    """Cumulative sums over the cells: see `BELOW`."""

    @property
    def edges(self) -> Array:
        """The cells' edges."""
        return self.density[:, piecewise.EDGE]


@functools.lru_cache(maxsize=64)
def tabulate_fading(fading: Fading) -> FadingTables:
    """Tabulate a law.

    Args:
        fading: The distribution of the power gain.
    """
    edges = fading.edges
    gains, weights = piecewise.gauss_points(edges, TERMS)
    logs, middles = fading.log_density(gains), fading.log_density((edges[:-1] + edges[1:]) / 2)
    masses, sums = weights * np.exp(logs), np.zeros((5, len(edges)))
    sums[BELOW] = np.cumsum(np.append(fading.cdf(edges[0]), masses.sum(axis=1)))
    sums[MIDDLE, :-1] = np.exp(middles)
    for row, terms in (
        (ABOVE, masses),
        (INVERSE, masses / gains),
        (INVERSE_SQUARE, masses / gains**2),
    ):
        sums[row, -2::-1] = np.cumsum(terms.sum(axis=1)[::-1])
    return FadingTables(piecewise.interpolate(edges, logs - middles[:, None]), sums)
