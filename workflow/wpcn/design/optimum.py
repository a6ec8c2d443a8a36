"""`optimize`: the joint choice of n, v and the target error."""

import math

import numpy as np

from wpcn.design.guesses import demand
from wpcn.design.margin import across_margin, checked_margin, nominal_design
from wpcn.design.objective import Objective
from wpcn.design.ranges import at_code_length, length_range, nearest_target
from wpcn.design.result import Design
from wpcn.design.search import minimise
from wpcn.design.target import best_target, ruled_out
from wpcn.design.trial import PathLossOffsets, Trial, nearest, trial_of
from wpcn.exact.evaluation import RESOLUTION
from wpcn.model.cautions import warn_of
from wpcn.model.link import Link
from wpcn.model.parameters import DELAY, PARAMETERS
from wpcn.model.paths import is_tuned
from wpcn.model.protocols import Policy, Protocol, protocol_named
from wpcn.support.errors import InputError
from wpcn.support.numeric import usual_errstate

_GAIN = 1e-5
"""While n is sought, a target will do once the error can fall by no more than this share."""
_SPLITS = 8
"""A real device is also tried at this many n, spread over the delay."""


def optimize(
    link: Link,
    protocol: Policy = "fb-ftt",
    *,
    delay: int | None = None,
    target_error: float | None = None,
    min_n: int = 1,
    margin: float = 0.0,
    horizon: int | None = None,
    initial_charge: float | None = None,
) -> Design:
    """Find the design with the least error.

    The search is local, from starts that cover the minima known to occur.

    Args:
        link: The fixed parameters. Its own values of those being chosen are ignored.
        protocol: htt, fb-ftt, fb-ftut, ftt, optimal, a `PolicyTable`, or a function from the
            charge in J and the gain to radiated watts. No target error is chosen for the last two.
        delay: Choose n and v with n + v = `delay`. Without it they stay the link's.
        target_error: Hold the target error at this value instead of choosing it.
        min_n: The least n to consider.
        margin: Find the least worst error with up to this much more path loss each way, in dB.
            The optimal policy is found anew for each loss.
        horizon: Judge the mean error over this many first rounds, up to 1e9, not the long run's.
        initial_charge: The charge in J at the start of a `horizon`; empty if not given.

    >>> best = optimize(Link(battery=1e-3), delay=1000)
    >>> best.n, f"{best.target_error:.2e}", f"{best.error:.3e}"
    (299, '8.37e-08', '8.752e-08')
    """
    if target_error is not None:
        link = link.replace(target_error=target_error)
    delay = None if delay is None else int(DELAY.check(delay))
    min_n = int(PARAMETERS["n"].check(min_n))
    policy, margin = protocol_named(protocol), checked_margin(margin)
    fixed_target = target_error is not None
    best = search(link, policy, delay, fixed_target, min_n, margin, horizon, initial_charge)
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
    horizon: int | None = None,
    initial_charge: float | None = None,
) -> Design:
    """Do the work of `optimize`, without its warnings."""
    objective = Objective(protocol, horizon, initial_charge, is_tuned(link, protocol))
    objective.check(link)
    free = objective.uses_target and not fixed_target
    lossy = link.with_extra_loss(margin)
    if delay is None and not free:
        reason = "is fixed" if protocol.uses_target else f"is not used by {protocol.name}"
        raise InputError(f"nothing to optimise: target_error {reason}; give a delay to choose n")

    def best_with(path_loss_offsets: PathLossOffsets) -> Trial:
        if delay is None:
            return best_target(lossy, objective, path_loss_offsets=path_loss_offsets)
        return _best_split(lossy, objective, delay, free, min_n, path_loss_offsets)

    best = across_margin(best_with, objective, margin)
    result = objective.solve(best.link)
    bound = result.error <= result.error_uncertainty
    if free:
        bound = Trial(best.link, result).target_is_held_back
    bound = bound or (delay is not None and at_code_length(best.link, min_n))
    chosen = best.link.replace(reference_loss=link.reference_loss)
    return nominal_design(chosen, objective, margin, result, bound)


def _best_split(
    link: Link,
    objective: Objective,
    delay: int,
    free: bool,
    min_n: int,
    path_loss_offsets: PathLossOffsets,
) -> Trial:
    """Search n, from the split that needs the least share of its harvest."""
    limits = length_range(link, delay, min_n)
    link = link.replace(target_error=nearest_target(link, 1e-6)) if free else link
    trials: dict[float, Trial] = {}
    noise, least = objective.noise, objective.least_error

    def split(n: float) -> Link:
        return link.replace(n=n, v=delay - n)

    def log_demand(n: float) -> float:
        return math.log(demand(objective.chain(split(n))))

    def score(n: float) -> float:
        if n in trials:
            pass
        elif not free:
            trials[n] = trial_of(split(n), objective, path_loss_offsets)
        elif (near := nearest(trials, n)) and _is_flawless(near):
            trials[n] = near
        else:
            rival = min((trial.error for trial in trials.values()), default=math.inf)
            trials[n] = best_target(split(n), objective, near, path_loss_offsets, _GAIN, rival)
        # With the target fixed, the outage keeps digits that the error rounds away.
        if not free and objective.follows_outage:
            return math.log(max(trials[n].result.outage, 100 * RESOLUTION))
        return math.log(max(trials[n].error, least))

    def descend(start: float) -> float:
        return minimise(score, start, max(1, start // 20), limits, 1, whole=True, gain=noise)

    guess = min(link.k, delay // 2)
    best = descend(minimise(log_demand, guess, max(1, guess // 4), limits, 1, whole=True))
    if objective.may_have_several_minima(link):  # the error may be flat around that start
        for n in np.linspace(*limits, _SPLITS + 2)[1:-1].round().tolist():
            hopeless = free and ruled_out(
                split(n), objective, trials[best].error, path_loss_offsets
            )
            if not hopeless and score(n) < score(best) - max(_GAIN, noise):
                best = descend(n)
    found = trials[best]
    return best_target(found.link, objective, found, path_loss_offsets) if free else found


def _is_flawless(trial: Trial) -> bool:
    """Tell whether the error is the least target, so that nothing better can be found."""
    return trial.at_floor and trial.error < 1.01 * trial.link.target_error
