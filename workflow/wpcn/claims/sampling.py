"""Second opinions from the simulator, for findings of the exact methods."""

from typing import Any

from wpcn.inputs.kinds import link_of
from wpcn.model.link import Link
from wpcn.model.parameters import PARAMETERS
from wpcn.model.protocols import PROTOCOLS
from wpcn.simulation.intervals import Interval
from wpcn.simulation.run import sample

ROUNDS = 20_000_000


def link_in(row: Any) -> Link:
    """Return the link of a table's row."""
    return link_of({name: float(row[name]) for name in PARAMETERS})


def simulated(link: Link, protocol: str, metric: str, rounds: int = ROUNDS) -> tuple[Interval, str]:
    """Return a metric's 95 % interval, and words for it."""
    result = sample(link, PROTOCOLS[protocol], rounds, seed=1)
    low, high = getattr(result, f"{metric}_interval")
    return (low, high), f"{low:.4g} to {high:.4g}{'' if result.mixed else ' (not mixed)'}"


def excludes(value: float, link: Link, protocol: str, metric: str) -> tuple[bool, str]:
    """Confirm that a value of the paper is outside the simulated interval."""
    (low, high), words = simulated(link, protocol, metric)
    return not low <= value <= high, f"simulated {metric}: {words}, against {value:.3g}"


def is_lower(
    lower: tuple[Link, str], higher: tuple[Link, str], metric: str, rounds: int = ROUNDS
) -> tuple[bool, str]:
    """Confirm that one link and protocol has the lower metric: the intervals are apart."""
    ((_, high), first), ((low, _), second) = (
        simulated(*each, metric, rounds) for each in (lower, higher)
    )
    return high < low, f"simulated {metric}: {first}, against {second}"
