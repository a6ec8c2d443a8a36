"""Whether the harvest can keep a sensor running at all."""

import math

import numpy as np
from scipy import special

from wpcn.model.fading.variates import REACH, log_gain_table
from wpcn.model.link import Link
from wpcn.model.lookup import values_at
from wpcn.model.protocols import Policy, protocol_of
from wpcn.model.round import ROUNDING, attempt_cost
from wpcn.model.system import System
from wpcn.support.arrays import Array

NEVER = 1e12
"""What takes more rounds than this in the mean does not happen in practice."""

_VARIATES = np.linspace(-REACH, REACH, 4001)
_WEIGHTS = special.softmax(-(_VARIATES**2) / 2)


def sustained_share(link: Link) -> float:
    """Return the share of fades whose harvest pays for a round of the protocol `fixed`.

    A round costs its leak, its idle draw and one attempt. A sensor that does not move keeps one
    fade for hours, so this is the share of fixed positions at which it reports in every round.

    Args:
        link: A link with a `transmit_power`.
    """
    system = System(link, protocol_of(link, "fixed"))
    sensor = system.sensor
    cost = sensor.standing_energy + attempt_cost(sensor, sensor.fixed_power, 0)
    pays = _harvests(system, _VARIATES) >= cost
    changes = np.flatnonzero(np.diff(pays))
    low, high = _VARIATES[changes], _VARIATES[changes + 1]
    for _ in range(40):
        middle = (low + high) / 2
        as_low = (_harvests(system, middle) >= cost) == pays[changes]
        low, high = np.where(as_low, middle, low), np.where(as_low, high, middle)
    return float(pays[0] + np.where(pays[changes], -1, 1) @ special.ndtr(-low))


def obstacle(link: Link, protocol: Policy | None = None) -> str | None:
    """Say why a sensor in practice never turns on or never delivers, if it does not.

    Args:
        link: The link.
        protocol: The power policy, or None for the link's default.
    """
    system = System(link, protocol_of(link, protocol))
    if reason := starvation(system):
        return reason
    sensor = system.sensor
    cost, booted = attempt_cost(sensor, sensor.fixed_power, 0), sensor.capacity - sensor.boot_energy
    if cost > sensor.capacity * (1 + ROUNDING):
        return (
            f"the sensor never delivers: an attempt costs at least {cost:.3g} J, and its store "
            f"holds only {sensor.capacity:.3g} J"
        )
    if sensor.turn_on_level and not sensor.checks_charge and cost > booted * (1 + ROUNDING):
        return (
            f"the sensor never delivers: it browns out after every boot, which leaves at most "
            f"{booted:.3g} J for an attempt that costs {cost:.3g} J"
        )
    boost = max(sensor.retry_boost, 1.0) ** (sensor.attempts - 1) * sensor.attempts
    snr = min(sensor.fixed_power or math.inf, sensor.peak_power) * sensor.snr_per_watt
    best = boost * snr * float(system.fading.upper_quantile(1 / NEVER))
    if math.isfinite(best) and link.channel_code.error(best) > 1 - 1 / NEVER:
        return (
            f"the sensor in practice never delivers: the uplink's mean SNR is at most "
            f"{10 * math.log10(snr * system.fading.mean):.3g} dB, too little for its code"
        )
    return None


def starvation(system: System) -> str | None:
    """Say why the charge in practice never reaches the level at which the sensor could transmit."""
    sensor, period = system.sensor, system.link.round_time
    harvests, level, loss = (
        _harvests(system, _VARIATES),
        sensor.turn_on_level,
        sensor.leakage_energy,
    )
    never, draw = "never turns on", "leak"
    if not level:
        level, loss = attempt_cost(sensor, sensor.fixed_power, 0), sensor.standing_energy
        never, draw = "never delivers", "leak and idle draw"
    mean = float(_WEIGHTS @ harvests)
    if not mean:
        return (
            f"the sensor {never}: its harvester gives nothing from a mean RF input of "
            f"{10 * math.log10(system.link.received_power * system.fading.mean) + 30:.3g} dBm"
        )
    opening = f"the sensor in practice {never}: its mean harvest of {mean / period:.3g} W"
    if level - sensor.floor > NEVER * mean:
        return f"{opening} would need over {NEVER:g} rounds to store {level - sensor.floor:.3g} J"
    for start in (sensor.floor, *(level * (1 - 0.5**step) for step in range(1, 6))):
        lost = loss + max(start, 0.0) * sensor.self_discharge
        if lost > mean and _cannot_climb(harvests - lost, level - start):
            return f"{opening} is below its {draw} of {lost / period:.3g} W"
    return None


def _harvests(system: System, variates: Array) -> Array:
    """Return a round's harvest in J, at the gains that these normal variates stand for."""
    gains = np.exp(values_at(log_gain_table(system.fading), variates))
    return values_at(system.harvest, gains).clip(0.0)


def _cannot_climb(steps: Array, height: float) -> bool:
    """Apply Lundberg's inequality to a walk whose steps fall in the mean.

    If E[exp(θ·step)] ≤ 1, then each climb succeeds with a chance of at most exp(−θ·height).
    """
    if height <= 0:
        return bool(steps.max() <= 0)
    return bool(special.logsumexp(math.log(NEVER) / height * steps, b=_WEIGHTS) <= 0)
