"""Whether a link's parameters fit together: those that clash, and those that have no effect."""

import math
from typing import TYPE_CHECKING

from wpcn.curves import CurveFile
from wpcn.model.path_gain import check_path_gain
from wpcn.support.errors import InputError

if TYPE_CHECKING:
    from wpcn.model.link import Link

MAX_RATE = 100
"""Bits per channel use. The SNR for this rate is already 300 dB."""

NEEDS = {
    "harvester_steepness": ("harvester", "logistic"),
    "harvester_midpoint": ("harvester", "logistic"),
    "harvester_frequency": ("harvester", "FILE"),
    "harvester_series": ("harvester", "FILE"),
    "harvester_columns": ("harvester", "FILE"),
    "harvester_load": ("harvester", "FILE"),
    "m": ("fading", "nakagami"),
    "rician_factor": ("fading", "rician"),
    "code_series": ("code", "FILE"),
    "code_columns": ("code", "FILE"),
}
"""Parameters that act only with one choice of another."""

_SCALE_LIMIT = 1e60


def inert_in(link: "Link") -> dict[str, str]:
    """Return the parameters that are set but have no effect, each with the choice it needs."""
    found = {}
    for name, (key, needed) in NEEDS.items():
        if getattr(link, name) != getattr(type(link), name):
            choice = getattr(link, key)
            if ("FILE" if isinstance(choice, CurveFile) else choice) != needed:
                found[name] = f"{key}={needed}"
    return found


def check_fit(link: "Link") -> None:
    """Refuse values that are valid each by itself, but not together."""
    if link.round_time < (1 - 1e-9) * (busy := (link.v + link.n) * link.channel_use_time):
        raise InputError(
            f"period must be at least the {busy:g} s of v + n channel uses, not {link.period:g}"
        )
    if link.rate > MAX_RATE:
        raise InputError(f"k/n must be at most {MAX_RATE} bits a use, not {link.k}/{link.n}")
    _check_parts(link)
    check_path_gain(link)
    _check_scales(link)


def _check_parts(link: "Link") -> None:
    """Building a part refuses one that lacks a parameter."""
    _, _, law = link.harvester_curve, link.channel_code, link.fading_law
    if link.uplink_distance is not None and link.reciprocal:
        raise InputError("uplink_distance needs reciprocal=false: another path fades by itself")
    if link.correlation and (law.taps is None or (link.fading == "nakagami" and link.m % 0.5)):
        raise InputError(f"correlation needs Rician fading or a whole 2m, not m = {link.m:g}")


def _check_scales(link: "Link") -> None:
    try:
        scales = [link.harvest_energy, link.snr_scale, min(link.saturation_gain, 1.0)]
        draws = (
            link.idle_power * link.round_time / scales[0],
            link.circuit_power / link.power_scale,
        )
        limits = link.peak_power / link.power_scale, link.saturation_power / link.received_power
        scales += [max(1.0, *draws), min(1.0, *limits)]
    except ArithmeticError:
        scales = [math.inf]
    if not all(1 / _SCALE_LIMIT < scale < _SCALE_LIMIT for scale in scales):
        raise InputError(
            "the link budget is beyond 600 dB; check the units of charger_power, distance, "
            "reference_loss, noise_power, channel_use_time, battery and the device's powers"
        )
