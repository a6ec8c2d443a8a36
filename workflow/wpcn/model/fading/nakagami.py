"""Nakagami-m fading, whose power gain is g ~ Γ(m, 1/m) with mean 1 (Section II)."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from wpcn.model.fading.law import Fading, FadingSettings, Taps
from wpcn.support.arrays import Array, Numbers
from wpcn.support.numeric import elementwise


@elementwise
def log_density(gain: Numbers, log_gain: Numbers, m: float, log_peak: float) -> Numbers:
    """Return ln(g·f_G(g)), the log of the density of ln g, for a mean of 1."""
    return log_peak + m * (log_gain - gain + 1.0)


@dataclass(frozen=True)
class Nakagami(Fading):
    """A gamma law of the power gain, with shape `m`.

    >>> round(float(Nakagami(1).cdf(1.0)), 6)  # Rayleigh: 1 − 1/e
    0.632121
    """

    m: float
    mean: float = 1.0

    @classmethod
    def of(cls, link: FadingSettings) -> Fading:
        """Take the parameters from a link. The antennas' gains add, and so do their shapes."""
        return cls(link.m * link.antennas, float(link.antennas))

    @property
    def taps(self) -> Taps | None:
        return Taps(round(2 * self.m)) if float(2 * self.m).is_integer() else None

    @property
    def spread(self) -> float:
        return 1 / math.sqrt(self.m)

    @property
    def log_peak(self) -> float:
        """The greatest value of the log of the density of ln g."""
        return self.m * math.log(self.m) - self.m - math.lgamma(self.m)

    def log_density(self, gain: Array) -> Array:
        ratio = gain / self.mean
        logs: Array = log_density(ratio, np.log(ratio), self.m, self.log_peak) - np.log(gain)
        return logs

    @elementwise
    def density_of_log(self, log_gain: Array) -> Array:
        """Return the density of ln g."""
        return np.exp(self.log_density(np.exp(log_gain)) + log_gain)

    @property
    def _rate(self) -> float:
        return self.m / self.mean

    @elementwise
    def cdf(self, gain: Numbers) -> Numbers:
        return special.gammainc(self.m, self._rate * gain)

    @elementwise
    def sf(self, gain: Numbers) -> Numbers:
        return special.gammaincc(self.m, self._rate * gain)

    @elementwise
    def quantile(self, probability: Numbers) -> Numbers:
        return special.gammaincinv(self.m, probability) / self._rate

    @elementwise
    def upper_quantile(self, probability: Numbers) -> Numbers:
        return special.gammainccinv(self.m, probability) / self._rate

    @elementwise
    def moment(self, order: Numbers, low: Numbers = 0.0, high: Numbers = math.inf) -> Numbers:
        if np.ndim(order) == 0 and self.m + order <= 0:  # finite only because `low` is above 0
            return self.expect(lambda g: g**order * (g < high), np.array([low, high]))
        shape, rate = self.m + order, self._rate
        start, stop = rate * low, rate * np.maximum(low, high)
        # Subtract within the nearer tail, so that nothing small is lost against 1.
        share = np.where(
            start > shape,
            special.gammaincc(shape, start) - special.gammaincc(shape, stop),
            special.gammainc(shape, stop) - special.gammainc(shape, start),
        )
        return special.poch(self.m, order) / rate**order * share

    @property
    def inverse_mean(self) -> float:
        """E[1/g] = m/(m − 1) at a mean of 1. It is infinite for m ≤ 1."""
        return self._rate / (self.m - 1) if self.m > 1 else math.inf
