"""Where a battery that never fills spends its time."""

import math
from dataclasses import dataclass

import numpy as np

from wpcn.exact.quadrature import log_gain_grid, weighted_gains
from wpcn.model.protocols import Chain

DEEPEST_FADE = 1e-30
"""The probability of the rarest fade that counts towards the drift."""

_DECAY = 36.0
"""The charge exceeds the ceiling with probability below exp(−_DECAY)."""


@dataclass(frozen=True)
class Drift:
    """Two charges that bound the chain. Both are infinite if it keeps rising."""

    turning_charge: float
    """From here up, the blocks that the battery can pay for cost more than it harvests."""
    ceiling: float
    """The chain is all but never above this."""


def out_of_reach(chain: Chain, drift: Drift) -> bool:
    """Tell whether the charge climbs so high that only fades near `DEEPEST_FADE` can win."""
    height = max(chain.cost / chain.fading.quantile(DEEPEST_FADE), 1e30 * max(chain.cost, 1.0))
    return math.isinf(drift.ceiling) and chain.capacity >= height


def find_drift(chain: Chain) -> Drift:
    """Bound the charge by Lundberg's inequality.

    Above a charge b a step is at most X = harvest − cost·1(cost ≤ b). If E[exp(θX)] ≤ 1,
    the charge exceeds b + x with probability at most exp(−θx). Every b on a grid is tried,
    with θ from a second-order bound on the exponential, and the lowest ceiling wins.
    """
    if chain.balance >= 1:
        return Drift(math.inf, math.inf)
    fading, grid = chain.fading, log_gain_grid(chain.fading, DEEPEST_FADE)
    gains, weights = weighted_gains(fading, grid[:-1], grid[1:], 12)
    costs = chain.cost / gains
    charges = chain.cost * np.exp(-grid[:-1])[::-1]
    deficit = np.cumsum((weights * costs).sum(axis=1)[::-1]) - chain.mean_harvest
    falling = deficit > 0
    if not falling.any():
        return Drift(math.inf, math.inf)

    # For θ up to `steepest`, tilting by exp(θg) at most doubles the harvest's second moment.
    longest_step = chain.sensitivity + 1 + 3 / fading.m
    steepest = 0.5 / longest_step
    square = np.cumsum((weights * costs**2).sum(axis=1)[::-1])
    square += 2 * fading.moment(2, chain.sensitivity)
    decay_rate = np.minimum(2 * deficit[falling] / square[falling], steepest)
    ceiling = np.min(charges[falling] + _DECAY / decay_rate)
    return Drift(float(charges[falling][0]), float(ceiling))
