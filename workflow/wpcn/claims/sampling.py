"""Second opinions from the simulator, for findings of the exact methods."""

from typing import Any

from wpcn.kinds import link_of
from wpcn.model.link import Link
from wpcn.model.parameters import PARAMETERS
from wpcn.pipeline.points import Point
from wpcn.pipeline.queries import SIMULATION, Source, answer
from wpcn.simulation.intervals import Interval
from wpcn.simulation.run import Simulation
from wpcn.support.files import Row

ROUNDS = 20_000_000

_ANSWERS: dict[str, list[Row]] = {}
_NAMES = {"error": "error", "outage": "outage", "mean_power": "mean power in W"}


def link_in(row: Any) -> Link:
    """Return the link of a table's row."""
    return link_of({name: float(row[name]) for name in PARAMETERS})


def _remembered(point: Point) -> list[Row]:
    """Compute a point once in this process, for checks that have no cache on disk."""
    if point.key not in _ANSWERS:
        _ANSWERS[point.key] = answer(point)
    return _ANSWERS[point.key]


class Sampler:
    """Tests on simulated 95 % intervals. Each of them gets its runs from `simulation`."""

    def __init__(self, source: Source | None = None) -> None:
        """`source` computes each point, or finds it in a cache."""
        self._source = source or _remembered

    def simulation(
        self, link: Link, protocol: str, rounds: int = ROUNDS, rare: bool = False
    ) -> Simulation:
        """Simulate the long run. A `rare` one stops once it has the outage to 10 %."""
        options = {"rare": True, "precision": 0.1} if rare else {}
        return SIMULATION.ask(self._source, link, protocol, rounds=rounds, seed=1, **options)

    def simulated(
        self, link: Link, protocol: str, metric: str, rounds: int = ROUNDS, rare: bool = False
    ) -> tuple[Interval, str]:
        """Return a metric's interval, and words for it."""
        result = self.simulation(link, protocol, rounds, rare)
        low, high = getattr(result, f"{metric}_interval")
        return (low, high), f"{low:.4g} to {high:.4g}{'' if result.mixed else ' (not mixed)'}"

    def excludes(
        self,
        value: float | Interval,
        link: Link,
        protocol: str,
        metric: str,
        rounds: int = ROUNDS,
        rare: bool = False,
    ) -> tuple[bool, str]:
        """Confirm that the interval misses a value, or the range, that would make a claim true."""
        least, most = value if isinstance(value, tuple) else (value, value)
        (low, high), words = self.simulated(link, protocol, metric, rounds, rare)
        needed = " to ".join(dict.fromkeys(f"{end:.4g}" for end in (least, most)))
        words = f"simulated {_NAMES[metric]}: {words}, where the claim needs {needed}"
        return high < least or most < low, words

    def is_lower(
        self, lower: tuple[Link, str], higher: tuple[Link, str], metric: str, rounds: int = ROUNDS
    ) -> tuple[bool, str]:
        """Confirm that one link and protocol has the lower metric: the intervals are apart."""
        ((_, high), first), ((low, _), second) = (
            self.simulated(*each, metric, rounds) for each in (lower, higher)
        )
        return high < low, f"simulated {_NAMES[metric]}: {first}, against {second}"


simulated, excludes, is_lower = Sampler().simulated, Sampler().excludes, Sampler().is_lower
