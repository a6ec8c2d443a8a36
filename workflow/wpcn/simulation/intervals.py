"""95 % intervals from the totals of independent lanes.

Rounds within a lane are correlated, so only the spread between lanes is trusted.
"""

import math

import numpy as np
from scipy import special

from wpcn.support.arrays import Array

TAIL = 0.025
UNSEEN = -math.log(TAIL)
"""An event expected this often, 3.69 times, is missed in a share `TAIL` of runs."""

Interval = tuple[float, float]


def half_width(totals: Array) -> float:
    """Return the half-width of Student's interval for the sum of the lanes' totals."""
    quantile = special.stdtrit(len(totals) - 1, 1 - TAIL)
    return float(quantile * np.std(totals, ddof=1) * math.sqrt(len(totals)))


def share_interval(count: float, rounds: int, spread: float, cluster: float) -> Interval:
    """Return an interval for the share of rounds with an event that came `count` times.

    This is the gamma interval of Fay and Feuer (Statistics in Medicine 16, 1997). With many
    events it is count ± `spread`, the `half_width`. With few it is skewed like Poisson's,
    and its upper end allows for one more burst of `cluster` events. With none it is a bound.
    """
    if count > rounds / 2:
        low, high = share_interval(rounds - count, rounds, spread, 1.0)
        return 1 - high, 1 - low
    variance = (spread / special.ndtri(TAIL)) ** 2 or count
    low = _gamma_quantile(count, variance, TAIL) if count else 0.0
    high = _gamma_quantile(count + cluster, variance + cluster**2, 1 - TAIL)
    return low / rounds, min(high / rounds, 1.0)


def _gamma_quantile(mean: float, variance: float, probability: float) -> float:
    return float(special.gammaincinv(mean**2 / variance, probability) * variance / mean)
