"""`size`: the most frugal value of one parameter that meets an error target."""

import warnings

from wpcn.design.axis import Axis
from wpcn.design.limits import check_sent_error, diagnose
from wpcn.design.margin import across_margin, checked_margin, nominal_design
from wpcn.design.objective import Objective
from wpcn.design.profile import Profile
from wpcn.design.ranges import nearest_target
from wpcn.design.result import Design, first_rounds
from wpcn.design.trial import PathLossOffsets, Trial
from wpcn.model.cautions import warn_of
from wpcn.model.link import Link
from wpcn.model.parameters import ERROR, SIZED
from wpcn.model.paths import is_tuned
from wpcn.model.protocols import Policy, Protocol, protocol_named
from wpcn.support.errors import AccuracyWarning, Infeasible, InputError, unknown
from wpcn.support.numeric import usual_errstate


def size(
    link: Link,
    parameter: str,
    error: float,
    protocol: Policy = "fb-ftt",
    *,
    target_error: float | None = None,
    margin: float = 0.0,
    horizon: int | None = None,
    initial_charge: float | None = None,
) -> Design:
    """Find the most frugal value of one parameter at which the error is at most `error`.

    The answer meets the target, and is within about 1e-5 of the edge, relatively.
    For optimal it is enough that its error is within 1e-4 of the target.
    No distance is tried at which the mean path gain would exceed 1.

    Args:
        link: The other parameters.
        parameter: charger_power, distance, battery, v or peak_power.
        error: The overall error to meet.
        protocol: htt, fb-ftt, fb-ftut, ftt, optimal, a `PolicyTable`, or a function from the
            charge in J and the gain to radiated watts. No target error is chosen for the last two.
        target_error: Hold the target error at this value instead of choosing it.
        margin: Meet the error with up to this much more path loss each way, in dB.
            The optimal policy is found anew for each loss.
        horizon: Judge the mean error over this many first rounds, up to 1e9, not the long run's.
        initial_charge: The charge in J at the start of a `horizon`; empty if not given.
            No battery is tried that is too small to hold it.

    Raises:
        Infeasible: No value meets the target. Its `limit` names what stands in the way.

    >>> round(size(Link(), "charger_power", 1e-6).link.charger_power, 3)
    3.126
    """
    if parameter not in SIZED:
        raise InputError(unknown("parameter to size", parameter, SIZED))
    policy, error, margin = protocol_named(protocol), ERROR.check(error), checked_margin(margin)
    design = search(link, parameter, error, policy, target_error, margin, horizon, initial_charge)
    warn_of(design.link)
    if design.status == "not converged":
        warnings.warn(f"the solver did not converge: {design}", AccuracyWarning, stacklevel=2)
    return design


@usual_errstate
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
    """Do the work of `size`, without its warnings."""
    objective = Objective(policy, horizon, initial_charge, is_tuned(link, policy))
    objective.check(link)
    if error < (least := objective.least_error):
        raise InputError(f"{policy.name} resolves errors down to {least:g}, not {error:g}")
    try:
        edge = _edge(
            link.with_extra_loss(margin), parameter, error, objective, target_error, margin
        )
    except Infeasible as failure:
        message = f"at a margin of {margin:g} dB, {failure}" if margin else str(failure)
        if objective.horizon:
            message = f"over {first_rounds(objective.horizon, initial_charge)}, {message}"
        raise Infeasible(message, failure.limit, failure.least_error) from None
    chosen = edge.replace(reference_loss=link.reference_loss)
    result = objective.solve(edge)
    bound = (
        objective.uses_target and target_error is None and Trial(edge, result).target_is_held_back
    )
    return nominal_design(chosen, objective, margin, result, bound)


def _edge(
    link: Link,
    parameter: str,
    error: float,
    objective: Objective,
    target_error: float | None,
    margin: float,
) -> Link:
    """Return the most frugal link that meets the error. Both links include the margin."""
    free = objective.uses_target and target_error is None
    target = nearest_target(link, error) if target_error is None else target_error
    if target_error is not None or not objective.protocol.is_own:  # that may read the link's
        link = link.replace(target_error=target)
    check_sent_error(link, objective, parameter, error, free)
    axis = Axis.of(link, objective, parameter, error, margin)

    def edge_with(path_loss_offsets: PathLossOffsets) -> Trial:
        profile = Profile(axis, objective, error, free, path_loss_offsets)
        if edge := profile.edge():
            return edge
        if (best := profile.least()).error <= error:  # a window too narrow for the scan
            return profile.edge() or best
        axis.check_end(best.link)
        raise diagnose(profile, best, margin)

    return across_margin(edge_with, objective, margin, error).link
