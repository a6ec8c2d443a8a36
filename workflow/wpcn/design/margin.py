"""How a design bears more path loss: the margin that it was given, and the slack that it has."""

import functools
import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from wpcn.design.energy import surplus
from wpcn.design.guesses import uneven_powers
from wpcn.design.objective import SEARCH_TOLERANCE, Objective
from wpcn.design.result import Design
from wpcn.design.search import first_negative, minimise
from wpcn.design.trial import PathLossOffsets, Trial, trial_of
from wpcn.exact.evaluation import Evaluation
from wpcn.model.link import Link
from wpcn.model.parameters import MARGIN
from wpcn.support.errors import InputError, shorten
from wpcn.support.numeric import usual_errstate

SLACK_PRECISION = 1e-3
"""The relative precision of the slack."""

_SENSOR_PRECISION = 1e-2
"""The same for a sensor, whose solves are slow. It is also their tolerance."""
_LEAST_SLACK = 1e-12
_WIDEST_STEP = 30.0
"""Both in dB."""


def checked_margin(margin: object) -> float:
    """Return a margin in dB, or raise `InputError`."""
    if isinstance(margin, str):
        raise InputError(f"margin must be a number of dB, such as 0.5, not {shorten(margin)}")
    return MARGIN.check(margin)


def across_margin(
    search: Callable[[PathLossOffsets], Trial],
    objective: Objective,
    margin: float,
    goal: float = 0.0,
) -> Trial:
    """Search for a link, at its margin, that holds with any less loss down to the nominal.

    Where a harvester's output falls, less loss can be worse. The search is then repeated, and
    also judges links at the worst loss, until none is worse than `goal` or than what it saw.
    """
    path_loss_offsets: PathLossOffsets = ()
    while True:
        found = search(path_loss_offsets)
        if not margin or not uneven_powers(found.link).size:
            return found
        offset, worst = _worst_offset(found.link, objective, margin)
        if worst <= (goal or 1.001 * found.error) or offset in (0.0, *path_loss_offsets):
            return found
        path_loss_offsets = *path_loss_offsets, offset


def _worst_offset(link: Link, objective: Objective, margin: float) -> tuple[float, float]:
    """Return how much less loss, up to `margin` dB, gives the greatest error, and that error."""

    @functools.cache
    def error(offset: float) -> float:
        return objective.solve(link.with_extra_loss(-offset)).error

    inside = (-loss for loss in _uneven_losses(link) if -margin < loss < 0)
    points = sorted({0.0, margin / 2, margin, *inside})
    peaks = []
    for index, point in enumerate(points):
        left, right = points[max(index - 1, 0)], points[min(index + 1, len(points) - 1)]
        if error(point) >= max(error(left), error(right)):
            step, ends = (right - left) / 8, (left, right)
            peaks.append(
                minimise(lambda x: -math.log(max(error(x), 1e-300)), point, step, ends, 0.01)
            )
    worst = max(peaks, key=error)
    return worst, error(worst)


def _uneven_losses(link: Link) -> list[float]:
    """Return extra losses, in dB, that cover where more loss may lower the error."""
    losses: list[float] = (10 * np.log10(link.received_power / uneven_powers(link))).tolist()
    return losses


def without_margin(chosen: Link, nominal: Link) -> Link:
    """Give a link that was chosen with extra loss the nominal loss, which may be free space's."""
    return chosen.replace(reference_loss=nominal.as_dict()["reference_loss"])


def nominal_design(
    link: Link, objective: Objective, margin: float, at_margin: Evaluation, bound: bool
) -> Design:
    """Describe a link that was chosen for its results `at_margin`, with `margin` dB more loss."""
    timing = objective.timing(link)
    timing_at_margin = objective.timing(link.with_extra_loss(margin)) if margin else timing
    objective = objective.by_error
    result = objective.solve(link) if margin else at_margin
    if at_margin.status == "not converged":
        result = replace(result, status=at_margin.status)
    slack, uncertainty = slack_of(link, objective, result)
    return Design(
        **vars(result),
        link=link,
        bound=bound,
        horizon=objective.horizon,
        initial_charge=objective.initial_charge,
        margin=margin,
        error_at_margin=at_margin.error,
        error_at_margin_uncertainty=at_margin.error_uncertainty,
        slack=slack,
        slack_uncertainty=uncertainty,
        timing=timing,
        timing_at_margin=timing_at_margin,
    )


@usual_errstate
def slack_of(link: Link, objective: Objective, result: Evaluation) -> tuple[float, float]:
    """Return the least extra loss each way that doubles the error, and its uncertainty, in dB.

    The error rises to 1 with the loss, so only an error of 0.5 or more never doubles. Both are
    NaN where the error, or its double, is too small to resolve.
    """
    if result.error >= 0.5:
        return math.inf, 0.0
    if not _is_resolved(result):
        return math.nan, math.nan
    tried: dict[float, Evaluation] = {}
    is_sensor = objective.has_new_rules and not objective.is_tuned
    precision = _SENSOR_PRECISION if is_sensor else SLACK_PRECISION
    tolerance = _SENSOR_PRECISION if is_sensor else SEARCH_TOLERANCE

    def log_rise(loss: float) -> float:
        if loss not in tried:
            tried[loss] = trial_of(link.with_extra_loss(loss), objective, (), tolerance).result
        return math.log(max(tried[loss].error / result.error - 1, 1e-9))

    # A cliff lies near the energy balance, and each dB of loss takes 2 dB from that.
    balance = objective.chain(link).working_balance if objective.has_balance else 0.0
    if objective.protocol.is_fixed:  # its cost stays as it is
        balance = math.exp(min(1.5 * abs(surplus(link, objective.protocol)), 100))
    guess = min(5 * math.log10(balance), _WIDEST_STEP) if balance > 1 else 0.5
    low, high = _bracket(log_rise, max(guess, _LEAST_SLACK))
    if earlier := [loss for loss in _uneven_losses(link) if 0 < loss < low]:
        tried[0.0] = result
        points = [0.0, *earlier, low, high]
        high = first_negative(lambda loss: -log_rise(loss), points) or high
        if high < low:
            low = max(loss for loss in tried if loss < high and log_rise(loss) < 0)
            low = low or _bracket(log_rise, high)[0]
    slack = float(brentq(log_rise, low, high, xtol=precision * low)) if low else high
    if not _is_resolved(tried[min(loss for loss in tried if log_rise(loss) >= 0)]):
        return math.nan, math.nan
    # Two errors are compared, and their ratio is 2: each adds its uncertainty over ln 2.
    blur = 3 * result.error_uncertainty / result.error if objective.noise else 0.0
    return slack, slack * (precision + blur) if low else slack


def _is_resolved(result: Evaluation) -> bool:
    return result.error > 10 * result.error_uncertainty


def _bracket(rising: Callable[[float], float], loss: float) -> tuple[float, float]:
    """Return losses on either side of the zero; the first is 0 if that is too small to find."""
    factor = 1.25
    if rising(loss) < 0:
        while rising(more := min(loss * factor, loss + _WIDEST_STEP)) < 0:
            loss, factor = more, 2 * factor
        return loss, more
    while loss > _LEAST_SLACK:
        if rising(less := loss / factor) < 0:
            return less, loss
        loss, factor = less, 2 * factor
    return 0.0, loss
