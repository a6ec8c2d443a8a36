"""The non-central χ² law in logarithms, so that no tail underflows.

S is half a χ² variate with 2n degrees of freedom and non-centrality 2n·x. A value of it is named
by its tilt ln u, where S = n·(u + x·u²), so the mean has tilt 0. The Laplace transform is inverted
along its path of steepest descent, on which the integrand is nearly Gaussian and the midpoint rule
converges geometrically. A tail's pole is taken out as an error function. Nothing is asymptotic.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from wpcn.support.arrays import Array

_NODES = (np.arange(20) + 0.5) / 20
_EXCESS = 1 / special.factorial(np.arange(13, 2, -2))
"""(θ − sin θ)/θ³ as a polynomial in −θ²."""


class LogLaw(NamedTuple):
    """The logarithms of P(S ≤ s), of P(S > s) and of the density at s."""

    below: Array
    above: Array
    density: Array


def log_law(n: int, x: Array, tilt: Array) -> LogLaw:
    """Return the law at each tilt, for n ≥ 10."""
    x, tilt = x[..., None], tilt[..., None]
    u, rise = np.exp(tilt), np.expm1(tilt)
    exponent = rise - tilt + x * rise**2
    zeta, curvature = np.sign(tilt) * np.sqrt(2 * exponent), 1 + 2 * x * u

    # The path is z = r·exp(iθ), and the integrand falls along it as exp(−n·w²/2).
    reach = np.minimum(10 / np.sqrt(n * curvature), 3.0)
    angle = reach * _NODES
    sine, versine = np.sin(angle), 2 * np.sin(angle / 2) ** 2
    excess = np.where(angle < 0.3, angle**3 * np.polyval(_EXCESS, -(angle**2)), angle - sine) / sine
    bend = versine - excess * (1 - versine)  # 1 − θ·cot θ
    widening = excess * (2 + excess)
    rho = np.sqrt(curvature**2 + widening)
    lift = widening / (rho + curvature)
    growth = (excess + lift) / (1 + curvature)
    fall = rho * versine + np.log1p(growth) - lift
    radius, short, turn = (1 + growth) / u, (rise - growth) / u, bend / rho - versine
    weights = np.exp(-n * fall) * reach / (np.pi * len(_NODES))

    whole = radius * (short + turn) / (short**2 + 2 * radius * versine)
    slope = (bend**2 / (rho * sine) + rho * sine) / np.sqrt(2 * fall)  # dw/dθ
    rest = (weights * (whole - zeta * slope / (2 * fall + zeta**2))).sum(axis=-1)
    upper, scale = tilt[..., 0] >= 0, n * exponent[..., 0]
    near = np.log(special.erfcx(np.sqrt(scale)) / 2 + np.where(upper, rest, -rest)) - scale
    far = np.log1p(-np.exp(near))
    density = np.log((weights * radius * (1 + turn)).sum(axis=-1)) - scale
    return LogLaw(np.where(upper, far, near), np.where(upper, near, far), density)
