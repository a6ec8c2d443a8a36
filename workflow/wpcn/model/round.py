"""One round of the sensor, in SI units: store the harvest, choose a power, transmit.

The general solver and the general simulator both call these functions, so a rule that is written
here holds in every answer. They are plain Python, and numba compiles them into its callers.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from wpcn.model.lookup import value_at
from wpcn.support.arrays import Array
from wpcn.support.jit import helper

ROUNDING = 1e-9
"""A draw that exceeds the charge or the peak power by this share is still allowed."""


class Sensor(NamedTuple):
    """The constants of a round."""

    capacity: float
    """The most charge, in J."""
    self_discharge: float
    """The share of the charge that is lost in a round."""
    idle_energy: float
    """In J a round."""
    block_time: float
    """n·T_c, in s."""
    amplifier_efficiency: float
    circuit_power: float
    peak_power: float
    snr_per_watt: float
    """The SNR that 1 W radiated reaches at gain 1."""
    target_snr: float = 0.0
    """The SNR that a built-in protocol aims at. HTT's is infinite."""
    transmits_when_short: bool = False
    """If the chosen power is not allowed, it radiates the most that is."""
    accumulates: bool = True
    """It keeps what is left for the next round."""

    @classmethod
    def of(cls, link: Any) -> "Sensor":
        """Read the constants from a `Link`. The protocol's are left at their defaults."""
        return cls(
            capacity=float(link.battery),
            self_discharge=-math.expm1(-link.round_time / link.self_discharge_time),
            idle_energy=link.idle_power * link.round_time,
            block_time=link.n * link.channel_use_time,
            amplifier_efficiency=link.amplifier_efficiency,
            circuit_power=link.circuit_power,
            peak_power=link.peak_power,
            snr_per_watt=1 / (link.uplink_loss * link.noise_power),
        )


SHARES = ("error", "outage")
SPENT = ("leaked", "idle", "circuit", "amplifier_loss", "radiated")
TALLY = np.dtype([(name, float) for name in (*SHARES, "harvested", "overflowed", *SPENT)])
"""What a round adds up: two probabilities, and then energies in J."""

OUTCOME = np.dtype([("probability", float), ("charge", float)])
"""One way in which a round can end."""
MOST_OUTCOMES = 1


def thresholds(sensor: Sensor) -> list[float]:
    """List charges, in J, at which a round changes its course. They help the solver's grid."""
    circuit = sensor.circuit_power * sensor.block_time
    return [circuit, circuit + sensor.peak_power * sensor.block_time / sensor.amplifier_efficiency]


@helper
def store(sensor: Sensor, charge: float, harvest: float, tally: Any) -> float:
    """Add the harvest and pay the standing draws. Return the charge."""
    leaked = charge * sensor.self_discharge
    available = charge - leaked + harvest
    idle = min(sensor.idle_energy, available)
    stored = min(available - idle, sensor.capacity)
    tally["harvested"] += harvest
    tally["leaked"] += leaked
    tally["idle"] += idle
    tally["overflowed"] += (available - idle) - stored
    return stored


@helper
def most_power(sensor: Sensor, charge: float) -> float:
    """Return the most that the charge and the peak power allow to be radiated, in W."""
    affordable = (charge / sensor.block_time - sensor.circuit_power) * sensor.amplifier_efficiency
    return max(min(affordable, sensor.peak_power), 0.0)


@helper
def _left(charge: float, draw: float) -> float:
    """Return what a draw leaves. One that takes all leaves no rounding error."""
    return charge - draw if charge - draw > 1e-14 * draw else 0.0


@helper
def protocol_power(sensor: Sensor, gain: float) -> float:
    """Return the power that a built-in protocol asks for, in W."""
    return sensor.target_snr / (sensor.snr_per_watt * gain)


@helper
def transmit(
    sensor: Sensor, code: Array, charge: float, power: float, gain: float, tally: Any, outcomes: Any
) -> int:
    """Send the message at `power`, if that is allowed. Fill in `outcomes`, and return how many.

    `code` is the table of the logarithm of the block error against the SNR.
    """
    most = most_power(sensor, charge)
    misses_target = power > most * (1 + ROUNDING)
    if misses_target:
        misses_target = power < math.inf
        power = most if sensor.transmits_when_short else 0.0

    error = 1.0
    if power > 0.0:
        radiated = power * sensor.block_time
        amplifier, circuit = (
            radiated / sensor.amplifier_efficiency,
            sensor.circuit_power * sensor.block_time,
        )
        charge = _left(charge, amplifier + circuit)
        snr = power * gain * sensor.snr_per_watt * (1 + 1e-12)  # or it may round below a step
        error = min(math.exp(value_at(code, snr)), 1.0)
        tally["radiated"] += radiated
        tally["amplifier_loss"] += amplifier - radiated
        tally["circuit"] += circuit
    tally["error"] += error
    tally["outage"] += 1.0 if misses_target or power == 0.0 else 0.0

    if not sensor.accumulates:
        tally["overflowed"] += charge
        charge = 0.0
    outcomes[0]["probability"], outcomes[0]["charge"] = 1.0, charge
    return 1
