"""The pieces into which the gain's range is cut, and how a rough one is cut again."""

from itertools import pairwise
from typing import Any

import numpy as np
from scipy import special

from wpcn.exact.general.landing import PLACES, POINTS, TO_SERIES
from wpcn.model.fading.estimate import LOG_WEIGHT
from wpcn.model.lookup import values_at
from wpcn.support.arrays import Array
from wpcn.support.jit import greatest, helper

PIECE = np.dtype(
    [("node", int), ("estimate", int), ("low", float), ("high", float), ("slice_mass", float)]
)
"""A range of the gain's variate, from one node, and along one node of the estimate's rule."""

RESOLVED, HALVE = -1, 0
"""What becomes of a piece. A greater number j isolates a jump between its points j − 1 and j."""

_CUTS = np.array([(0.0, 0.0), *pairwise(PLACES)]) / 2 + 0.5
"""Where a piece is cut for each of those numbers, as two shares of its width."""
_JUMP = 0.8
"""A step between two points is taken for a jump if it is this share of all the steps."""


def first_pieces(edges: Array, rule: Array, nodes: int, least_chance: float) -> Any:
    """Return the slices between these variates, for every node and estimate, likeliest first."""
    masses = np.abs(np.diff(special.ndtr(-np.abs(edges))))
    masses[(edges[:-1] < 0) & (edges[1:] > 0)] = 0.1
    weights = np.exp([values_at(node[LOG_WEIGHT], edges) for node in rule] or [0 * edges])
    slices: Any = np.zeros((len(weights), len(masses)), PIECE)
    slices["estimate"], slices["low"], slices["high"] = np.c_[: len(weights)], edges[:-1], edges[1:]
    slices["slice_mass"] = masses * (weights[:, 1:] + weights[:, :-1]) / 2
    slices = slices[(slices["slice_mass"] > least_chance / 100) | (len(weights) == 1)]
    pieces = slices[np.argsort(-slices["slice_mass"], kind="stable")].repeat(nodes)
    pieces["node"] = np.arange(len(pieces)) % nodes
    return pieces


def parts_of(pieces: Any, cuts: Any) -> Any:
    """Return the parts of the pieces whose cut is not `RESOLVED`."""
    pieces, cuts = pieces[cuts != RESOLVED], cuts[cuts != RESOLVED]
    low, high = pieces["low"][:, None], pieces["high"][:, None]
    edges = np.hstack([low, low * (1 - _CUTS[cuts]) + high * _CUTS[cuts], high])
    parts = pieces.repeat(3)
    parts["low"], parts["high"] = edges[:, :-1].ravel(), edges[:, 1:].ravel()
    return parts[parts["low"] < parts["high"]]


@helper
def roughness(values: Array, column: int, origin: float) -> tuple[float, float]:
    """Return a column's last two Chebyshev terms' size, and its greatest distance from `origin`."""
    last = before = size = 0.0
    for point in range(POINTS):
        size = greatest(size, abs(values[point, column] - origin))
    for point in range(1, POINTS if size else 0):
        change = values[point, column] - values[0, column]
        last += TO_SERIES[POINTS - 1, point] * change
        before += TO_SERIES[POINTS - 2, point] * change
    return greatest(abs(last), abs(before)), size


@helper
def cut_for(values: Array, column: int) -> int:
    """Choose how to cut a piece in which this column of values is rough."""
    total, largest, after = 0.0, 0.0, HALVE
    for point in range(1, POINTS):
        step = abs(values[point, column] - values[point - 1, column])
        total += step
        if step > largest:
            largest, after = step, point
    return after if largest > _JUMP * total else HALVE
