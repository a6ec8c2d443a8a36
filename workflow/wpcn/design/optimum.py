"""`optimize`: the joint choice of n, v, the target error and other parameters."""

import math
from collections.abc import Collection, Iterable
from dataclasses import replace

import numpy as np

from wpcn.design.choices import CHOICES
from wpcn.design.guesses import demand
from wpcn.design.joint import ROUGH_GAIN, ChoiceSearch
from wpcn.design.margin import across_margin, checked_margin, nominal_design, without_margin
from wpcn.design.objective import ESTIMATE_TOLERANCE, SEARCH_TOLERANCE, Objective
from wpcn.design.ranges import Delay, at_code_length, length_range, nearest_target
from wpcn.design.refusals import DRAW_REMEDY, sees_estimate, why_held
from wpcn.design.result import Design
from wpcn.design.search import minimise
from wpcn.design.sizable import STAND_INS
from wpcn.design.target import best_target, ruled_out
from wpcn.design.trial import PathLossOffsets, Trial, nearest, trial_of
from wpcn.exact.evaluation import RESOLUTION
from wpcn.model.cautions import warn_of
from wpcn.model.declarations import DECLARATIONS
from wpcn.model.fit import check_varied
from wpcn.model.link import Link
from wpcn.model.parameters import DELAY, PARAMETERS
from wpcn.model.protocols import Policy, Protocol, protocol_of
from wpcn.support.errors import InputError, shorten, unknown
from wpcn.support.numeric import usual_errstate

_GAIN = 1e-5
"""While n is sought, a target will do once the error can fall by no more than this share."""
_SPLITS = 8
"""A real device is also tried at this many n, spread over the delay."""
_USUAL = "n", "v", "target_error"
"""These are chosen wherever they are free, whether or not they are named."""


def optimize(
    link: Link,
    protocol: Policy | None = None,
    *,
    delay: int | None = None,
    target_error: float | None = None,
    min_n: int = 1,
    margin: float = 0.0,
    horizon: int | None = None,
    initial_charge: float | None = None,
    choose: str | Iterable[str] | None = None,
) -> Design:
    """Find the design with the least error.

    The search is local, from starts that cover the minima known to occur.

    - The target error runs from 1e-20, or the code's least target, to 0.5 or a measured curve's
      first row. It is found to 0.04 %.
    - n runs from `min_n` to the delay, within the code's range. A measured code has one n, so it
      takes no delay, and the optimal policy needs one.
    - `attempts` runs from 1 to 8, and `retry_boost` from 0 to 20 dB, to 0.05 dB.
    - `transmit_power` runs from 20 dB below the power that loses half the packets at gain 1, to the
      peak power or what the store or 100 mean harvests pay for. It is found to 0.1 %.

    A joint search stops once the error can fall by no more than 0.1 %, or is too small to resolve.
    Neither `transmit_power` nor `retry_boost` can be chosen beside a `transmit_draw`, nor v beside
    a `charger_duty`.

    Args:
        link: The fixed parameters. Its own values of those being chosen are ignored.
        protocol: htt, fb-ftt, fb-ftut, ftt, fixed, optimal, a `PolicyTable`, or a function from
            the charge in J and the gain to radiated watts. No target error is chosen for the last
            two. By default it is fixed if the link has a `transmit_power`, and else fb-ftt.
        delay: Hold `Link.delay`, v + pilots + attempts·n, at this many channel uses, and choose n
            and v. An uncoded radio keeps its n, and v takes the rest. Without it n and v stay the
            link's; but if the pilots are chosen, the link's own delay is held and v gives way.
        target_error: Hold the target error at this value instead of choosing it.
        min_n: The least n to consider.
        margin: Find the least worst error with up to this much more path loss each way, in dB.
            The optimal policy is found anew for each loss.
        horizon: Judge the mean error over this many first rounds, up to 1e9, not the long run's.
        initial_charge: The charge in J at the start of a `horizon`; a cold start if not given.
        choose: Further parameters to choose: any of transmit_power, fade_margin, pilots, attempts
            and retry_boost. By default that is the `transmit_power` of fixed, unless a
            `transmit_draw` pins it; or the `fade_margin` of a link that has an imperfect estimate
            and no margin. The margin and the target set the same SNR, so the link's target is
            kept beside a margin, and is relaxed only if the best margin is 0.

    >>> best = optimize(Link(battery=1e-3), delay=1000)
    >>> best.n, f"{best.target_error:.2e}", f"{best.error:.3e}"
    (299, '8.37e-08', '8.752e-08')
    """
    if target_error is not None:
        link = link.replace(target_error=target_error)
    delay = None if delay is None else int(DELAY.check(delay))
    min_n = int(PARAMETERS["n"].check(min_n))
    names = None if choose is None else _listed(choose)
    if names and "transmit_power" in names and link.transmit_power is None:
        link = link.replace(transmit_power=min(STAND_INS["transmit_power"], link.peak_power))
    policy, margin = protocol_of(link, protocol), checked_margin(margin)
    if names is None:
        names = usual_choices(link, policy)
    held = target_error is not None
    check_choices(link, policy, names, delay, held)
    further = [name for name in names if name not in _USUAL]
    best = search(link, policy, delay, held, min_n, margin, horizon, initial_charge, further)
    warn_of(best.link)
    return best


def usual_choices(link: Link, protocol: Protocol) -> list[str]:
    """Name what is chosen beside n, v and the target error, if the user names nothing."""
    if protocol.is_fixed:
        return ["transmit_power"] * (link.transmit_draw is None)
    lacks_margin = protocol.uses_target and link.estimate_correlation < 1 and not link.fade_margin
    return ["fade_margin"] * lacks_margin


def _listed(choose: str | Iterable[str]) -> list[str]:
    if not isinstance(choose, Iterable):
        raise InputError(f"choose takes the names of parameters, not {shorten(choose)}")
    names = [choose] if isinstance(choose, str) else list(choose)
    for name in names:
        if name not in (known := [*CHOICES, "v"]):
            raise InputError(unknown("parameter to choose", name, known))
    return names


def check_choices(
    link: Link, protocol: Protocol, names: list[str], delay: int | None, fixed_target: bool
) -> None:
    """Refuse by name what cannot be chosen."""
    check_varied(link, names)
    for name in names:
        reason = why_held(link, protocol, name)
        if name in ("n", "v") and delay is None:
            reason = reason or "n and v are chosen within a delay, so give one"
        if name == "target_error" and fixed_target:
            reason = reason or "it is given, and so held"
        other, *values = DECLARATIONS[name].needs or ("",)
        if other and not values and other not in names and _is_default(link, other):
            reason = reason or f"it has no effect without {other}, so set or choose that too"
        if reason:
            raise InputError(f"{name} cannot be chosen: {reason}")


def _is_default(link: Link, name: str) -> bool:
    return bool(getattr(link, name) == DECLARATIONS[name].default)


def _nothing_to_choose(link: Link, protocol: Protocol) -> InputError:
    """Say of each usual choice why it is not one here."""
    reasons = [why_held(link, protocol, "target_error") or "target_error is fixed"]
    if protocol.is_fixed and link.transmit_draw is not None:
        reasons = [f"transmit_draw pins the transmit_power, unless you {DRAW_REMEDY}"]
    reasons.append(why_held(link, protocol, "n") or "give a delay to choose n")
    reasons += filter(None, [why_held(link, protocol, "v")])
    return InputError(f"nothing to optimise: {'; '.join(reasons)}")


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
    further: Collection[str] = (),
) -> Design:
    """Do the work of `optimize`, without its warnings. It also chooses the `further` names."""
    objective = Objective.of(link, protocol, horizon, initial_charge)
    if further:
        objective = replace(objective, is_tuned=False, has_new_rules=True)
    free = objective.uses_target and not fixed_target
    splits = delay is not None and not why_held(link, protocol, "n")
    names = [*further, *["n"] * splits, *["target_error"] * free]
    if not names:
        raise _nothing_to_choose(link, protocol)
    if delay is not None and not splits and not {"attempts", "pilots"} & {*names}:
        if reason := why_held(link, protocol, "v"):
            raise InputError(
                f"a delay leaves nothing to choose: {why_held(link, protocol, 'n')}; {reason}"
            )
        link = Delay(delay).fit(link, {})
    held = None if delay is None else Delay(delay, min_n)
    if "pilots" in names:
        held = held or Delay(link.delay)
        link = link.replace(pilots=link.pilots or STAND_INS["pilots"], v=max(link.v - 1, 1))
    lossy = link.with_extra_loss(margin) if margin else link
    tolerance = ESTIMATE_TOLERANCE if sees_estimate(link, protocol) else SEARCH_TOLERANCE

    def best_with(path_loss_offsets: PathLossOffsets) -> Trial:
        if objective.has_new_rules:
            return ChoiceSearch(lossy, objective, names, held, path_loss_offsets, tolerance).best()
        if delay is None or not splits:
            return best_target(lossy, objective, path_loss_offsets=path_loss_offsets)
        return _best_split(lossy, objective, delay, free, min_n, path_loss_offsets)

    best = across_margin(best_with, objective, margin)
    result = objective.solve(best.link)
    bound = result.error <= result.error_uncertainty
    if free:
        bound = Trial(best.link, result).target_is_held_back or (bound and objective.has_new_rules)
    bound = bound or (splits and at_code_length(best.link, min_n))
    return nominal_design(without_margin(best.link, link), objective, margin, result, bound)


@usual_errstate
def rough_optimum(
    link: Link,
    protocol: Protocol,
    names: list[str],
    delay: int | None,
    near: Trial | None,
    tolerance: float,
) -> Trial:
    """Choose just these `names`, to a few per cent of the error, from a `near` optimum if any."""
    check_choices(link, protocol, names, delay, fixed_target=False)
    objective = replace(Objective.of(link, protocol), is_tuned=False, has_new_rules=True)
    held = Delay(delay or link.delay) if delay or "pilots" in names else None
    return ChoiceSearch(link, objective, names, held, (), tolerance).best(near, ROUGH_GAIN)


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
