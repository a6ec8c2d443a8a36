"""The round as a matrix between the nodes of a grid, and the error that the grid causes."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np

from wpcn.exact.general.grid import NO_GRID, NODES, Grid
from wpcn.exact.general.quadrature import Accuracy, Integral, Stage, integrate
from wpcn.model.round import TALLY
from wpcn.model.system import System
from wpcn.support.arrays import Array

_EARLIER_TERM = 0.25
"""The last term but one counts this much. It guards against a last term that is 0 by chance."""
_ALIASED = 0.6
"""Terms that do not fall at all leave about this share of the last two in a mean."""


def stages_of(system: System) -> list[Stage]:
    """An uplink with a gain of its own is averaged once, and not inside every harvest."""
    if system.link.reciprocal:
        return [Stage(stores=True, transmits=True)]
    return [Stage(stores=True, transmits=False), Stage(stores=False, transmits=True)]


def as_records(tallies: Array) -> Any:
    """View the last axis as the fields of `round.TALLY`."""
    return np.ascontiguousarray(tallies).view(TALLY)[..., 0]


def tallies_at(system: System, charges: Array, accuracy: Accuracy) -> Array:
    """Return the mean tallies of a round from each charge, if its stages all start there."""
    stages = (integrate(system, stage, charges, NO_GRID, accuracy) for stage in stages_of(system))
    return np.sum([stage.tallies for stage in stages], axis=0)  # type: ignore[no-any-return]


@dataclass(frozen=True)
class GridChain:
    """A Markov chain on a grid's nodes. Its weights are those of interpolation, and may be < 0.

    Each matrix is held less the identity, so that the smallest changes keep their digits.
    """

    grid: Grid
    stages: list[Integral]

    @classmethod
    def of(cls, system: System, grid: Grid, accuracy: Accuracy) -> "GridChain":
        """Play each stage from every node."""
        stages = [
            integrate(system, stage, grid.charges, grid, accuracy) for stage in stages_of(system)
        ]
        for stage in stages:
            _less_identity(stage.moves)
        return cls(grid, stages)

    @functools.cached_property
    def change(self) -> Array:
        """P − I for the whole round."""
        total, *later = (stage.moves for stage in self.stages)
        for moves in later:
            total = _less_identity(total + moves + total @ moves)
        return total

    @functools.cached_property
    def tallies(self) -> Array:
        """The mean tallies of the whole round, with a row for each node."""
        *earlier, total = self.stages
        tallies = total.tallies
        for stage in reversed(earlier):
            tallies = stage.tallies + tallies + stage.moves @ tallies
        return tallies

    def panel_errors(self, visits: Array, values: Array, columns: list[int]) -> Array:
        """Estimate how much each panel's polynomial moves some means. Return a row for each panel.

        It is what the last terms of the polynomial add to the steps of a round, which overstates
        the terms that it lacks.

        Args:
            visits: The share of the rounds that start at each node.
            values: The later total of each tally in `columns`, from each node.
            columns: Indices of tallies.
        """
        weights = [visits]
        for stage in self.stages[:-1]:
            weights.append(weights[-1] + weights[-1] @ stage.moves)
        errors = np.zeros((len(self.grid.nodes), len(columns)))
        for stage, weight in zip(reversed(self.stages), reversed(weights), strict=True):
            shapes, sizes = self.grid.highest_terms(values)
            by_panel = stage.moves.reshape(len(weight), -1, NODES).transpose(1, 0, 2)
            effects = np.abs(weight) @ np.abs(by_panel @ shapes) * [_EARLIER_TERM, 1.0]
            errors += np.einsum("pt,ptc->pc", effects, sizes[:, 2:])

            # A jump or a corner also spoils the low terms. It shows in terms that hardly fall.
            earlier, later = sizes[:, :2].sum(axis=1), sizes[:, 2:].sum(axis=1)
            falls = np.minimum(later / np.maximum(earlier, 1e-300), 1.0)
            arrivals = np.abs(by_panel[..., 1:-1]).sum(axis=-1) @ np.abs(weight)
            errors += _ALIASED * arrivals[:, None] * later * falls**2
            values = stage.tallies[:, columns] + values + stage.moves @ values
        return errors


def _less_identity(matrix: Array) -> Array:
    """Set the diagonal so that each row adds up to 0."""
    np.fill_diagonal(matrix, 0.0)
    np.fill_diagonal(matrix, -matrix.sum(axis=1))
    return matrix
