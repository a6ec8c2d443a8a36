"""Warnings for links that stretch the model's assumptions."""

import warnings

from wpcn.model.blocklength import MIN_ACCURATE_LENGTH
from wpcn.model.coherence import coherence_time
from wpcn.model.harvester.choice import curve_of
from wpcn.model.link import Link
from wpcn.support.errors import InputError, ModelWarning


def cautions(link: Link, speed: float | None = None, carrier: float | None = None) -> list[str]:
    """List the assumptions that the link stretches. `speed` is in m/s, `carrier` in Hz."""
    if (speed is None) != (carrier is None):
        raise InputError("give both speed and carrier, or neither: the coherence time needs both")
    found = []
    if link.n < MIN_ACCURATE_LENGTH:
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
    if speed is not None:
        uses = coherence_time(speed, carrier) / link.channel_use_time
        if link.v + link.n > uses:
            found.append(
                f"v + n = {link.v + link.n} is beyond the coherence time of {uses:.0f} channel "
                "uses: the fading is not constant over a round"
            )
    return found


def warn_of(link: Link) -> None:
    """Raise each caution as a `ModelWarning`, on behalf of a public function's caller."""
    for caution in cautions(link):
        warnings.warn(caution, ModelWarning, stacklevel=3)
