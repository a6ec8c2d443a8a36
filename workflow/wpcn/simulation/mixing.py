"""Warming the batteries up until they have forgotten their starting charge.

The warm-up plays windows of 4,096 rounds a lane, then four times that, and so on. It ends when the
charges a quarter of a window apart have a rank correlation below 0.12. It gives up when the window
reaches the length of the run, or 2¹⁸ if that is more.
"""

from collections.abc import Callable

import numpy as np

from wpcn.model.protocols import Chain
from wpcn.simulation.kernel import OUTAGES
from wpcn.simulation.lanes import Lanes
from wpcn.support.arrays import Array

_CHECKPOINTS = 16
_LAG = 4
_FIRST_WINDOW = 1 << 12
_LEAST_BUDGET = 1 << 18
_MEMORY_LIMIT = 0.12
"""About 3.5 standard deviations of `memory` for 64 lanes that have none."""


def memory(charges: Array) -> float:
    """Return the rank correlation of each lane's charges `_LAG` checkpoints apart.

    The axes are checkpoint and lane. Ranks are pooled, so that a trend shared by all the
    lanes counts as memory too.
    """
    _, inverse, ties = np.unique(charges, return_inverse=True, return_counts=True)
    ranks = (np.cumsum(ties) - ties / 2)[inverse].reshape(charges.shape) - charges.size / 2
    spread = np.mean(ranks**2)
    if spread == 0:
        return 0.0
    return float(1 - np.mean((ranks[_LAG:] - ranks[:-_LAG]) ** 2) / (2 * spread))


def _has_harvested(chain: Chain, rounds: int) -> bool:
    """Batteries that all still wait for a first harvest show no memory, but are not mixed."""
    negligible = chain.mean_harvest < 1e-15 * chain.cost
    return negligible or bool(rounds * chain.fading.sf(chain.sensitivity) >= 4)


def warm_up(lanes: Lanes, rounds: int) -> bool:
    """Play ever longer windows until one shows no memory. Return whether one did.

    No window is longer than the `rounds` that each lane will count, or `_LEAST_BUDGET`.
    """
    budget, window = max(rounds, _LEAST_BUDGET), _FIRST_WINDOW
    while True:
        charges = lanes.trace(window // _CHECKPOINTS, _CHECKPOINTS)
        has_forgotten = abs(memory(charges)) < _MEMORY_LIMIT
        if not lanes.chain.fading.spread:  # the charge runs in a cycle, and forgets nothing
            has_forgotten |= int(np.count_nonzero(np.diff(np.sign(np.diff(charges[:, 0]))))) > 3
        if has_forgotten and _has_harvested(lanes.chain, window):
            return True
        if window >= budget:
            return False
        window = min(4 * window, budget)


def probe_bursts(lanes: Lanes, rounds: int) -> Callable[[float], float]:
    """Measure how many extra outages follow an empty battery, which is the worst burst.

    A run that sees few outages cannot tell how they cluster, and its interval depends on it.
    """
    lanes.charge_to(lanes.start_at(None))
    outages = float(lanes.run(rounds)[OUTAGES].mean())
    return lambda usual_share: 1 + max(0.0, outages - usual_share * rounds)
