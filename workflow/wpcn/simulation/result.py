"""What a simulation takes and returns."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from wpcn.simulation.intervals import Interval

LANES = 64

StopReason = Literal["rounds", "precision", "resolution"]


@dataclass(frozen=True)
class Estimates:
    """Estimates of what `Evaluation` holds, with 95 % intervals as (low, high)."""

    error: float
    """The share of messages lost."""
    outage: float
    """The share of rounds in which the battery cannot pay."""
    mean_power: float
    """The mean transmit power, in W."""
    error_interval: Interval
    """The interval of `error`."""
    outage_interval: Interval
    """That of `outage`."""
    mean_power_interval: Interval
    """That of `mean_power`, in W."""


@dataclass(frozen=True)
class Simulation(Estimates):
    """A run's estimates, and how they were obtained."""

    rounds: int
    """The rounds counted, over all lanes."""
    warm_up_rounds: int
    """The rounds played and discarded before those."""
    seed: int
    """What selected the random streams."""
    mixed: bool
    """False if the batteries still remembered their start, which may bias the estimates."""
    stop_reason: StopReason
    """`resolution` if more rounds would not narrow an outage so close to the rarest fade drawn."""
    rare: bool = False
    """It is a rare-event run."""

    def __str__(self) -> str:
        lines = []
        for name, unit in (("error", ""), ("outage", ""), ("mean_power", " W")):
            low, high = getattr(self, f"{name}_interval")
            value = f"{name.replace('_', ' ')} {getattr(self, name):.4e}{unit}"
            lines.append(f"{value}, 95 % interval {low:.4e} to {high:.4e}{unit}")
        mixing = "mixed" if self.mixed else "not mixed"
        return "\n".join([*lines, f"{self.rounds:,} rounds, seed {self.seed}, {mixing}"])


@dataclass(frozen=True)
class Options:
    """The checked keyword arguments of `simulate`. `start` is in harvests at gain 1."""

    precision: float | None = None
    start: float | None = None
    horizon: int | None = None
    lanes: int = LANES
    threads: int = 1
    report: Callable[[int], None] = lambda _: None
    rare: bool = False
