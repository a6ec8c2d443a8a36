"""The harvester and its battery: linear above a sensitivity, clipped at a capacity.

Energy is counted in harvests at gain 1 (`Link.harvest_energy`).
"""

import math

import numpy as np

from wpcn.model.fading import Nakagami
from wpcn.support.arrays import Numbers
from wpcn.support.numeric import elementwise


@elementwise
def harvest(gain: Numbers, sensitivity: float) -> Numbers:
    """Return one round's harvest, g·1(g ≥ ϖ*) (eq. 2). Compiled kernels call this too."""
    return gain * (gain >= sensitivity)


@elementwise
def mean_harvest(
    fading: Nakagami, sensitivity: float, room: Numbers = math.inf, below: Numbers = math.inf
) -> Numbers:
    """Return the mean harvest that a battery with this much room accepts, over g < `below`."""
    if np.all(np.isinf(room)):
        return fading.moment(1, sensitivity, below)
    full = np.maximum(sensitivity, room)
    whole = fading.moment(1, sensitivity, np.minimum(full, below))
    return whole + room * fading.moment(0, full, below)


@elementwise
def least_gain(charge: Numbers, cost: Numbers, sensitivity: float, capacity: float) -> Numbers:
    """Return the least g at which the battery, after harvesting, holds cost/g.

    >>> float(least_gain(0.0, 4.0, 0.1, math.inf))
    2.0
    """
    with np.errstate(divide="ignore", over="ignore"):
        unaided = np.divide(cost, charge)
    aided = 2 * cost / (charge + np.hypot(charge, 2 * np.sqrt(cost)))  # root of (b + g)·g = cost
    return np.maximum(np.minimum(unaided, np.maximum(sensitivity, aided)), cost / capacity)
