"""Refinement of the collocation until two resolutions agree."""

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
    uncertainties: Array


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
    """
    wanted, least = list(floors), np.array(list(floors.values()))
    solution = solve(mesh, DEGREES[0], wanted)
    uncertainties = np.full(len(solution.means), np.inf)
    for degree in DEGREES[1:]:
        allowed = np.maximum(tolerance * np.abs(solution.means[wanted]), least)
        unsettled = ~(uncertainties[wanted] <= np.maximum(allowed, 4 * solution.rounding))
        if not unsettled.any():
            break
        excess = (solution.roughness / allowed[:, None])[unsettled].max(axis=0)
        mesh = mesh.split((excess > 0.03 * excess.max()) & (excess > 1))
        if len(mesh.widths) * degree > MAX_UNKNOWNS and degree != DEGREES[1]:
            break
        previous, solution = solution, solve(mesh, degree, wanted)
        uncertainties = np.abs(solution.means - previous.means)
        uncertainties[wanted] += solution.rounding
    return Means(solution.means, uncertainties)
