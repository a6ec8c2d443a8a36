"""The law of the estimated gain ĝ, given the true gain g, as a rule of integration.

Each scattered tap of the estimate is c times the true one, plus fresh Gaussian noise. In units of
that noise, the estimate's length x then has a non-central χ law, nearly Gaussian about a centre
that depends on g. The rule is the trapezoid rule in z, where x = ln(1 + exp(centre + 1.5·v + z))
and v is the normal variate of g. So each node is a smooth curve ĝ(g) with a smooth weight, which
the solver follows along g. The term in v makes each curve cross a policy's jumps, rather than run
beside them, so that what it adds up is smooth in z.
"""

import functools
import math

import numpy as np
from scipy import special

from wpcn.model import piecewise
from wpcn.model.fading import Fading
from wpcn.model.fading.variates import REACH, log_gains, slice_edges
from wpcn.support.arrays import Array

LOG_ESTIMATE, LOG_WEIGHT = range(2)
PERFECT = np.empty((0, 2, 0, 0))
"""The rule of a sensor that sees the true gain."""

_LOWEST, _HIGHEST = -14.0, 9.0
_ANGLES = 20
_TILT = 1.5
_BATCH = 200_000
"""The densities that are computed at once, which bounds the memory."""


@functools.lru_cache(maxsize=16)
def estimate_rule(fading: Fading, correlation: float, step: float) -> Array:
    """Return two `piecewise` tables for each node, against the true gain's normal variate.

    They hold ln ĝ and the logarithm of the node's weight. The weights add up to 1 at any gain.

    Args:
        fading: A law with Gaussian taps.
        correlation: c, below 1.
        step: The distance between the nodes in z.
    """
    assert fading.taps is not None
    count, sight = fading.taps
    tap_variance, noise = fading.mean / (count + sight**2), math.sqrt(1 - correlation**2)
    edges = slice_edges(fading)
    variates = piecewise.gauss_points(edges, 8)[0]
    lengths = np.sqrt(np.exp(log_gains(fading, variates)) / tap_variance)

    cosines, chances = _angles(count, sight * lengths)
    kept, added = correlation * lengths[..., None], (1 - correlation) * sight
    offsets = np.sqrt((kept - added) ** 2 + 2 * kept * added * (1 + cosines)) / noise
    centres = np.sqrt((chances * offsets**2).sum(axis=-1) + count - 1 + 0.5)

    nodes_at = np.arange(_LOWEST - _TILT * REACH, _HIGHEST + _TILT * REACH, step)
    places = centres + _TILT * variates + nodes_at[:, None, None]
    estimates = np.logaddexp(0.0, places)
    batches = np.array_split(estimates[..., None], 1 + len(nodes_at) * chances.size // _BATCH)
    densities = (_log_chi(each, offsets.clip(1e-6), count) for each in batches)
    log_weights = np.vstack([special.logsumexp(each, axis=-1, b=chances) for each in densities])
    log_weights += special.log_expit(places)
    log_weights -= special.logsumexp(log_weights, axis=0)
    nodes = np.stack([np.log(tap_variance * (noise * estimates) ** 2), log_weights], axis=1)
    return piecewise.interpolate(edges, nodes)


def _angles(count: int, concentrations: Array) -> tuple[Array, Array]:
    """Return cosines of the angle between the taps and the line of sight, and their chances.

    Given the gain, the taps' direction has a von Mises–Fisher law.
    """
    if not concentrations.any():
        return np.ones((*concentrations.shape, 1)), np.ones((*concentrations.shape, 1))
    kappa, turns = concentrations[..., None], count - 2
    cosine = 2 * kappa / (turns + np.hypot(turns, 2 * kappa))  # of the likeliest angle
    spread = 7 / np.sqrt(kappa * cosine + turns / (1 - cosine**2).clip(1e-300))
    low, high = (np.clip(np.arccos(cosine) + each, 0, np.pi) for each in (-spread, 1.3 * spread))
    places, weights = piecewise.gauss_rule(_ANGLES)
    angles = low + (high - low) * places
    logs = kappa * np.cos(angles) + turns * np.log(np.sin(angles)) + np.log(weights)
    return np.cos(angles), special.softmax(logs, axis=-1)


def _log_chi(length: Array, offset: Array, count: int) -> Array:
    """Return the log density of the length of `count` unit Gaussians whose mean has `offset`."""
    order, product = count / 2 - 1, length * offset
    root = np.hypot(order, product)  # Debye's expansion serves where Bessel's function fails
    debye = order**2 / (root + product) - order * np.arcsinh(order / product)
    debye += (3 - 5 * (order / root) ** 2) / (24 * root) - np.log(2 * np.pi * root) / 2
    near = root < 3000
    bessel = np.zeros(product.shape)
    bessel[near] = special.ive(order, product[near])
    logs = np.where(bessel > 1e-280, np.log(bessel.clip(1e-280)), debye)
    density: Array = logs + np.log(length) + order * np.log(length / offset)
    return density - (length - offset) ** 2 / 2
