"""Refinement of the collocation until two resolutions agree."""

import functools
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from wpcn.exact.collocation import Solution, collocate
from wpcn.exact.mesh import Mesh
from wpcn.support.arrays import Array

DEGREES = (5, 7, 8, 9, 10, 11, 12, 13, 14, 15)
MAX_UNKNOWNS = 2500

Floors = Mapping[int, float]
"""The tallies that are wanted, each with the absolute error that is always good enough."""


class Means(NamedTuple):
    """The means of the tallies, and estimates of their absolute errors."""

    values: Array
    """The mean of each tally: a probability, or an energy in units of `Link.harvest_energy`."""
    uncertainties: Array
    """The absolute error of each mean, in its unit."""


def refine(
    mesh: Mesh,
    tolerance: float,
    floors: Floors,
    solve: Callable[[Mesh, int, list[int]], Solution] = collocate,
) -> Means:
    """Refine until each wanted mean is known to the relative `tolerance`, or to its floor.

    Each step raises the degree and splits the roughest panels. The uncertainty is the
    change over the last step, so it is the error of the coarser answer. The caller must
    check it, because refinement also ends when `DEGREES` or `MAX_UNKNOWNS` run out.

    Args:
        mesh: The panels over the charge.
        tolerance: The relative error to reach.
        floors: For each wanted tally, an absolute error that is always small enough.
        solve: Solves on one mesh, with the arguments of `collocate`.
    """
    wanted = list(floors)
    solution = solve(mesh, DEGREES[0], wanted)
    uncertainties = np.full(len(solution.means), np.inf)
    for degree in DEGREES[1:]:
        excesses = []
        for index, (row, floor) in enumerate(floors.items()):
            allowed = max(tolerance * abs(solution.means[row]), floor)
            if not uncertainties[row] <= max(allowed, 4 * solution.rounding[index]):
                excesses.append(solution.roughness[index] / allowed)
        if not excesses:
            break
        excess = functools.reduce(np.maximum, excesses)
        mesh = mesh.split((excess > 0.03 * excess.max()) & (excess > 1))
        if (len(mesh.edges) - 1) * degree > MAX_UNKNOWNS and degree != DEGREES[1]:
            break
        previous, solution = solution, solve(mesh, degree, wanted)
        uncertainties = np.abs(solution.means - previous.means)
        for row, rounding in zip(wanted, solution.rounding.tolist(), strict=True):
            uncertainties[row] += rounding
    return Means(solution.means, uncertainties)
