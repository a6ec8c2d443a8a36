"""Rician fading: a line of sight beside Rayleigh scattering, at one antenna or several."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from wpcn.model.fading.integrated import Integrated
from wpcn.model.fading.law import Fading, FadingSettings, Taps
from wpcn.support.arrays import Array
from wpcn.support.errors import InputError

_SELDOM = 1e-9


@dataclass(frozen=True)
class Rician(Integrated):
    """The sum of A independent gains of mean 1, each with the Rician factor K.

    2(K + 1)·g is non-central χ² with 2A degrees of freedom and non-centrality 2AK.

    >>> round(float(Rician(0.0).cdf(1.0)), 6)  # Rayleigh: 1 − 1/e
    0.632121
    """

    factor: float
    mean: float = 1.0
    """A, the number of antennas."""

    @classmethod
    def of(cls, link: FadingSettings) -> Fading:
        """Take the parameters from a link."""
        if link.rician_factor is None:
            raise InputError("fading=rician needs rician_factor, such as rician_factor=10dB")
        return cls(link.rician_factor, float(link.antennas))

    @property
    def spread(self) -> float:
        return math.sqrt((2 * self.factor + 1) / self.mean) / (self.factor + 1)

    @property
    def diversity(self) -> float:
        return self.mean

    @property
    def taps(self) -> Taps:
        return Taps(2 * round(self.mean), math.sqrt(2 * self.mean * self.factor))

    @property
    def working_inverse_mean(self) -> float:
        """With one antenna E[1/g] is infinite, but at a large K only through the rarest fades."""
        if self.diversity > 1:
            return self.inverse_mean
        return float(self.moment(-1, self.quantile(_SELDOM)))

    def log_density(self, gain: Array) -> Array:
        order, sight = self.mean - 1, self.mean * self.factor
        x = (self.factor + 1) * np.asarray(gain)
        logs, near = np.empty_like(x), x * sight < 1  # there Bessel's function may underflow
        low, high = x[near], x[~near]
        series = np.log(special.hyp0f1(self.mean, low * sight)) - math.lgamma(self.mean)
        logs[near] = series + order * np.log(low) - low - sight
        bessel = np.log(special.ive(order, 2 * np.sqrt(high * sight)))
        logs[~near] = bessel + order / 2 * np.log(high / sight) - (high**0.5 - sight**0.5) ** 2
        return logs + math.log1p(self.factor)
