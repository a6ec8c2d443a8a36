"""The target error that minimises a link's overall error."""

import math

from wpcn.design.guesses import affordable_cost, most_drawn
from wpcn.design.objective import Objective
from wpcn.design.ranges import nearest_target, target_range
from wpcn.design.search import minimise
from wpcn.design.trial import PathLossOffsets, Trial, trial_of
from wpcn.model.link import Link

TARGET_PRECISION = 4e-4
"""The relative precision of the best target error."""

_SHARES = 0.5, 0.1, 1e-3
"""A real device's target is also tried at these shares of the least error found."""


def ruled_out(
    link: Link, objective: Objective, error: float, path_loss_offsets: PathLossOffsets = ()
) -> Trial | None:
    """Return a trial that shows in one solve that every target is far from this error, or None.

    A laxer target than `error` exceeds it. A stricter one costs more, so it has more outages.
    """
    if objective.has_new_rules:  # with retries or a deadline, a laxer target may do
        return None
    laxest = trial_of(
        link.replace(target_error=nearest_target(link, error)), objective, path_loss_offsets
    )
    return laxest if laxest.error > 3 * max(laxest.link.target_error, error) else None


def best_target(
    link: Link,
    objective: Objective,
    near: Trial | None = None,
    path_loss_offsets: PathLossOffsets = (),
    gain: float = 0.0,
    rival: float = math.inf,
) -> Trial:
    """Search ln ε_th. The optimum of a `near` link, if any, gives the first guesses.

    The search may stop once the error can fall by no more than `gain`, relatively, or
    cannot come near a `rival` error.
    """
    trials: dict[float, Trial] = {}
    gain = gain if objective.is_tuned else max(gain, objective.noise)
    least, greatest = target_range(link)
    limits = math.log(least), math.log(greatest)
    chain = objective.chain(link.replace(target_error=nearest_target(link, link.target_error)))

    def log_error(log_target: float) -> float:
        if log_target not in trials:
            # The least target is tried as it is, since a goal may equal it to the last bit.
            target = nearest_target(link, math.exp(log_target) if log_target > limits[0] else 0.0)
            trials[log_target] = trial_of(
                link.replace(target_error=target), objective, path_loss_offsets
            )
        return math.log(trials[log_target].error)

    def within(log_target: float) -> float:
        return min(max(log_target, limits[0]), limits[1])

    def log_target_costing(cost: float) -> float:
        # A hair cheaper, so that the balance is tried from its safe side, even once rounded.
        snr = cost * (1 - 1e-6) * chain.snr_scale
        return math.log(nearest_target(link, float(link.channel_code.error(snr)) if snr else 1.0))

    def descend(start: float, step: float = 0.2) -> float:
        return minimise(
            log_error, start, step, limits, TARGET_PRECISION, gain=gain, rival=math.log(rival)
        )

    affordable = affordable_cost(chain, objective.reserve(link))
    guesses = [edge := log_target_costing(affordable)]
    if near:
        known = objective.chain(near.link)
        if reference := affordable_cost(known, objective.reserve(near.link)):
            guesses = [log_target_costing(known.cost / reference * affordable)]
        same = within(math.log(near.link.target_error))
        guesses = [same] if near.link == link else [*guesses, same]
    start = min(guesses, key=log_error)
    # The error is at least the target, so far below the error is too far to the left.
    if log_error(start) - start > 5:
        start = min(start, within(log_error(start) - 3), key=log_error)
    # The nearer the optimum is to the balance, the sharper its cliff.
    step = min(
        max(0.02 * abs(start - edge), TARGET_PRECISION if objective.has_cliff else 0.05), 0.2
    )
    best = descend(start, TARGET_PRECISION if near and near.link == link else step)

    # Where a full battery or the peak just pays at the sensitivity threshold, the error has a
    # corner. It can be a second minimum, beside a smooth one at a laxer target (see Fig. 9).
    if math.isfinite(most := most_drawn(chain)) and chain.sensitivity > 0:
        corner = log_target_costing(most * chain.sensitivity)
        if limits[0] < corner < limits[1] and log_error(corner) < log_error(best) + 1:
            best = min(best, descend(corner), descend(within(log_error(best) - 2)), key=log_error)
    if not link.is_ideal:
        others = [within(log_error(best) + math.log(share)) for share in _SHARES]
        if log_error(other := min(edge, *others, key=log_error)) < log_error(best) - 1e-5:
            best = descend(other)
    return trials[best]
