"""Panels over the charge, each with the nodes of one polynomial.

Neighbouring panels share no node, so a function of the charge may jump at any edge.
"""

import functools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from wpcn.exact.mesh import node_families
from wpcn.support.arrays import Array

DEGREE = 6
NODES = DEGREE + 1
"""The nodes in a panel."""

_GROWTH = 3.0
_THINNEST = 1e-10
"""No panel is narrower than this share of its charge."""


class Grid(NamedTuple):
    """Panels, and the nodes in each."""

    edges: Array
    nodes: Array
    """A row for each panel."""
    scales: Array
    """The leading coefficient of each node's Lagrange polynomial."""

    @classmethod
    def on(cls, edges: Array, steps_at: Callable[[Array], Array] | None = None) -> "Grid":
        """Place the nodes. `steps_at` gives the size of a round's step, with the sign of its mean.

        They are Lobatto points in a panel that is a few steps wide. In a much wider one they are
        upwinded towards Radau points, which damp a spurious mode that would bury small outages.
        """
        lows, widths = edges[:-1, None], np.diff(edges)[:, None]
        lobatto, rising, falling = node_families(DEGREE)
        places = np.tile(lobatto, (len(widths), 1))
        if steps_at:
            steps = steps_at((lows + widths / 2).ravel())[:, None]
            slide = np.clip(1 - 2 / lobatto[1] * np.abs(steps) / widths, 0.0, 0.999)
            places += slide * np.where(steps > 0, rising, falling)
        nodes = np.hstack([lows + widths * places, edges[1:, None]])

        # The nodes at an inner edge lie just inside their panels, on either side of any jump.
        insets = 1e-3 * _THINNEST * np.maximum(np.abs(edges[1:-1]), widths[1:, 0])
        nodes[:-1, -1] -= np.minimum(insets, 1e-4 * widths[:-1, 0])
        nodes[1:, 0] += insets * (edges[1:-1] != 0)  # an empty battery is a state of its own
        gaps = nodes[:, :, None] - nodes[:, None, :] + np.eye(NODES) * widths[..., None]
        return cls(edges, nodes, 1 / (gaps / widths[..., None]).prod(axis=-1))

    @property
    def charges(self) -> Array:
        """All the nodes, in rising order."""
        return self.nodes.ravel()

    def highest_terms(self, values: Array) -> tuple[Array, Array]:
        """Expand functions in each panel, in polynomials that vanish at its edges.

        Return the shapes of the last two, by panel, node and term; and the sizes of the last
        four coefficients, by panel, term and column of `values`.
        """
        places = 2 * (self.nodes - self.edges[:-1, None]) / np.diff(self.edges)[:, None] - 1
        shapes = legendre.legvander(places, DEGREE) @ _hierarchical_basis()
        by_panel = values.reshape(*self.nodes.shape, -1)
        coefficients = np.linalg.solve(shapes, by_panel - by_panel[:, :1])
        return shapes[..., -2:], np.abs(coefficients[:, -4:])

    def split(self, parts: Array) -> Array:
        """Return the edges after cutting each panel into this many equal parts."""
        widths = np.diff(self.edges)
        parts = np.where(widths > 8 * _THINNEST * np.abs(self.edges[1:]), parts, 1)
        cuts = [
            low + width * np.arange(count) / count
            for low, width, count in zip(self.edges, widths, parts, strict=False)
        ]
        return np.hstack([*cuts, self.edges[-1]])


NO_GRID = Grid(np.zeros(1), np.empty((0, NODES)), np.empty((0, NODES)))
"""For a round whose landing is not wanted."""


@functools.cache
def _hierarchical_basis() -> Array:
    """Return the Legendre coefficients of 1, x and each Pₖ − Pₖ₋₂, in columns."""
    return np.eye(NODES) - np.eye(NODES, k=2)


def graded(fixed: Array, first_widths: Array) -> Array:
    """Return edges that include the `fixed` ones, with panels that grow away from each of them."""
    edges = [fixed]
    for index, half in enumerate(np.diff(fixed) / 2):
        low, high = fixed[index : index + 2]
        up, down = first_widths[index : index + 2]
        if min(up, down) < half:
            reach = 2 * half if math.isinf(down) else half
            edges += [low + _distances(up, reach), high - _distances(down, reach)[:-1]]
    return without_slivers(np.hstack(edges).clip(fixed[0], fixed[-1]))


def _distances(first: float, last: float) -> Array:
    """Return distances up to `last` whose spacing starts near `first` and grows."""
    origin = first / (_GROWTH - 1)
    span = math.log1p(last / origin)
    count = max(math.ceil(span / math.log(_GROWTH)), 1)
    return np.append(origin * np.expm1(span * np.arange(1, count) / count), last)


def without_slivers(edges: Array) -> Array:
    """Sort edges, and merge those that all but coincide."""
    edges = np.unique(edges)
    apart = np.diff(edges) > _THINNEST * np.abs(edges[1:])
    kept: Array = np.append(edges[0], edges[1:][apart])
    kept[-1] = edges[-1]
    return kept
