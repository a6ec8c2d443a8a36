"""The bands of charge on which the optimal policy is read off."""

import math
from dataclasses import replace

import numpy as np

from wpcn.exact.drift import find_drift
from wpcn.model.chain import Chain
from wpcn.support.arrays import Array

_MOST_HARVESTS = 1e12
"""A battery of this size stands for any larger one."""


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
