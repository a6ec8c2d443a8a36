"""The reported error of the optimal policy, its lower bound, and their uncertainties."""

import functools
from typing import NamedTuple

import numpy as np

from wpcn.exact.optimal.iteration import LEAST_ERROR
from wpcn.exact.optimal.solution import best_policy
from wpcn.exact.refinement import Means
from wpcn.exact.tallies import FAILED
from wpcn.model.chain import Chain
from wpcn.model.codes import Code


class ErrorBounds(NamedTuple):
    """The policy's means, whose tally FAILED is its error, and a lower bound for all policies."""

    means: Means
    """The policy's mean tallies, with their uncertainties."""
    lower: float
    """A lower bound on the error probability of every policy."""
    resolved: bool
    """False if the error is too small to resolve. It is then an upper bound."""
    close: bool
    """The bounds are within the tolerance of each other."""


@functools.lru_cache(maxsize=64)
def error_bounds(chain: Chain, code: Code, tolerance: float) -> ErrorBounds:
    """Solve a chain. Unless its bounds are close, the error is the upper one.

    Args:
        chain: The link and its policy, normalised.
        code: The channel code.
        tolerance: The relative error to reach.
    """
    found = best_policy(chain, code, tolerance).found
    values, spreads = (
        found.means.copy(),
        np.maximum(found.uncertainties, tolerance * np.abs(found.means)),
    )
    error, lower, upper = values[FAILED], max(float(found.lower), 0.0), float(found.upper)
    resolved = upper >= LEAST_ERROR
    close = bool(resolved and upper - lower <= tolerance * error)
    if close:
        spreads[FAILED] = max(upper - error, error - lower)
    elif resolved:
        values[FAILED], spreads[FAILED] = upper, upper - lower
    else:
        resolution = tolerance * LEAST_ERROR
        values[FAILED] = spreads[FAILED] = max(upper, 0.0) + resolution
        lower = max(lower - resolution, 0.0)
    return ErrorBounds(Means(values, spreads), lower, resolved, close)
