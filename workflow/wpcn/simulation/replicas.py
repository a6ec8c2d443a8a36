"""Independent weighted ensembles, advanced on any number of threads."""

import time
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from wpcn.simulation.draws import BLOCK, Words
from wpcn.simulation.ensemble import play_ensemble
from wpcn.simulation.kernel import ROWS
from wpcn.support.arrays import Array

_CHUNK = 1 << 22
"""Battery-rounds in one kernel call. Between calls a run can report or be interrupted."""


class Replica(NamedTuple):
    """One ensemble, with random streams of its own."""

    charges: Array
    """Each copy's charge, in units of `Link.harvest_energy`."""
    weights: Array
    """Each copy's probability weight. They sum to 1."""
    streams: Words
    """The state of each lane's random generator: `BLOCK` first words, then `BLOCK` second words."""

    @property
    def mean_charge(self) -> float:
        """The weighted mean of the charges."""
        return float(np.sum(self.charges * self.weights))

    def charge_to(self, charge: float) -> None:
        """Put all the weight at one charge.

        Args:
            charge: The charge, in units of `Link.harvest_energy`.
        """
        self.charges[:], self.weights[:] = charge, 1 / self.weights.size


@dataclass
class EnsembleRunner:
    """Creates and advances replicas. Their results depend on the seed, not on the threads."""

    model: tuple[Any, ...]
    """The arguments of `play_ensemble` from `binning` on."""
    seed: np.random.SeedSequence
    """The seed of the random streams."""
    pool: Executor
    """The threads that advance the replicas."""
    report: Callable[[int], None]
    """Is called with `played` now and then."""
    played: int = 0
    """The battery-rounds so far."""

    def __post_init__(self) -> None:
        self.size: int = len(self.model[1]) * BLOCK
        self._quiet_until = time.monotonic() + 0.3

    def replica(self, charge: float) -> Replica:
        """Return a new ensemble of `size` batteries at this charge.

        Args:
            charge: The starting charge, in units of `Link.harvest_energy`.
        """
        streams = self.seed.spawn(1)[0].generate_state(2 * BLOCK, np.uint64)
        made = Replica(np.empty(self.size), np.empty(self.size), streams.astype(np.uint64))
        made.charge_to(charge)
        return made

    def run(
        self, replicas: list[Replica], rounds: int, episodes: int = 1, restart: float | None = None
    ) -> Array:
        """Play episodes of `rounds` rounds, each from `restart` if that is given.

        Return the rows of a block's state, with a column for each replica.

        Args:
            replicas: The ensembles, which are updated.
            rounds: The number of rounds in an episode.
            episodes: The number of episodes.
            restart: The charge that each episode starts from, in units of `Link.harvest_energy`, or
                None to carry on.
        """
        totals, chunk = np.zeros((ROWS, len(replicas))), max(_CHUNK // self.size, 1)
        batch = max(chunk // max(rounds, 16), 1)
        for episode in range(0, episodes, batch):
            for done in range(0, rounds, chunk):
                steps, repeats = min(chunk, rounds - done), min(batch, episodes - episode)
                call = steps, repeats, None if done else restart
                jobs = [self.pool.submit(self._play, each, *call) for each in replicas]
                totals += np.transpose([job.result() for job in jobs])
                self.played += steps * repeats * self.size * len(replicas)
                if time.monotonic() > self._quiet_until:
                    self.report(self.played)
        return totals

    def _play(self, replica: Replica, rounds: int, episodes: int, restart: float | None) -> Array:
        sums = np.zeros((ROWS, BLOCK))
        for _ in range(episodes):
            if restart is not None:
                replica.charge_to(restart)
            sums += play_ensemble(*replica, rounds, *self.model)
        return np.asarray(sums.sum(axis=1))
