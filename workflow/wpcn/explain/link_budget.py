"""The link budget: what the harvester gets, what the sensor draws, and the uplink's margin."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from wpcn.exact.evaluation import Evaluation
from wpcn.explain.words import dbm, percent, quantity
from wpcn.model.link import Link
from wpcn.model.protocols import Chain, Policy, Protocol, protocol_named, protocol_of
from wpcn.model.round import attempt_cost
from wpcn.model.sensor import Sensor
from wpcn.simulation.result import Simulation

_NOT_DRAWN = "harvested", "overflowed", "stored"
_LABELS = {
    "leaked": "leakage",
    "idle": "sleep",
    "circuit": "radio's circuit",
    "wake": "waking up",
    "boot": "booting",
    "acknowledgement": "acknowledgements",
    "pilots": "receiving pilots",
    "brown_out": "brown-outs",
}
_RESOLVED = 1e-5
"""The share of the harvest that a draw is good to."""


class Row(NamedTuple):
    """A line of the link budget: a `label`, a `value` with its unit, and a `note`.

    One that `is_part` belongs to the total above it.
    """

    label: str
    value: str
    note: str = ""
    is_part: bool = False


@dataclass(frozen=True)
class LinkBudget:
    """Mean powers in W, over all rounds and fades."""

    rf_power: float
    """At the harvester's input, while the charger is on."""
    charger_duty: float
    """The share of the time in which it is on."""
    dc_power: float
    """At the harvester's output, over the whole period."""
    needs: dict[str, float] | None
    """What it takes to send every message, without retries, boots or self-discharge.
    None for a protocol that spends whatever it has."""
    draws: dict[str, float] | None
    """What the sensor does draw, by the names of `Evaluation.budget`. None for a simulation."""
    uplink_power: float | None
    """At the receiver. For a protocol that adapts its power it is that of the peak power, and
    None if there is no peak."""
    uplink_sensitivity: float | None
    """The received power that the margin is counted from: the `receiver_sensitivity`, or else that
    at which 1 % of the packets are lost. None if the code loses more at any power."""

    @property
    def need(self) -> float | None:
        """The sum of `needs`, in W."""
        return None if self.needs is None else sum(self.needs.values())

    @property
    def draw(self) -> float | None:
        """The sum of `draws`, in W."""
        return None if self.draws is None else sum(self.draws.values())

    @property
    def balance(self) -> float | None:
        """`dc_power` over `need`. Below 1, the harvest cannot pay for every message."""
        if (need := self.need) is None:
            return None
        return self.dc_power / need if need else math.inf

    @property
    def uplink_margin(self) -> float | None:
        """`uplink_power` over `uplink_sensitivity`, in dB. It is all that fades can take."""
        if not (self.uplink_power and self.uplink_sensitivity):
            return None
        return 10 * math.log10(self.uplink_power / self.uplink_sensitivity)

    def as_dict(self) -> dict[str, float | dict[str, float] | None]:
        """Return the fields, the two sums and the margin."""
        totals = {"need": self.need, "draw": self.draw, "uplink_margin": self.uplink_margin}
        return vars(self) | totals

    def rows(self) -> list[Row]:
        """Return the budget as the lines of a table."""
        share = f"{percent(self.dc_power / (self.rf_power * self.charger_duty))} of the RF energy"
        duty = f", for {percent(self.charger_duty)} of the time" if self.charger_duty < 1 else ""
        rows = [
            Row("RF at the harvester", quantity(self.rf_power, "W"), dbm(self.rf_power) + duty),
            Row("DC harvested", quantity(self.dc_power, "W"), share),
        ]
        if self.need == math.inf:
            rows.append(Row("needed for every message", "no limit", "for the deepest fades"))
        elif self.need:
            covered = f"the harvest is {_times(self.balance or 0.0)} times that"
            rows.append(Row("needed for every message", quantity(self.need, "W"), covered))
        if self.draws is not None:
            rows.append(Row("mean draw", quantity(self.draw or 0.0, "W")))
        return [*rows, *self._parts(self.draws or self.needs or {}), self._uplink()]

    def _parts(self, parts: dict[str, float]) -> list[Row]:
        """List the parts that are large enough to be resolved, the largest first."""
        total, least = sum(parts.values()), _RESOLVED * self.dc_power
        return [
            Row(_label(name), quantity(power, "W"), percent(power / total), is_part=True)
            for name, power in sorted(parts.items(), key=lambda part: -part[1])
            if least < power and total < math.inf
        ]

    def _uplink(self) -> Row:
        if self.uplink_power is None:
            return Row("uplink margin", "none", "the power varies, with no peak_power")
        if self.uplink_sensitivity is None:
            return Row("uplink margin", "none", "the code loses over 1 % at any power")
        note = f"{dbm(self.uplink_power)} received, {dbm(self.uplink_sensitivity)} needed"
        return Row("uplink margin", f"{self.uplink_margin:z.1f} dB", note)


def _times(ratio: float) -> str:
    return f"{ratio:.2f}" if 1 <= ratio < 10 else f"{ratio:.3g}"


def _label(part: str) -> str:
    return _LABELS.get(part, part.replace("_", " "))


def link_budget_of(
    link: Link, protocol: Policy | None = None, result: Evaluation | Simulation | None = None
) -> LinkBudget:
    """Draw up a link's budget.

    Args:
        link: The operating point.
        protocol: The power policy, or None for the link's default.
        result: What `evaluate` gave for them. Without it there are no `draws`.

    >>> print(f"{link_budget_of(Link()).rf_power:.3g} W")
    3.19e-05 W
    """
    policy, period, gain = protocol_of(link, protocol), link.round_time, link.fading_law.mean
    harvest = Chain.of(link, protocol_named("ftt")).mean_harvest * link.harvest_energy
    draws = None
    if isinstance(result, Evaluation) and result.budget:
        energies = result.budget._asdict().items()
        draws = {name: energy / period for name, energy in energies if name not in _NOT_DRAWN}
    power = min((policy.is_fixed and link.transmit_power) or math.inf, link.peak_power)
    return LinkBudget(
        rf_power=link.received_power * gain,
        charger_duty=link.harvest_time / period,
        dc_power=harvest / period,
        needs=_needs(link, policy),
        draws=draws,
        uplink_power=power * gain / link.uplink_loss if math.isfinite(power) else None,
        uplink_sensitivity=link.receiver_sensitivity or _sensitivity(link),
    )


def _needs(link: Link, policy: Protocol) -> dict[str, float] | None:
    """Count the attempts that are always made: the first, or all if none is acknowledged."""
    if policy.is_fixed:
        sensor, power = Sensor.at_fixed_power(link), link.transmit_power or 0.0
    elif policy.aims:
        sensor, power = Sensor.of(link), _aimed_power(link, policy)
    else:
        return None
    attempts = 1 if link.acknowledged else link.attempts
    blocks = sensor._replace(wake_energy=0.0, ack_energy=0.0)
    sent = sum(attempt_cost(blocks, power * sensor.retry_boost**j, j) for j in range(attempts))
    energies = {
        "leaked": sensor.leakage_energy,
        "idle": sensor.idle_energy,
        "pilots": sensor.pilot_energy,
        "wake": sensor.wake_energy,
        "transmitting": sent,
        "acknowledgement": attempts * sensor.ack_energy,
    }
    return {name: energy / link.round_time for name, energy in energies.items()}


def _aimed_power(link: Link, policy: Protocol) -> float:
    """Return the mean radiated power with ample charge, without fades too rare to be met."""
    chain = Chain.of(link, policy)
    if policy.uses_target:
        chain = replace(chain, cost=chain.cost * 10 ** (link.fade_margin / 10))
    drawn = chain.full_battery_means[1]
    drawn = drawn if math.isfinite(drawn) else chain.cost * chain.fading.working_inverse_mean
    return drawn * link.amplifier_efficiency * link.power_scale


def _sensitivity(link: Link) -> float | None:
    code = link.channel_code
    if code.least_target > 0.01:
        return None
    return float(code.required_snr(0.01)) * link.noise_power
