"""One solve of h(b) + c = f(b) + E[h(b′)] on one mesh.

This is the Poisson equation of the battery's Markov chain: b and b′ are the charge before and after
a round, f is a tally, c is its long-run mean, and h is the relative value function.
"""

from typing import NamedTuple

import numpy as np

from wpcn.exact.fading_tables import ACCURACY
from wpcn.exact.linear import solve_scaled
from wpcn.exact.mesh import Mesh
from wpcn.exact.rounds import Round, round_on
from wpcn.exact.tallies import DRAWN, OUTAGE
from wpcn.support.arrays import Array

EPSILON = float(np.finfo(float).eps)


class Solution(NamedTuple):
    """The means of all the tallies, and what limits the accuracy of those that are wanted."""

    means: Array
    """The mean of each tally: a probability, or an energy in units of `Link.harvest_energy`."""
    rounding: Array
    """The floating-point error of each wanted mean."""
    roughness: Array
    """For each wanted tally and panel, the mean's sensitivity to the two highest degrees."""


def with_error_estimates(
    means: Array, wanted: list[int], influence: Array, terms: Array, degree: int
) -> Solution:
    """Attach estimates of the rounding and discretisation errors to the means.

    Args:
        means: The mean of each tally: a probability, or an energy in units of
            `Link.harvest_energy`.
        wanted: The indices of the tallies whose accuracy matters.
        influence: The size of each coefficient's contribution to each wanted mean.
        terms: The size of each node's contribution to each wanted mean.
        degree: The degree of the polynomial on each panel.
    """
    roughness = influence[:, degree - 2 :: degree] + influence[:, degree - 1 :: degree]
    rounding = EPSILON * np.concatenate((influence, terms), axis=1).sum(axis=1)
    return Solution(means, rounding + ACCURACY * np.abs(means.take(wanted)), roughness)


def collocate(mesh: Mesh, degree: int, wanted: list[int]) -> Solution:
    """Solve with polynomials of this degree.

    Args:
        mesh: The panels over the charge.
        degree: The degree of the polynomial on each panel.
        wanted: The indices of the tallies whose accuracy matters.
    """
    played = round_on(mesh, degree)
    typical = min(int(played.charge.searchsorted(mesh.turning_charge)), len(played.charge) - 1)
    activity = max(mesh.chain.mean_harvest, played.tallies[DRAWN].max())
    mean_scale = max(played.tallies[OUTAGE, typical] * min(1.0, activity), 1e-200)
    weights, coefficients = stationary(played, wanted, mesh.scales.repeat(degree), mean_scale)
    influence, terms = played.influence(weights, coefficients, wanted), weights * played.tallies
    return with_error_estimates(
        terms.sum(axis=1), wanted, influence, np.abs(terms.take(wanted, 0)), degree
    )


def stationary(
    played: Round, wanted: list[int], scales: Array, mean_scale: float
) -> tuple[Array, Array]:
    """Return the nodes' weights under the stationary law, and h for each wanted tally.

    The scales are the likely sizes of the unknowns. With them, pivoting does not get a tiny c as
    the difference of large numbers.

    Args:
        played: One round from each node. Its spare column is overwritten.
        wanted: The indices of the tallies whose accuracy matters.
        scales: The likely size of each coefficient of h.
        mean_scale: The likely size of the mean c.
    """
    scales = np.concatenate((scales, [-mean_scale]))
    played.change[:, -1] = 1.0  # the last unknown is c
    weights, unknowns = np.zeros(len(scales)), -played.tallies.take(wanted, 0)
    weights[-1] = -mean_scale
    solve_scaled(played.change, scales, unknowns, weights)
    return weights, (unknowns * scales)[:, :-1]
