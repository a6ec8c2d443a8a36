"""The constants of a round, as `model.round` reads them."""

import math
from typing import Any, NamedTuple

COMBININGS = "none", "chase", "incremental"
CHASE, INCREMENTAL = 1, 2


class Sensor(NamedTuple):
    """Energies are in J, and those that are drawn all the time are for one round."""

    capacity: float
    floor: float
    """The least charge. It is below 0 if the store can fall below the turn-off level."""
    turn_on_level: float
    """The charge at which it turns on. At 0 it never turns off."""
    self_discharge: float
    """The share of the charge that is lost in a round."""
    leakage_energy: float
    idle_energy: float
    pilot_energy: float
    boot_energy: float
    wake_energy: float
    ack_energy: float
    block_time: float
    """n·T_c, in s."""
    amplifier_efficiency: float
    circuit_power: float
    peak_power: float
    snr_per_watt: float
    """The SNR that 1 W radiated reaches at gain 1."""
    checks_charge: bool
    attempts: int
    acknowledged: bool
    retry_boost: float
    """Linear."""
    combining: int
    """An index of `COMBININGS`. The next three are for incremental redundancy."""
    blocklength: float
    message_nats: float
    coding_gap: float
    """Linear."""
    fixed_power: float = 0.0
    """The power of the protocol `fixed`, in W."""
    target_snr: float = 0.0
    """The SNR that any other built-in protocol aims at. HTT's is infinite."""
    transmits_when_short: bool = False
    """If the chosen power is not allowed, it radiates the most that is."""
    accumulates: bool = True
    """It keeps what is left for the next round."""

    @classmethod
    def of(cls, link: Any) -> "Sensor":
        """Read the constants from a `Link`. The protocol's are left at their defaults."""
        return cls(
            capacity=float(link.battery),
            floor=float(link.charge_floor),
            turn_on_level=float(link.turn_on_level),
            self_discharge=-math.expm1(-link.round_time / link.self_discharge_time),
            leakage_energy=link.leakage_power * link.round_time,
            idle_energy=link.idle_power * link.round_time,
            pilot_energy=link.receive_power * link.pilots * link.channel_use_time,
            boot_energy=link.boot_energy,
            wake_energy=link.wake_energy,
            ack_energy=link.ack_energy,
            block_time=link.n * link.channel_use_time,
            amplifier_efficiency=link.amplifier_efficiency,
            circuit_power=link.circuit_power,
            peak_power=link.peak_power,
            snr_per_watt=1 / (link.uplink_loss * link.noise_power),
            checks_charge=link.checks_charge,
            attempts=link.attempts,
            acknowledged=link.acknowledged,
            retry_boost=10 ** (link.retry_boost / 10),
            combining=COMBININGS.index(link.combining),
            blocklength=float(link.n),
            message_nats=link.k * math.log(2),
            coding_gap=10 ** (link.coding_gap / 10),
        )

    @classmethod
    def at_fixed_power(cls, link: Any) -> "Sensor":
        """Read them for the protocol `fixed`. All but the radiated power of a `transmit_draw`
        counts as the circuit's."""
        sensor = cls.of(link)._replace(fixed_power=link.transmit_power)
        if link.transmit_draw is None:
            return sensor
        circuit = link.transmit_draw - link.transmit_power
        return sensor._replace(amplifier_efficiency=1.0, circuit_power=circuit)

    @property
    def standing_energy(self) -> float:
        """What a round costs a sensor that is on, before it transmits."""
        return self.leakage_energy + self.idle_energy + self.pilot_energy

    def start(self, charge: float | None = None) -> float:
        """Return the state of a sensor with this charge, or else of a cold start.

        It is on if the charge has reached the turn-on level.
        """
        charge = self.floor if charge is None else min(charge, self.capacity)
        return charge if charge >= self.turn_on_level else charge - self.turn_on_level
