"""The meta-converse: no code of equal-power codewords has a lower error."""

import math

import numpy as np
from scipy import special

from wpcn.model.codes.bound import Bound
from wpcn.model.codes.chi_square import log_law
from wpcn.support.arrays import Array
from wpcn.support.errors import WpcnError


class Converse(Bound):
    """Theorem 41 of Polyanskiy, Poor and Verdú (2010), at 2n real uses.

    The best test of a codeword's output against Gaussian noise of power 1 + γ accepts a ball. The
    error is the chance that the output leaves the ball that holds a share β = 2⁻ᵏ of that noise.
    Both are χ² tails: the output's has x = 1/γ, and the noise's has x = 1 + 1/γ and a tilt that is
    lower by ln(1 + γ).

    >>> round(float(Converse(312, 200).required_snr(1e-6)), 6)
    2.917575
    """

    def log_outcomes(self, snr: Array) -> tuple[Array, Array]:
        return log_outcomes(self.k, self.n, snr)


def log_outcomes(k: int, n: int, snr: Array) -> tuple[Array, Array]:
    """Return the converse's ln ε and ln(1 − ε), for any n from 10."""
    law = log_law(n, 1 / snr, _noise_tilt(k, n, 1 + 1 / snr) + np.log1p(snr))
    return law.above, law.below


def _noise_tilt(k: int, n: int, x: Array) -> Array:
    """Solve β = 2⁻ᵏ by Newton's method on Φ⁻¹(β), which is nearly linear in the tilt."""
    goal = special.ndtri_exp(-k * math.log(2))
    tilt: Array = np.zeros_like(x)
    for _ in range(50):
        law, u = log_law(n, x, tilt), np.exp(tilt)
        level = special.ndtri_exp(law.below)
        mills = math.sqrt(math.pi / 2) * special.erfcx(-level / math.sqrt(2))
        slope = np.exp(law.density - law.below) * n * u * (1 + 2 * x * u) * mills
        tilt = tilt - (level - goal) / slope
        if np.all(np.abs(level - goal) < 1e-7):  # the step has just squared this
            return tilt
    raise WpcnError(f"the converse did not converge for k={k}, n={n}")
