"""One operating point: its parameters and the link budget that follows from them."""

import dataclasses
import inspect
import math
from dataclasses import dataclass
from typing import Any

from wpcn.model import fit
from wpcn.model.capacitor import stored_between
from wpcn.model.codes import Code
from wpcn.model.codes.choice import code_curve_of, code_of
from wpcn.model.declarations import DECLARATIONS, LinkParameters
from wpcn.model.fading import FADINGS, Fading
from wpcn.model.fit import MAX_RATE as MAX_RATE
from wpcn.model.harvester import Harvester
from wpcn.model.harvester.choice import curve_of, harvester_of
from wpcn.model.parameter_text import meaning_of, summary_of
from wpcn.model.parameters import PARAMETERS
from wpcn.model.parts import CAPACITOR, PARTS
from wpcn.model.path_gain import check_path_gain
from wpcn.support.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Link(LinkParameters):
    """A wireless-powered link, in SI units. The defaults are the paper's (Section V).

    >>> round(Link().received_power * 1e6, 1)
    31.9
    """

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
        # Building a part refuses one that lacks a parameter, or a user's that is at fault.
        _, law = self.channel_code, self.fading_law
        fit.check_uplink(self.uplink_distance, self.reciprocal)
        fit.check_own_fading(law, self.antennas, self.correlation)
        fit.check_correlation(self.correlation, law, self.m)
        check_path_gain(self)
        fit.check_scales(self._scales())
        _ = self.harvester_curve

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
            unit = DECLARATIONS[name].unit.replace("ratio", "linear")
            text = f"{value:.6g} {unit}".rstrip() if isinstance(value, float) else value
            words.append(f"{name} {text}")
        return "the paper's link" + (f" with {', '.join(words)}" if words else "")

    def _changed(self) -> dict[str, Any]:
        return {name: value for name, value in self.as_dict().items() if value != _DEFAULTS[name]}

    def replace(self, **changes: Any) -> "Link":
        """Return a copy with some parameters changed.

        Args:
            **changes: Arguments of `Link`, in SI units. A capacitor replaces the battery.
        """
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
        return self.fading if isinstance(self.fading, Fading) else FADINGS[self.fading](self)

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

        Args:
            decibels: The extra loss, in dB.

        >>> Link().with_extra_loss(10).reference_loss
        1000.0
        """
        return self.replace(reference_loss=self.reference_loss * 10 ** (decibels / 10))

    def with_energies(
        self, harvest_energy: float, cost_energy: float, sensitivity_gain: float
    ) -> "Link":
        """Return the link with Appendix D's Υ and Λ, and this ϖ*.

        The charger power, noise power and sensitivity change; nothing else does.

        Args:
            harvest_energy: Υ, the energy harvested in a round at gain 1, in J.
            cost_energy: Λ, the energy of one channel use at gain 1 and SNR 1, in J.
            sensitivity_gain: ϖ*, the least power gain at which anything is harvested, linear.
        """
        gain = harvest_energy / self.harvest_energy
        return self.replace(
            charger_power=self.charger_power * gain,
            noise_power=self.noise_power * cost_energy / self.cost_energy,
            sensitivity=sensitivity_gain * self.received_power * gain,
        )


_DEFAULTS = {name: each.default for name, each in DECLARATIONS.items()}

Link.__doc__ = f"{inspect.getdoc(Link)}\n\nArgs:\n" + "".join(
    f"    {name}: {meaning_of(each)}\n        ({summary_of(each)})\n"
    for name, each in DECLARATIONS.items()
)
