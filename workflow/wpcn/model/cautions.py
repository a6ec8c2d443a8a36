"""Warnings for links that stretch the model's assumptions."""

import math
import warnings
from collections.abc import Iterator, Sequence

from wpcn.model.blocklength import MIN_ACCURATE_LENGTH
from wpcn.model.codes.choice import code_curve_of
from wpcn.model.coherence import coherence_time, round_correlation
from wpcn.model.harvester.choice import curve_of
from wpcn.model.link import Link
from wpcn.model.parts import PARTS
from wpcn.support.errors import InputError, ModelWarning

_INDEPENDENT = math.sqrt(0.1)
"""Rounds count as independent below this, where Rayleigh gains have a correlation of 0.1."""
_MATCH = 0.1
"""Correlations match if their Fisher transforms are this near: 20 % in the length of a fade."""


def cautions(link: Link, speed: float | None = None, carrier: float | None = None) -> list[str]:
    """List the assumptions that the link stretches. `speed` is in m/s, `carrier` in Hz."""
    if (speed is None) != (carrier is None):
        raise InputError("give both speed and carrier, or neither: the coherence time needs both")
    found = []
    if link.code == "normal" and link.n < MIN_ACCURATE_LENGTH:
        found.append(
            f"n = {link.n} is below {MIN_ACCURATE_LENGTH}: the normal approximation is loose"
        )
    found += [f"{name} has no effect: it needs {needed}" for name, needed in link.inert.items()]
    if curve := curve_of(link):
        found += curve.cautions
        found += [
            f"{name} has no effect: the harvester's curve takes its place"
            for name in ("efficiency", "sensitivity")
            if getattr(link, name) != getattr(Link, name)
        ]
    if measured := code_curve_of(link):
        found += measured.cautions
    if speed is not None and carrier is not None:
        uses = coherence_time(speed, carrier) / link.channel_use_time
        if link.v + link.n > uses:
            found.append(
                f"v + n = {link.v + link.n} is beyond the coherence time of {uses:.0f} channel "
                "uses: the fading is not constant over a round"
            )
        found += _of_correlation(link, round_correlation(speed, carrier, link.round_time))
    return found


def cautions_among(
    links: Sequence[Link], speed: float | None = None, carrier: float | None = None
) -> Iterator[tuple[Link, str]]:
    """Yield each link's cautions. A part that acts on some link is not said to have no effect."""
    acting = {name for link in links for name in link.parts.keys() - link.inert.keys()}
    acting |= {"m" for link in links if link.fading == "nakagami"}
    for link in links:
        for caution in cautions(link, speed, carrier):
            if caution.partition(" has no effect")[0] not in acting:
                yield link, caution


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
