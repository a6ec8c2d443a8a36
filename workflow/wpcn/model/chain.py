"""The battery's Markov chain: a link and a policy, with energy counted in harvests at gain 1."""

import functools
import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from wpcn.model.codes import Code
from wpcn.model.fading import Fading
from wpcn.model.harvester import Harvester, Linear, least_gain
from wpcn.model.link import Link
from wpcn.model.rule import Rule
from wpcn.support.arrays import Array, Numbers
from wpcn.support.renamed import renamed


class HasRule(Protocol):
    """A power policy that follows a `Rule`."""

    def rule(self, link: Link) -> Rule: ...


@renamed(
    drains="transmits_when_short",
    keeps="accumulates",
    price="target_energy",
    unhindered="full_battery_means",
)
@dataclass(frozen=True)
class Chain:
    """One round (eq. 17, for a real device), in the unit `Link.harvest_energy`.

    1. Draw g. The charge b becomes a = clip(b·(1 − `leak`) − `idle` + H(g), 0, `capacity`).
    2. The amplifier may draw up to min(a − `circuit`, `peak`). It draws `cost`/g if that is
       enough. Otherwise it draws all of that if `transmits_when_short`, or else nothing.
    3. If it drew anything, so did the circuit.

    The defaults are the paper's ideal device.
    """

    fading: Fading
    """The law of the power gain g."""
    cost: float
    """What the amplifier draws for the SNR aimed at, at gain 1: the paper's ρ = γ̂/β."""
    sensitivity: float
    """ϖ*, the least gain at which anything is harvested."""
    capacity: float
    """λ."""
    transmits_when_short: bool
    accumulates: bool = True
    """False if the source aims at no SNR, and starts every round empty."""
    curve: Harvester | None = None
    """H, if it is not the paper's."""
    leak: float = 0.0
    idle: float = 0.0
    circuit: float = 0.0
    peak: float = math.inf
    code: Code | None = None
    """The block error against the SNR."""
    snr_scale: float = 1.0
    """The SNR that one unit drawn by the amplifier reaches at gain 1: the paper's β."""
    reciprocal: bool = True
    """If false, the block meets a gain of its own, with the same law."""

    @classmethod
    def of(cls, link: Link, protocol: HasRule) -> "Chain":
        """Normalise a link."""
        rule, unit, efficiency = protocol.rule(link), link.harvest_energy, link.amplifier_efficiency
        received, snr_scale = link.received_power, efficiency * link.snr_scale
        curve = link.harvester_curve.scaled(received, link.efficiency * received)
        return cls(
            link.fading_law,
            rule.snr / snr_scale,
            float(curve.knots[0]),
            link.saturation_gain,
            rule.transmits_when_short,
            rule.accumulates,
            curve,
            -math.expm1(-link.round_time / link.self_discharge_time),
            link.idle_power * link.round_time / unit,
            link.circuit_power / link.power_scale,
            link.peak_power / (efficiency * link.power_scale),
            link.channel_code,
            snr_scale,
            link.reciprocal,
        )

    @property
    def harvester(self) -> Harvester:
        """H, the harvest against the gain."""
        return self.curve or Linear(1.0, self.sensitivity)

    @property
    def target_energy(self) -> float:
        """The draw for the target SNR at gain 1: `cost`, or infinity if it spends everything."""
        return self.cost if self.accumulates else math.inf

    @property
    def peak_gain(self) -> float:
        """The gain below which the SNR aimed at is beyond the peak power."""
        return self.cost / self.peak

    @functools.cached_property
    def harvest_moments(self) -> Array:
        """P(H > 0), E[H], E[H²] and E[H³]."""
        return _moments(self.harvester, self.fading)

    @property
    def mean_harvest(self) -> float:
        """E[H]; in the paper, E[g·1(g ≥ ϖ*)]."""
        return float(self.harvest_moments[1])

    def largest_harvest(self, gain: float) -> float:
        """Return the most that any gain up to this one harvests."""
        edges = self.harvester.table[:, 0]
        return float(np.max(self.harvester.output(np.append(edges[edges < gain], gain))))

    @functools.cached_property
    def full_battery_means(self) -> tuple[float, float]:
        """The share of rounds that transmit, and the amplifier's mean draw, with ample charge."""
        if math.isinf(self.peak):
            return 1.0, self.cost * self.fading.inverse_mean
        drawn = self.cost * float(self.fading.moment(-1, self.peak_gain))
        if self.transmits_when_short:
            return 1.0, drawn + self.peak * float(self.fading.cdf(self.peak_gain))
        return float(self.fading.sf(self.peak_gain)), drawn

    @property
    def mean_cost(self) -> float:
        """The mean draw of a round with ample charge, leakage aside; in the paper, ρ·E[1/g]."""
        sent, drawn = self.full_battery_means
        return self.idle + sent * self.circuit + drawn

    @property
    def balance(self) -> float:
        """Mean harvest over mean cost.

        Above 1, an unlimited battery grows until its leakage takes the surplus.
        """
        return self.mean_harvest / self.mean_cost if self.mean_cost else math.inf

    @property
    def working_balance(self) -> float:
        """The balance without fades too rare to be met, which is where a curve has its cliff."""
        if math.isfinite(self.mean_cost):
            return self.balance
        drawn = self.cost * self.fading.working_inverse_mean
        return self.mean_harvest / (self.idle + self.circuit + drawn)

    @property
    def settled_charge(self) -> float:
        """Where the charge stays above the balance: at the capacity, or where the surplus leaks."""
        surplus = self.mean_harvest * (1 - 1 / max(self.working_balance, 1.0))
        return min(self.capacity, surplus / self.leak if self.leak else math.inf)

    def least_gain(self, charge: Numbers) -> Numbers:
        """Return the gain below which a round of the paper's ideal device is an outage."""
        return least_gain(charge, self.cost, self.sensitivity, self.capacity)


@functools.lru_cache(maxsize=64)
def _moments(harvester: Harvester, fading: Fading) -> Array:
    return harvester.moments(fading)
