"""The mean path gain A/(κ·d^α), which cannot exceed 1: no more arrives than was sent."""

import math
from typing import Protocol

from wpcn.support.errors import InputError

REFERENCE_DISTANCE = 1.0
"""Where `reference_loss` holds, in m."""

_ROUNDING = 1e-9
_FARTHEST = 700.0
"""The logarithm of about the greatest float."""


class PathSettings(Protocol):
    """The values that set the mean path gain, named as a link's parameters are."""

    @property
    def distance(self) -> float: ...
    @property
    def uplink_distance(self) -> float | None: ...
    @property
    def reference_loss(self) -> float: ...
    @property
    def path_loss_exponent(self) -> float: ...
    @property
    def antennas(self) -> int: ...


def distances_of(link: PathSettings) -> dict[str, float]:
    """Return the length of each path by its parameter's name."""
    uplink = {} if link.uplink_distance is None else {"uplink_distance": link.uplink_distance}
    return {"distance": link.distance, **uplink}


def log_path_gain(link: PathSettings, distance: float) -> float:
    """Return the logarithm of the mean path gain over a distance, with the antennas' gain."""
    log_loss = math.log(link.reference_loss) + link.path_loss_exponent * math.log(distance)
    return math.log(link.antennas) - log_loss


def least_distance(antennas: int, reference_loss: float, path_loss_exponent: float) -> float:
    """Return the distance at which the mean path gain is 1, in m.

    >>> round(least_distance(1, 100, 3), 4)
    0.2154
    """
    log_distance = (math.log(antennas) - math.log(reference_loss)) / path_loss_exponent
    return math.exp(min(log_distance, _FARTHEST))


def check_path_gain(link: PathSettings) -> None:
    """Refuse a link on which more power arrives than was sent, either way."""
    for name, distance in distances_of(link).items():
        if (log_gain := log_path_gain(link, distance)) <= _ROUNDING:
            continue
        least = least_distance(link.antennas, link.reference_loss, link.path_loss_exponent)
        loss = 10 * math.log10(link.reference_loss)
        antennas = f" and {link.antennas} antennas" if link.antennas > 1 else ""
        sign = "; a loss is positive in dB, so check its sign" if loss < 0 else ""
        raise InputError(
            f"the mean path gain is above 1, by {10 * log_gain / math.log(10):.3g} dB, so more "
            f"power would arrive than was sent: {name} must be at least {_rounded_up(least)} m, "
            f"not {distance:g}, with a reference_loss of {loss:.4g} dB{antennas}{sign}"
        )


def _rounded_up(value: float) -> str:
    """Write a least value to four digits, so that what is written is allowed."""
    nearest = float(f"{value:.4g}")
    if nearest < value * (1 - 1e-12):
        nearest += 10.0 ** (math.floor(math.log10(value)) - 3)
    return f"{nearest:.4g}"
