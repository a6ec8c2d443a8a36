"""The relative value function h, and its change over a step from a collocation node.

h(b) is the expected number of future block errors from the charge b, up to a constant.

A step is measured from the nearest point of the panel that it lands in: the node itself, or an
edge. There h is a power series in the step, so a small change suffers no cancellation.
"""

import functools
import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from wpcn.exact.mesh import Nodes
from wpcn.support.arrays import Array
from wpcn.support.jit import greatest, helper

DEGREE = 6

BEGIN, END, ANCHOR, ACROSS, BASE, SERIES = range(6)
"""The columns of a local expansion of h about one node, which has a row for each panel.

They are the steps to the panel's two edges and to its nearest point, the change of t for a unit
step, the change of h up to that point, and the power series of the rest.
"""


@functools.cache
def _derivatives() -> Array:
    """Return the Chebyshev series of Tₖ⁽ʲ⁾/j!, indexed by k − 1, j − 1 and the term."""
    series = np.zeros((DEGREE, DEGREE, DEGREE + 1))
    for power in range(1, DEGREE + 1):
        derived = chebyshev.chebder(np.eye(DEGREE + 1)[:, 1:], power) / math.factorial(power)
        series[:, power - 1, : len(derived)] = derived.T
    return series


def _taylor(places: Array) -> Array:
    """Return the matrices from a panel's coefficients to its power series about these t."""
    terms = chebyshev.chebvander(places, DEGREE)
    matrices: Array = np.einsum("...t,kjt->...kj", terms, _derivatives())
    return matrices


def _powers(moves: Array) -> Array:
    return moves[..., None] ** np.arange(1, DEGREE + 1)


class RelativeValueFunction(NamedTuple):
    """h as Chebyshev coefficients of degree 1 and up, a row for each panel of `spans`."""

    spans: Array
    """The matrix of panel edge j less edge i, in units of `Link.harvest_energy`."""
    coefficients: Array
    """`DEGREE` coefficients for each panel, in block errors."""

    @classmethod
    def linear(cls, spans: Array, shadow_price: float) -> "RelativeValueFunction":
        """Return the linear h whose slope is −`shadow_price`.

        Args:
            spans: The matrix of panel edge j less edge i, in units of `Link.harvest_energy`.
            shadow_price: The block errors saved by one more `Link.harvest_energy` of charge.
        """
        coefficients = np.zeros((len(spans) - 1, DEGREE))
        coefficients[:, 0] = -shadow_price * spans.diagonal(1) / 2
        return cls(spans, coefficients)

    def split(self, spans: Array, kept: list[int]) -> "RelativeValueFunction":
        """Return the same h on finer panels.

        Args:
            spans: The matrix of panel edge j less edge i, in units of `Link.harvest_energy`.
            kept: The index of each old edge among the new ones.
        """
        panels = np.arange(len(spans) - 1)
        old = np.searchsorted(kept, panels, "right") - 1
        width, new_width = self.spans.diagonal(1)[old], spans.diagonal(1)
        middle = (2 * spans[np.array(kept)[old], panels] + new_width) / width - 1
        series = np.einsum("pk,pkj->pj", self.coefficients[old], _taylor(middle))
        return RelativeValueFunction(
            spans, series * _powers(new_width / width) @ np.linalg.inv(_taylor(np.zeros(1))[0])
        )

    def local_expansions(self, nodes: Nodes) -> Array:
        """Return the local expansion of h about each node.

        Args:
            nodes: The starting charges.
        """
        own, rows, count = nodes.panel, np.arange(len(nodes.panel)), len(self.coefficients)
        widths, above = self.spans.diagonal(1), np.arange(count) > own[:, None]
        steps = self.spans[own] - (nodes.inset * widths[own])[:, None]
        at_edges = np.einsum("pk,ekj->epj", self.coefficients, _taylor(np.array([-1.0, 1.0])))
        at_node = np.einsum("nk,nkj->nj", self.coefficients[own], _taylor(2 * nodes.inset - 1))
        down, up = (
            (at_node * _powers(2 * (end - nodes.inset))).sum(1, keepdims=True) for end in (0, 1)
        )
        rises = 2 * self.coefficients[:, ::2].sum(axis=1)
        higher, lower = rises * above, rises * (np.arange(count) < own[:, None])

        table = np.empty((len(own), count, SERIES + DEGREE))
        table[..., BEGIN], table[..., END], table[..., ACROSS] = (
            steps[:, :-1],
            steps[:, 1:],
            2 / widths,
        )
        table[..., ANCHOR] = np.where(above, steps[:, :-1], steps[:, 1:])
        table[..., BASE] = np.where(
            above, up + _before(higher), down - _before(lower[:, ::-1])[:, ::-1]
        )
        table[..., SERIES:] = np.where(above[..., None], at_edges[0], at_edges[1])
        table[rows, own, ANCHOR], table[rows, own, BASE], table[rows, own, SERIES:] = 0, 0, at_node
        return table


def _before(terms: Array) -> Array:
    """Sum each row up to, but without, each term."""
    return np.hstack([np.zeros((len(terms), 1)), np.cumsum(terms[:, :-1], axis=1)])


def change_matrix(nodes: Nodes, moments: Array) -> Array:
    """Return the matrix of E[h(b′) − h(b)], as `Round.change`, from the moments of the moves.

    `moments[node, panel, j]` is the mean of the move in t to the power j, where it lands there.

    Args:
        nodes: The starting charges.
        moments: The moments, from `bellman_update`.
    """
    own, rows, (size, count, _) = nodes.panel, np.arange(len(nodes.panel)), moments.shape
    above, below = np.arange(count) > own[:, None], np.arange(count) < own[:, None]
    higher, lower = moments[..., 0] * above, moments[..., 0] * below
    low, high = (moments[..., 1:] @ each.T for each in _taylor(np.array([-1.0, 1.0])))
    blocks = np.where(above[..., None], low, high)
    passed = _before(higher[:, ::-1])[:, ::-1] * above - _before(lower) * below
    blocks[..., ::2] += 2 * passed[..., None]
    within = moments[rows, own, 1:].copy()
    for end, beyond in enumerate((lower, higher)):
        within += beyond.sum(axis=1, keepdims=True) * _powers(2 * (end - nodes.inset))
    blocks[rows, own] = np.einsum("nkj,nj->nk", _taylor(2 * nodes.inset - 1), within)
    return np.hstack([blocks.reshape(size, -1), np.zeros((size, 1))])


@helper
def landing(expansion: Array, panel: int, step: float) -> tuple[int, float]:
    """Return the panel that a step lands in, searching from this one, and its move in t.

    Args:
        expansion: One node's part of `RelativeValueFunction.local_expansions`.
        panel: The index of the panel at which the search starts.
        step: The change of the charge, in units of `Link.harvest_energy`.
    """
    while panel > 0 and step < expansion[panel, BEGIN]:
        panel -= 1
    while panel < expansion.shape[0] - 1 and step > expansion[panel, END]:
        panel += 1
    step = greatest(step, expansion[panel, BEGIN])  # above the last panel, its polynomial goes on
    return panel, (step - expansion[panel, ANCHOR]) * expansion[panel, ACROSS]


@helper
def change_over(expansion: Array, panel: int, step: float) -> tuple[int, float, float]:
    """Return the panel, the change of h over a step, and the shadow price −h′ where it lands.

    Args:
        expansion: One node's part of `RelativeValueFunction.local_expansions`.
        panel: The index of the panel at which the search starts.
        step: The change of the charge, in units of `Link.harvest_energy`.
    """
    panel, move = landing(expansion, panel, step)
    value = slope = 0.0
    for term in range(DEGREE):
        slope = slope * move + value
        value = value * move + expansion[panel, SERIES + DEGREE - 1 - term]
    shadow_price = -(slope * move + value) * expansion[panel, ACROSS]
    return panel, expansion[panel, BASE] + value * move, shadow_price
