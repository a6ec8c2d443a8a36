"""How finely to average over the estimate of the channel, found by trial from a few charges."""

from dataclasses import replace

import numpy as np

from wpcn.exact.general.chain import tallies_at
from wpcn.exact.general.quadrature import Accuracy
from wpcn.model.system import System
from wpcn.support.arrays import Array

_STEPS = 1.3 * 0.7 ** np.arange(11)
_RESOLVED = 1e-6
"""Gains and estimates that are rarer than this share of the least probability are left out."""


def with_estimate_rule(
    system: System, charges: Array, columns: list[int], floors: Array, tolerance: float
) -> tuple[System, Array]:
    """Shrink the rule's step until that hardly changes the tallies of a round.

    Args:
        system: One whose policy sees an estimate.
        charges: The states to try, in J.
        columns: The tallies to watch. The first two are probabilities.
        floors: The value of each below which it need not be resolved.
        tolerance: Relative.

    Returns:
        The system with that step, and the relative change in each tally at the next.
    """
    accuracy = Accuracy(tolerance / 30, np.inf, np.inf)
    system = replace(system, estimate_step=_STEPS[0])
    found = tallies_at(system, charges, accuracy._replace(least_energy=floors[-1]))[:, columns]
    rarest = _RESOLVED * float(np.maximum(found, floors)[:, :2].min())
    system = replace(system, least_chance=rarest)
    for step in _STEPS[1:]:
        finer = replace(system, estimate_step=step)
        again = tallies_at(finer, charges, accuracy._replace(least_energy=floors[-1]))[:, columns]
        changes = (np.abs(again - found) / np.maximum(again, floors)).max(axis=0)
        if changes.max() <= tolerance:
            break
        system, found = finer, again
    return system, changes
