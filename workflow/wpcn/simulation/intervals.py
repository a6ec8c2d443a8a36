"""95 % intervals from the totals of independent lanes.

Rounds within a lane are correlated, so only the spread between lanes is trusted.

The gamma interval of Fay and Feuer is Student's for many events, and like Poisson's for few. With
no outage seen, its upper end is at least 3.69/rounds. The size of an unseen burst is measured from
an empty battery, and a correlation c adds the c²/(1 − c²) rounds of one fade.
"""

import math

import numpy as np
from scipy import special

from wpcn.support.arrays import Array

TAIL = 0.025
UNSEEN = -math.log(TAIL)
"""An event expected this often, 3.69 times, is missed in a share `TAIL` of runs."""

RAREST = 2.0**-53
"""The step of probability between the gains that can be drawn."""
RESOLUTION = 1e-15
"""A weighted estimate below this is only a bound."""
_TABLE_ACCURACY = 1e-4

Interval = tuple[float, float]


def half_width(totals: Array) -> float:
    """Return the half-width of Student's interval for the sum of the lanes' totals.

    Args:
        totals: Each independent lane's total, in the unit of the result.
    """
    quantile = special.stdtrit(len(totals) - 1, 1 - TAIL)
    return float(quantile * np.std(totals, ddof=1) * math.sqrt(len(totals)))


def share_interval(count: float, rounds: int, spread: float, cluster: float) -> Interval:
    """Return an interval for the probability of an event that occurred `count` times.

    This is the gamma interval of Fay and Feuer (Statistics in Medicine 16, 1997). With many
    events it is count ± `spread`, the `half_width`. With few it is skewed like Poisson's,
    and its upper end allows for one more burst of `cluster` events. With none it is a bound.

    Args:
        count: The number of events.
        rounds: The number of rounds.
        spread: The `half_width` of the events' total.
        cluster: The number of events that one more burst would add.
    """
    if count > rounds / 2:
        low, high = share_interval(rounds - count, rounds, spread, 1.0)
        return 1 - high, 1 - low
    variance = (spread / special.ndtri(TAIL)) ** 2 or count
    low = _gamma_quantile(count, variance, TAIL) if count > 1e-100 else 0.0  # its square is used
    high = _gamma_quantile(count + cluster, variance + cluster**2, 1 - TAIL)
    return low / rounds, min(high / rounds, 1.0)


def undrawn(burst: float) -> float:
    """Bound the probability contributed by fades too rare for the sampler to draw.

    Args:
        burst: The number of consecutive outages that one such fade causes.
    """
    return float(RAREST * burst)


def weighted_interval(weight: float, rounds: int, spread: float, burst: float) -> Interval:
    """Return `share_interval` for events that are summed by their weights.

    It uses the effective number of equal events, and is widened by the sampler's resolution.
    Weighted sums are skewed, so the upper end allows for one unusually high ensemble more.

    Args:
        weight: The summed weight of the events.
        rounds: The number of rounds.
        spread: The `half_width` of the events' total.
        burst: The number of consecutive outages that one deep fade causes.
    """
    slack = undrawn(burst)
    if weight < RESOLUTION * rounds:
        return 0.0, max(float(weight + spread) / rounds + slack, RESOLUTION)
    weight = min(weight, rounds)
    spread = math.hypot(spread, _TABLE_ACCURACY * min(weight, rounds - weight))
    event = float(spread / special.ndtri(TAIL)) ** 2 / weight
    low, high = share_interval(float(weight), rounds, spread, max(event, spread / 4))
    return max(low - slack, 0.0), min(high + slack, 1.0)


def _gamma_quantile(mean: float, variance: float, probability: float) -> float:
    return float(special.gammaincinv(mean**2 / variance, probability) * variance / mean)
