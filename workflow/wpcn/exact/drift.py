"""Drift bounds on the charge of a battery that never fills."""

import functools
import math
from dataclasses import dataclass

import numpy as np

from wpcn.exact.fading_tables import ABOVE, BELOW, INVERSE, INVERSE_SQUARE, tabulate_fading
from wpcn.model.chain import Chain
from wpcn.model.fading import Fading
from wpcn.support.arrays import Array

DEEPEST_FADE = 1e-30
"""The probability of the rarest fade that counts towards the drift."""

_DECAY = 36.0
"""The charge exceeds the ceiling with probability below exp(−_DECAY)."""


@dataclass(frozen=True)
class Drift:
    """Two charges, in `Link.harvest_energy`. Both are infinite if the charge grows for ever."""

    turning_charge: float
    """From here up, a round takes more from the battery than it harvests, in the mean."""
    ceiling: float
    """The probability of a charge above this is negligible."""


def outage_is_negligible(chain: Chain, drift: Drift) -> bool:
    """Tell whether the charge grows so high that only fades near `DEEPEST_FADE` cause outages.

    Args:
        chain: The link and its policy, normalised.
        drift: The chain's drift bounds, from `find_drift`.
    """
    if math.isfinite(drift.ceiling) or chain.capacity < 1e30:
        return False
    height = max(chain.cost / chain.fading.quantile(DEEPEST_FADE), 1e30 * max(chain.cost, 1.0))
    return bool(chain.capacity >= height)


@functools.lru_cache(maxsize=64)
def _upper_tail_moments(fading: Fading, least_gain: float) -> tuple[Array, ...]:
    """Return cell edges in falling order, and the probability, E[1/g] and E[1/g²] above each."""
    law = tabulate_fading(fading)
    counted = (law.sums[BELOW] > DEEPEST_FADE) & (law.sums[ABOVE] > DEEPEST_FADE)
    cells = np.flatnonzero(counted & (law.edges >= least_gain))[::-1]
    return law.edges[cells], *(law.sums[row, cells] for row in (ABOVE, INVERSE, INVERSE_SQUARE))


def find_drift(chain: Chain) -> Drift:
    """Bound the charge by Lundberg's inequality.

    Above a charge b a step is at most X, the harvest less what a round takes at b. If
    E[exp(θX)] ≤ 1, the charge exceeds b + x with probability at most exp(−θx). Every b on a grid
    is tried, with θ from a second-order bound on the exponential, and the lowest ceiling is kept.

    Args:
        chain: The link and its policy, normalised.
    """
    if chain.balance >= 1 and not chain.leak:
        return Drift(math.inf, math.inf)
    if chain.leak > 0.5:  # the charge is a short sum of harvests, and steps are not small
        largest = chain.largest_harvest(float(chain.fading.upper_quantile(DEEPEST_FADE)))
        return Drift(chain.mean_harvest, largest / chain.leak)
    _, harvest, second, third = chain.harvest_moments.tolist()

    # Each higher charge can transmit in one more cell of gains, up to the peak power.
    gains, sent, inverse, inverse_square = _upper_tail_moments(chain.fading, chain.peak_gain)
    target_energies = chain.cost / gains
    drawn, squares = chain.cost * inverse, chain.cost**2 * inverse_square
    if math.isfinite(chain.peak):
        target_energies = np.append(target_energies, chain.peak)
        sent = np.append(sent, chain.full_battery_means[0])
        drawn = np.append(drawn, chain.full_battery_means[1])
        squares = np.append(squares, chain.peak * chain.full_battery_means[1])
    charges = (target_energies + chain.circuit + chain.idle) / (1 - chain.leak)
    spent, squares = drawn + sent * chain.circuit, 2 * (squares + sent * chain.circuit**2)

    # Leakage and the idle draw bound the charge whatever is sent.
    if chain.leak or chain.idle:
        settled = max(harvest - chain.mean_cost, 0.0) / (chain.leak or math.inf)
        extra = np.geomspace(1e-6, 16, 49) * max(harvest, chain.idle) / (chain.leak or 1.0)
        extra = np.append(settled + extra, chain.idle / (1 - chain.leak))
        extra = extra[extra * (1 - chain.leak) >= chain.idle * (1 - 1e-9)]
        below = charges.searchsorted(extra)
        spent, squares = (np.append(each, np.append(0.0, each)[below]) for each in (spent, squares))
        charges = np.append(charges, extra)
    steady = chain.idle + chain.leak * charges
    deficit = spent + steady - harvest
    falling = deficit > 0
    if not falling.any():
        return Drift(math.inf, math.inf)

    # For θ up to `steepest`, tilting by exp(θH) at most doubles the harvest's second moment.
    steepest = 0.3 * second / third if third else 1.0
    square = squares + 2 * second + 2 * steady**2
    decay_rate = np.minimum(2 * deficit[falling] / square[falling], steepest)
    ceiling = (charges[falling] + _DECAY / decay_rate).min()
    return Drift(float(charges[falling].min()), float(ceiling))
