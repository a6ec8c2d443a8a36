"""One operating point: its parameters and the link budget that follows from them."""

import dataclasses
import math
from dataclasses import InitVar, dataclass
from typing import Any

from wpcn.model import fit
from wpcn.model.capacitor import stored_between
from wpcn.model.codes import Code
from wpcn.model.codes.choice import code_curve_of, code_of
from wpcn.model.fading import FADINGS, Fading
from wpcn.model.fit import MAX_RATE as MAX_RATE
from wpcn.model.harvester import Harvester
from wpcn.model.harvester.choice import curve_of, harvester_of
from wpcn.model.parameters import PARAMETERS
from wpcn.model.parts import CAPACITOR, PARTS
from wpcn.model.path_gain import check_path_gain
from wpcn.support.errors import InputError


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

    period: float | None = None
    """T, from one round's start to the next, in s. Without it, rounds follow at once."""
    self_discharge_time: float = math.inf
    """The time constant of the stored energy, in s."""
    idle_power: float = 0.0
    """Drawn all the time, in W."""
    circuit_power: float = 0.0
    """Drawn while transmitting, in W."""
    amplifier_efficiency: float = 1.0
    peak_power: float = math.inf
    """The most that can be radiated, in W."""
    harvester: Any = "linear"
    """linear, logistic, the path of a curve, a `HarvesterCurve`, or input in W and efficiency."""
    saturation_power: float = math.inf
    """M, the harvester's greatest DC output, in W."""
    harvester_steepness: float | None = None
    """a of the logistic harvester, in 1/W."""
    harvester_midpoint: float | None = None
    """b of the logistic harvester, in W."""
    harvester_frequency: float | None = None
    """Picks a curve from a file that has several, in Hz."""
    harvester_series: str | None = None
    """Picks a curve from a file by its label."""
    harvester_columns: str | None = None
    """The file's columns and units, where it does not say: "input mW, efficiency %"."""
    harvester_load: float | None = None
    """The resistance across which a file's output in volts was measured, in ohms."""

    fading: str = "nakagami"
    """nakagami or rician."""
    rician_factor: float | None = None
    """K, as a linear ratio: 10 is 10 dB."""
    antennas: int = 1
    """At the destination, with maximum-ratio beams both ways."""
    reciprocal: bool = True
    """If false, the uplink's gain is independent of the downlink's, with the same law."""
    uplink_distance: float | None = None
    """To a receiver apart from the charger, in m."""
    correlation: float = 0.0
    """Of each scattered tap with its value a round earlier."""
    code: Any = "normal"
    """normal, converse, achievable, the path of a curve, a `CodeCurve`, or SNR and error."""
    code_series: str | None = None
    """Picks a curve from a file by its label."""
    code_columns: str | None = None
    """The file's columns and units, where it does not say: "ebn0 dB, error"."""
    coding_gap: float = 0.0
    """The further SNR that the code needs for every error, in dB."""

    capacitance: InitVar[float | None] = None
    """In F. With the two voltages it sets `battery` to the energy between them."""
    max_voltage: InitVar[float | None] = None
    min_voltage: InitVar[float | None] = None

    def __post_init__(self, *capacitor: float | None) -> None:
        for name, parameter in PARAMETERS.items():
            object.__setattr__(self, name, parameter.check(getattr(self, name)))
        for name, parameter in PARTS.items():
            if (value := getattr(self, name)) is not _DEFAULTS[name]:
                object.__setattr__(self, name, parameter.check(value))
        if any(value is not None for value in capacitor):
            if math.isfinite(self.battery):
                raise InputError("give either battery, or capacitance with its voltages")
            pairs = zip(CAPACITOR.values(), capacitor, strict=True)
            checked = (None if value is None else each.check(value) for each, value in pairs)
            object.__setattr__(self, "battery", stored_between(*checked))
        self._check_fit()

    def _check_fit(self) -> None:
        """Refuse values that are valid each by itself, but not together."""
        fit.check_period(self.period, (self.v + self.n) * self.channel_use_time)
        fit.check_rate(self.k, self.n)
        # Building a part refuses one that lacks a parameter.
        _, _, law = self.harvester_curve, self.channel_code, self.fading_law
        fit.check_uplink(self.uplink_distance, self.reciprocal)
        fit.check_correlation(self.correlation, law, self.m)
        check_path_gain(self)
        fit.check_scales(self._scales())

    def _scales(self) -> list[float]:
        """Return the magnitudes that the evaluators work with. One that overflows is infinite."""
        try:
            harvest, power = self.harvest_energy, self.power_scale
            draws = self.idle_power * self.round_time / harvest, self.circuit_power / power
            limits = self.peak_power / power, self.saturation_power / self.received_power
            capacity = min(self.saturation_gain, 1.0)
            return [harvest, self.snr_scale, capacity, max(1.0, *draws), min(1.0, *limits)]
        except ArithmeticError:
            return [math.inf]

    def __repr__(self) -> str:
        return f"Link({', '.join(f'{name}={value!r}' for name, value in self._changed().items())})"

    def __str__(self) -> str:
        words = []
        for name, value in self._changed().items():
            unit = (PARAMETERS | PARTS)[name].unit.replace("ratio", "linear")
            text = f"{value:.6g} {unit}".rstrip() if isinstance(value, float) else value
            words.append(f"{name} {text}")
        return "the paper's link" + (f" with {', '.join(words)}" if words else "")

    def _changed(self) -> dict[str, Any]:
        return {name: value for name, value in self.as_dict().items() if value != _DEFAULTS[name]}

    def replace(self, **changes: Any) -> "Link":
        """Return a copy with some parameters changed."""
        if not CAPACITOR.keys().isdisjoint(changes):
            changes.setdefault("battery", math.inf)
        return dataclasses.replace(self, **changes)

    def as_dict(self) -> dict[str, Any]:
        """Return by name the paper's parameters, and those others that are not at their default."""
        return {name: getattr(self, name) for name in PARAMETERS} | self.parts

    @property
    def parts(self) -> dict[str, Any]:
        """The parameters that the paper does not have, where they are not at their default."""
        values = ((name, getattr(self, name)) for name in PARTS)
        return {name: value for name, value in values if value != _DEFAULTS[name]}

    @property
    def is_ideal(self) -> bool:
        """Whether the link follows the paper's model, so that its theorems apply."""
        parts = self.parts
        return not parts or parts.keys() <= {"period", *self.inert}

    @property
    def inert(self) -> dict[str, str]:
        """The parameters that are set but have no effect, each with the choice that it needs."""
        return fit.inert_in(self)

    def what_was_read(self) -> list[str]:
        """Return lines that say how each measured curve was understood."""
        harvester, code = curve_of(self), code_curve_of(self)
        lines = harvester.summary() if harvester else []
        return lines + (code.summary(self.k, self.n) if code else [])

    @property
    def round_time(self) -> float:
        """T, in s."""
        return self.period or (self.v + self.n) * self.channel_use_time

    @property
    def harvester_curve(self) -> Harvester:
        """The harvester's output against its input."""
        return harvester_of(self)

    @property
    def fading_law(self) -> Fading:
        """The law of the gain g."""
        return FADINGS[self.fading](self)

    @property
    def channel_code(self) -> Code:
        """The block error against the SNR."""
        return code_of(self)

    @property
    def rate(self) -> float:
        """r = k/n, in bits per channel use."""
        return self.k / self.n

    @property
    def path_loss(self) -> float:
        """κ·d^α, linear."""
        return self.reference_loss * math.pow(self.distance, self.path_loss_exponent)

    @property
    def uplink_loss(self) -> float:
        """The same over the uplink's distance."""
        distance = self.uplink_distance or self.distance
        return self.reference_loss * math.pow(distance, self.path_loss_exponent)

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
        return self.uplink_loss * self.noise_power * self.channel_use_time

    @property
    def power_scale(self) -> float:
        """The transmit power that spends `harvest_energy` on one block (eq. 5), in W."""
        return self.harvest_energy / (self.n * self.channel_use_time)

    @property
    def snr_scale(self) -> float:
        """β (eq. 6), the SNR that `power_scale` reaches at gain 1."""
        return self.power_scale / (self.uplink_loss * self.noise_power)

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


_DEFAULTS = {field.name: field.default for field in dataclasses.fields(Link)}
