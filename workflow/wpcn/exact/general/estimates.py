"""How finely to average over the estimate of the channel, found by trial from a few charges.

The solver follows a family of curves ĝ(g), and adds them up by the trapezoid rule. It narrows their
spacing until a round's means settle, and counts the last change in the uncertainty.
"""

from dataclasses import replace

import numpy as np

from wpcn.exact.general.chain import tallies_at
from wpcn.exact.general.quadrature import Accuracy
from wpcn.model.system import System
from wpcn.support.arrays import Array

_STEPS = 1.3 * 0.7 ** np.arange(11)
_RESOLVED = 5e-3
"""What is rarer than this share of the error allowed in the least probability is left out."""


def with_estimate_rule(
    system: System, charges: Array, columns: list[int], floors: Array, tolerance: float
) -> tuple[System, float]:
    """Shrink the rule's step until that hardly changes the tallies of a round.

    Args:
        system: One whose policy sees an estimate.
        charges: The states to try, in J. The last counts by itself, as a battery is often full.
            The changes at the others are averaged, as they are over a run.
        columns: The tallies to watch. The first two are probabilities, and the last an energy.
        floors: The value of each below which it need not be resolved.
        tolerance: Relative.

    Returns:
        The system with that step, and the greatest relative change that the next step made.
    """
    accuracy = Accuracy(tolerance / 100, np.inf, floors[-1])
    system = replace(system, estimate_step=_STEPS[0])
    found = tallies_at(system, charges, accuracy)[:, columns]
    least = np.maximum(found, floors)[:, :2].min()
    system = replace(system, least_chance=_RESOLVED * tolerance * least)
    for step in _STEPS[1:]:
        finer = replace(system, estimate_step=step)
        again = tallies_at(finer, charges, accuracy)[:, columns]
        changes = (again - found) / np.maximum(again, floors)
        change = float(np.abs([changes[-1], changes.mean(axis=0)]).max())
        if change <= tolerance:
            break
        system, found = finer, again
    return system, change
