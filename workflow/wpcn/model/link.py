"""One operating point: its parameters and the link budget that follows from them."""

import dataclasses
import math
from dataclasses import dataclass

from wpcn.model.parameters import PARAMETERS
from wpcn.support.errors import InputError

MAX_RATE = 100
"""Bits per channel use. The SNR for this rate is already 300 dB."""

_SCALE_LIMIT = 1e60


@dataclass(frozen=True, kw_only=True)
class Link:
    """A wireless-powered link, in SI units. The defaults are the paper's (Section V).

    >>> round(Link().received_power * 1e6, 1)
    31.9
    """

    charger_power: float = 3.0
    """P_d, in W."""
    distance: float = 9.8
    """d, in m."""
    path_loss_exponent: float = 3.0
    """α."""
    reference_loss: float = 100.0
    """κ, the loss at 1 m as a linear ratio: 100 is 20 dB."""
    efficiency: float = 0.11
    """η."""
    sensitivity: float = 4e-6
    """ϖ, the least received power that is harvested, in W."""
    noise_power: float = 2.51188643151e-11
    """σ_d², in W: −76 dBm."""
    channel_use_time: float = 1e-5
    """T_c, in s."""
    m: float = 2.0
    """The Nakagami shape."""
    k: int = 312
    """Bits in a message."""
    n: int = 200
    """Channel uses that carry the message."""
    v: int = 800
    """Channel uses that charge the battery."""
    battery: float = math.inf
    """B_max, in J."""
    target_error: float = 1e-6
    """ε_th."""

    def __post_init__(self) -> None:
        for name, parameter in PARAMETERS.items():
            object.__setattr__(self, name, parameter.check(getattr(self, name)))
        if self.rate > MAX_RATE:
            raise InputError(f"k/n must be at most {MAX_RATE} bits a use, not {self.k}/{self.n}")
        try:
            scales = [self.harvest_energy, self.snr_scale, min(self.saturation_gain, 1.0)]
        except ArithmeticError:
            scales = [math.inf]
        if not all(1 / _SCALE_LIMIT < scale < _SCALE_LIMIT for scale in scales):
            raise InputError(
                "the link budget is beyond 600 dB; check the units of charger_power, distance, "
                "reference_loss, noise_power, channel_use_time and battery"
            )

    def replace(self, **changes: float) -> "Link":
        """Return a copy with some parameters changed."""
        return dataclasses.replace(self, **changes)  # type: ignore[arg-type]

    def as_dict(self) -> dict[str, float]:
        """Return the parameters by name."""
        return {name: getattr(self, name) for name in PARAMETERS}

    @property
    def rate(self) -> float:
        """r = k/n, in bits per channel use."""
        return self.k / self.n

    @property
    def path_loss(self) -> float:
        """κ·d^α, linear."""
        return self.reference_loss * math.pow(self.distance, self.path_loss_exponent)

    @property
    def received_power(self) -> float:
        """The mean of P_r (eq. 1), in W."""
        return self.charger_power / self.path_loss

    @property
    def harvest_energy(self) -> float:
        """Υ (Appendix D), the energy harvested in a round with gain 1, in J."""
        return self.efficiency * self.received_power * self.v * self.channel_use_time

    @property
    def cost_energy(self) -> float:
        """Λ (Appendix D), the energy of one channel use at gain 1 and SNR 1, in J."""
        return self.path_loss * self.noise_power * self.channel_use_time

    @property
    def power_scale(self) -> float:
        """The transmit power that spends `harvest_energy` on one block (eq. 5), in W."""
        return self.harvest_energy / (self.n * self.channel_use_time)

    @property
    def snr_scale(self) -> float:
        """β (eq. 6), the SNR that `power_scale` reaches at gain 1."""
        return self.power_scale / (self.path_loss * self.noise_power)

    @property
    def sensitivity_gain(self) -> float:
        """ϖ* (eq. 2), the least gain at which anything is harvested."""
        return self.sensitivity / self.received_power

    @property
    def saturation_gain(self) -> float:
        """λ (eq. 3), the gain whose harvest fills an empty battery."""
        return self.battery / self.harvest_energy

    def with_extra_loss(self, decibels: float) -> "Link":
        """Return the link with this much more path loss each way, so β falls by twice as much.

        >>> Link().with_extra_loss(10).reference_loss
        1000.0
        """
        return self.replace(reference_loss=self.reference_loss * 10 ** (decibels / 10))

    def with_energies(
        self, harvest_energy: float, cost_energy: float, sensitivity_gain: float
    ) -> "Link":
        """Return the link with Appendix D's Υ and Λ, and this ϖ*.

        The charger power, noise power and sensitivity change; nothing else does.
        """
        gain = harvest_energy / self.harvest_energy
        return self.replace(
            charger_power=self.charger_power * gain,
            noise_power=self.noise_power * cost_energy / self.cost_energy,
            sensitivity=sensitivity_gain * self.received_power * gain,
        )
