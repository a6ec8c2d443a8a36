"""`size`: the least charger power or battery, or the greatest distance, for an error target."""

import math
from collections.abc import Callable

from scipy.optimize import brentq

from wpcn.design.margin import checked_margin, nominal_design
from wpcn.design.result import Design
from wpcn.design.target import Trial, affordable_cost, best_target, nearest, trial_of
from wpcn.exact.evaluation import Evaluation, evaluate
from wpcn.model.link import Link
from wpcn.model.parameters import ERROR, SIZED
from wpcn.model.protocols import Chain, Protocol, protocol_named
from wpcn.support.errors import Infeasible, InputError, unknown
from wpcn.support.numeric import usual_errstate

_REACH = 60.0
"""How far the search goes from its first guess, in nepers of β or of the battery: 260 dB."""
_TOLERANCE = 1e-5
_WIDEST_SCALE = 700.0
"""In nepers. Its exponential is near the largest float."""


def size(
    link: Link,
    parameter: str,
    error: float,
    protocol: str = "fb-ftt",
    *,
    target_error: float | None = None,
    margin: float = 0.0,
) -> Design:
    """Find the most frugal value of one parameter at which the error is at most `error`.

    The answer meets the target, and is within about 1e-5 of the edge, relatively.

    Args:
        link: The other parameters.
        parameter: charger_power, distance or battery.
        error: The overall error to meet.
        protocol: htt, fb-ftt, fb-ftut or ftt.
        target_error: Hold the target error at this value instead of choosing it.
        margin: Meet the error with this much more path loss each way, in dB.

    Raises:
        Infeasible: No value meets the target. Its `limit` names what stands in the way.

    >>> round(size(Link(), "charger_power", 1e-6).link.charger_power, 3)
    3.126
    """
    if parameter not in SIZED:
        raise InputError(unknown("parameter to size", parameter, SIZED))
    policy, error, margin = protocol_named(protocol), ERROR.check(error), checked_margin(margin)
    try:
        edge, result = _edge(link.with_extra_loss(margin), parameter, error, policy, target_error)
    except Infeasible as failure:
        message = f"at a margin of {margin:g} dB, {failure}" if margin else str(failure)
        raise Infeasible(message, failure.limit, failure.least_error) from None
    chosen = edge.replace(reference_loss=link.reference_loss)
    return nominal_design(chosen, policy, margin, result, bound=False)


@usual_errstate
def _edge(
    link: Link, parameter: str, error: float, policy: Protocol, target_error: float | None
) -> tuple[Link, Evaluation]:
    """Return the most frugal link that meets the error, and its results."""
    free = policy.uses_target and target_error is None
    link = link.replace(target_error=min(error, 0.5) if target_error is None else target_error)
    trials: dict[float, Trial] = {}

    def best_of(candidate: Link, near: Trial | None = None) -> Trial:
        return best_target(candidate, policy, near) if free else trial_of(candidate, policy)

    if policy.accumulates and not free:
        _check_sent_error(link, policy, parameter, error)
    if parameter == "battery":
        least = best_of(link.replace(battery=math.inf)).result.error
        if least > error:
            cause = "the harvest limits it, so raise charger_power or v, or shorten the distance"
            raise _infeasible(error, "harvest", least, "an unlimited battery", cause)
    link_at = _scale(link, policy, parameter)

    def excess(level: float) -> float:
        if level not in trials:
            trials[level] = best_of(link_at(level), nearest(trials, level))
        return math.log(trials[level].result.error / error) or -1e-9

    bracket = _bracket(excess)
    if bracket is None:
        least = trials[_REACH].result.error
        if math.isfinite(link.battery) and parameter != "battery":
            cause = "the battery limits it, since it cannot hold enough for a deep fade"
            raise _infeasible(error, "battery", least, f"any {parameter}", cause)
        cause = "the fading limits it, since the error falls too slowly"
        raise _infeasible(error, "fading", least, "260 dB of extra margin", cause)
    brentq(excess, *bracket, xtol=_TOLERANCE)

    # The search used a loose solver tolerance, so confirm the answer at the usual one.
    level, nudge = min(at for at in trials if excess(at) < 0), _TOLERANCE
    while (result := evaluate(trials[level].link, policy.name)).error > error:
        level, nudge = level + nudge, 2 * nudge
        excess(level)
    return trials[level].link, result


def _infeasible(error: float, limit: str, least: float, given: str, cause: str) -> Infeasible:
    message = f"an error of {error:g} cannot be met: with {given} it is still {least:.3g}; {cause}"
    return Infeasible(message, limit, least)


def _check_sent_error(link: Link, protocol: Protocol, parameter: str, error: float) -> None:
    """Refuse a target that even a link without outages misses."""
    least = protocol.sent_error(link)
    never_out = math.isinf(link.battery) and parameter != "battery" and link.m > 1
    if least > error or (least == error and not never_out):
        limit = "target_error" if protocol.uses_target else "protocol"
        cause = f"the {limit} limits it, since that share of the blocks sent is lost"
        raise _infeasible(error, limit, least, "no outage at all", cause)


def _scale(link: Link, protocol: Protocol, parameter: str) -> Callable[[float], Link]:
    """Map a level to a link: 0 is a first guess, and each unit up is e times more generous."""
    if parameter == "battery":
        cost = Chain.of(link, protocol).cost
        return lambda level: link.replace(battery=10 * cost * link.harvest_energy * math.exp(level))
    exponent = 1.0 if parameter == "charger_power" else -0.5 / link.path_loss_exponent

    def scaled(base: Link, level: float) -> Link:
        if abs(exponent * level) > _WIDEST_SCALE:
            raise InputError(f"the {parameter} sought is beyond floating point; check the link")
        return base.replace(**{parameter: getattr(base, parameter) * math.exp(exponent * level)})

    # Guess the energy balance of an ideal harvester and battery.
    ideal = Chain.of(link.replace(sensitivity=0.0, battery=math.inf), protocol)
    guess = scaled(link, math.log(ideal.cost / affordable_cost(ideal)))
    return lambda level: scaled(guess, level)


def _bracket(excess: Callable[[float], float]) -> tuple[float, float] | None:
    """Step away from level 0 until the sign changes. None if no level is generous enough."""
    sign, level, step = math.copysign(1, excess(0.0)), 0.0, 0.1
    while abs(level) < _REACH:
        previous, level, step = level, sign * min(abs(level) + step, _REACH), 4 * step
        if sign * excess(level) < 0:
            return min(previous, level), max(previous, level)
    if sign < 0:
        raise InputError("every link within 260 dB meets this error, so there is no edge to find")
    return None
