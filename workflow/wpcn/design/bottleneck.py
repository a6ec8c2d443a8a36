"""Why a sensor cannot meet a goal, from how it loses its messages at the best value found."""

import math

from wpcn.design import energy
from wpcn.design.limits import infeasible
from wpcn.design.objective import Objective
from wpcn.design.profile import Profile
from wpcn.design.refusals import sees_estimate
from wpcn.design.trial import Trial
from wpcn.model.declarations import DECLARATIONS
from wpcn.model.link import Link
from wpcn.support.errors import Infeasible

_NEAR_BALANCE = 1.25
"""A mean harvest below this many mean draws is short, even if a larger store would help."""


def explain(profile: Profile, best: Trial) -> Infeasible:
    """Name what keeps every level of a profile from its goal, given its `best` trial."""
    axis, objective, link = profile.axis, profile.objective, best.link
    parameter = axis.parameter
    value = f"{getattr(link, parameter):.4g} {DECLARATIONS[parameter].unit}".rstrip()
    given = f"the best {parameter}, {value},"
    at_end = getattr(link, parameter) == getattr(axis.link_at(axis.high), parameter)
    is_vast = parameter != "period" and getattr(link, parameter) > axis.most / 2
    if best.error > 0.99 or is_vast or (at_end and not (axis.is_scanned or axis.ends_at_unit_gain)):
        given = f"any {parameter}"
    limit, cause = _limit(profile, best)
    return infeasible(profile.goal, limit, best.error, given, cause, objective.deadline)


def _limit(profile: Profile, best: Trial) -> tuple[str, str]:
    parameter, objective, link = profile.axis.parameter, profile.objective, best.link
    if best.result.error_uncertainty >= best.error:
        return "resolution", "since that value is only an upper bound"
    if objective.horizon:
        eventually = objective.long_run.solve(link).error
        if eventually <= max(profile.goal, best.error / 2):
            return "horizon", f"since in the long run the error can be {eventually:.3g}"
    rounds = (objective.deadline or link.round_time) / link.round_time
    if 1 - rounds > profile.goal:
        return "period", f"since a round of {link.round_time:.4g} s is longer than the deadline"
    if objective.protocol.is_fixed and (link.transmit_power or 0.0) > link.peak_power:
        return "peak_power", "since it is below the transmit_power"
    if shortage := _shortage(link, objective, parameter):
        return shortage

    result = objective.by_error.solve(link)
    lost_in_the_air = max(result.error - result.outage, 0.0) ** max(math.floor(rounds), 1)
    in_the_air = lost_in_the_air > best.error / 2
    if parameter == "transmit_power" and (link.transmit_power or 0.0) > 0.99 * link.peak_power:
        return "peak_power", "since less power loses more packets"
    if parameter == "transmit_power":
        name = "harvest" if _balance(link, objective) < 2 * _NEAR_BALANCE else _store(link)
        return name, "since less power loses more packets, and more power empties the store"
    if in_the_air and sees_estimate(link, objective.protocol):
        known = objective.solve(link.replace(csi_error=0.0, sensor_noise_power=0.0)).error
        if known <= max(profile.goal, best.error / 2):
            remedies = ["fade_margin"] * objective.uses_target + ["attempts"]
            remedies += ["pilots"] * bool(link.pilots and link.sensor_noise_power)
            cause = f"since with the true gain it can be {known:.3g}"
            return "estimate", f"{cause}, so raise {' or '.join(remedies)}"
    if in_the_air and objective.uses_target and not profile.free:
        return "target_error", "since that share of the blocks sent is lost"
    if in_the_air and not objective.uses_target:
        remedy = "transmit_power or attempts" if objective.protocol.is_fixed else "uplink_gain"
        return "uplink", f"since packets are sent but lost in fades, so raise {remedy}"
    if parameter != "peak_power" and math.isfinite(link.peak_power):
        freed = objective.solve(link.replace(peak_power=math.inf)).error
        if freed <= max(profile.goal, best.error / 2):
            return "peak_power", f"since without that limit it can be {freed:.3g}"
    stored = parameter in ("battery", "capacitance") or math.isinf(link.battery)
    if stored or (parameter not in _HARVESTING and _balance(link, objective) < _NEAR_BALANCE):
        return "harvest", f"since {_budget(link, objective)}"
    return _store(link), "since it cannot hold enough for a run of deep fades"


_HARVESTING = "charger_power", "distance"


def _shortage(link: Link, objective: Objective, parameter: str) -> tuple[str, str] | None:
    """Name a draw that the mean harvest or the store cannot pay for, if there is one."""
    harvest = energy.mean_harvest(link) / link.round_time
    if harvest <= 0:
        return "harvest", "since the RF power is too weak for the harvester to give anything"
    standing = {"leakage_power": link.leakage_power, "idle_power": link.idle_power}
    if (drawn := sum(standing.values())) >= harvest:
        cause = f"since the leak and the idle draw take {drawn:.3g} W of a mean harvest of "
        return max(standing, key=standing.__getitem__), f"{cause}{harvest:.3g} W"
    pilots = link.receive_power * link.pilots * link.channel_use_time / link.round_time
    if drawn + pilots >= harvest:
        cause = f"since receiving the pilots takes {pilots:.3g} W of a mean harvest of "
        return "receive_power", f"{cause}{harvest:.3g} W"
    if not objective.protocol.is_fixed or parameter == "transmit_power":
        return None
    if (cost := energy.message_cost(link, objective.protocol)) > link.battery:
        return _store(
            link
        ), f"since it holds {link.battery:.3g} J, and a message takes {cost:.3g} J"
    if _balance(link, objective) < 1:
        return "harvest", f"since {_budget(link, objective)}"
    return None


def _balance(link: Link, objective: Objective) -> float:
    return math.exp(energy.surplus(link, objective.protocol))


def _budget(link: Link, objective: Objective) -> str:
    harvest = energy.mean_harvest(link) / link.round_time
    draw = energy.mean_draw(link, objective.protocol) / link.round_time
    return f"its mean is {harvest:.3g} W, and a message in every round takes about {draw:.3g} W"


def _store(link: Link) -> str:
    return "capacitance" if link.capacitor else "battery"
