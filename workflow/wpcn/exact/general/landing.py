"""The compiled step from where a round lands to the weights of the nodes around that charge.

A piece of the gain's range is known at `POINTS` Chebyshev points. If it lands in several panels,
it is cut where the polynomial through those points crosses an edge.
"""

import numpy as np
from numpy.polynomial import chebyshev

from wpcn.exact.general.grid import NODES, Grid
from wpcn.model.lookup import last_reached
from wpcn.model.piecewise import gauss_rule
from wpcn.support.arrays import Array
from wpcn.support.jit import helper

POINTS = 9
PLACES = -np.cos(np.linspace(0, np.pi, POINTS))
"""From −1 to 1. They include the ends, so that no jump can hide there."""
TO_SERIES = np.linalg.inv(chebyshev.chebvander(PLACES, POINTS - 1))
"""From the values at `PLACES` to the coefficients of their Chebyshev series."""
WEIGHTS = np.array([0 if k % 2 else 1 / (1 - k * k) for k in range(POINTS)]) @ TO_SERIES
"""Clenshaw–Curtis weights, which add up to 1."""

_GAUSS = gauss_rule(5).copy()


@helper
def _panel_of(grid: Grid, charge: float) -> int:
    return last_reached(grid.edges, 0, grid.edges.size - 1, charge)


@helper
def _add(row: Array, grid: Grid, panel: int, charge: float, weight: float, work: Array) -> None:
    """Share a weight among a panel's nodes by their Lagrange polynomials."""
    charge = min(max(charge, grid.edges[panel]), grid.edges[panel + 1])
    unit, product = 1 / (grid.edges[panel + 1] - grid.edges[panel]), weight
    for node in range(NODES):
        work[0, node] = product
        product *= (charge - grid.nodes[panel, node]) * unit
    product = 1.0
    for node in range(NODES - 1, -1, -1):
        row[panel * NODES + node] += work[0, node] * product * grid.scales[panel, node]
        product *= (charge - grid.nodes[panel, node]) * unit


@helper
def _series_at(work: Array, row: int, place: float) -> float:
    """Evaluate the Chebyshev series in a row of `work`, by Clenshaw's recurrence."""
    first = second = 0.0
    for term in range(POINTS - 1, 0, -1):
        first, second = 2 * place * first - second + work[row, term], first
    return float(place * first - second + work[row, 0])


@helper
def _crossing(work: Array, level: float, low: float, high: float) -> float:
    """Find where the series in row 1 of `work` passes a level, by the Illinois method."""
    below, above = _series_at(work, 1, low) - level, _series_at(work, 1, high) - level
    if not below * above < 0.0:
        return low if abs(below) < abs(above) else high
    for _ in range(12):
        place = (low * above - high * below) / (above - below)
        value = _series_at(work, 1, place) - level
        if abs(place - high) < 1e-11 or value == 0.0:
            return place
        low, below = (high, above) if value * above < 0.0 else (low, below / 2)
        high, above = place, value
    return high


@helper
def add_landings(
    row: Array, grid: Grid, charges: Array, densities: Array, is_smooth: bool, work: Array
) -> None:
    """Add a piece to a row of the transition matrix. `work` is scratch of 3 by `POINTS`.

    Args:
        row: The weights of all the nodes.
        grid: The panels.
        charges: Where the round lands, at each of `PLACES`.
        densities: The probability density there, per width of the piece.
        is_smooth: Whether a polynomial may stand for the charges between the points.
        work: Scratch.
    """
    least, greatest, mass = charges[0], charges[0], 0.0
    for point in range(POINTS):
        least, greatest = min(least, charges[point]), max(greatest, charges[point])
        mass += WEIGHTS[point] * densities[point]
    if mass < 1e-40:
        return
    panel = _panel_of(grid, least)
    if least == greatest:
        _add(row, grid, panel, least, mass, work)
        return
    in_one = greatest <= grid.edges[panel + 1]
    if in_one or not is_smooth:
        for point in range(POINTS):
            panel = panel if in_one else _panel_of(grid, charges[point])
            _add(row, grid, panel, charges[point], WEIGHTS[point] * densities[point], work)
        return

    for term in range(POINTS):
        work[1, term] = work[2, term] = 0.0
        for point in range(POINTS):
            work[1, term] += TO_SERIES[term, point] * (charges[point] - least)
            work[2, term] += TO_SERIES[term, point] * densities[point]
    panel, start = _panel_of(grid, charges[0]), -1.0
    for point in range(1, POINTS + 1):
        goal = _panel_of(grid, charges[point]) if point < POINTS else -1
        while panel != goal and start < 1.0:
            stop = 1.0
            if goal >= 0:
                level = grid.edges[panel + (goal > panel)] - least
                stop = _crossing(work, level, max(start, PLACES[point - 1]), PLACES[point])
            for node in range(_GAUSS.shape[1]):
                place = start + (stop - start) * _GAUSS[0, node]
                weight = (stop - start) / 2 * _GAUSS[1, node] * _series_at(work, 2, place)
                _add(row, grid, panel, least + _series_at(work, 1, place), weight, work)
            panel, start = panel + (1 if goal > panel else -1), stop
