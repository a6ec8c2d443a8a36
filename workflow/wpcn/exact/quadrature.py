"""Gauss–Legendre integration over the fading, in ln g."""

import functools
import math

import numpy as np

from wpcn.model.fading import Nakagami
from wpcn.support.arrays import Array


@functools.cache
def gauss_rule(order: int) -> Array:
    """Return a row of nodes and a row of weights, on [0, 1]."""
    nodes, weights = np.polynomial.legendre.leggauss(order)
    return np.array([nodes + 1, weights]) / 2


def piece_length(gain: float, m: float) -> float:
    """Return a step in ln g over which the density is smooth enough for one Gauss rule."""
    return 1.0 / math.sqrt(1.5 + 0.6 * m * gain + (m * (1.0 - gain) / 6.0) ** 2)


@functools.lru_cache(maxsize=64)
def log_gain_grid(fading: Nakagami, tail: float) -> Array:
    """Return breakpoints in ln g that leave at most `tail` outside on either side."""
    stop = math.log(fading.upper_quantile(tail))
    grid = [math.log(max(fading.quantile(tail), 1e-150))]
    while grid[-1] < stop:
        grid.append(grid[-1] + piece_length(math.exp(grid[-1]), fading.m))
    return np.array(grid)


def weighted_gains(
    fading: Nakagami, starts: Array, stops: Array, order: int
) -> tuple[Array, Array]:
    """Return gains and their probabilities, a row for each piece [start, stop] of ln g."""
    nodes, weights = gauss_rule(order)
    widths = (stops - starts)[:, None]
    log_gains = starts[:, None] + widths * nodes
    return np.exp(log_gains), widths * weights * fading.density_of_log(log_gains)
