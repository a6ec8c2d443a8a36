"""One solve of h(b) + c = f(b) + E[h(b′)] on one mesh: c is the long-run mean of f."""

from typing import NamedTuple

import numpy as np

from wpcn.exact.linear import solve_scaled
from wpcn.exact.mesh import Mesh
from wpcn.exact.rounds import Round, round_on
from wpcn.exact.tables import ACCURACY
from wpcn.exact.tallies import DRAWN, OUTAGE
from wpcn.support.arrays import Array

EPSILON = float(np.finfo(float).eps)


class Solution(NamedTuple):
    """The means of all the tallies, and what limits the accuracy of those that are wanted."""

    means: Array
    rounding: Array
    """The floating-point error of each wanted mean."""
    roughness: Array
    """For each wanted tally and panel, the mean's sensitivity to the two highest degrees."""


def judged(
    means: Array, wanted: list[int], influence: Array, terms: Array, degree: int
) -> Solution:
    """Weigh a solution, given the size of each coefficient's and each node's share in a mean."""
    roughness = influence[:, degree - 2 :: degree] + influence[:, degree - 1 :: degree]
    rounding = EPSILON * np.concatenate((influence, terms), axis=1).sum(axis=1)
    return Solution(means, rounding + ACCURACY * np.abs(means.take(wanted)), roughness)


def collocate(mesh: Mesh, degree: int, wanted: list[int]) -> Solution:
    """Solve with polynomials of this degree."""
    played = round_on(mesh, degree)
    typical = min(int(played.charge.searchsorted(mesh.turning_charge)), len(played.charge) - 1)
    activity = max(mesh.chain.mean_harvest, played.tallies[DRAWN].max())
    mean_scale = max(played.tallies[OUTAGE, typical] * min(1.0, activity), 1e-200)
    weights, coefficients = stationary(played, wanted, mesh.scales.repeat(degree), mean_scale)
    influence, terms = played.influence(weights, coefficients, wanted), weights * played.tallies
    return judged(terms.sum(axis=1), wanted, influence, np.abs(terms.take(wanted, 0)), degree)


def stationary(
    played: Round, wanted: list[int], scales: Array, mean_scale: float
) -> tuple[Array, Array]:
    """Return the nodes' weights under the stationary law, and h for each wanted tally.

    The scales are the likely sizes of the unknowns. With them, pivoting does not get a tiny c as
    the difference of large numbers.
    """
    scales = np.concatenate((scales, [-mean_scale]))
    played.change[:, -1] = 1.0  # the last unknown is c
    weights, unknowns = np.zeros(len(scales)), -played.tallies.take(wanted, 0)
    weights[-1] = -mean_scale
    solve_scaled(played.change, scales, unknowns, weights)
    return weights, (unknowns * scales)[:, :-1]
