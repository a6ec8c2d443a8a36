"""Warnings for links that stretch the model's assumptions."""

import math
import warnings
from collections.abc import Iterator, Sequence

import numpy as np

from wpcn.model.blocklength import MIN_ACCURATE_LENGTH
from wpcn.model.codes.choice import code_curve_of
from wpcn.model.coherence import coherence_time, round_correlation
from wpcn.model.fading.distribution import Distribution
from wpcn.model.fit import NEEDS
from wpcn.model.harvester.choice import curve_of
from wpcn.model.link import Link
from wpcn.model.parts import PARTS
from wpcn.model.path_gain import REFERENCE_DISTANCE, distances_of
from wpcn.model.user_function import UserFunction
from wpcn.support.errors import InputError, ModelWarning

_INDEPENDENT = math.sqrt(0.1)
"""Rounds count as independent below this, where Rayleigh gains have a correlation of 0.1."""
_MATCH = 0.1
"""Correlations match if their Fisher transforms are this near: 20 % in the length of a fade."""
_CONSTANT = 0.5
"""The channel counts as constant while its correlation is at least this."""
_SLIVER = 0.05
"""A charger that is on for less than this share of the period is seldom meant."""
_DEAF = 1e-3
"""No receiver's sensitivity is as poor as this many watts."""
_NEVER_BOOTS = "boot_energy has no effect: it needs turn_on_charge or turn_on_voltage"


def cautions(link: Link, speed: float | None = None, carrier: float | None = None) -> list[str]:
    """List the assumptions that the link stretches.

    Args:
        link: The link to judge.
        speed: The source's speed, in m/s. With `carrier` it adds a check of the coherence time.
        carrier: The carrier frequency, in Hz, if it is not the link's.
    """
    carrier = carrier or link.carrier
    if speed is not None and carrier is None:
        raise InputError("give both speed and carrier: the coherence time needs both")
    found = cautions_of_n(link) + _of_paths(link)
    found += [_no_effect(name, needed) for name, needed in link.inert.items()]
    found += _of_charging(link) + _of_sensor(link)
    if curve := curve_of(link):
        found += curve.cautions
    if curve or isinstance(link.harvester, UserFunction):
        found += [
            f"{name} has no effect: the harvester's curve takes its place"
            for name in ("efficiency", "sensitivity")
            if getattr(link, name) != getattr(Link, name)
        ]
    if isinstance(link.fading, Distribution):
        found += link.fading.cautions
    if link.harvester == "logistic":
        found += _of_logistic(link)
    if measured := code_curve_of(link):
        found += measured.cautions
    if speed is not None and carrier is not None:
        found += _of_coherence(link, speed, carrier)
        found += _of_correlation(link, round_correlation(speed, carrier, link.round_time))
    return found


def cautions_among(
    links: Sequence[Link], speed: float | None = None, carrier: float | None = None
) -> Iterator[tuple[Link, str]]:
    """Yield each link with each of its cautions.

    A parameter that has the choice it needs on some link, as K has in a sweep over `fading`, is
    not said to lack it on the others. What a file's own contents give is always said.

    Args:
        links: The links of one sweep or study.
        speed: The source's speed, in m/s.
        carrier: The carrier frequency, in Hz.
    """
    acting = {
        name
        for link in links
        for name in NEEDS.keys() - link.inert.keys()
        if getattr(link, name) != getattr(Link, name)
    }
    boots = any(link.boot_energy and link.turn_on_level for link in links)
    for link in links:
        excused = {_no_effect(name, need) for name, need in link.inert.items() if name in acting}
        excused |= {_NEVER_BOOTS} if boots else set()
        for caution in cautions(link, speed, carrier):
            if caution not in excused:
                yield link, caution


def _no_effect(name: str, need: str) -> str:
    return f"{name} has no effect: it needs {need}"


def cautions_of_n(link: Link) -> list[str]:
    """List those that rest on n alone, and so say nothing while n is yet to be chosen."""
    if link.code != "normal" or link.n >= MIN_ACCURATE_LENGTH:
        return []
    return [f"n = {link.n} is below {MIN_ACCURATE_LENGTH}: the normal approximation is loose"]


def _of_paths(link: Link) -> list[str]:
    found = [
        f"{name} {distance:g} m is below the {REFERENCE_DISTANCE:g} m reference distance: "
        f"the path-loss law may not hold at so short {'a' if name == 'distance' else 'an'} {name}"
        for name, distance in distances_of(link).items()
        if distance < REFERENCE_DISTANCE
    ]
    if link.reference_loss < 1 and "reference_loss" not in link.derived:
        found.append(
            f"reference_loss is {10 * math.log10(link.reference_loss):.4g} dB, a gain at "
            f"{REFERENCE_DISTANCE:g} m: a loss is positive in dB, so check its sign"
        )
    return found


def _of_charging(link: Link) -> list[str]:
    if link.period is None:
        return []
    if link.charger_duty is not None:
        unused = "v has no effect: charger_duty and period set the time of charging"
        return [unused] * (link.v != Link.v)
    if (share := link.harvest_time / link.period) >= _SLIVER:
        return []
    return [
        f"the charger is on for only {100 * share:.2g} % of the period, the {link.harvest_time:g} "
        f"s of v channel uses in {link.period:g} s: give charger_duty, which is 1 if it is "
        "always on"
    ]


def _of_sensor(link: Link) -> list[str]:
    found = []
    if link.boot_energy and not link.turn_on_level:
        found.append(_NEVER_BOOTS)
    if link.hopping and link.fading == "none":
        found.append(_no_effect("hopping", "a channel that fades"))
    if link.transmit_power:
        powers = link.transmit_power * 10 ** (link.retry_boost / 10 * np.arange(link.attempts))
        if (made := np.count_nonzero(powers <= link.peak_power * (1 + 1e-9))) < link.attempts:
            found.append(
                f"the protocol fixed makes only {made} of {link.attempts} attempts: retry_boost "
                "takes the others above peak_power"
            )
    if link.receiver_sensitivity and link.receiver_sensitivity >= _DEAF:
        found.append(
            f"receiver_sensitivity is {10 * math.log10(link.receiver_sensitivity) + 30:.4g} dBm: "
            "a receiver's is far below 0 dBm, so check its sign and unit"
        )
    return found


def _of_logistic(link: Link) -> list[str]:
    """Say if the fit gives more than it receives, which it can only for inputs below M."""
    harvester, most = link.harvester_curve, link.saturation_power
    rise = np.linspace(harvester.knots[0], harvester.knots[-1], 200)
    powers = np.append(rise[rise > 0], np.geomspace(1e-9 * most, most, 400))
    efficiencies = np.asarray(harvester.output(powers)) / powers
    if efficiencies[peak := efficiencies.argmax()] <= 1:
        return []
    return [
        f"the logistic harvester gives {efficiencies[peak]:.3g} times the {powers[peak]:.3g} W "
        "that it receives: no harvester exceeds an efficiency of 1, so check saturation_power, "
        "harvester_steepness and harvester_midpoint"
    ]


def _of_coherence(link: Link, speed: float, carrier: float) -> list[str]:
    """Say if the channel changes between the start of the charging and the end of the block."""
    uses = link.delay
    across = round_correlation(speed, carrier, uses * link.channel_use_time)
    if across >= _CONSTANT:
        return []
    fall = f"the channel's correlation across a round is {across:z.3g}, below {_CONSTANT:g}"
    coherent = coherence_time(speed, carrier) / link.channel_use_time
    if uses > coherent:
        length = f"is beyond the coherence time of {coherent:.0f} channel uses, and"
    else:
        length = "is so long at this speed and carrier that"
    total = "v + n" if link.attempts == 1 else "v + attempts·n"
    return [f"{total} = {uses} {length} {fall}: the fading is not constant over a round"]


def _of_correlation(link: Link, implied: float) -> list[str]:
    """Name the correlation that the motion implies, unless the link has it or it is slight."""
    implied = min(implied, PARTS["correlation"].high)
    slight = max(abs(implied), abs(link.correlation)) < _INDEPENDENT
    if slight or abs(math.atanh(implied) - math.atanh(link.correlation)) < _MATCH:
        return []
    shown = round(implied, 1 - math.floor(math.log10(1 - abs(implied))))
    advice = f"at this speed and carrier, rounds {link.round_time:g} s apart need correlation="
    if link.correlation:
        return [f"{advice}{shown:g}, not {link.correlation:g}: the two do not match"]
    return [f"{advice}{shown:g} and the simulator: they are too close to be independent"]


def warn_of(link: Link) -> None:
    """Raise each caution as a `ModelWarning`, on behalf of a public function's caller."""
    for caution in cautions(link):
        warnings.warn(caution, ModelWarning, stacklevel=3)
