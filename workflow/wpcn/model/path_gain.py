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
    @property
    def carrier(self) -> float | None: ...
    @property
    def uplink_carrier(self) -> float | None: ...
    @property
    def downlink_gain(self) -> float: ...
    @property
    def uplink_gain(self) -> float | None: ...


def loss_at_one_metre(link: PathSettings, uplink: bool = False) -> float:
    """Return κ over the antennas' gain, linear.

    Args:
        link: The link.
        uplink: Whether to take the uplink's gain and carrier.
    """
    gain = link.uplink_gain if uplink and link.uplink_gain is not None else link.downlink_gain
    shift = 1.0
    if uplink and link.uplink_carrier and link.carrier:
        shift = link.uplink_carrier / link.carrier
    return link.reference_loss * shift * shift / math.pow(10, gain / 10)


def distances_of(link: PathSettings) -> dict[str, float]:
    """Return the length of each path by its parameter's name."""
    uplink = {} if link.uplink_distance is None else {"uplink_distance": link.uplink_distance}
    return {"distance": link.distance, **uplink}


def log_path_gain(link: PathSettings, distance: float, uplink: bool = False) -> float:
    """Return the logarithm of the mean path gain, with all the antennas' gain.

    Args:
        link: The link.
        distance: In m.
        uplink: Whether to take the uplink's gain and carrier.
    """
    loss = max(loss_at_one_metre(link, uplink), math.ulp(0))
    return math.log(link.antennas) - math.log(loss) - link.path_loss_exponent * math.log(distance)


def nearest_distance(link: PathSettings) -> float:
    """Return the least `distance`, in m, at which no path that it sets has a gain above 1.

    Args:
        link: The link.
    """
    ways = (False, True) if link.uplink_distance is None else (False,)
    loss = min(loss_at_one_metre(link, uplink) for uplink in ways)
    return least_distance(link.antennas, loss, link.path_loss_exponent)


def least_distance(antennas: int, reference_loss: float, path_loss_exponent: float) -> float:
    """Return the distance at which the mean path gain is 1, in m.

    >>> round(least_distance(1, 100, 3), 4)
    0.2154
    """
    log_distance = (math.log(antennas) - math.log(reference_loss)) / path_loss_exponent
    return math.exp(min(log_distance, _FARTHEST))


def check_path_gain(link: PathSettings, free_space: bool = False) -> None:
    """Refuse a link on which more power arrives than was sent, either way.

    Args:
        link: The link.
        free_space: Whether its `reference_loss` follows from its carrier.
    """
    paths = [("distance", link.distance, False)]
    paths.append((*list(distances_of(link).items())[-1], True))
    name, distance, uplink = max(paths, key=lambda path: log_path_gain(link, *path[1:]))
    if (log_gain := log_path_gain(link, distance, uplink)) <= _ROUNDING:
        return
    least = distance * math.exp(min(log_gain / link.path_loss_exponent, _FARTHEST))
    loss = 10 * math.log10(link.reference_loss)
    gain = "uplink_gain" if uplink and link.uplink_gain is not None else "downlink_gain"
    causes = [f"a reference_loss of {loss:.4g} dB"]
    causes += [f"{gain}={decibels:g} dB"] if (decibels := getattr(link, gain)) else []
    if uplink and link.uplink_carrier:
        causes.append(f"uplink_carrier={link.uplink_carrier:g} Hz")
    causes += [f"{link.antennas} antennas"] * (link.antennas > 1)
    slip = "a loss is positive in dB, so check its sign"
    if free_space:
        slip = f"check the unit of the carrier, {link.carrier:g} Hz"
    sign = f"; {slip}" if loss < 0 else ""
    raise InputError(
        f"the mean path gain is above 1, by {10 * log_gain / math.log(10):.3g} dB, so more "
        f"power would arrive than was sent: {name} must be at least "
        f"{_rounded_up(min(least, math.exp(_FARTHEST)))} m, not {distance:g}, with "
        f"{' and '.join(causes)}{sign}"
    )


def _rounded_up(value: float) -> str:
    """Write a least value to four digits, so that what is written is allowed."""
    nearest = float(f"{value:.4g}")
    if nearest < value * (1 - 1e-12):
        nearest += 10.0 ** (math.floor(math.log10(value)) - 3)
    return f"{nearest:.4g}"
