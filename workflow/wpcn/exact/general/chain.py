"""The round as a matrix between the nodes of a grid, and the error that the grid causes."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np

from wpcn.exact.general.grid import NO_GRID, NODES, Grid
from wpcn.exact.general.quadrature import Accuracy, Integral, integrate
from wpcn.exact.general.stages import stages_of
from wpcn.model.round import TALLY
from wpcn.model.system import System
from wpcn.support.arrays import Array

_EARLIER_TERM = 0.25
"""The last term but one counts this much. It guards against a last term that is 0 by chance."""
_ALIASED = 0.6
"""Terms that do not fall at all leave about this share of the last two in a mean."""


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
    arrivals: Array
    """The chance that the message arrives, from each node; if it was made `with_losses`."""

    @classmethod
    def of(
        cls, system: System, grid: Grid, accuracy: Accuracy, with_losses: bool = False
    ) -> "GridChain":
        """Play each stage from every node."""
        stages = [
            integrate(system, stage, grid.charges, grid, accuracy, with_losses)
            for stage in stages_of(system)
        ]
        *earlier, last = stages
        arrivals = (last.moves - last.losses).sum(axis=1) if with_losses else np.empty(0)
        for stage in earlier:
            # Or the quadrature's error in a row's sum would count as a chance to skip the stage.
            stage.moves[:] /= stage.moves.sum(axis=1, keepdims=True)
        for stage in stages:
            _less_identity(stage.moves)
        for stage in reversed(earlier if with_losses else []):
            arrivals = arrivals + stage.moves @ arrivals
        return cls(grid, stages, arrivals)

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

    @functools.cached_property
    def losses(self) -> Array:
        """The part of P in which no message arrives. It needs a chain made `with_losses`."""
        *earlier, last = self.stages
        total = last.losses
        for stage in reversed(earlier):
            total = total + stage.moves @ total
        return total

    def node_at(self, state: float) -> int:
        """Return the node that is nearest to a state, or the upper of the two at an edge."""
        panel = min(int(self.grid.edges.searchsorted(state, "right")), len(self.grid.nodes)) - 1
        return NODES * panel + int(np.abs(self.grid.nodes[panel] - state).argmin())

    def panel_errors(self, visits: Array, values: Array, columns: list[int] | None = None) -> Array:
        """Estimate how much each panel's polynomial moves some means. Return a row for each panel.

        It is what the last terms of the polynomial add to the steps of a round, which overstates
        the terms that it lacks.

        Args:
            visits: How often a round starts at each node: one column, or one for each mean.
            values: For each mean, the total that follows a round which ends at each node.
            columns: The tallies that the first means add up. With None, a round counts only if
                its message is lost.
        """
        weights = [visits]
        for stage in self.stages[:-1]:
            weights.append(weights[-1] + stage.moves.T @ weights[-1])
        errors = np.zeros((len(self.grid.nodes), values.shape[1]))
        for stage, weight in zip(reversed(self.stages), reversed(weights), strict=True):
            only_losses = columns is None and stage.losses.size > 0
            moves, weight = stage.losses if only_losses else stage.moves, np.abs(weight)
            shapes, sizes = self.grid.highest_terms(values)
            by_panel = moves.reshape(len(weight), -1, NODES).transpose(1, 0, 2)
            effects = np.abs(by_panel @ shapes).transpose(0, 2, 1) @ weight
            errors += _EARLIER_TERM * effects[:, 0] * sizes[:, 2] + effects[:, 1] * sizes[:, 3]

            # A jump or a corner also spoils the low terms. It shows in terms that hardly fall.
            earlier, later = sizes[:, :2].sum(axis=1), sizes[:, 2:].sum(axis=1)
            falls = np.minimum(later / np.maximum(earlier, 1e-300), 1.0)
            arrivals = np.abs(by_panel[..., 1:-1]).sum(axis=-1) @ weight
            errors += _ALIASED * arrivals * later * falls**2
            values = moves @ values + (0.0 if only_losses else values)
            values[:, : len(columns or [])] += stage.tallies[:, columns or []]
        return errors


def _less_identity(matrix: Array) -> Array:
    """Set the diagonal so that each row adds up to 0."""
    np.fill_diagonal(matrix, 0.0)
    np.fill_diagonal(matrix, -matrix.sum(axis=1))
    return matrix
