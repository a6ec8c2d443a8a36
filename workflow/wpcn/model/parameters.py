"""Names, units and valid ranges of the link's parameters."""

import math
from dataclasses import dataclass
from numbers import Real

from wpcn.model.carried_units import carries_unit, is_masked, magnitude_in
from wpcn.model.coherence import SPEED_OF_LIGHT
from wpcn.support.errors import InputError, shorten

_NEARLY_WHOLE = 1e-9
"""A value within this share of a whole number, and within 0.01 of it, is that number."""
_CARRIED = {"ratio": ("", "dB"), "bit": ("bit", ""), "%": ("",), "channel uses": ("",)}
"""The names that Pint and astropy have for our own kinds of unit."""


@dataclass(frozen=True)
class Parameter:
    """A named quantity and its valid range.

    `unit` is the SI unit, "ratio" for a power ratio that people also write in dB, or "dB"
    for a value that is kept in dB.
    The range includes both ends unless `above_low` is set; infinity needs `unlimited`.
    A plain number has no `unit`, but may be written in an `optional_unit`, such as "bit" or "%".
    """

    name: str
    description: str
    unit: str = ""
    low: float = 0.0
    high: float = math.inf
    above_low: bool = False
    whole: bool = False
    unlimited: bool = False
    optional_unit: str = ""

    def check(self, value: object) -> float:
        """Return `value` in its canonical type, or raise `InputError`.

        A quantity of Pint or astropy is converted to the parameter's unit.

        >>> PARAMETERS["n"].check(200.00000000000003)
        200
        """
        try:
            plain = value if type(value) is float or type(value) is int else self._plain(value)
            number = float(plain) + 0.0  # the sum turns -0.0 into 0.0
        except OverflowError:
            raise InputError(f"{self.name} is too large for a floating-point number") from None
        if self.whole and math.isfinite(number):
            nearest = float(round(number))
            if abs(number - nearest) <= min(_NEARLY_WHOLE * max(nearest, 1.0), 0.01):
                number = nearest
        inside = self.low <= number <= self.high and not (self.above_low and number == self.low)
        if not inside or (math.isinf(number) and not self.unlimited):
            raise InputError(f"{self.name} must be {self._range()}, not {number:g}")
        if self.whole and not number.is_integer():
            raise InputError(f"{self.name} must be a whole number, not {number!r}")
        return int(number) if self.whole else number

    def _plain(self, value: object) -> float:
        """Return any other sort of number as a float in the parameter's unit."""
        if is_masked(value):
            raise InputError(f"{self.name} is masked, so it has no value")
        if carries_unit(value):
            return self._converted(value)
        if getattr(value, "shape", None) == () and hasattr(value, "item"):
            value = value.item()  # a NumPy scalar, or an array of no dimensions
        if isinstance(value, bool) or not isinstance(value, Real):
            raise InputError(f"{self.name} must be a number, not {shorten(value)}")
        return float(value)

    def _converted(self, quantity: object) -> float:
        kind = self.unit or self.optional_unit
        units = _CARRIED.get(kind, (kind,))
        if (found := magnitude_in(quantity, units)) is None:
            wanted = f"in {units[0]}" if units[0] else "without a unit"
            raise InputError(
                f"{self.name} has a unit that cannot be converted, in {shorten(quantity)}; "
                f"give a number {wanted}"
            )
        number = self._plain(found[0])
        if (kind, found[1]) == ("ratio", "dB"):
            number = 10 ** (number / 10)
        return float(f"{number:.15g}")  # without the last bits that a conversion leaves

    def _range(self) -> str:
        unit = "" if self.unit in ("", "ratio") else f" {self.unit}"
        low = f"{'above' if self.above_low else 'at least'} {self.low:g}{unit}"
        if math.isfinite(self.high):
            return f"{low} and at most {self.high:g}{unit}"
        return f"{low} (or inf)" if self.unlimited else f"finite and {low}"


def by_name(*parameters: Parameter) -> dict[str, Parameter]:
    """Index parameters by their names, in order."""
    return {parameter.name: parameter for parameter in parameters}


PARAMETERS = by_name(
    Parameter("charger_power", "Charger power", "W", above_low=True),
    Parameter("distance", "Distance", "m", above_low=True),
    Parameter("path_loss_exponent", "Path-loss exponent", high=10, above_low=True),
    Parameter("reference_loss", "Loss at 1 m", "ratio", above_low=True),
    Parameter("efficiency", "Harvester efficiency", high=1, above_low=True, optional_unit="%"),
    Parameter("sensitivity", "Harvester sensitivity", "W", high=1e60),
    Parameter("noise_power", "Noise power", "W", above_low=True),
    Parameter("channel_use_time", "Channel-use time", "s", above_low=True),
    Parameter("m", "Nakagami shape", low=0.5, high=100),
    Parameter("k", "Message length", low=1, high=1e9, whole=True, optional_unit="bit"),
    Parameter("n", "Blocklength", low=1, high=1e9, whole=True, optional_unit="channel uses"),
    Parameter("v", "Charging length", low=1, high=1e9, whole=True, optional_unit="channel uses"),
    Parameter("battery", "Battery capacity", "J", above_low=True, unlimited=True),
    Parameter("target_error", "Target error", low=1e-300, high=0.5, optional_unit="%"),
)

DELAY = Parameter("delay", "Delay", low=2, high=1e9, whole=True, optional_unit="channel uses")
SPEED = Parameter("speed", "Speed", "m/s", high=SPEED_OF_LIGHT, above_low=True)
CARRIER = Parameter("carrier", "Carrier frequency", "Hz", above_low=True)
ROUNDS = Parameter("rounds", "Simulated rounds", low=100, high=1e15, whole=True)
SEED = Parameter("seed", "Seed", high=1e15, whole=True)
ERROR = Parameter("error", "Error to meet", low=1e-18, high=0.99, optional_unit="%")
EXTRA_LOSS = Parameter("extra_loss", "Extra path loss each way", "dB", high=100)
MARGIN = Parameter("margin", "Extra path loss to design for", "dB", high=EXTRA_LOSS.high)

SIZED = ("charger_power", "distance", "battery", "v", "peak_power")
"""What `size` can choose."""

SAMPLING = by_name(
    ROUNDS,
    SEED,
    Parameter("precision", "Relative half-width", high=1, above_low=True, optional_unit="%"),
    Parameter("initial_charge", "Starting charge", "J", high=1e60),
    Parameter("horizon", "Rounds in an episode", low=1, high=1e12, whole=True),
    Parameter("lanes", "Independent batteries", low=64, high=1 << 16, whole=True),
    Parameter("threads", "Threads", low=1, high=4096, whole=True),
)

LINK_KEYS = PARAMETERS | by_name(SPEED, CARRIER)
"""What users may say of a link. The speed and carrier serve only to check the coherence time."""
