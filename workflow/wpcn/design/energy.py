"""A round's mean harvest and mean draw, without a solve. They guide searches and decide nothing."""

import functools
import math

import numpy as np

from wpcn.design.ranges import nearest_target
from wpcn.exact.general.chain import as_records, tallies_at
from wpcn.exact.general.quadrature import Accuracy
from wpcn.model.fading import Fading
from wpcn.model.harvester import Harvester
from wpcn.model.link import Link
from wpcn.model.protocols import Protocol
from wpcn.model.system import AMPLE, System, growth

_DEEP_FADES = 10.0
"""Stands for E[1/g] where the deepest fades make that infinite."""


def mean_harvest(link: Link) -> float:
    """Return the mean energy harvested in a round, in J."""
    curve = link.harvester_curve.scaled(link.received_power, link.received_power)
    return _mean_output(curve, link.fading_law) * link.received_power * link.harvest_time


@functools.lru_cache(maxsize=64)
def _mean_output(curve: Harvester, fading: Fading) -> float:
    return float(curve.moments(fading)[1])


def power_for(link: Link, block_error: float) -> float:
    """Return the radiated power in W at which a block has this error, at a gain of 1."""
    snr = float(link.channel_code.required_snr(nearest_target(link, block_error)))
    return snr * link.uplink_loss * link.noise_power


def message_cost(link: Link, protocol: Protocol) -> float:
    """Return about the energy in J that a message takes, if the charge is ample."""
    lost = 0.0
    if protocol.is_fixed:
        power = link.transmit_power or 0.0
    else:
        lost = nearest_target(link, link.target_error if protocol.uses_target else 0.01)
        inverse_gain = link.fading_law.working_inverse_mean
        inverse_gain = inverse_gain if math.isfinite(inverse_gain) else _DEEP_FADES
        margin = 10 ** (link.fade_margin / 10) if protocol.uses_target else 1.0
        power = min(margin * power_for(link, lost) * inverse_gain, link.peak_power)
    energy = link.wake_energy
    for retry in range(link.attempts):
        radiated = power * 10 ** (retry * link.retry_boost / 10)
        draw = link.transmit_draw or radiated / link.amplifier_efficiency + link.circuit_power
        chance = lost**retry if link.acknowledged else 1.0
        energy += chance * (draw * link.n * link.channel_use_time + link.ack_energy)
    return energy


def mean_draw(link: Link, protocol: Protocol) -> float:
    """Return about the energy in J that a round takes, self-discharge aside."""
    standing = (link.leakage_power + link.idle_power) * link.round_time
    pilots = link.receive_power * link.pilots * link.channel_use_time
    return standing + pilots + message_cost(link, protocol)


def surplus(link: Link, protocol: Protocol) -> float:
    """Return ln(mean harvest/mean draw). It is 0 at the energy balance."""
    return math.log(max(mean_harvest(link) / max(mean_draw(link, protocol), 1e-300), 1e-300))


@functools.lru_cache(maxsize=64)
def full_surplus(link: Link, protocol: Protocol) -> float:
    """Return the `surplus` of a round that starts with a full store, with all its retries."""
    system = System(link, protocol, least_chance=1e-9)
    accuracy = Accuracy(1e-4, math.inf, 0.0)
    tallies = as_records(tallies_at(system, np.array([min(link.battery, AMPLE)]), accuracy))
    harvest = max(float(tallies["harvested"][0]), 1e-300)
    return math.log(harvest) - math.log(max(harvest - float(growth(tallies)[0]), 1e-300))


def most_power(link: Link, charge: float) -> float:
    """Return the most W that a block can radiate, given the peak, the store and a charge in J."""
    energy = min(link.battery, charge) * link.amplifier_efficiency
    return min(link.peak_power, energy / (link.n * link.channel_use_time))
