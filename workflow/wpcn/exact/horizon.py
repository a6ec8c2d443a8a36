"""The mean over a link's first rounds, in a time that grows with the logarithm of their number.

The total of f over t rounds from the charge b obeys U(t + 1) = f + U(t) + E[U(b′) − U(b)].
Collocated, that is one linear step, and N steps take log₂ N squarings of its matrix.
"""

import dataclasses
import math

import numpy as np

from wpcn.exact.collocation import Solution, with_error_estimates
from wpcn.exact.drift import Drift, find_drift
from wpcn.exact.interpolation import Interpolation
from wpcn.exact.mesh import Mesh
from wpcn.exact.refinement import Floors, Means, refine
from wpcn.exact.rounds import round_on
from wpcn.model.chain import Chain

_UNREACHED = 1e-30
"""The probability of a harvest above the largest that the mesh allows for."""


def horizon_means(
    chain: Chain, rounds: int, start: float, tolerance: float, floors: Floors
) -> Means:
    """Return the tallies' means over `rounds` rounds from the charge `start`.

    Args:
        chain: The link and its policy, normalised.
        rounds: The number of rounds.
        start: The initial charge, in units of `Link.harvest_energy`.
        tolerance: The relative error to reach.
        floors: For each wanted tally, an absolute error that is always small enough.
    """
    drift, (_, mean, second, _) = find_drift(chain), chain.harvest_moments
    largest = chain.largest_harvest(float(chain.fading.upper_quantile(_UNREACHED))) or 1.0
    gathered = 2 * rounds * mean + (80 * second / mean if mean else 0.0)
    reach = start + 2 * largest + min(gathered, drift.ceiling)
    bounded = dataclasses.replace(chain, capacity=min(chain.capacity, reach))
    mesh = Mesh.graded(bounded, Drift(drift.turning_charge, math.inf)).around(start)

    def solve(mesh: Mesh, degree: int, wanted: list[int]) -> Solution:
        with np.errstate(over="ignore", invalid="ignore", under="ignore"):
            return _march(mesh, degree, wanted, rounds, start)

    return refine(mesh, tolerance, floors, solve)


def _march(mesh: Mesh, degree: int, wanted: list[int], rounds: int, start: float) -> Solution:
    charge, change, tallies, _ = played = round_on(mesh, degree)
    size, own = len(change) - 1, degree * int(np.abs(charge[::degree] - start).argmin())
    nodal, interpolation = np.hstack([change[:, :-1], tallies.T]), Interpolation(mesh, degree)

    # The state is U's coefficients, a 1 for each f, U at the start, and that value's running sum.
    # The identity is left out of the step, so that the slowest changes keep their digits.
    step = np.zeros((size + len(tallies) + 2,) * 2)
    step[:size, :-2] = interpolation.coefficients(nodal)
    step[-2, :-2], step[-1, -2] = nodal[own], 1.0
    total = step
    for bit in f"{rounds:b}"[1:]:
        total = 2 * total + total @ total
        if bit == "1":
            total = total + step + total @ step
        total[np.abs(total) < 1e-140] = 0.0  # subnormal products are very slow

    # `visits` is the share of the rounds at each node, like the long run's stationary weights.
    visits = interpolation.weights(total[-1, :size]) / rounds
    visits[own] += 1
    influence = played.influence(visits, total[:size, size:-2].T[wanted] * (1 - 1 / rounds), wanted)
    terms = np.abs(tallies[wanted] * visits)
    return with_error_estimates(total[-2, size:-2] / rounds, wanted, influence, terms, degree)
