"""What limits a link. It is solved again with each component twice as good in turn."""

import contextlib
import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from wpcn.design.objective import ESTIMATE_TOLERANCE
from wpcn.design.refusals import sees_estimate
from wpcn.exact.evaluation import Evaluation, solve
from wpcn.explain.sentences import is_resolved, loses
from wpcn.explain.words import percent
from wpcn.model.link import Link
from wpcn.model.protocols import Policy, Protocol, protocol_of
from wpcn.simulation.result import Simulation
from wpcn.support.errors import FunctionError, InputError

_TOLERANCE = 1e-3
_HELPS = 0.9
"""A change helps if it takes the odds of losing a message below this share of what they were."""
_HELPS_TOO = 0.55
"""Beside the best change, those that about halve the odds or better are named too."""


@dataclass(frozen=True)
class Bottleneck:
    """What limits a link's error, and the evidence for it."""

    name: str | None
    """harvest, store, uplink, peak_power, target_error, estimate or fade_margin; energy if the
    harvest cannot be told from the store; None if the result does not tell."""
    sentence: str
    """The same in words, with the evidence."""
    errors: dict[str, float] = field(default_factory=dict)
    """The error with each component twice as good. Empty if none was tried."""


def bottleneck_of(
    link: Link,
    result: Evaluation | Simulation,
    protocol: Policy | None = None,
    *,
    horizon: int | None = None,
    initial_charge: float | None = None,
) -> Bottleneck:
    """Name the component whose doubling lowers the error most. That takes up to seven solves.

    A simulation, the optimal policy, and a link that no doubling helps, are judged by whether
    their lost messages were sent at all.

    Args:
        link: The operating point.
        result: What `evaluate` or `simulate` gave for it.
        protocol: The power policy, or None for the link's default.
        horizon: The first rounds that `result` is a mean over, or None for the long run.
        initial_charge: The charge in J at the start of the `horizon`.
    """
    policy = protocol_of(link, protocol)
    if not is_resolved(result):
        return Bottleneck(None, "Too few messages are lost to tell what limits the link.")
    if isinstance(result, Simulation) or policy.is_optimal:
        return _by_outage(link, result, policy, {})
    trials, changes = {}, {}
    tolerance = ESTIMATE_TOLERANCE if sees_estimate(link, policy) else _TOLERANCE
    for name, change, values in _improvements(link, policy):
        with _unless_refused():
            changed = link.replace(**values)
            trials[name] = solve(changed, policy, tolerance, horizon, initial_charge)
            changes[name] = change
    errors = {name: trial.error for name, trial in trials.items()}
    ranked, odds = sorted(errors, key=errors.__getitem__), _odds(result.error)
    if not (ranked and _odds(errors[ranked[0]]) < _HELPS * odds):
        return _by_outage(link, result, policy, errors)
    best, *others = ranked
    sentence = (
        f"The {best.replace('_', ' ')} limits the link most: with {changes[best]}, the sensor "
        f"{loses(trials[best])}."
    )
    for name in others:
        if _odds(errors[name]) < _HELPS_TOO * odds:
            sentence += f" With {changes[name]} instead, it {loses(trials[name])}."
    return Bottleneck(best, sentence, errors)


@contextlib.contextmanager
def _unless_refused() -> Iterator[None]:
    """Skip a change that the link or its code does not allow."""
    try:
        yield
    except FunctionError:
        raise
    except InputError:
        pass


def _improvements(link: Link, policy: Protocol) -> Iterator[tuple[str, str, dict[str, float]]]:
    """Yield each component, the change in words, and its values."""
    yield "harvest", "twice the charger's power", {"charger_power": 2 * link.charger_power}
    if capacitance := link.capacitor.get("capacitance"):
        yield "store", "twice the capacitance", {"capacitance": 2 * capacitance}
    elif math.isfinite(link.battery):
        yield "store", "twice the battery", {"battery": 2 * link.battery}
    gain = link.downlink_gain if link.uplink_gain is None else link.uplink_gain
    yield "uplink", "3 dB more uplink gain", {"uplink_gain": gain + 3}
    if math.isfinite(link.peak_power):
        yield "peak_power", "twice the peak power", {"peak_power": 2 * link.peak_power}
    if policy.uses_target:
        yield "target_error", "half the target error", {"target_error": link.target_error / 2}
    if sees_estimate(link, policy):
        halved = {name: getattr(link, name) / 2 for name in ("csi_error", "sensor_noise_power")}
        yield "estimate", "half the error in the channel estimate", halved
        if policy.uses_target:
            yield "fade_margin", "3 dB more fade margin", {"fade_margin": link.fade_margin + 3}


def _odds(error: float) -> float:
    return error / (1 - error) if error < 1 else math.inf


def _by_outage(
    link: Link, result: Evaluation | Simulation, policy: Protocol, errors: dict[str, float]
) -> Bottleneck:
    if result.outage >= result.error / 2:
        cause = f"the sensor is short of charge or power in {percent(result.outage)} of the rounds"
        return Bottleneck("energy", f"Energy limits the link: {cause}.", errors)
    cause = "most of the lost messages are sent, and do not arrive"
    name = "target_error" if policy.uses_target else "uplink"
    if sees_estimate(link, policy) and result.error - result.outage > 2 * link.target_error:
        name = "estimate"
    return Bottleneck(name, f"The {name.replace('_', ' ')} limits the link: {cause}.", errors)
