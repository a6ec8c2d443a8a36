"""One round of the sensor, in SI units: store the harvest, turn on, choose a power, transmit.

The general solver and the general simulator both call these functions, so a rule that is written
here holds in every answer. They are plain Python, and numba compiles them into its callers.

The state is one number. While the sensor is on, it is the charge above the turn-off level. While
it is off, it is the charge less the turn-on level, and so is below 0.
"""

import math
from typing import Any

import numpy as np

from wpcn.model.reception import fill_failures
from wpcn.model.sensor import Sensor as Sensor
from wpcn.support.arrays import Array
from wpcn.support.jit import helper

ROUNDING = 1e-9
"""A draw that exceeds the charge or the peak power by this share is still allowed."""

SHARES = ("error", "outage")
SPENT = (
    *("leaked", "idle", "circuit", "amplifier_loss", "radiated"),
    *("boot", "wake", "acknowledgement", "brown_out", "pilots"),
)
TALLY = np.dtype([(name, float) for name in (*SHARES, "harvested", "overflowed", *SPENT)])
"""What a round adds up: two probabilities, and then energies in J."""

OUTCOME = np.dtype([(name, float) for name in ("probability", "lost", "state", "attempts")])
"""One way in which a round can end. `lost` is the part of `probability` without an arrival."""


@helper
def store(sensor: Sensor, state: float, harvest: float, tally: Any) -> float:
    """Add the harvest, pay the standing draws, and turn off or on. Return the state."""
    is_on = state >= 0.0
    origin = 0.0 if is_on else sensor.turn_on_level
    decayed = max(state + origin, 0.0) * sensor.self_discharge
    state += harvest - decayed
    least = 0.0 if is_on else sensor.floor - origin
    leaked = min(sensor.leakage_energy, state - least)
    idle = min(sensor.idle_energy, state - leaked) if is_on else 0.0
    pilots = min(sensor.pilot_energy, state - leaked - idle) if is_on else 0.0
    tally["harvested"] += harvest
    tally["leaked"] += decayed + leaked
    tally["idle"] += idle
    tally["pilots"] += pilots

    if is_on and state < sensor.leakage_energy + sensor.idle_energy + sensor.pilot_energy:
        return 0.0 - sensor.turn_on_level
    state = max(state - leaked - idle - pilots, least)
    if state < 0.0:
        return state
    charge = min(state + origin, sensor.capacity)
    boot = 0.0 if is_on else sensor.boot_energy
    tally["overflowed"] += state + origin - charge
    tally["boot"] += boot
    return charge - boot


@helper
def protocol_power(sensor: Sensor, gain: float) -> float:
    """Return the power that a built-in protocol asks for at the gain that it sees, in W."""
    if sensor.fixed_power > 0.0:
        return sensor.fixed_power
    return sensor.target_snr / (sensor.snr_per_watt * gain)


@helper
def most_power(sensor: Sensor, charge: float) -> float:
    """Return the most that the charge and the peak power allow a first attempt, in W."""
    usable = charge - sensor.wake_energy - sensor.ack_energy
    affordable = (usable / sensor.block_time - sensor.circuit_power) * sensor.amplifier_efficiency
    return max(min(affordable, sensor.peak_power), 0.0)


@helper
def attempt_cost(sensor: Sensor, power: float, attempt: int) -> float:
    """Return the energy of an attempt, counted from 0, that radiates this power."""
    block = (power / sensor.amplifier_efficiency + sensor.circuit_power) * sensor.block_time
    return block + sensor.ack_energy + (sensor.wake_energy if attempt == 0 else 0.0)


@helper
def transmit(
    sensor: Sensor,
    code: Array,
    state: float,
    power: float,
    gains: Array,
    failures: Array,
    tally: Any,
    outcomes: Any,
) -> None:
    """Make the attempts, starting at `power` if that is allowed, and fill in `outcomes`.

    Args:
        sensor: The constants.
        code: The table of the logarithm of the block error against the SNR.
        state: After `store`.
        power: What the policy asks for, in W.
        gains: The uplink's true gain: one for all the attempts, or one for each. If there is
            none, `failures` already holds its means over the gain.
        failures: Room for the chance that attempts 1 to j all fail, for each j.
        tally: Receives the round's mean of each tally.
        outcomes: Room for `outcome_count(sensor)` ends. Those that cannot happen get no chance.
    """
    most, misses_target = most_power(sensor, state), False
    if sensor.transmits_when_short and power > most * (1 + ROUNDING):
        power, misses_target = most, power < math.inf
    if state < 0.0:
        power = 0.0
    fill_failures(sensor, code, power, gains, failures)

    reached, lost, made, ends = 1.0, 1.0, 0, 0
    while made < sensor.attempts and 0.0 < power <= sensor.peak_power * (1 + ROUNDING):
        cost = attempt_cost(sensor, power, made)
        if cost > state * (1 + ROUNDING):
            if not sensor.checks_charge:
                tally["brown_out"] += reached * state
                state = 0.0 - sensor.turn_on_level
            break
        state = state - cost if state - cost > 1e-14 * cost else 0.0
        _count_attempt(sensor, power, made, reached, tally)
        lost, made, power = failures[made], made + 1, power * sensor.retry_boost
        if sensor.acknowledged and made < sensor.attempts:
            _end(sensor, outcomes[ends], reached - lost, 0.0, state, made, tally)
            reached, ends = lost, ends + 1

    _end(sensor, outcomes[ends], reached, lost, state, made, tally)
    for unused in range(ends + 1, outcomes.size):
        _end(sensor, outcomes[unused], 0.0, 0.0, state, made, tally)
    tally["error"] += lost
    tally["outage"] += 1.0 if misses_target or made == 0 else 0.0


def outcome_count(sensor: Sensor) -> int:
    """Return the number of ways in which `transmit` can end."""
    return sensor.attempts if sensor.acknowledged else 1


@helper
def _count_attempt(sensor: Sensor, power: float, attempt: int, chance: float, tally: Any) -> None:
    radiated = chance * power * sensor.block_time
    tally["radiated"] += radiated
    tally["amplifier_loss"] += radiated / sensor.amplifier_efficiency - radiated
    tally["circuit"] += chance * sensor.circuit_power * sensor.block_time
    tally["acknowledgement"] += chance * sensor.ack_energy
    tally["wake"] += sensor.wake_energy if attempt == 0 else 0.0


@helper
def _end(
    sensor: Sensor, outcome: Any, chance: float, lost: float, state: float, made: int, tally: Any
) -> None:
    """Note one end of the round. A protocol that keeps nothing drops what is left."""
    if state > 0.0 and not sensor.accumulates:
        tally["overflowed"] += chance * state
        state = 0.0
    outcome["probability"], outcome["lost"] = chance, lost
    outcome["state"], outcome["attempts"] = state, made
