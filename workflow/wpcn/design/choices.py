"""The parameters that `optimize` can choose, and how each is searched.

To offer another parameter, add its row to `CHOICES`.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from wpcn.design.energy import mean_harvest, most_power, power_for
from wpcn.design.ranges import target_range
from wpcn.model.declarations import DECLARATIONS
from wpcn.model.link import Link

Values = Mapping[str, float]


@dataclass(frozen=True)
class Choice:
    """How one parameter is searched. Lengths are in its unit, or in nepers if `logarithmic`."""

    span: Callable[[Link], tuple[float, float]] | None
    """Its least and greatest value. None if its range follows from the delay."""
    step: float
    """The first step from a start."""
    precision: float = 1.0
    logarithmic: bool = False
    starts: int = 0
    """So many values across the span are tried first. With none, the link's own is the start."""
    sets_balance: int = 0
    """1 if more of it saves energy, or -1 if less does. The best value often lies beside the cliff
    at the energy balance."""

    def position(self, value: float) -> float:
        """Return where a value lies on the scale of the search."""
        return math.log(value) if self.logarithmic else value


def _powers(link: Link) -> tuple[float, float]:
    """From a power that nearly always fails, to one that the harvest can seldom pay for."""
    harvest = 100 * mean_harvest(link)
    high = most_power(link, harvest or math.inf)
    low = power_for(link, 0.5) / 100
    high = high if math.isfinite(high) else 1e8 * low
    return min(low, high / 100), high


CHOICES = {
    "attempts": Choice(lambda link: (1, DECLARATIONS["attempts"].high), step=1),
    "retry_boost": Choice(lambda link: (0.0, 20.0), step=2.0, precision=0.05),
    "pilots": Choice(None, step=2, starts=3),
    "n": Choice(None, step=8, starts=6),
    "transmit_power": Choice(_powers, 0.1, 1e-3, logarithmic=True, starts=7, sets_balance=-1),
    "target_error": Choice(target_range, 0.2, 1e-3, logarithmic=True, starts=7, sets_balance=1),
    "fade_margin": Choice(
        lambda link: (0.0, DECLARATIONS["fade_margin"].high), 0.1, 1e-4, sets_balance=-1
    ),
}
"""The sharpest come last. A search has at most one that sets the balance."""


@dataclass(frozen=True)
class Line:
    """The values of one parameter from `low` to `high`, beside others that are `held`."""

    name: str
    held: Values
    low: float
    high: float

    @property
    def choice(self) -> Choice:
        """How it is searched."""
        return CHOICES[self.name]

    @property
    def whole(self) -> bool:
        """Whether its values are whole numbers."""
        return DECLARATIONS[self.name].whole

    @property
    def limits(self) -> tuple[float, float]:
        """Its ends, on the scale of the search."""
        return self.choice.position(self.low), self.choice.position(self.high)

    def placed(self, at: float) -> float:
        """Return the nearest position that may be tried."""
        return min(max(round(at) if self.whole else at, self.limits[0]), self.limits[1])

    def place_of(self, value: float) -> float:
        """Return the position that may be tried nearest to a value."""
        return self.placed(self.choice.position(value))

    def values_at(self, at: float) -> Values:
        """Return all the values at a position."""
        value = min(max(math.exp(at) if self.choice.logarithmic else at, self.low), self.high)
        return {**self.held, self.name: self.low if at <= self.limits[0] else value}
