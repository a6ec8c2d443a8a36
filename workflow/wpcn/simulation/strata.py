"""The charge bins of a weighted ensemble, and the strata of the gain in each bin.

These choices set the variance only: any of them leaves the means unbiased.
"""

import itertools
import math

import numpy as np

from wpcn.model.protocols import Chain
from wpcn.simulation.ensemble import LOG_SCALE, Binning, bins_of
from wpcn.simulation.intervals import RAREST
from wpcn.simulation.kernel import BLOCK
from wpcn.support.arrays import Array

_EVEN_BINS = 24
_DEEP = 1 / 16
"""Below this probability the strata are geometric."""
_DOWNLINK_STRATA = 4


def layout(chain: Chain, top: float, binned: bool) -> tuple[Binning, Array, int]:
    """Return the binning of charges up to `top`, the strata, and the blocks in a bin.

    An independent downlink takes a block for each of its strata.

    Args:
        chain: The link and its policy, normalised.
        top: The greatest charge to bin, in units of `Link.harvest_energy`.
        binned: False for a single bin, when the charge does not matter.
    """
    binning, ceilings = _bins(chain, top) if binned else ((0.0, 1.0, 0.0), np.array([top]))
    downlink = np.array([0.0, 1.0]) if chain.reciprocal else _downlink_edges(chain)
    uplinks = [
        _edges(at / 16 if chain.transmits_when_short else at)
        for at in _outage_chances(chain, ceilings)
    ]
    strata = [
        [uplink[:-1], np.diff(uplink), np.full(BLOCK, low), np.full(BLOCK, high - low)]
        for uplink in uplinks
        for low, high in itertools.pairwise(downlink)
    ]
    return binning, np.array(strata), len(downlink) - 1


def _bins(chain: Chain, top: float) -> tuple[Binning, Array]:
    """Return the binning and each bin's greatest charge.

    Uniform bins resolve a slow discharge, and geometric ones the energy spent in one deep fade.
    """
    least = min(max(chain.cost, top * 2.0**-30), top / 8)
    first, last = np.array([least, top + least]).view(np.int64) * LOG_SCALE
    binning = _EVEN_BINS / top, least, float(1e-6 - first)
    count = int(_EVEN_BINS + last - first) + 1
    charges = np.geomspace(least / 8, top, 4096)
    bins = np.empty(charges.size, np.int64)
    bins_of(charges, binning, count, bins)
    return binning, charges[np.minimum(bins.searchsorted(range(count), "right"), bins.size - 1)]


def _outage_chances(chain: Chain, charges: Array) -> Array:
    """Return a little less than the chance of an outage in a round from each charge."""
    chances = np.geomspace(RAREST, _DEEP, 200)
    gains = np.asarray(chain.fading.quantile(chances))
    harvest = chain.harvester.output(gains) if chain.reciprocal else chain.mean_harvest
    stored = np.minimum(charges[:, None] - chain.idle + harvest, chain.capacity)
    usable = np.minimum(stored - chain.circuit, chain.peak)
    fails = usable * gains < chain.cost
    if not chain.accumulates:  # a separate uplink silences no round, but its fades lose blocks
        fails = (usable <= 0) & chain.reciprocal
    return np.asarray(chances[np.maximum(fails.sum(axis=1) - 1, 0)])


def _downlink_edges(chain: Chain) -> Array:
    """Stratify down to the fades with almost no harvest, or all fades if nothing is stored."""
    if not chain.accumulates:
        return _edges(float(chain.fading.cdf(chain.sensitivity)))
    gain = max(chain.sensitivity, chain.fading.mean / 10)
    depth = min(max(float(chain.fading.cdf(gain)), RAREST), _DEEP)
    return np.append(0.0, np.geomspace(depth, 1.0, _DOWNLINK_STRATA))


def _edges(depth: float) -> Array:
    """Return the edges of a block's strata, of which the first ends at about `depth`."""
    depth = min(max(depth, RAREST), _DEEP / 4)
    deep = min(BLOCK // 2, math.ceil(math.log2(_DEEP / depth)))
    fades = np.geomspace(depth, _DEEP, deep)[:-1]
    return np.concatenate([[0.0], fades, np.linspace(_DEEP, 1.0, BLOCK + 1 - deep)])
