"""Refinement of the collocation until two resolutions agree."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wpcn.exact.collocation import Quantities, Solution, collocate
from wpcn.exact.mesh import Mesh
from wpcn.support.arrays import Array

DEGREES = (5, 7, 8, 9, 10, 11, 12, 13, 14, 15)
MAX_UNKNOWNS = 2500


class Means(NamedTuple):
    """Long-run means and estimates of their absolute errors."""

    values: Array
    uncertainties: Array


def long_run_means(mesh: Mesh, quantities: Quantities, tolerance: float, floors: Array) -> Means:
    """Return the long-run means of the quantities; see `refine`."""
    return refine(mesh, lambda at, degree: collocate(at, degree, quantities), tolerance, floors)


def refine(
    mesh: Mesh, solve: Callable[[Mesh, int], Solution], tolerance: float, floors: Array
) -> Means:
    """Refine until each mean is known to the relative `tolerance`, or to its absolute floor.

    Each step raises the degree and splits the roughest panels. The uncertainty is the
    change over the last step, so it is the error of the coarser answer. The caller must
    check it, because refinement also ends when `DEGREES` or `MAX_UNKNOWNS` run out.
    """
    solution = solve(mesh, DEGREES[0])
    uncertainties = np.full(len(floors), np.inf)
    for degree in DEGREES[1:]:
        allowed = np.maximum(tolerance * np.abs(solution.means), floors)
        unsettled = ~(uncertainties <= np.maximum(allowed, 4 * solution.rounding))
        if not unsettled.any():
            break
        excess = (solution.roughness / allowed[:, None])[unsettled].max(axis=0)
        mesh = mesh.split((excess > 0.03 * excess.max()) & (excess > 1))
        if len(mesh.widths) * degree > MAX_UNKNOWNS and degree != DEGREES[1]:
            break
        previous, solution = solution, solve(mesh, degree)
        uncertainties = np.abs(solution.means - previous.means) + solution.rounding
    return Means(solution.means, uncertainties)
