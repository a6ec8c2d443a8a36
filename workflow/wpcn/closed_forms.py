"""Theorems 1 to 3: the paper's closed forms, as printed and, where needed, corrected.

They rest on the paper's model, so they are NaN for a link that departs from it.
"""

import math

from wpcn.model import blocklength, harvester
from wpcn.model.fading import Nakagami
from wpcn.model.link import Link
from wpcn.model.protocols import Protocol, aimed_snr
from wpcn.support.numeric import elementwise, one_by_one, usual_errstate


@one_by_one
def ramp(k: int, n: int) -> tuple[float, float, float, float]:
    """Return ϱ, ϑ, ω₁ and the slope of the ramp (9), which is ω₁ − slope·γ from ϱ to ϑ.

    ϱ is as printed, so it is negative for messages below about 28 bits.

    Args:
        k: The message's size, in bits.
        n: The blocklength, in channel uses.
    """
    centre = float(blocklength.shannon_snr(k, n))
    slope = math.sqrt(n / blocklength.shannon_snr(2 * k, n)) / (2 * math.pi)
    return centre - 0.5 / slope, centre + 0.5 / slope, 0.5 + slope * centre, slope


@usual_errstate
def theorem1(link: Link) -> float:
    """Approximate HTT's ε₂ by (10) and (11), with ω₂·λ for ω₂·z₂₃ and ϱ clipped at 0.

    Args:
        link: The link, in SI units.

    >>> round(theorem1(Link(charger_power=100, battery=1e-7, n=100, v=100_000)), 5)
    0.0533
    """
    return _theorem1(link, link.saturation_gain)


@usual_errstate
def theorem1_printed(link: Link) -> float:
    """Return (10) and (11) as printed: wrong for ϖ* > λ, and NaN where ζ is imaginary.

    Args:
        link: The link, in SI units.
    """
    if ramp(link.k, link.n)[0] < 0:
        return math.nan
    return _theorem1(link, max(link.saturation_gain, link.sensitivity_gain))


def _theorem1(link: Link, saturated_factor: float) -> float:
    """Integrate the ramp as Appendix A does; `saturated_factor` multiplies ω₂ in I₂."""
    if not link.is_ideal:
        return math.nan
    start, stop, height, slope = ramp(link.k, link.n)
    start = max(start, 0.0)
    moment, scale = Nakagami(link.m).moment, link.snr_scale
    sensitivity, saturation = link.sensitivity_gain, link.saturation_gain

    low, high = (min(math.sqrt(snr / scale), saturation) for snr in (start, stop))
    sloped = max(low, sensitivity)
    total = moment(0, sensitivity, low) + height * moment(0, sloped, high)
    total -= slope * scale * moment(2, sloped, high)
    if math.isfinite(saturation):
        full = max(saturation, sensitivity)
        low, high = (max(snr / (scale * saturation), full) for snr in (start, stop))
        total += moment(0, full, low) + height * moment(0, low, high)
        total -= slope * scale * saturated_factor * moment(1, low, high)
    return float(total)


@usual_errstate
def theorem2(link: Link) -> float:
    """Return HTT's mean transmit power (eqs. 12 and 13), in W. It is exact.

    Args:
        link: The link, in SI units.
    """
    accepted = harvester.mean_harvest(Nakagami(link.m), link.sensitivity_gain, link.saturation_gain)
    return link.power_scale * float(accepted) if link.is_ideal else math.nan


@elementwise
def theorem3_printed(link: Link, outage: float, snr: float) -> float:
    """Return (22) and (23) as printed, in W, at the target SNR; NaN for m ≤ 1.

    They treat an outage as independent of the block's cost, and (22) drops every g > λ.
    `wpcn.evaluate` gives the true mean power.

    Args:
        link: The link, in SI units.
        outage: The probability of an energy outage.
        snr: The target SNR, linear.
    """
    if link.m <= 1 or not link.is_ideal:
        return math.nan
    inverse_gain = float(Nakagami(link.m).moment(-1, 0.0, link.saturation_gain))
    return (1 - outage) * snr * link.uplink_loss * link.noise_power * inverse_gain


def beside(link: Link, protocol: Protocol, outage: float) -> dict[str, float]:
    """Return what the paper's theorems give for a link whose true outage is known.

    Args:
        link: The link, in SI units.
        protocol: The power policy.
        outage: The probability of an energy outage.
    """
    if not link.is_ideal or not protocol.has_rule:
        return {}
    if not protocol.accumulates:
        return {
            "theorem1_error": outage + theorem1(link),
            "theorem1_printed_error": outage + theorem1_printed(link),
        }
    if protocol.transmits_when_short:
        return {}
    return {"theorem3_printed_power": theorem3_printed(link, outage, aimed_snr(link, protocol))}
