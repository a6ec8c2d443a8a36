"""`size`: the most frugal value of one parameter that meets an error, or a deadline."""

import warnings

from wpcn.design.axis import Axis
from wpcn.design.bottleneck import explain
from wpcn.design.layouts import axis_for
from wpcn.design.limits import check_sent_error, diagnose
from wpcn.design.margin import across_margin, checked_margin, nominal_design, without_margin
from wpcn.design.objective import Objective
from wpcn.design.profile import Profile
from wpcn.design.ranges import nearest_target
from wpcn.design.refusals import why_held
from wpcn.design.result import Design, first_rounds
from wpcn.design.sizable import MISS, STAND_INS
from wpcn.design.sizable import SIZED as SIZED
from wpcn.design.trial import PathLossOffsets, Trial
from wpcn.model.cautions import warn_of
from wpcn.model.declarations import DECLARATIONS
from wpcn.model.fit import check_varied
from wpcn.model.link import Link
from wpcn.model.parameters import DEADLINE, ERROR
from wpcn.model.protocols import Policy, Protocol, protocol_of
from wpcn.support.errors import AccuracyWarning, Infeasible, InputError, ModelWarning, unknown
from wpcn.support.numeric import usual_errstate


def size(
    link: Link,
    parameter: str,
    error: float | None = None,
    protocol: Policy | None = None,
    *,
    target_error: float | None = None,
    margin: float = 0.0,
    horizon: int | None = None,
    initial_charge: float | None = None,
    deadline: float | None = None,
    miss: float | None = None,
) -> Design:
    """Find the most frugal value of one parameter that meets an `error`, or a `deadline`.

    The answer meets the goal, and is within about 1e-5 of the edge, relatively. For optimal it is
    enough that its error is within 1e-4 of the goal, and for a sensor or a deadline within 1e-3.
    No distance is tried at which the mean path gain would exceed 1. If the least value that the
    link allows meets the goal, that is the answer, and a `ModelWarning` says so.

    The search steps away from a guess, by up to 260 dB or for a sensor 100 dB. Where a more
    generous value can raise the error, it scans from the frugal end and follows every dip. The
    scan's steps are:

    - `charger_power` and `distance`, if the harvester's output can fall: half the gain's
      interquartile range in dB, and at most 2.2 dB. A margin and the slack then use this scan too.
    - `battery`, with a real part, and `capacitance` and `transmit_power`: 4.3 dB.
    - `peak_power`: 1.1 dB.
    - `v`, if the idle draw or the leak grows with the round: 2.2 dB.
    - `period`: 0.4 to 13 dB, finest just above the energy balance.

    A sized `distance` leaves an `uplink_distance` as given. A deadline takes neither a horizon nor
    the optimal policy, and makes the target error the one with the least miss. The design has
    `bound` set if its target error is at an end of the code's range, or if a miss known only as an
    upper bound decided it. For the optimal policy, `error` is at least 1e-14.

    Args:
        link: The other parameters.
        parameter: charger_power, distance, battery, v, peak_power, period, capacitance or
            transmit_power. The answer is the greatest distance, and the least of any other.
        error: The overall error to meet.
        protocol: htt, fb-ftt, fb-ftut, ftt, fixed, optimal, a `PolicyTable`, or a function from
            the charge in J and the gain to radiated watts. No target error is chosen for the last
            two. By default it is fixed if the link has a `transmit_power`, and else fb-ftt.
        target_error: Hold the target error at this value instead of choosing it.
        margin: Meet the goal with up to this much more path loss each way, in dB.
            The optimal policy is found anew for each loss.
        horizon: Judge the mean error over this many first rounds, up to 1e9, not the long run's.
        initial_charge: The charge in J at the start of a `horizon`; a cold start if not given.
            No store is tried that is too small to hold it.
        deadline: In place of `error`, the age in s above which the newest message is too old.
        miss: The share of time, in the long run, in which that `deadline` may be missed.

    Raises:
        Infeasible: No value meets the goal. Its `limit` names what stands in the way.

    >>> round(size(Link(), "charger_power", 1e-6).link.charger_power, 3)
    3.126
    """
    if parameter not in SIZED:
        raise InputError(unknown("parameter to size", parameter, SIZED))
    goal, deadline = _checked_goal(error, deadline, miss)
    if parameter == "transmit_power" and link.transmit_power is None:
        link = link.replace(transmit_power=min(STAND_INS["transmit_power"], link.peak_power))
    policy, margin = protocol_of(link, protocol), checked_margin(margin)
    if reason := why_held(link, policy, parameter):
        raise InputError(f"{parameter} cannot be sized: {reason}")
    check_varied(link, [parameter])
    start_up = horizon, initial_charge
    design, note = _design(link, parameter, goal, policy, target_error, margin, *start_up, deadline)
    warn_of(design.link)
    if note:
        warnings.warn(note, ModelWarning, stacklevel=2)
    if "not converged" in (design.status, design.timing and design.timing.status):
        warnings.warn(f"the solver did not converge: {design}", AccuracyWarning, stacklevel=2)
    return design


def _checked_goal(
    error: float | None, deadline: float | None, miss: float | None
) -> tuple[float, float | None]:
    """Return the error or the miss to meet, and any deadline in s."""
    if error is not None and deadline is None and miss is None:
        return ERROR.check(error), None
    if error is not None:
        raise InputError("size meets one goal: give either error, or deadline with miss")
    if deadline is None and miss is None:
        raise InputError("size needs a goal: give either error, or deadline with miss")
    if miss is None:
        raise InputError("deadline needs miss, the share of time in which it may be missed")
    if deadline is None:
        raise InputError("miss needs a deadline, the age in s that the newest message may have")
    return MISS.check(miss), DEADLINE.check(deadline)


def search(
    link: Link,
    parameter: str,
    error: float,
    policy: Protocol,
    target_error: float | None = None,
    margin: float = 0.0,
    horizon: int | None = None,
    initial_charge: float | None = None,
) -> Design:
    """Do the work of `size` for an error, without its warnings."""
    return _design(link, parameter, error, policy, target_error, margin, horizon, initial_charge)[0]


@usual_errstate
def _design(
    link: Link,
    parameter: str,
    goal: float,
    policy: Protocol,
    target_error: float | None,
    margin: float,
    horizon: int | None,
    initial_charge: float | None,
    deadline: float | None = None,
) -> tuple[Design, str]:
    """Return the design, and a note if it is at the least value that the link allows."""
    objective = Objective.of(link, policy, horizon, initial_charge, deadline)
    if goal < (least := objective.least_error):
        raise InputError(f"{policy.name} resolves errors down to {least:g}, not {goal:g}")
    lossy = link.with_extra_loss(margin) if margin else link
    try:
        edge, profile = _edge(lossy, parameter, goal, objective, target_error, margin)
    except Infeasible as failure:
        message = f"at a margin of {margin:g} dB, {failure}" if margin else str(failure)
        if objective.horizon:
            message = f"over {first_rounds(objective.horizon, initial_charge)}, {message}"
        raise Infeasible(message, failure.limit, failure.least_error) from None
    result = objective.by_error.solve(edge)
    bound = profile.free and Trial(edge, result).target_is_held_back
    bound = bound or (objective.has_new_rules and profile.is_unresolved)
    design = nominal_design(without_margin(edge, link), objective, margin, result, bound)
    return design, _note_on_least(profile.axis, edge)


def _note_on_least(axis: Axis, link: Link) -> str:
    if not axis.least_reason or getattr(link, axis.parameter) > axis.least:
        return ""
    value = f"{axis.least:.6g} {DECLARATIONS[axis.parameter].unit}"
    return f"the least {axis.parameter} allowed, {value}, meets the goal: {axis.least_reason}"


def _edge(
    link: Link,
    parameter: str,
    error: float,
    objective: Objective,
    target_error: float | None,
    margin: float,
) -> tuple[Link, Profile]:
    """Return the most frugal link that meets the error, and all that was tried.

    Both links include the margin.
    """
    free = objective.uses_target and target_error is None
    target = nearest_target(link, error) if target_error is None else target_error
    protocol = objective.protocol
    if target_error is not None or not (protocol.is_own or protocol.is_fixed):  # they keep theirs
        link = link.replace(target_error=target)
    if not objective.has_new_rules:
        check_sent_error(link, objective, parameter, error, free)
    axis = axis_for(link, objective, parameter, error, margin)
    profiles = []

    def edge_with(path_loss_offsets: PathLossOffsets) -> Trial:
        profiles.append(profile := Profile(axis, objective, error, free, path_loss_offsets))
        if edge := profile.edge():
            return edge
        if (best := profile.least()).error <= error:  # a window too narrow for the scan
            return profile.edge() or best
        axis.check_end(best.link)
        if axis.is_scanned or objective.has_new_rules:
            raise explain(profile, best)
        raise diagnose(profile, best, margin)

    return across_margin(edge_with, objective, margin, error).link, profiles[-1]
