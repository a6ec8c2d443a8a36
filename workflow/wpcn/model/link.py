"""One operating point: its parameters and the link budget that follows from them."""

import functools
import inspect
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from wpcn.model import fit, sensor_fit
from wpcn.model.capacitor import stored_between
from wpcn.model.codes import Code
from wpcn.model.codes.choice import code_curve_of, code_of
from wpcn.model.declarations import DECLARATIONS, FREE_SPACE, LinkParameters
from wpcn.model.derived import (
    SET_BY,
    check_agrees,
    check_typed,
    derive,
    is_free_space,
    marked,
    overridden,
)
from wpcn.model.fading import FADINGS, Fading
from wpcn.model.fit import MAX_RATE as MAX_RATE
from wpcn.model.harvester import Harvester
from wpcn.model.harvester.choice import curve_of, harvester_of
from wpcn.model.parameter_text import meaning_of, summary_of
from wpcn.model.parameters import PARAMETERS
from wpcn.model.parts import CAPACITOR, PARTS
from wpcn.model.path_gain import check_path_gain, loss_at_one_metre
from wpcn.support.arrays import Numbers
from wpcn.support.errors import InputError

_OF_THE_BUDGET = {"period", "carrier", "downlink_gain", "uplink_gain", "bit_rate", "charger_duty"}
"""These only rescale the paper's model."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Link(LinkParameters):
    """A wireless-powered link, in SI units. The defaults are the paper's (Section V).

    >>> round(Link().received_power * 1e6, 1)
    31.9
    """

    _derived = frozenset[str]()
    """The parameters that others have set."""

    def __post_init__(self, *capacitor: float | None) -> None:
        stated = {name: getattr(self, name) for name in SET_BY}
        if free_space := is_free_space(self.reference_loss, self.carrier):
            object.__setattr__(self, "reference_loss", _DEFAULTS["reference_loss"])
        vars(self).update(zip(CAPACITOR, capacitor, strict=True))
        for name, parameter in DECLARATIONS.items():
            if (value := getattr(self, name)) is not _DEFAULTS[name]:
                object.__setattr__(self, name, parameter.check(value))
        derived = derive(self, free_space)
        for name, value in derived.items():
            if name in stated and getattr(self, name) != _DEFAULTS[name]:
                check_agrees(name, stated[name], value)
            object.__setattr__(self, name, DECLARATIONS[name].check(value))
        object.__setattr__(self, "_derived", frozenset(derived))
        self._check_fit()

    def _check_fit(self) -> None:
        """Refuse values that are valid each by itself, but not together."""
        fit.check_period(self.period, *self._busy())
        fit.check_rate(self.k, self.n)
        # Building a part refuses one that lacks a parameter, or a user's that is at fault.
        _, law = self.channel_code, self.fading_law
        fit.check_uplink(self)
        sensor_fit.check_radio(self)
        sensor_fit.check_turn_on_voltage(self)
        sensor_fit.check_turn_on_level(self, self.turn_on_level)
        fit.check_own_fading(law, self.antennas, self.correlation)
        fit.check_correlation(self.correlation, law, self.m)
        sensor_fit.check_estimate(self, law)
        sensor_fit.check_combining(self)
        check_path_gain(self, free_space="reference_loss" in self._derived)
        fit.check_scales(self._scales())
        _ = self.harvester_curve

    def _busy(self) -> tuple[float, str]:
        """Return the time in s that a period must hold, and its channel uses in words."""
        blocks = "n" if self.attempts == 1 else "attempts·n"
        blocks = "pilots + " * bool(self.pilots) + blocks
        pace = f" at a bit_rate of {self.bit_rate:g} bit/s" if self.bit_rate else ""
        if self.charger_duty is None:
            return self.delay * self.channel_use_time, f"v + {blocks} channel uses{pace}"
        return (self.delay - self.v) * self.channel_use_time, f"{blocks} channel uses{pace}"

    def _scales(self) -> list[float]:
        """Return the magnitudes that the evaluators work with. One that overflows is infinite."""
        try:
            harvest, power = self.harvest_energy, self.power_scale
            standing = (self.idle_power + self.leakage_power + self.receive_power) * self.round_time
            energies = standing + self.boot_energy + self.wake_energy + self.ack_energy
            sending = self.circuit_power + (self.transmit_draw or self.transmit_power or 0.0)
            draws = energies / harvest, sending / power
            limits = self.peak_power / power, self.saturation_power / self.received_power
            capacity = min(self.saturation_gain, 1.0)
            return [harvest, self.snr_scale, capacity, max(1.0, *draws), min(1.0, *limits)]
        except ArithmeticError:
            return [math.inf]

    def __eq__(self, other: object) -> bool:
        return self.as_dict() == other.as_dict() if isinstance(other, Link) else NotImplemented

    def __hash__(self) -> int:
        return hash(tuple(self.as_dict().items()))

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
        values = {name: at for name, at in self.as_dict().items() if at != _DEFAULTS[name]}
        if "reference_loss" in self._derived:
            values["reference_loss"] = FREE_SPACE
        set_by_others = self._followers() & SET_BY.keys()
        return {name: value for name, value in values.items() if name not in set_by_others}

    def replace(self, **changes: Any) -> "Link":
        """Return a copy with some parameters changed. Those that follow from them change too.

        Args:
            **changes: Arguments of `Link`, in SI units. One way to give a value replaces the
                other, as a capacitor and `battery` do. A capacitor keeps its other values.
        """
        settings = self.as_dict() | self.capacitor
        settings |= {name: marked(value) for name, value in self.derived.items()}
        if "reference_loss" in self._derived:
            settings["reference_loss"] = FREE_SPACE
        link = type(self)(**overridden(settings, changes))
        check_typed(changes, link.derived)
        return link

    def as_dict(self) -> dict[str, Any]:
        """Return by name the paper's parameters, and those others that are not at their default.

        A capacitor is there only with a `turn_on_voltage`: otherwise `battery` says it all.
        `Link(**link.as_dict() | changes)` derives again the values that follow from others.
        """
        values = {name: getattr(self, name) for name in PARAMETERS} | self.parts
        values |= {name: marked(values[name]) for name in self._followers()}
        return values if self.turn_on_voltage is None else values | self.capacitor

    def _followers(self) -> frozenset[str]:
        """Return the parameters that others in `as_dict` set."""
        return self._derived - {"battery"} if self.turn_on_voltage is None else self._derived

    @property
    def derived(self) -> dict[str, float]:
        """The parameters that others have set, such as `noise_power` from a sensitivity."""
        return {name: getattr(self, name) for name in PARAMETERS if name in self._derived}

    @property
    def capacitor(self) -> dict[str, float]:
        """`capacitance`, `max_voltage` and `min_voltage`, or nothing if there is no capacitor."""
        return {name: at for name in CAPACITOR if (at := getattr(self, name)) is not None}

    @property
    def parts(self) -> dict[str, Any]:
        """The parameters that the paper does not have, where they are not at their default."""
        return dict(self._parts)

    @functools.cached_property
    def _parts(self) -> dict[str, Any]:
        values = ((name, getattr(self, name)) for name in PARTS)
        return {name: value for name, value in values if value != _DEFAULTS[name]}

    @property
    def is_ideal(self) -> bool:
        """Whether the link follows the paper's model, so that its theorems apply."""
        parts = self.parts
        return not parts or parts.keys() <= {*_OF_THE_BUDGET, *self.inert}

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
    def delay(self) -> int:
        """The charging, the pilots and all attempts: v + `pilots` + `attempts`·n channel uses."""
        return self.v + self.pilots + self.attempts * self.n

    @property
    def round_time(self) -> float:
        """T, in s."""
        return self.period or self.delay * self.channel_use_time

    @property
    def harvest_time(self) -> float:
        """How long the charger charges in a round, in s."""
        if self.charger_duty is None:
            return self.v * self.channel_use_time
        for_pilots = self.pilots * self.channel_use_time
        return min(self.charger_duty * self.round_time, self.round_time - for_pilots)

    @property
    def estimate_correlation(self) -> float:
        """c, the correlation of each scattered tap with the source's estimate of it."""
        noise = self.sensor_noise_power / (self.pilots * self.received_power) if self.pilots else 0
        return math.sqrt((1 - self.csi_error) / (1 + noise))

    @property
    def turn_on_level(self) -> float:
        """The charge above the turn-off level at which it turns on, in J. 0 if it is never off."""
        if self.turn_on_voltage is None:
            return min(self.turn_on_charge, self.battery)
        capacitance, _, min_voltage = self.capacitor.values()
        return stored_between(capacitance, self.turn_on_voltage, min_voltage)

    @property
    def charge_floor(self) -> float:
        """The least charge, in J: that of 0 V with a `turn_on_voltage`, and otherwise 0."""
        if self.turn_on_voltage is None:
            return 0.0
        capacitance, _, min_voltage = self.capacitor.values()
        return 0.0 - capacitance * min_voltage**2 / 2

    def voltage_at(self, charge: Numbers) -> Numbers:
        """Return the capacitor's voltage, in V.

        Args:
            charge: The energy above that at `min_voltage`, in J. It may be an array.
        """
        if not self.capacitor:
            raise InputError(f"a voltage needs a capacitor: give {', '.join(CAPACITOR)}")
        capacitance, _, min_voltage = self.capacitor.values()
        return np.sqrt(np.maximum(min_voltage**2 + np.multiply(charge, 2 / capacitance), 0.0))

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
        """κ·d^α over the antennas' gain, linear."""
        return loss_at_one_metre(self) * math.pow(self.distance, self.path_loss_exponent)

    @property
    def uplink_loss(self) -> float:
        """The same with the uplink's distance, gain and carrier."""
        distance = self.uplink_distance or self.distance
        return loss_at_one_metre(self, uplink=True) * math.pow(distance, self.path_loss_exponent)

    @property
    def received_power(self) -> float:
        """The mean of P_r (eq. 1), in W."""
        return self.charger_power / self.path_loss

    @property
    def harvest_energy(self) -> float:
        """Υ (Appendix D), the energy harvested in a round with gain 1, in J."""
        uses = self.v if self.charger_duty is None else self.harvest_time / self.channel_use_time
        return self.efficiency * self.received_power * uses * self.channel_use_time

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
        loss = self.reference_loss * 10 ** (decibels / 10)
        return self.replace(reference_loss=loss) if decibels else self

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
