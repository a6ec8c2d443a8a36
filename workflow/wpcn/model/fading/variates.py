"""The gain as a function of a standard normal variate, which makes all fading laws alike."""

import functools

import numpy as np
from scipy import special

from wpcn.model import piecewise
from wpcn.model.fading import Fading
from wpcn.support.arrays import Array

REACH = 9.25
"""The variates beyond this, on either side, have a probability of 1e-20 and are left out."""


def log_gains(fading: Fading, variates: Array) -> Array:
    """Return ln g at each variate."""
    tails, gains, low = special.ndtr(-np.abs(variates)), np.empty(variates.shape), variates < 0
    gains[low], gains[~low] = fading.quantile(tails[low]), fading.upper_quantile(tails[~low])
    logs: Array = np.log(np.clip(gains, 1e-150, 1e150))
    return logs


@functools.lru_cache(maxsize=32)
def log_gain_table(fading: Fading) -> Array:
    """Return ln g against the variate, as a `piecewise` table."""
    edges = np.linspace(-REACH, REACH, 21)
    for _ in range(12):
        values = log_gains(fading, piecewise.gauss_points(edges, 10)[0])
        table, middles = piecewise.interpolate(edges, values), (edges[:-1] + edges[1:]) / 2
        fitted = np.polynomial.polynomial.polyval(0.5, table[:-1, piecewise.COEFFICIENTS :].T)
        rough = np.abs(fitted - log_gains(fading, middles)) > 1e-9
        if not rough.any() or len(edges) > 400:
            break
        edges = np.union1d(edges, middles[rough])
    return table


def variates_of(fading: Fading, gains: Array) -> Array:
    """Return the variate of each gain."""
    below, above = fading.cdf(gains), fading.sf(gains)
    variates: Array = np.where(below < 0.5, special.ndtri(below), -special.ndtri(above))
    return variates.clip(-REACH, REACH)


@functools.lru_cache(maxsize=32)
def slice_edges(fading: Fading) -> Array:
    """Cut the variates into slices over which ln g and the log of the density change little."""
    variates = np.linspace(-REACH, REACH, 400)
    changes = np.diff([log_gains(fading, variates), variates**2 / 5, variates])
    count = np.append(0.0, np.abs(changes).max(axis=0).clip(max=2.0).cumsum())
    edges: Array = np.interp(np.linspace(0.0, count[-1], int(count[-1]) + 2), count, variates)
    return edges
