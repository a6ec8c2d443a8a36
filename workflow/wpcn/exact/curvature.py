"""q″(x), the second derivative of FB-FTT's error in its target error (Appendix D).

The target affects the outage s only through the cost ρ. So s is differenced in ln ρ, where
it is smooth, and the chain rule carries the result to x.
"""

import dataclasses
import functools
import math
from typing import NamedTuple

import numpy as np

from wpcn.exact.drift import find_drift
from wpcn.exact.evaluation import RESOLUTION, UNDERFLOW, Evaluation, Status, solve
from wpcn.exact.mesh import Mesh
from wpcn.exact.refinement import refine
from wpcn.exact.tallies import DELIVERED, OUTAGE
from wpcn.model import blocklength
from wpcn.model.link import Link
from wpcn.model.protocols import PROTOCOLS, Chain
from wpcn.support.arrays import Array
from wpcn.support.numeric import usual_errstate

TOLERANCE = 1e-3

_SOLVER_TOLERANCE = 1e-7
_FIRST_STEP = 0.01
_ATTEMPTS = 8
_OFFSETS = np.arange(-2, 3)
_FIVE_POINT = np.array([[1, -8, 0, 8, -1], [-1, 16, -30, 16, -1]]) / 12
_THREE_POINT = np.array([[0, -0.5, 0, 0.5, 0], [0, 1, -2, 1, 0]])


class Curvature(NamedTuple):
    """q″, its absolute uncertainty, and the link's performance at x itself."""

    value: float
    """q″, dimensionless."""
    uncertainty: float
    """Its absolute error."""
    status: Status
    """Whether it converged."""
    at: Evaluation
    """The link's performance at its own target error."""


@usual_errstate
def curvature(link: Link) -> Curvature:
    """Return q″ at x = `link.target_error`.

    It is NaN where the outage is only bounded, and outside the paper's model.

    Args:
        link: The link, in SI units.

    >>> curvature(Link(target_error=1e-3)).value  # unlimited battery above the balance
    0.0
    """
    protocol = PROTOCOLS["fb-ftt"]
    chain, at = Chain.of(link, protocol), solve(link, protocol)
    if not link.is_ideal:
        return Curvature(math.nan, math.nan, "not converged", at)
    if at.outage == 0:
        return Curvature(0.0, 0.0, "converged", at)
    if at.outage <= at.outage_uncertainty or at.mean_power <= at.mean_power_uncertainty:
        return Curvature(math.nan, math.nan, "not converged", at)
    mostly_out = at.outage > 0.5
    rarer, floor = (DELIVERED, UNDERFLOW) if mostly_out else (OUTAGE, RESOLUTION)

    @functools.cache
    def rarer_share(shift: float, tolerance: float) -> tuple[float, float]:
        """Return ln s, or ln(1 − s) if that is the smaller, and its uncertainty."""
        shifted = dataclasses.replace(chain, cost=chain.cost * math.exp(shift))
        mesh = Mesh.graded(shifted, find_drift(shifted))
        share, uncertainty = (each[rarer] for each in refine(mesh, tolerance, {rarer: floor}))
        return (math.log(share), uncertainty / share) if share > 0 else (math.nan, math.nan)

    # An unlimited battery has a corner at the balance, which the stencil must not reach.
    unlimited = math.isinf(chain.capacity) and chain.balance > 0
    shrink = min(1.0, -math.log(chain.balance) / (8 * _FIRST_STEP)) if unlimited else 1.0
    weights = _chain_rule(link)
    best = math.nan, math.inf
    step, tolerance = _FIRST_STEP * shrink, _SOLVER_TOLERANCE
    for _ in range(_ATTEMPTS):
        logs, errors = np.array([rarer_share(at * step, tolerance) for at in _OFFSETS]).T
        scales = np.array([step, step**2])
        share = math.exp(logs[2]) * (-1 if mostly_out else 1)
        fine, coarse = (rule @ logs / scales for rule in (_FIVE_POINT, _THREE_POINT))
        value, rough = (share * weights @ [d1, d2 + d1**2] for d1, d2 in (fine, coarse))
        first, second = np.abs(_FIVE_POINT) @ errors / scales
        noise = abs(share) * np.abs(weights) @ [first, second + 2 * abs(fine[0]) * first]
        if abs(value - rough) + noise < best[1]:
            best = float(value), float(abs(value - rough) + noise)
        if best[1] <= TOLERANCE * abs(best[0]):
            return Curvature(*best, "converged", at)
        if noise <= abs(value - rough):
            step /= 2
        elif tolerance == _SOLVER_TOLERANCE:
            tolerance /= 100
        else:
            break
    return Curvature(*best, "not converged", at)


def _chain_rule(link: Link) -> Array:
    """Return (a, b) with q″ = a·ds/dt + b·d²s/dt², for t = ln ρ and q = x + (1 − x)·s."""
    x, step = link.target_error, 0.01
    level = blocklength.q_inverse(x)
    snrs = blocklength.snr_at_margin(level + step * _OFFSETS, link.k, link.n)
    by_level, by_level_twice = _FIVE_POINT @ np.log(snrs) / [step, step**2]
    level_slope = -math.sqrt(2 * math.pi) * math.exp(level**2 / 2)
    slope = by_level * level_slope
    bend = (by_level_twice + by_level * level) * level_slope**2
    return np.array([(1 - x) * bend - 2 * slope, (1 - x) * slope**2])
