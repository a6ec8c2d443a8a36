"""An achievability bound: some code of equal-power codewords has no higher an error."""

import math

import numpy as np

from wpcn.model.codes.bound import Bound
from wpcn.model.codes.chi_square import log_law
from wpcn.support.arrays import Array


class Achievable(Bound):
    """The dependence-testing bound (Polyanskiy, Poor and Verdú, 2010), for codewords on a sphere.

    Let i be the log-likelihood ratio of a codeword's output P against Gaussian noise Q of power
    1 + γ, and let the output of a random codeword have at most C times Q's density. A decoder that
    takes the first codeword with i > ln T tries under 2ᵏ⁻¹ wrong ones on average, so

        ε ≤ P(i ≤ ln T) + T·Q(i > ln T), which is least at T = C·2ᵏ⁻¹.

    The κβ bound has κ(τ) → τ/C for small τ, and then is this one with 2ᵏ for 2ᵏ⁻¹.
    """

    @property
    def central_snr(self) -> float:
        return math.expm1(self.k * math.log(2) / (self.n - 0.5))  # C grows as √γ

    def log_outcomes(self, snr: Array) -> tuple[Array, Array]:
        threshold = (self.k - 1) * math.log(2) + log_density_ratio(self.n, snr)
        x, nats = 1 / snr, np.log1p(snr)
        excess = (1 + x) * (nats - threshold / self.n)  # of the ball's S/n over its mean
        tilt = np.log1p(2 * excess / (1 + 2 * x + np.sqrt((1 + 2 * x) ** 2 + 4 * x * excess)))
        own = log_law(self.n, x, tilt)
        confused = threshold + log_law(self.n, 1 + x, tilt - nats).below
        decoded = own.below + np.log(-np.expm1(confused - own.below))
        return np.logaddexp(own.above, confused), decoded


def log_density_ratio(n: int, snr: Array) -> Array:
    """Return ln C. Both densities depend on the output's energy alone, and the ratio has one peak.

    The peak's tilt is between 1/2 and 1 in units of 1/(n·(1 + 2γ)), and parabolas close in on it.
    """
    constant = (n - 1) * math.log(n) - n - math.lgamma(n)

    def ratio(place: Array) -> Array:
        tilt = place / (n * (1 + 2 * snr))
        rise = (np.expm1(tilt) + snr * np.expm1(2 * tilt)) / (1 + snr)
        noise = (n - 1) * np.log1p(rise) - n * rise - np.log1p(snr) + constant
        logs: Array = log_law(n, snr, tilt).density - noise
        return logs

    place = np.full_like(snr, 0.75)
    for step in (0.25, 0.02):
        left, middle, right = ratio(np.array([place - step, place, place + step]))
        bend = np.maximum(2 * middle - left - right, 1e-300)
        place = place + step * np.clip((right - left) / (2 * bend), -2, 2)
    return ratio(place)
