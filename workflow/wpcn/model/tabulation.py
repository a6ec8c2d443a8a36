"""Tabulate a function that does not declare its jumps and corners, by searching for them."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Generic, TypeVar

import numpy as np
from numpy.polynomial import polynomial

from wpcn.model import piecewise
from wpcn.model.piecewise import COEFFICIENTS, EDGE, ORIGIN, SCALE, Function
from wpcn.support.arrays import Array, Numbers

Part = TypeVar("Part")

_TERMS = 8
_CHECKS = np.array([0.0, 0.5, 1.0])
"""Where in a cell its polynomial is checked. A jump cannot hide from both ends."""
_NARROWEST = 1e-15
_BREAK = 1e-5
"""Relative widths: a cell is halved down to the first, and only at a break below the second."""
_MOST_ROUGH_CELLS = 4000
_MOST_REMEMBERED = 64


class TooRough(ArithmeticError):
    """A function is noisy at the accuracy that was asked for."""


@dataclass(frozen=True)
class Table:
    """A `piecewise` table that compares and hashes by its contents."""

    rows: Array = field(compare=False, repr=False)
    contents: bytes = field(init=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "contents", self.rows.tobytes())

    @property
    def edges(self) -> Array:
        """The cells' edges, in rising order."""
        return self.rows[:, EDGE]

    def __call__(self, x: Numbers) -> Array:
        """Return the value at `x`. Beyond the edges it is that at the nearest edge."""
        x = np.clip(x, self.edges[0], self.edges[-1])
        rows = self.rows[np.searchsorted(self.edges[1:-1], x, side="right")]
        place = (x - rows[..., ORIGIN]) * rows[..., SCALE]
        terms = np.moveaxis(rows[..., COEFFICIENTS:], -1, 0)
        return polynomial.polyval(place, terms, tensor=False)  # type: ignore[no-any-return]


def refine(function: Function, edges: Array, allowed: Function) -> tuple[Array, Array]:
    """Halve cells until a polynomial fits each, or raise `TooRough`.

    Args:
        function: Takes and returns arrays.
        edges: The first cells. A feature far narrower than these may be missed.
        allowed: Gives the absolute error that is allowed beside each value of the function.

    Returns:
        The edges of the new cells, and those among them at which the function jumps or bends.
    """
    nodes = piecewise.gauss_rule(_TERMS)[0]
    vandermonde = polynomial.polyvander(np.append(nodes, _CHECKS) - 0.5, _TERMS - 1)
    to_checks = np.linalg.solve(vandermonde[:_TERMS].T, vandermonde[_TERMS:].T)
    low, high, found = edges[:-1], edges[1:], [edges]
    while len(low):
        points = low[:, None] + (high - low)[:, None] * np.append(nodes, _CHECKS)
        values = function(np.minimum(points, high[:, None]))
        misfit = np.abs(values[:, :_TERMS] @ to_checks - values[:, _TERMS:]).max(axis=1)
        rough = (misfit > allowed(values).max(axis=1)) & (high - low > _NARROWEST * high)
        if rough.sum() > _MOST_ROUGH_CELLS:
            raise TooRough
        found.append(middle := (low + high)[rough] / 2)
        low, high = np.append(low[rough], middle), np.append(middle, high[rough])
    edges = np.unique(np.concatenate(found))
    widths = np.diff(edges) / edges[1:]
    narrow = np.flatnonzero(widths < _BREAK)
    runs = np.split(
        narrow, np.flatnonzero(np.diff(edges[narrow]) > 4 * _BREAK * edges[narrow[1:]]) + 1
    )
    return edges, np.array([edges[run[widths[run].argmin()] + 1] for run in runs if len(run)])


def tabulate(function: Function, edges: Array, allowed: Function) -> tuple[Table, Array]:
    """Return a table in few cells, and the jumps and corners. The arguments are `refine`'s."""
    fine, breaks = refine(function, edges, allowed)
    checks = ((fine[:-1] + fine[1:]) / 2)[np.diff(fine) > 100 * _NARROWEST * fine[1:]]
    values = function(checks)
    edges = np.union1d(fine[[0, -1]], breaks)
    while True:
        nodes = piecewise.gauss_points(edges, _TERMS)[0]
        table = Table(piecewise.interpolate(edges, function(nodes)))
        missed = checks[np.abs(table(checks) - values) > 10 * allowed(values)]
        cells = np.unique(np.searchsorted(edges, missed)) - 1
        middles = np.searchsorted(fine, [edges[cells], edges[cells + 1]]).sum(axis=0) // 2
        if len(more := np.union1d(edges, fine[middles])) == len(edges):
            return table, breaks
        edges = more


class Memory(Generic[Part]):
    """Parts that were tabulated, by the values that their functions gave.

    A function may read a global that changes, so it is never recognised by its identity.
    """

    def __init__(self) -> None:
        self._parts: dict[bytes, tuple[Part, Array, Array]] = {}

    def recall(
        self, samples: Array, function: Function, build: Callable[[], tuple[Part, Array]]
    ) -> Part:
        """Return the part of a function, and `build` it unless it is known.

        Args:
            samples: The function's values on a fixed grid.
            function: It must also give the same values as before around each edge of the table.
            build: Returns the part, and the edges of its table.
        """
        key = samples.tobytes()
        if (known := self._parts.get(key)) and np.array_equal(function(known[1]), known[2]):
            return known[0]
        part, edges = build()
        probes = np.outer(edges, [1 - 1e-9, 1 + 1e-9]).clip(edges[0], edges[-1])
        if len(self._parts) >= _MOST_REMEMBERED:
            self._parts.clear()
        self._parts[key] = part, probes, function(probes)
        return part
