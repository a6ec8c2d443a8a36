"""The logistic harvester of Boshkovska, Ng, Zlatanov and Schober (2015).

The sigmoid never falls below 1e-60, so that the foot of a steep one still counts as a harvest.
"""

import functools
import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from wpcn.model.harvester.base import Harvester, HarvesterSettings
from wpcn.support.arrays import Array, Numbers
from wpcn.support.errors import InputError

_SATURATED = 37.0
"""This far past the midpoint, in units of 1/a, the output rounds to M."""
_LEAST_RISE = 1e-60
"""Added to the sigmoid, so that a steep curve's foot cannot underflow: any harvest is sent."""


@dataclass(frozen=True)
class Logistic(Harvester):
    """M·(1 − exp(−aP))/(1 + exp(−a(P − b))), and 0 below the sensitivity.

    >>> round(float(Logistic(2.0, 10.0, 1.0).output(1.0)), 4)  # about M/2 at the midpoint
    1.0
    """

    saturation: float
    steepness: float
    midpoint: float
    sensitivity: float = 0.0

    @classmethod
    def of(cls, link: HarvesterSettings) -> Harvester:
        """Take the parameters from a link."""
        most, steepness, midpoint = (
            link.saturation_power,
            link.harvester_steepness,
            link.harvester_midpoint,
        )
        if math.isinf(most) or steepness is None or midpoint is None:
            raise InputError(
                "harvester=logistic needs saturation_power, harvester_steepness and "
                "harvester_midpoint"
            )
        return cls(most, steepness, midpoint, link.sensitivity)

    def output(self, power: Numbers) -> Numbers:
        rise = special.expit(self.steepness * np.subtract(power, self.midpoint)) + _LEAST_RISE
        rise *= -np.expm1(np.multiply(-self.steepness, power))
        return self.saturation * rise * np.greater_equal(power, self.sensitivity)

    @functools.cached_property
    def knots(self) -> Array:
        top = max(self.midpoint, self.sensitivity) + _SATURATED / self.steepness
        return np.array([self.sensitivity, top])

    @property
    def resolution(self) -> float:
        """A steep curve's foot is tiny, but it decides whether a source has anything to send."""
        foot = special.expit(self.steepness * (self.sensitivity - self.midpoint))
        return self.saturation * min(1e-6 * (float(foot) + _LEAST_RISE), 1e-16)
