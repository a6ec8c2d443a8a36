"""Why an error cannot be met: the part whose removal helps most.

Each part, and the battery, is made ideal in turn, and the link is solved at the best value found
and at the most generous one. If only making them all ideal helps enough, the part that does the
most harm alone is named.
"""

import contextlib
import math
from collections.abc import Iterable

from wpcn.design.axis import Axis
from wpcn.design.guesses import demand
from wpcn.design.objective import Objective
from wpcn.design.profile import Profile
from wpcn.design.trial import Trial
from wpcn.model.fit import NEEDS
from wpcn.model.link import Link
from wpcn.support.errors import Infeasible, InputError

_IDEAL = Link()
_LOGISTIC = "saturation_power", "harvester_steepness", "harvester_midpoint"
_CAUSES = {
    "battery": "since it cannot hold enough for a deep fade",
    "harvest": "so raise charger_power or v, or shorten the distance",
    "fading": "since the error falls too slowly",
    "path_gain": "since it cannot exceed 1, so raise charger_power or v",
}
_NAMES = {"reciprocal": "separate uplink", "path_gain": "path gain", "estimate": "channel estimate"}
_CHANGES = {
    "code": "with the normal approximation",
    "fading": "with Nakagami fading",
    "reciprocal": "with a reciprocal channel",
    "uplink_distance": "with the receiver at the charger",
}


def infeasible(
    goal: float, limit: str, least: float, given: str, cause: str, deadline: float | None = None
) -> Infeasible:
    """Word the failure to meet an error, or else the miss of a `deadline` in s."""
    what = f"an error of {goal:g}"
    if deadline:
        what = f"a miss of {goal:g} for a deadline of {deadline:g} s"
    message = f"{what} cannot be met: with {given} it is still {least:.3g}"
    name = _NAMES.get(limit, limit)
    return Infeasible(f"{message}; the {name} limits it, {cause}", limit, least)


def check_sent_error(
    link: Link, objective: Objective, parameter: str, error: float, free: bool
) -> None:
    """Refuse an error that even a link without outages misses."""
    if error < (floor := link.channel_code.floor):
        raise infeasible(error, "code", floor, "any SNR", "since its error falls no further")
    if free and error < (least := link.channel_code.least_target):
        raise infeasible(error, "code", least, "its least target", "since it holds no further")
    if free:
        return
    least = objective.sent_error(link)
    never_out = parameter != "battery" and objective.can_avoid_outages(link)
    if least > error or (least == error and not never_out):
        limit = "target_error" if objective.uses_target else "protocol"
        cause = "since that share of the blocks sent is lost"
        raise infeasible(error, limit, least, "no outage at all", cause)


def diagnose(profile: Profile, best: Trial, margin: float = 0.0) -> Infeasible:
    """Name what keeps every level of a profile from its goal, given its `best` trial."""
    link, parameter, goal = profile.axis.link, profile.axis.parameter, profile.goal
    given = f"any {parameter}"
    if parameter == "battery" and math.isinf(best.link.battery):
        given = "an unlimited battery"
    nearest = False
    if profile.axis.ends_at_unit_gain:
        least = profile.axis.link_at(profile.axis.high).distance
        given += f" down to {least:.4g} m, where the mean path gain reaches 1,"
        nearest = best.link.distance < 1.01 * least
    parts = [name for name in link.parts if name != parameter and name not in NEEDS]
    if link.harvester == "logistic":
        parts = [name for name in parts if name not in _LOGISTIC]
    if math.isfinite(link.battery) and parameter != "battery":
        parts.append("battery")

    def least_without(names: Iterable[str], objective: Objective = profile.objective) -> float:
        """Try the best value found, and the most generous one."""
        with contextlib.suppress(InputError):  # another part needs one of these
            freed = _without(best.link, names)
            axis = Axis.of(freed, objective, parameter, goal, margin)
            other = Profile(axis, objective, goal, profile.free, profile.path_loss_offsets)
            here = (math.log(getattr(freed, parameter)) - axis.origin) / axis.exponent
            levels = axis.high, min(max(here, axis.low), axis.high)
            return min(other.trial(level).error for level in levels)
        return math.nan

    if (settled := profile.objective.long_run) != profile.objective:
        eventually = least_without([], settled)
        if eventually <= max(goal, best.error / 2):
            cause = f"since in the long run the error can be {eventually:.3g}"
            return infeasible(goal, "horizon", best.error, given, cause)
    chain = profile.objective.chain(best.link)
    starved = profile.axis.unlimited or (parameter == "v" and chain.mean_harvest < demand(chain))
    limit = "harvest" if starved else "path_gain" if nearest else "fading"
    if parts == ["battery"] and limit == "fading":
        limit = "battery"
    elif parts:
        freed = _known({name: least_without([name]) for name in parts})
        part = min(freed, key=freed.__getitem__, default="")
        if part and freed[part] <= max(goal, best.error / 2):
            change = _CHANGES.get(part, "without that limit")
            cause = f"since {change} the error can be {freed[part]:.3g}"
            cause = _CAUSES[part] if part == "battery" else cause
            return infeasible(goal, part, best.error, given, cause)
        if least_without(parts) <= max(goal, best.error / 2):
            # Several parts hide each other, so see what each does alone.
            alone = _known({name: least_without(set(parts) - {name}) for name in parts})
            part = max(alone, key=alone.__getitem__, default=part)
            return infeasible(goal, part, best.error, given, "and other parts do too")
    return infeasible(goal, limit, best.error, given, _CAUSES[limit])


def _known(errors: dict[str, float]) -> dict[str, float]:
    return {name: error for name, error in errors.items() if not math.isnan(error)}


def _without(link: Link, names: Iterable[str]) -> Link:
    """Give these parts their ideal values. A logistic harvester takes its parameters with it."""
    ideal = {name: getattr(_IDEAL, name) for name in names}
    if "harvester" in ideal and link.harvester == "logistic":
        ideal |= {name: getattr(_IDEAL, name) for name in _LOGISTIC}
    return link.replace(**ideal)
