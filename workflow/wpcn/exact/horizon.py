"""The mean over a link's first rounds, in a time that grows with the logarithm of their number.

The total of f over t rounds from the charge b obeys U(t + 1) = f + U(t) + E[U(b′) − U(b)].
Collocated, that is one linear step, and N steps take log₂ N squarings of its matrix.
"""

import dataclasses
import math

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from wpcn.exact.collocation import Quantities, Solution, equations
from wpcn.exact.drift import Drift, find_drift
from wpcn.exact.mesh import Mesh
from wpcn.exact.refinement import Means, refine
from wpcn.model.protocols import Chain
from wpcn.support.arrays import Array

_UNREACHED = 1e-30
"""The probability of a harvest above the largest that the mesh allows for."""


def first_means(
    chain: Chain, quantities: Quantities, rounds: int, start: float, tolerance: float, floors: Array
) -> Means:
    """Return the quantities' means over `rounds` rounds from the charge `start`."""
    drift = find_drift(chain)
    largest = float(chain.fading.upper_quantile(_UNREACHED))
    reach = start + min(2 * (rounds * chain.mean_harvest + largest), drift.ceiling + largest)
    bounded = dataclasses.replace(chain, capacity=min(chain.capacity, reach))
    mesh = Mesh.graded(bounded, Drift(drift.turning_charge, math.inf)).around(start)

    def solve(mesh: Mesh, degree: int) -> Solution:
        with np.errstate(over="ignore", invalid="ignore", under="ignore"):
            return _march(mesh, degree, quantities, rounds, start)

    return refine(mesh, solve, tolerance, floors)


def _interpolation(mesh: Mesh, degree: int) -> Array:
    """Return, for each panel, the matrix from rises above its lower edge to coefficients."""
    inset = mesh.nodes(degree).inset[:-1].reshape(-1, degree)
    places = 2 * np.hstack([inset[:, 1:], np.ones((len(inset), 1))]) - 1
    return np.linalg.inv(chebvander(places, degree)[:, :, 1:] - (-1) ** np.arange(1, degree + 1))


def _march(mesh: Mesh, degree: int, quantities: Quantities, rounds: int, start: float) -> Solution:
    change, at = equations(mesh, degree)
    values = np.array(quantities(at))
    size, count = len(change) - 1, len(values)
    own = degree * int(np.abs(at.charge[::degree] - start).argmin())
    nodal = np.hstack([change[:, :-1], values.T])
    rises = nodal[1:].reshape(-1, degree, size + count) - nodal[:-1:degree, None]
    interpolation = _interpolation(mesh, degree)

    # The state is U's coefficients, a 1 for each f, U at the start, and that value's running sum.
    # The identity is left out of the step, so that the slowest changes keep their digits.
    step = np.zeros((size + count + 2,) * 2)
    step[:size, :-2] = (interpolation @ rises).reshape(size, -1)
    step[-2, :-2], step[-1, -2] = nodal[own], 1.0
    total = step
    for bit in f"{rounds:b}"[1:]:
        total = 2 * total + total @ total
        if bit == "1":
            total = total + step + total @ step
        total[np.abs(total) < 1e-140] = 0.0  # subnormal products are very slow

    # `visits` counts the rounds spent at each node, as the stationary weights do in the long run.
    by_rise = np.einsum("pij,pi->pj", interpolation, total[-1, :size].reshape(-1, degree))
    visits = np.append(0.0, by_rise)
    visits[:-1:degree] -= by_rise.sum(axis=1)
    visits[own] += rounds
    influence = np.abs(visits) @ np.abs(change[:, :-1]) * np.abs(total[:size, size:-2].T) / rounds
    roughness = influence.reshape(count, -1, degree)[:, :, -2:].sum(axis=2)
    scale = influence.sum(axis=1) + np.abs(values) @ np.abs(visits) / rounds
    return Solution(total[-2, size:-2] / rounds, np.finfo(float).eps * scale, roughness)
