"""A channel that does not fade."""

import math
from dataclasses import dataclass

import numpy as np

from wpcn.model.fading.law import Fading, FadingSettings
from wpcn.model.piecewise import Function
from wpcn.support.arrays import Array, Numbers


@dataclass(frozen=True)
class NoFading(Fading):
    """Every gain is `mean`. As in `moment`, a gain on a boundary counts as above it.

    Args:
        mean: The power gain, linear: 1 for each antenna.

    >>> float(NoFading().quantile(0.01)), float(NoFading().cdf(0.99))
    (1.0, 0.0)
    """

    mean: float = 1.0

    @classmethod
    def of(cls, link: FadingSettings) -> Fading:
        """Take the parameters from a link.

        Args:
            link: Its antennas' gains add.
        """
        return cls(float(link.antennas))

    @property
    def spread(self) -> float:
        return 0.0

    def log_density(self, gain: Array) -> Array:
        return np.where(gain == self.mean, np.inf, -np.inf)

    def cdf(self, gain: Numbers) -> Numbers:
        return 1.0 * np.greater(gain, self.mean)

    def sf(self, gain: Numbers) -> Numbers:
        return 1.0 * np.less_equal(gain, self.mean)

    def quantile(self, probability: Numbers) -> Numbers:
        return self.mean + np.zeros(np.shape(probability))

    def upper_quantile(self, probability: Numbers) -> Numbers:
        return self.quantile(probability)

    def moment(self, order: Numbers, low: Numbers = 0.0, high: Numbers = math.inf) -> Numbers:
        return np.power(self.mean, order) * self.sf(low) * self.cdf(high)

    @property
    def inverse_mean(self) -> float:
        return 1 / self.mean

    @property
    def edges(self) -> Array:
        return np.array([self.mean, self.mean])

    def expect(self, function: Function, knots: Array) -> Array:
        total: Array = (function(np.array([[self.mean]])) * self.sf(knots[0])).sum((-2, -1))
        return total
