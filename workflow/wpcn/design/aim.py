"""The target error and the fade margin as one scale, since both only set the SNR aimed at.

The aim is in dB above the SNR of a link's own target. Above 0 it is a margin, and below 0 it is a
laxer target.
"""

import math

from wpcn.design.ranges import nearest_target, target_range
from wpcn.model.link import Link


def _decibels(link: Link, target: float) -> float:
    return 10 * math.log10(link.channel_code.required_snr(nearest_target(link, target)))


def aim_of(link: Link, target: float) -> float:
    """Return how far a link aims above the SNR of this target error, in dB."""
    return link.fade_margin + _decibels(link, link.target_error) - _decibels(link, target)


def least_aim(link: Link) -> float:
    """Return the aim of the laxest target, in dB."""
    return _decibels(link, target_range(link)[1]) - _decibels(link, link.target_error)


def with_aim(link: Link, aim: float) -> Link:
    """Return the link that aims this many dB above the SNR of its target."""
    if aim >= 0:
        return link.replace(fade_margin=aim)
    snr = 10 ** ((_decibels(link, link.target_error) + aim) / 10)
    target = nearest_target(link, float(link.channel_code.error(snr)))
    return link.replace(fade_margin=0.0, target_error=target)
