"""The target error that minimises a link's overall error."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from wpcn.design.search import minimise
from wpcn.exact.evaluation import Evaluation, solve
from wpcn.model.blocklength import block_error
from wpcn.model.link import Link
from wpcn.model.protocols import Chain, Protocol

LEAST_TARGET = 1e-20
"""Searches end here: lower, the outage beside the target could not be resolved."""

SEARCH_TOLERANCE = 1e-4
"""The solver's tolerance inside a search. Its answers are about 100 times better."""

TARGET_PRECISION = 4e-4
"""The relative precision of the best target error."""


class Trial(NamedTuple):
    """A link and its performance."""

    link: Link
    result: Evaluation

    @property
    def at_floor(self) -> bool:
        """Whether the target error is the least that a search tries."""
        return self.link.target_error <= LEAST_TARGET * 1.01


def trial_of(link: Link, protocol: Protocol) -> Trial:
    """Evaluate a link as it is."""
    return Trial(link, solve(link, protocol, SEARCH_TOLERANCE))


def nearest(trials: Mapping[float, Trial], at: float) -> Trial | None:
    """Return the trial that an outer search made closest to `at`."""
    return trials[min(trials, key=lambda other: abs(other - at))] if trials else None


def affordable_cost(chain: Chain) -> float:
    """Return a cost ρ near the most that the link sustains: the balance, or the battery."""
    inverse_gain = chain.fading.inverse_mean
    inverse_gain = inverse_gain if math.isfinite(inverse_gain) else 10.0
    return min(chain.mean_harvest / inverse_gain, chain.capacity / 2)


def best_target(link: Link, protocol: Protocol, near: Trial | None = None) -> Trial:
    """Search ln ε_th. The optimum of a `near` link, if any, gives the first guesses."""
    trials: dict[float, Trial] = {}
    limits = math.log(LEAST_TARGET), math.log(0.5)

    def log_error(log_target: float) -> float:
        if log_target not in trials:
            target = min(max(math.exp(log_target), LEAST_TARGET), 0.5)
            trials[log_target] = trial_of(link.replace(target_error=target), protocol)
        return math.log(trials[log_target].result.error)

    def log_target_costing(cost: float) -> float:
        # A hair cheaper, so that the balance is tried from its safe side, even once rounded.
        target = block_error(cost * (1 - 1e-6) * link.snr_scale, link.k, link.n)
        return math.log(min(max(target, LEAST_TARGET), 0.5))

    chain = Chain.of(link, protocol)
    guesses = [edge := log_target_costing(affordable_cost(chain))]
    if near:
        known = Chain.of(near.link, protocol)
        if reference := affordable_cost(known):
            guesses = [log_target_costing(known.cost / reference * affordable_cost(chain))]
        guesses.append(math.log(near.link.target_error))
    start = min(guesses, key=log_error)
    # The error is at least the target, so far below the error is too far to the left.
    if log_error(start) - start > 5:
        start = min(start, min(log_error(start) - 3, limits[1]), key=log_error)
    # The nearer the optimum is to the balance, the sharper its cliff.
    step = min(max(0.02 * abs(start - edge), TARGET_PRECISION), 0.2)
    best = minimise(log_error, start, step, limits, TARGET_PRECISION)

    # Where a full battery just pays at the sensitivity threshold, the error has a corner. It
    # can be a second minimum, beside a smooth one at a laxer target (see Fig. 9).
    if math.isfinite(chain.capacity) and chain.sensitivity > 0:
        corner = log_target_costing(chain.capacity * chain.sensitivity)
        if limits[0] < corner < limits[1] and log_error(corner) < log_error(best) + 1:
            starts = corner, min(log_error(best) - 2, limits[1])
            others = [minimise(log_error, at, 0.2, limits, TARGET_PRECISION) for at in starts]
            best = min(best, *others, key=log_error)
    return trials[best]
