"""The paper's harvester: linear above a sensitivity, here with an optional saturation.

The functions at the end count energy in harvests at gain 1 (`Link.harvest_energy`).
"""

import functools
import itertools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from wpcn.model.fading import Fading
from wpcn.model.harvester.base import ORDERS, Harvester, HarvesterSettings
from wpcn.support.arrays import Array, Numbers
from wpcn.support.numeric import elementwise


@dataclass(frozen=True)
class Linear(Harvester):
    """min(η·P, M), and 0 below the sensitivity ϖ (eq. 2).

    >>> Linear(0.5, 1.0, 2.0).output(np.array([0.5, 3, 9])).tolist()
    [0.0, 1.5, 2.0]
    """

    efficiency: float
    sensitivity: float
    saturation: float = math.inf

    @classmethod
    def of(cls, link: HarvesterSettings) -> Harvester:
        """Take the parameters from a link."""
        return cls(link.efficiency, link.sensitivity, link.saturation_power)

    def output(self, power: Numbers) -> Numbers:
        least: Any = min if type(power) is float else np.minimum  # NumPy is slow on one number
        return least(self.efficiency * power, self.saturation) * (power >= self.sensitivity)

    @property
    def _knee(self) -> float:
        return max(self.sensitivity, self.saturation / self.efficiency)

    @functools.cached_property
    def knots(self) -> Array:
        return np.array(sorted({self.sensitivity, self._knee}))

    @functools.cached_property
    def table(self) -> Array:
        rows = [
            (0.0, 0.0, 0.0, 0.0, 0.0),
            (self.sensitivity, 0.0, 1.0, 0.0, self.efficiency),
            (self._knee, 0.0, 0.0, self.saturation, 0.0),
            (math.inf, 0.0, 0.0, 0.0, 0.0),
        ]
        cells = [row for row, above in itertools.pairwise(rows) if row[0] < above[0]]
        return np.array([*cells, rows[-1]])

    def scaled(self, received: float, unit: float) -> Harvester:
        slope = self.efficiency * received / unit
        return Linear(slope, self.sensitivity / received, self.saturation / unit)

    def moments(self, fading: Fading) -> Array:
        total: Array = self.efficiency**ORDERS * fading.moment(ORDERS, self.sensitivity, self._knee)
        if math.isfinite(self.saturation):
            total = total + self.saturation**ORDERS * fading.sf(self._knee)
        return total


@elementwise
def harvest(gain: Numbers, sensitivity: float) -> Numbers:
    """Return one round's harvest, g·1(g ≥ ϖ*) (eq. 2).

    g is the power `gain` and ϖ* the `sensitivity`, both relative to the mean gain.
    The harvest is in the unit `Link.harvest_energy`.
    """
    return gain * (gain >= sensitivity)


@elementwise
def mean_harvest(
    fading: Fading, sensitivity: float, room: Numbers = math.inf, below: Numbers = math.inf
) -> Numbers:
    """Return the mean harvest that a battery accepts, in the unit `Link.harvest_energy`.

    Args:
        fading: The law of the power gain g.
        sensitivity: The least gain at which anything is harvested.
        room: What the battery can still take, in the same unit as the harvest.
        below: Only gains below this count.
    """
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
