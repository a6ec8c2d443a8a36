"""Piecewise polynomials: the one form in which the model's parts reach compiled code."""

import functools
from collections.abc import Callable

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial, chebyshev, legendre

from wpcn.support.arrays import Array

Function = Callable[[Array], Array]

EDGE, ORIGIN, SCALE, COEFFICIENTS = range(4)
"""The columns of a table, which has a row for each cell.

A cell reaches from its edge to the next row's, and the last row only closes the table. In it
the value is a polynomial in (x − origin)·scale, whose coefficients start with the constant.
"""


@functools.cache
def gauss_rule(order: int) -> Array:
    """Return a row of Gauss–Legendre nodes and a row of weights, on [0, 1]."""
    nodes, weights = legendre.leggauss(order)
    return np.array([nodes + 1, weights]) / 2


def gauss_points(edges: Array, order: int) -> tuple[Array, Array]:
    """Return the nodes and weights of a Gauss rule on each cell, a row for each."""
    (nodes, weights), widths = gauss_rule(order), np.diff(edges)[:, None]
    return edges[:-1, None] + widths * nodes, widths * weights


@functools.cache
def _conversions(terms: int) -> tuple[Array, Array]:
    """Return the matrices from values to Chebyshev's series, and from there to powers.

    In two steps the rounding of the first stays small after the second.
    """
    powers = np.zeros((terms, terms))
    for order in range(terms):
        powers[order, : order + 1] = Chebyshev.basis(order, [0, 1]).convert(kind=Polynomial).coef
    return np.linalg.inv(chebyshev.chebvander(2 * gauss_rule(terms)[0] - 1, terms - 1)).T, powers


def _series(values: Array) -> Array:
    series: Array = np.einsum("...p,pk->...k", values, _conversions(values.shape[-1])[0])
    return series


def interpolate(edges: Array, values: Array) -> Array:
    """Return the table through these values at the `gauss_points` of each cell.

    The last two axes of `values` are the cell and the point. Any others make several tables.
    """
    *others, _, terms = values.shape
    table = np.zeros((*others, len(edges), COEFFICIENTS + terms))
    cells = table[..., :-1, :]
    table[..., EDGE], cells[..., ORIGIN], cells[..., SCALE] = edges, edges[:-1], 1 / np.diff(edges)
    rises = _series(values - values[..., :1])  # so that a constant comes out as one
    cells[..., COEFFICIENTS:] = np.einsum("...k,kj->...j", rises, _conversions(terms)[1])
    cells[..., COEFFICIENTS] += values[..., 0]
    return table


def fit(function: Function, knots: Array, terms: int, relative: float, absolute: float) -> Array:
    """Tabulate a function that is smooth between `knots`, halving cells until it is accurate."""
    edges = knots
    for _ in range(60):
        values = function(gauss_points(edges, terms)[0])
        allowed = relative * np.abs(values).max(axis=1) + absolute
        rough = np.abs(_series(values)[:, -1]) > allowed
        rough &= np.diff(edges) > 1e-9 * edges[1:]
        if not rough.any():
            return interpolate(edges, values)
        edges = np.union1d(edges, (edges[:-1] + edges[1:])[rough] / 2)
    raise ArithmeticError("a function that should be smooth could not be tabulated")


def with_ends(table: Array, below: float, above: float) -> Array:
    """Extend a table by constants, down to 0 and up to infinity."""
    whole = np.zeros((len(table) + 2, table.shape[1]))
    whole[1:-1], whole[-1, EDGE] = table, np.inf
    whole[0, COEFFICIENTS], whole[-2, COEFFICIENTS] = below, above
    return whole if table[0, EDGE] > 0 else whole[1:]


def rescaled(table: Array, across: float, up: float) -> Array:
    """Return the table of f(across·x)·up."""
    factors = np.full(table.shape[1], up)
    factors[[EDGE, ORIGIN, SCALE]] = 1 / across, 1 / across, across
    scaled: Array = table * factors
    return scaled


def slope_in(rows: Array, x: Array) -> Array:
    """Return the derivative of each row's polynomial, at the same row of `x`."""
    place, slope = (x - rows[:, [ORIGIN]]) * rows[:, [SCALE]], np.zeros_like(x)
    for power in range(rows.shape[1] - COEFFICIENTS - 1, 0, -1):
        slope = slope * place + power * rows[:, [COEFFICIENTS + power]]
    slope *= rows[:, [SCALE]]
    return slope


def crossings(function: Function, low: Array, high: Array, steps: int = 52) -> Array:
    """Bisect for a change of sign in each interval at once."""
    positive = function(low) > 0
    for _ in range(steps):
        middle = (low + high) / 2
        same = (function(middle) > 0) == positive
        low, high = np.where(same, middle, low), np.where(same, high, middle)
    return (low + high) / 2


def monotone(table: Array, cost: float = 0.0) -> Array:
    """Split cells so that f(x) − cost/x is monotone in each."""
    if table.shape[1] <= COEFFICIENTS + 2 or np.isinf(cost):
        return table

    def slope(rows: Array, x: Array) -> Array:
        return slope_in(rows, x) + cost / x**2

    cells = table[:-1][table[:-1, SCALE] > 0]
    tops = table[1:, EDGE][table[:-1, SCALE] > 0]
    samples = np.linspace(np.maximum(cells[:, EDGE], 1e-9 * tops), tops, 9, axis=1)
    cell, at = np.nonzero(np.diff(slope(cells, samples) < 0, axis=1))
    if not len(cell):
        return table
    extra, low, high = cells[cell], samples[cell, at, None], samples[cell, at + 1, None]
    # At an extremum, an error in x is squared in the value.
    extra[:, EDGE] = crossings(functools.partial(slope, extra), low, high, 20)[:, 0]
    rows = np.vstack([table, extra])
    return rows[rows[:, EDGE].argsort()]
