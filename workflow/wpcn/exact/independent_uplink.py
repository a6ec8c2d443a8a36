"""The error of a source that does not accumulate, when uplink and downlink fade independently.

It is the mean, over the downlink gain, of the error of a transmission from the harvested charge.
Every term is positive, so a small error suffers no cancellation.
"""

from dataclasses import replace

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from wpcn.exact.fading_tables import ACCURACY
from wpcn.exact.rounds import round_from
from wpcn.exact.tallies import FAILED
from wpcn.model.chain import Chain
from wpcn.model.harvester import Linear
from wpcn.support.arrays import Array

_POINTS = 13
_MOST_SPLITS = 50
_MOST_CELLS = 1000


def _clenshaw_curtis(count: int) -> tuple[Array, Array]:
    """Return nodes and weights on [0, 1]. They include the ends, so a kink there is detected."""
    nodes, integrals = -np.cos(np.linspace(0, np.pi, count)), np.zeros(count)
    integrals[::2] = 1 / (1 - np.arange(0, count, 2) ** 2)
    weights = np.linalg.solve(chebvander(nodes, count - 1).T, integrals)
    return (1 + nodes) / 2, weights.astype(float)


def _error_after(chain: Chain, charge: float, gains: Array) -> Array:
    """Return the error of a round whose harvest has each of these gains."""
    stored = charge * (1 - chain.leak) - chain.idle + chain.harvester.output(gains.ravel())
    charges, places = np.unique(np.clip(stored, 0.0, chain.capacity), return_inverse=True)
    transmission = replace(chain, curve=Linear(1.0, np.inf), leak=0.0, idle=0.0)
    errors: Array = round_from(transmission, charges, 10)[FAILED, places].reshape(gains.shape)
    return errors


def independent_uplink_error(
    chain: Chain, charge: float, tolerance: float, floor: float
) -> tuple[float, float]:
    """Return the error of one round from this charge, and its uncertainty.

    Cells of the gain are halved until two nested rules agree to the relative `tolerance`, or to
    the absolute `floor`.

    Args:
        chain: The link and its policy, normalised.
        charge: The starting charge, in units of `Link.harvest_energy`.
        tolerance: The relative error to reach.
        floor: An absolute error that is always small enough.
    """
    law = chain.fading
    edges = np.union1d(law.edges, chain.harvester.knots.clip(*law.edges[[0, -1]]))
    edges = edges[max(edges.searchsorted(law.quantile(floor / 100)) - 1, 0) :]
    masses, ends = (
        np.asarray(law.moment(0, edges[:-1], edges[1:])),
        _error_after(chain, charge, edges),
    )
    allowed = max(tolerance * masses @ np.minimum(ends[:-1], ends[1:]), floor)
    significant = masses > 0.01 * allowed / len(masses)
    low, width = edges[:-1][significant], np.diff(edges)[significant]
    total, uncertainty = 0.0, float(masses[~significant].sum() + law.cdf(edges[0]))

    (nodes, fine), (_, coarse) = _clenshaw_curtis(_POINTS), _clenshaw_curtis(_POINTS // 2 + 1)
    nodes = nodes.clip(1e-12, 1 - 1e-12)  # the harvest may jump at an edge
    for splits in range(_MOST_SPLITS + 1):
        gains = low[:, None] + width[:, None] * nodes
        terms = _error_after(chain, charge, gains) * np.exp(law.log_density(gains)) * width[:, None]
        values = terms @ fine
        gaps = np.abs(values - terms[:, ::2] @ coarse)
        rough = gaps > 0.2 * tolerance * values + 0.002 * allowed
        rough &= splits < _MOST_SPLITS and len(low) < _MOST_CELLS
        total, uncertainty = total + values[~rough].sum(), uncertainty + gaps[~rough].sum()
        if not rough.any():
            break
        half = width[rough] / 2
        low, width = np.append(low[rough], low[rough] + half), np.tile(half, 2)
    return float(total), float(uncertainty + ACCURACY * total)
