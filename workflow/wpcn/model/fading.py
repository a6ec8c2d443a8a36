"""The fading law: Nakagami-m, whose power gain is g ~ Γ(m, 1/m) with mean 1."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from wpcn.support.arrays import Array, Numbers
from wpcn.support.numeric import elementwise


def log_density(gain: Numbers, log_gain: Numbers, m: float, log_peak: float) -> Numbers:
    """Return ln(g·f_G(g)), the log of the density of ln g.

    A plain function of numbers, so that a compiled kernel can call it too.
    """
    return log_peak + m * (log_gain - gain + 1.0)


@dataclass(frozen=True)
class Nakagami:
    """The distribution of the power gain g.

    >>> round(float(Nakagami(1).cdf(1.0)), 6)  # Rayleigh: 1 − 1/e
    0.632121
    """

    m: float

    @property
    def log_peak(self) -> float:
        """The value of `log_density` at its maximum, g = 1."""
        return self.m * math.log(self.m) - self.m - math.lgamma(self.m)

    @elementwise
    def density_of_log(self, log_gain: Array) -> Array:
        """Return the density of ln g."""
        logs: Array = log_density(np.exp(log_gain), log_gain, self.m, self.log_peak)
        return np.exp(logs)

    @elementwise
    def cdf(self, gain: Numbers) -> Numbers:
        """Return F_G(g)."""
        return special.gammainc(self.m, self.m * gain)

    @elementwise
    def sf(self, gain: Numbers) -> Numbers:
        """Return 1 − F_G(g), accurate where it is tiny."""
        return special.gammaincc(self.m, self.m * gain)

    @elementwise
    def quantile(self, probability: Numbers) -> Numbers:
        """Return the gain with this probability below it."""
        return special.gammaincinv(self.m, probability) / self.m

    @elementwise
    def upper_quantile(self, probability: Numbers) -> Numbers:
        """Return the gain with this probability above it."""
        return special.gammainccinv(self.m, probability) / self.m

    @elementwise
    def moment(self, order: int, low: Numbers = 0.0, high: Numbers = math.inf) -> Numbers:
        """Return E[g^order · 1(low ≤ g < high)], for m + order > 0."""
        shape, start, stop = self.m + order, self.m * low, self.m * np.maximum(low, high)
        # Subtract within the nearer tail, so that nothing small is lost against 1.
        share = np.where(
            start > shape,
            special.gammaincc(shape, start) - special.gammaincc(shape, stop),
            special.gammainc(shape, stop) - special.gammainc(shape, start),
        )
        return special.poch(self.m, order) / self.m**order * share

    @property
    def inverse_mean(self) -> float:
        """E[1/g] = m/(m − 1), which is infinite for m ≤ 1."""
        return self.m / (self.m - 1) if self.m > 1 else math.inf
