"""The times between arrivals, in rounds, from the part L of the chain in which a message is lost.

With π the long-run law of the state, the last j messages were all lost with the chance π·Lʲ·1. The
mean number of rounds to the next arrival, from each state, is τ = (I − L)⁻¹·1.
"""

import math
import warnings

import numpy as np
from scipy import linalg

from wpcn.exact.general.averages import long_run
from wpcn.exact.general.chain import GridChain
from wpcn.exact.general.solver import WANTED, Estimate, Solver
from wpcn.model.sustain import NEVER
from wpcn.model.system import System
from wpcn.support.arrays import Array

TOLERANCE = 1e-2
LEAST_MISS = 1e-5
"""The tolerance holds for a deadline's miss down to this."""

_CHECKPOINTS = 8
"""The error of Lʲ·1 is sampled at about this many j."""


def gaps(system: System, deadline: float) -> tuple[Array, Array]:
    """Return the mean gap, mean age, first delivery and deadline's miss; and their uncertainties.

    Times are in rounds, the `deadline` too.
    """
    solver = Solver.of(system, 0.3 * TOLERANCE)
    top, cold = solver.top(), system.sensor.start()
    found, uncertainties = solver.cut_at(top).refined(
        solver.first_edges(top), lambda chain: _estimate(chain, cold, deadline), with_losses=True
    )
    return found.values, uncertainties


def _estimate(chain: GridChain, cold: float, deadline: float) -> Estimate:
    start, size = chain.node_at(cold), len(chain.change)
    matrix = -chain.losses  # the diagonal comes from the row's sum, to keep rare arrivals
    matrix[np.diag_indices(size)] = 0.0
    matrix[np.diag_indices(size)] = chain.arrivals + 0.01 / NEVER - matrix.sum(axis=1)
    with warnings.catch_warnings(action="ignore", category=linalg.LinAlgWarning):
        factors = linalg.lu_factor(matrix, check_finite=False)
    waits = linalg.lu_solve(factors, np.ones(size), check_finite=False)

    steps = _Steps(chain.losses, math.floor(deadline))
    lost = steps.applied(np.ones(size))
    late = lost[-1] + deadline % 1 * (chain.losses @ lost[-1] - lost[-1])
    means, visits, values = long_run(chain, start, np.column_stack([-chain.arrivals, waits, late]))
    starts = np.column_stack([visits, np.arange(size) == start])
    waiting = linalg.lu_solve(factors, starts, trans=1, check_finite=False)

    # Each mean has an error from π, and one from the function that π averages.
    of_law = chain.panel_errors(visits[:, None], values, WANTED[:1])
    of_waits = chain.panel_errors(waiting, np.column_stack([waits, waits]))
    earlier = steps.applied(visits, transposed=True)
    of_late = chain.panel_errors(earlier[::-1].T, lost.T).mean(axis=1) * max(deadline, 1.0)

    gap, age, first, miss = -1 / means[0], means[1] - 0.5, waits[start], means[2]
    found = np.nan_to_num([gap, age, first, miss], nan=NEVER).clip(-NEVER, NEVER)
    errors = [of_law[:, 0] * gap**2, of_law[:, 1] + of_waits[:, 0], of_waits[:, 1]]
    allowed = TOLERANCE * np.abs(found)
    allowed[-1] = max(allowed[-1], LEAST_MISS / 2 - abs(found[-1]))
    return Estimate(found, np.column_stack([*errors, of_law[:, 2] + of_late]), allowed, means)


class _Steps:
    """Applies a matrix some number of times, squaring it where that is cheaper."""

    def __init__(self, matrix: Array, count: int) -> None:
        self._factors: list[Array] = []
        while count > max(len(matrix) // 4, _CHECKPOINTS) and matrix.any():
            self._factors += [matrix] * (count % 2)
            matrix, count = (matrix @ matrix).clip(-1e10, 1e10), count // 2
            matrix[np.abs(matrix) < 1e-140] = 0.0  # subnormal products are very slow
        self._matrix, self._count = matrix, count if matrix.any() else min(count, 1)

    def applied(self, vector: Array, transposed: bool = False) -> Array:
        """Return the vector at evenly spaced numbers of steps, in rows, from none to all."""
        rows = [vector]
        for matrix in self._factors:
            vector = vector @ matrix if transposed else matrix @ vector
        marks = np.linspace(0, self._count, min(self._count, _CHECKPOINTS) + 1).round()
        for count in np.diff(marks).astype(int):
            for _ in range(count):
                vector = vector @ self._matrix if transposed else self._matrix @ vector
                vector[np.abs(vector) < 1e-140] = 0.0
            rows.append(vector)
        return np.array(rows)
