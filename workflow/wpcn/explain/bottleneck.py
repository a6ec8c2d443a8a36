"""What limits a link. Each component is made twice as good in turn, and the link is solved again."""

import contextlib
import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from wpcn.exact.evaluation import Evaluation, solve
from wpcn.explain.words import one_in, percent
from wpcn.model.link import Link
from wpcn.model.protocols import Policy, Protocol, protocol_of
from wpcn.simulation.result import Simulation
from wpcn.support.errors import FunctionError, InputError

_TOLERANCE = 1e-2
_HELPS = 0.9
"""A change helps if it takes the odds of losing a message below this share of what they were."""


@dataclass(frozen=True)
class Bottleneck:
    """What limits a link's error, and the evidence for it."""

    name: str | None
    """harvest, store, uplink, peak_power or target_error; energy if the harvest cannot be told
    from the store; None if the result does not tell."""
    sentence: str
    """The same in words, with the evidence."""
    errors: dict[str, float] = field(default_factory=dict)
    """The error, to 1 %, with each component twice as good. Empty if none was tried."""


def bottleneck_of(
    link: Link,
    result: Evaluation | Simulation,
    protocol: Policy | None = None,
    *,
    horizon: int | None = None,
    initial_charge: float | None = None,
) -> Bottleneck:
    """Name the component whose doubling lowers the error most. That takes up to five solves.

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
        return _by_outage(result, {})
    errors, changes, bounds = {}, {}, set()
    for name, change, values in _improvements(link, policy):
        with _unless_refused():
            trial = solve(link.replace(**values), policy, _TOLERANCE, horizon, initial_charge)
            errors[name], changes[name] = trial.error, change
            bounds |= set() if is_resolved(trial) else {name}
    best = min(errors, key=errors.__getitem__, default=None)
    if best is None or not _odds(errors[best]) < _HELPS * _odds(result.error):
        return _by_outage(result, errors)
    lost = f"{'at most' if best in bounds else 'about'} {one_in(errors[best])}"
    lost = lost.replace("about over", "over") if errors[best] else "none"
    subject = f"The {best.replace('_', ' ')} limits the link"
    sentence = f"{subject}: with {changes[best]}, the sensor loses {lost} of its messages."
    return Bottleneck(best, sentence, errors)


def is_resolved(result: Evaluation | Simulation) -> bool:
    """Tell whether the error of a `result` can be told from 0."""
    if isinstance(result, Simulation):
        return result.error_interval[0] > 0 and result.error > 0
    return result.error > result.error_uncertainty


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


def _odds(error: float) -> float:
    return error / (1 - error) if error < 1 else math.inf


def _by_outage(result: Evaluation | Simulation, errors: dict[str, float]) -> Bottleneck:
    if result.outage >= result.error / 2:
        cause = f"the sensor is short of charge or power in {percent(result.outage)} of the rounds"
        return Bottleneck("energy", f"Energy limits the link: {cause}.", errors)
    cause = "most of the lost messages are sent, and do not arrive"
    return Bottleneck("uplink", f"The uplink limits the link: {cause}.", errors)
