"""`optimize`: the joint choice of n, v and the target error."""

import math

import numpy as np

from wpcn.design.margin import checked_margin, nominal_design
from wpcn.design.result import Design
from wpcn.design.search import minimise
from wpcn.design.target import LEAST_TARGET, Trial, best_target, nearest, trial_of
from wpcn.exact.evaluation import RESOLUTION, solve
from wpcn.model.blocklength import required_snr
from wpcn.model.cautions import warn_of
from wpcn.model.link import MAX_RATE, Link
from wpcn.model.parameters import DELAY, PARAMETERS
from wpcn.model.protocols import Protocol, protocol_named
from wpcn.support.errors import InputError
from wpcn.support.numeric import usual_errstate


def optimize(
    link: Link,
    protocol: str = "fb-ftt",
    *,
    delay: int | None = None,
    target_error: float | None = None,
    min_n: int = 1,
    margin: float = 0.0,
) -> Design:
    """Find the design with the least error.

    The search is local, from starts that cover the minima known to occur.

    Args:
        link: The fixed parameters. Its own values of those being chosen are ignored.
        protocol: htt, fb-ftt, fb-ftut or ftt.
        delay: Choose n and v with n + v = `delay`. Without it they stay the link's.
        target_error: Hold the target error at this value instead of choosing it.
        min_n: The least n to consider.
        margin: Find the least error with this much more path loss each way, in dB.

    >>> best = optimize(Link(battery=1e-3), delay=1000)
    >>> best.n, f"{best.target_error:.2e}", f"{best.error:.3e}"
    (299, '8.37e-08', '8.752e-08')
    """
    if target_error is not None:
        link = link.replace(target_error=target_error)
    delay = None if delay is None else int(DELAY.check(delay))
    policy, margin = protocol_named(protocol), checked_margin(margin)
    best = search(link, policy, delay, target_error is not None, min_n, margin)
    warn_of(best.link)
    return best


@usual_errstate
def search(
    link: Link,
    protocol: Protocol,
    delay: int | None,
    fixed_target: bool = False,
    min_n: int = 1,
    margin: float = 0.0,
) -> Design:
    """Do the work of `optimize`, without its warnings."""
    free = protocol.uses_target and not fixed_target
    lossy = link.with_extra_loss(margin)
    if delay is not None:
        best = _best_split(lossy, protocol, delay, free, min_n)
    elif free:
        best = best_target(lossy, protocol)
    else:
        reason = "is fixed" if protocol.uses_target else f"is not used by {protocol.name}"
        raise InputError(f"nothing to optimise: target_error {reason}; give a delay to choose n")
    result = solve(best.link, protocol)
    bound = best.at_floor if free else result.error <= result.error_uncertainty
    chosen = best.link.replace(reference_loss=link.reference_loss)
    return nominal_design(chosen, protocol, margin, result, bound)


def _best_split(link: Link, protocol: Protocol, delay: int, free: bool, min_n: int) -> Trial:
    """Search n, from the split that makes a block cheapest."""
    shortest = max(int(PARAMETERS["n"].check(min_n)), math.ceil(link.k / MAX_RATE))
    if shortest >= delay:
        raise InputError(f"delay must exceed the least n, {shortest}, not be {delay}")
    lengths = np.unique(np.geomspace(shortest, delay - 1, 512).round())
    aim = 1e-6 if free else protocol.sent_error(link)
    costs = required_snr(aim, link.k, lengths) * lengths / (delay - lengths)
    start = int(lengths[costs.argmin()])
    trials: dict[float, Trial] = {}

    def score(n: float) -> float:
        split = link.replace(n=n, v=delay - n)
        if free:
            near = nearest(trials, n)
            if near and near.at_floor and near.result.error < 1.01 * LEAST_TARGET:
                trials[n] = near  # nothing better can be resolved
            else:
                trials[n] = best_target(split, protocol, near)
        else:
            trials[n] = trial_of(split, protocol)
        # With the target fixed, the outage keeps digits that the error rounds away.
        if not free and not protocol.drains:
            return math.log(max(trials[n].result.outage, 100 * RESOLUTION))
        return math.log(trials[n].result.error)

    step = max(1, start // 20)
    return trials[minimise(score, start, step, (shortest, delay - 1), 1, whole=True)]
