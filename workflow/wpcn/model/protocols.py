"""The power policies, and the battery chain that each makes of a link."""

from dataclasses import dataclass

from wpcn.model import blocklength, harvester
from wpcn.model.fading import Nakagami
from wpcn.model.link import Link
from wpcn.support.arrays import Numbers
from wpcn.support.errors import InputError, unknown
from wpcn.support.numeric import elementwise


@dataclass(frozen=True)
class Protocol:
    """What the source does with its charge in a round."""

    name: str
    accumulates: bool
    """It aims at a fixed SNR and keeps the rest. Otherwise it always spends everything."""
    drains: bool
    """When it cannot reach that SNR it sends with all it has. Otherwise it stays silent."""
    uses_target: bool
    """The SNR follows from `target_error`. Otherwise it is 2^r − 1."""

    def sent_error(self, link: Link) -> float:
        """Return the error probability of a block sent at the SNR aimed at."""
        return link.target_error if self.uses_target else 0.5


PROTOCOLS = {
    protocol.name: protocol
    for protocol in (
        Protocol("htt", accumulates=False, drains=True, uses_target=False),
        Protocol("fb-ftt", accumulates=True, drains=False, uses_target=True),
        Protocol("fb-ftut", accumulates=True, drains=True, uses_target=True),
        Protocol("ftt", accumulates=True, drains=False, uses_target=False),
    )
}


def protocol_named(name: str) -> Protocol:
    """Look a protocol up, in either case."""
    try:
        return PROTOCOLS[str(name).lower()]
    except KeyError:
        raise InputError(unknown("protocol", name, PROTOCOLS)) from None


@dataclass(frozen=True)
class Chain:
    """The battery's Markov chain (eq. 17), with energy counted in harvests at gain 1.

    One round: draw g, harvest, clip at `capacity`, then pay `cost`/g if the battery can.
    """

    fading: Nakagami
    cost: float
    """ρ = γ̂/β."""
    sensitivity: float
    """ϖ*."""
    capacity: float
    """λ."""
    drains: bool

    @classmethod
    def of(cls, link: Link, protocol: Protocol) -> "Chain":
        """Normalise a link."""
        return cls(
            Nakagami(link.m),
            aimed_snr(link, protocol) / link.snr_scale,
            link.sensitivity_gain,
            link.saturation_gain,
            protocol.drains,
        )

    @property
    def mean_harvest(self) -> float:
        """E[g·1(g ≥ ϖ*)]."""
        return float(harvester.mean_harvest(self.fading, self.sensitivity))

    @property
    def mean_cost(self) -> float:
        """ρ·E[1/g], the mean cost of sending every block."""
        return self.cost * self.fading.inverse_mean

    @property
    def balance(self) -> float:
        """Mean harvest over mean cost. Above 1 an unlimited battery grows without bound."""
        return self.mean_harvest / self.mean_cost

    def least_gain(self, charge: Numbers) -> Numbers:
        """Return the gain below which a round that starts with this charge is an outage."""
        return harvester.least_gain(charge, self.cost, self.sensitivity, self.capacity)


def aimed_snr(link: Link, protocol: Protocol) -> float:
    """Return γ̂: the SNR at which the protocol's blocks have its `sent_error`."""
    return float(blocklength.required_snr(protocol.sent_error(link), link.k, link.n))


@elementwise
def overall_error(sent_error: Numbers, outage: Numbers) -> Numbers:
    """Return ε of a protocol that stays silent in an outage (eq. 21)."""
    return sent_error + (1 - sent_error) * outage
