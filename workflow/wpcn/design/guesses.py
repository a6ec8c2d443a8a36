"""What a chain shows without a solve: where a search starts, and where it must look closely."""

import math
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from wpcn.model import piecewise
from wpcn.model.fading import Fading
from wpcn.model.link import Link
from wpcn.model.protocols import Chain
from wpcn.support.arrays import Array

_GAINS = np.geomspace(1e-40, 1e3, 4000)
_RARE = 1e-3
"""A smaller share of the rounds than this does not turn the error around."""


def gain_below(fading: Fading, share: float) -> float:
    """Return about the gain that this share of the rounds falls below."""
    shares = np.log(np.maximum(fading.cdf(_GAINS), 1e-300))
    return math.exp(np.interp(math.log(share), shares, np.log(_GAINS)))


def _inverse_gain(chain: Chain) -> float:
    """Return E[1/g] over all but the deepest fades, where those make it infinite."""
    mean = chain.fading.working_inverse_mean
    return mean if math.isfinite(mean) else 10.0


def demand(chain: Chain) -> float:
    """Return the mean draw of a source that transmits in every round, whatever its peak."""
    return chain.idle + chain.circuit + chain.cost * _inverse_gain(chain)


def most_drawn(chain: Chain) -> float:
    """Return the most that the amplifier can draw in a round."""
    return max(min(chain.capacity - chain.circuit, chain.peak), 0.0)


def affordable_cost(chain: Chain, reserve: float = 0.0) -> float:
    """Return a cost ρ near the most that the link sustains: the balance, battery or peak.

    A `reserve` of charge for each round adds to the harvest.
    """
    supply = chain.mean_harvest + reserve
    cost = max(supply - chain.idle - chain.circuit, 0.0) / _inverse_gain(chain)
    most = most_drawn(chain) / 2

    def deficit(log_cost: float) -> float:
        return replace(chain, cost=math.exp(log_cost)).mean_cost - supply

    # A peak spares the battery the costliest fades, which moves the balance.
    if math.isfinite(chain.peak) and 0 < cost < most:
        ends = math.log(cost), math.log(most)
        if deficit(ends[0]) < 0 < deficit(ends[1]):
            return math.exp(brentq(deficit, *ends, xtol=1e-8))
    return min(cost, most)


def uneven_powers(link: Link) -> Array:
    """Return rising mean received powers, in W, that cover where more may harvest less.

    There are none if the harvester's output never falls. The fading averages the curve, so
    they are half the gain's interquartile range apart, in logarithms, and at most 2.2 dB.
    """
    curve = link.harvester_curve
    inputs = curve.table[:-1, piecewise.EDGE]
    outputs = np.asarray(curve.output(inputs))
    falls = np.flatnonzero(outputs[1:] < (1 - 1e-9) * outputs[:-1])
    if not falls.size:
        return np.empty(0)
    low, lower, upper, high = (
        math.log(gain_below(link.fading_law, share)) for share in (_RARE, 0.25, 0.75, 1 - _RARE)
    )
    first, last = np.log(inputs[[falls[0], falls[-1] + 1]])
    step = min((upper - lower) / 2, 0.5)
    powers: Array = np.exp(np.arange(first - high - step, last - low + 2 * step, step))
    return powers
