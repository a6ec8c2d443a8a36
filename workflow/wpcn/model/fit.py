"""Whether a link's parameters fit together: those that clash, and those that have no effect."""

import warnings
from collections.abc import Collection, Iterable

from wpcn.curves import CurveFile
from wpcn.model.declarations import DECLARATIONS, LinkParameters
from wpcn.model.fading import Fading, Nakagami, NoFading
from wpcn.model.fading.distribution import Distribution
from wpcn.model.parameter_text import need_of
from wpcn.support.errors import InputError, ModelWarning

MAX_RATE = 100
"""Bits per channel use. The SNR for this rate is already 300 dB."""

NEEDS = {name: each.needs for name, each in DECLARATIONS.items() if each.needs}
"""Parameters that act only with certain values of another."""

_SCALE_LIMIT = 1e60


def inert_in(values: object) -> dict[str, str]:
    """Return the parameters that are set but have no effect, each with the choice it needs.

    Args:
        values: Anything that has the declared parameters as attributes.
    """

    def is_set(name: str) -> bool:
        return bool(getattr(values, name) != DECLARATIONS[name].default)

    def is_met(other: str, *choices: str) -> bool:
        choice = getattr(values, other)
        chosen = "FILE" if isinstance(choice, CurveFile) else choice
        return chosen in choices if choices else is_set(other)

    return {
        name: need_of(DECLARATIONS[name])
        for name, need in NEEDS.items()
        if is_set(name) and not is_met(*need)
    }


def check_period(period: float | None, busy_time: float, uses: str) -> None:
    """Refuse a period that is shorter than the charging and the attempts.

    Args:
        period: T, in s, or None for rounds back to back.
        busy_time: What it must hold, in s.
        uses: The channel uses of that time, in words.
    """
    if period is not None and period < (1 - 1e-9) * busy_time:
        raise InputError(f"period must be at least the {busy_time:g} s of {uses}, not {period:g}")


def check_rate(k: int, n: int) -> None:
    """Refuse a rate above `MAX_RATE`.

    Args:
        k: The message length, in bits.
        n: The blocklength, in channel uses.
    """
    if k / n > MAX_RATE:
        raise InputError(f"k/n must be at most {MAX_RATE} bits a use, not {k}/{n}")


def check_uplink(link: LinkParameters) -> None:
    """Refuse an uplink that fades by itself on a reciprocal channel.

    Args:
        link: Values that are valid each by itself.
    """
    apart = {"uplink_distance": "path", "uplink_carrier": "frequency", "hopping": "frequency"}
    for name, what in apart.items():
        if getattr(link, name) and link.reciprocal:
            raise InputError(f"{name} needs reciprocal=false: another {what} fades by itself")
    if link.uplink_carrier and not link.carrier:
        raise InputError("uplink_carrier needs a carrier, at which reference_loss holds")


def check_varied(link: LinkParameters, names: Collection[str]) -> None:
    """Refuse, or warn of, a sweep or search that leaves a data sheet's value behind.

    Args:
        link: The link that it starts from.
        names: The parameters that it varies.
    """
    replaced = not {"circuit_power", "amplifier_efficiency"}.isdisjoint(names)
    if "transmit_power" in names and link.transmit_draw is not None and not replaced:
        raise InputError(
            "transmit_draw holds for one transmit_power, so that cannot be swept or searched; "
            "give circuit_power and amplifier_efficiency in place of transmit_draw"
        )
    if "bit_rate" in names and link.receiver_sensitivity and "receiver_sensitivity" not in names:
        warnings.warn(
            "bit_rate varies, but receiver_sensitivity holds for one bit rate: the noise stays "
            "the same, though a real receiver is less sensitive at a higher rate",
            ModelWarning,
            stacklevel=3,
        )


def check_own_fading(law: Fading, antennas: int, correlation: float) -> None:
    """Refuse what a user's distribution of the gain does not tell.

    Args:
        law: The distribution of the power gain.
        antennas: Their number at the destination.
        correlation: Of each scattered tap with its value a round earlier.
    """
    if isinstance(law, Distribution) and (antennas > 1 or correlation):
        name = "antennas" if antennas > 1 else "correlation"
        remedy = "; give the law of the combined gain, with antennas=1" * (antennas > 1)
        raise InputError(f"{name} needs Nakagami or Rician fading, not {law}{remedy}")


def check_correlation(correlation: float, law: Fading, m: float) -> None:
    """Refuse a correlation for a gain that is not made of Gaussian taps.

    Args:
        correlation: Of each scattered tap with its value a round earlier.
        law: The distribution of the power gain.
        m: The Nakagami shape at one antenna.
    """
    if correlation and isinstance(law, NoFading):
        raise InputError("correlation needs Nakagami or Rician fading, not fading=none")
    if correlation and (law.taps is None or (isinstance(law, Nakagami) and m % 0.5)):
        raise InputError(f"correlation needs Rician fading or a whole 2m, not m = {m:g}")


def check_scales(scales: Iterable[float]) -> None:
    """Refuse a link budget that floating-point numbers cannot carry.

    Args:
        scales: The energies in J and the linear ratios that the evaluators work with.
    """
    if not all(1 / _SCALE_LIMIT < scale < _SCALE_LIMIT for scale in scales):
        raise InputError(
            "the link budget is beyond 600 dB; check the units of charger_power, distance, "
            "reference_loss, noise_power, channel_use_time, battery and the device's powers "
            "and energies"
        )
