"""Whether a link's parameters fit together: those that clash, and those that have no effect."""

from collections.abc import Iterable

from wpcn.curves import CurveFile
from wpcn.model.declarations import DECLARATIONS
from wpcn.model.fading import Fading, Nakagami
from wpcn.model.fading.distribution import Distribution
from wpcn.model.parameter_text import need_of
from wpcn.support.errors import InputError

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


def check_period(period: float | None, busy_time: float) -> None:
    """Refuse a period that is shorter than the charging and the block.

    Args:
        period: T, in s, or None for rounds back to back.
        busy_time: (v + n)·T_c, in s.
    """
    if period is not None and period < (1 - 1e-9) * busy_time:
        raise InputError(
            f"period must be at least the {busy_time:g} s of v + n channel uses, not {period:g}"
        )


def check_rate(k: int, n: int) -> None:
    """Refuse a rate above `MAX_RATE`.

    Args:
        k: The message length, in bits.
        n: The blocklength, in channel uses.
    """
    if k / n > MAX_RATE:
        raise InputError(f"k/n must be at most {MAX_RATE} bits a use, not {k}/{n}")


def check_uplink(uplink_distance: float | None, reciprocal: bool) -> None:
    """Refuse a separate receiver on a reciprocal channel.

    Args:
        uplink_distance: In m, or None if the receiver is at the charger.
        reciprocal: Whether both directions have one gain.
    """
    if uplink_distance is not None and reciprocal:
        raise InputError("uplink_distance needs reciprocal=false: another path fades by itself")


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
            "reference_loss, noise_power, channel_use_time, battery and the device's powers"
        )
