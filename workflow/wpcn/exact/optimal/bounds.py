"""What is reported of the best policy: its error and the lower bound, and how sure they are."""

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
    """The policy's means, whose tally FAILED is its error, and what no policy beats."""

    means: Means
    lower: float
    resolved: bool
    """If not, the error is a bound, and equal to its uncertainty."""
    close: bool
    """The bounds are within the tolerance of each other."""


@functools.lru_cache(maxsize=64)
def error_bounds(chain: Chain, code: Code, tolerance: float) -> ErrorBounds:
    """Solve a chain. Unless its bounds are close, the error is the upper one."""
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
        blur = tolerance * LEAST_ERROR
        values[FAILED] = spreads[FAILED] = max(upper, 0.0) + blur
        lower = max(lower - blur, 0.0)
    return ErrorBounds(Means(values, spreads), lower, resolved, close)
