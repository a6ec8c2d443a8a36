"""A chain's mean tallies over the long run, and over its first rounds."""

import warnings
from typing import NamedTuple

import numpy as np
from scipy import linalg

from wpcn.exact.general.chain import GridChain
from wpcn.support.arrays import Array

_RESTART = 1e-30
"""The chance in a round of starting afresh, which gives a chain that never moves one long run."""


class Average(NamedTuple):
    """Means, with what is needed to estimate their errors."""

    means: Array
    visits: Array
    """The share of the rounds that start at each node."""
    values: Array
    """How much more of each tally follows from each node than from another."""


def long_run(chain: GridChain, start: int = 0, rewards: Array | None = None) -> Average:
    """Solve h + c = f + P·h for the means c and the relative values h.

    Small means keep their digits if h is 0 where the charge usually is, so that is found first.
    f is the chain's tallies, unless `rewards` gives other columns.
    """
    rewards = chain.tallies if rewards is None else rewards
    change = chain.change.copy()
    change[:, start] += _RESTART
    change[np.diag_indices_from(change)] -= _RESTART
    first = _solve(change, rewards, start)
    usual = int(np.abs(first.visits).argmax())
    return first if usual == start else _solve(change, rewards, usual)


def _solve(change: Array, tallies: Array, reference: int) -> Average:
    """Put c in the place of h at the reference node, and improve the solution iteratively."""
    matrix = -change
    matrix[:, reference] = 0.0
    columns = 1 / np.abs(matrix).max(axis=0).clip(1e-200)
    matrix[:, reference] = columns[reference] = 1.0
    matrix *= columns
    with warnings.catch_warnings(action="ignore", category=linalg.LinAlgWarning):
        factors = linalg.lu_factor(matrix, check_finite=False)

    def solved(sides: Array, transposed: bool) -> Array:
        solution = np.zeros_like(sides)
        for _ in range(3):
            residual = sides - (matrix.T if transposed else matrix) @ solution
            solution += linalg.lu_solve(factors, residual, int(transposed), check_finite=False)
        return solution

    values = solved(tallies, False) * columns[:, None]
    visits = solved((np.arange(len(matrix)) == reference).astype(float), True)
    means, values[reference] = values[reference].copy(), 0.0
    return Average(means, visits, values)


def first_rounds(chain: GridChain, rounds: int, start: int) -> Average:
    """Average over this many rounds from the node `start`, by squaring the matrix."""
    step, first = chain.change, (np.arange(len(chain.change)) == start).astype(float)
    change, totals, visits = step, chain.tallies, first
    for bit in f"{rounds:b}"[1:]:
        totals, visits = 2 * totals + change @ totals, 2 * visits + visits @ change
        change = 2 * change + change @ change
        if bit == "1":
            totals, visits = chain.tallies + totals + step @ totals, first + visits + visits @ step
            change = change + step + step @ change
        change[np.abs(change) < 1e-140] = 0.0  # subnormal products are very slow
    return Average(totals[start] / rounds, visits / rounds, totals * (1 - 1 / rounds))
