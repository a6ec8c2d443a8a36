"""A set of independent batteries, advanced in blocks on any number of threads."""

import math
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Self

import numpy as np

from wpcn.model.link import Link
from wpcn.model.protocols import Chain, Protocol
from wpcn.simulation import sampler
from wpcn.simulation.channel import channel_of, first_memory
from wpcn.simulation.harvest import harvest_table
from wpcn.simulation.kernel import BLOCK, CHARGE, ROWS, LaneParameters, play
from wpcn.support.arrays import Array

Call = tuple[int, int, float | None]
"""The rounds and episodes of one call, and the charge from which each episode restarts, if any."""


class Lanes(ABC):
    """Batteries whose random streams depend on the seed alone, not on the threads.

    Charges are in harvests at gain 1. A subclass plays the rounds.
    """

    chunk = 1 << 20
    """Rounds a lane in one call. Between calls a run can report or be interrupted."""

    def __init__(
        self,
        link: Link,
        protocol: Protocol,
        seed: int,
        count: int,
        threads: int,
        report: Callable[[int], None],
    ) -> None:
        """`report` gets the rounds played over all lanes, now and then in a long run."""
        self.link, self.protocol, self.count = link, protocol, count
        self.chain = Chain.of(link, protocol)
        self.has_memory = self.chain.accumulates
        """Whether a round can depend on those before it."""
        self.seeds = blocks = np.random.SeedSequence(seed).spawn(count // BLOCK)
        self.streams: Any = np.array(
            [block.generate_state(2 * BLOCK, np.uint64) for block in blocks]
        )
        self.charges = np.zeros((len(blocks), BLOCK))
        self._played = np.zeros(len(blocks), np.int64)
        self._report, self._quiet_until = report, time.monotonic() + 0.3
        self._stop = threading.Event()
        self.threads = min(threads, len(blocks))
        self.prepare()
        self._pool = ThreadPoolExecutor(self.threads)

    @abstractmethod
    def prepare(self) -> None:
        """Tabulate what the rounds need."""

    @abstractmethod
    def usual_start(self) -> float:
        """Return the charge at which the battery settles."""

    @abstractmethod
    def run_share(self, blocks: slice, calls: list[Call], traced: int, reports: bool) -> Array:
        """Play one thread's blocks. Return the state's rows, and then `traced` rows of charges."""

    def start_at(self, charge: float | None) -> float:
        """Return a lane's state for this charge, or else for a cold start."""
        return charge or 0.0

    @property
    def is_stopped(self) -> bool:
        """Whether the run has been abandoned."""
        return self._stop.is_set()

    def count_played(self, blocks: slice, rounds: int, reports: bool) -> None:
        """Note that each lane of some blocks has played more rounds."""
        self._played[blocks] += rounds
        if reports and time.monotonic() > self._quiet_until:
            self._report(self.played)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        self._pool.shutdown(cancel_futures=True)

    @property
    def played(self) -> int:
        """The rounds played so far, over all lanes."""
        return BLOCK * int(self._played.sum())

    def charge_to(self, charge: float) -> None:
        """Set every battery's charge."""
        self.charges[:] = charge

    def run(self, rounds: int) -> Array:
        """Play `rounds` rounds. Return the state's rows; its sums start from 0 in each call."""
        chunk = self.chunk
        calls: list[Call] = [
            (min(chunk, rounds - done), 1, None) for done in range(0, rounds, chunk)
        ]
        return self._run_blocks(calls)

    def trace(self, rounds: int, checkpoints: int) -> Array:
        """Play `checkpoints` times `rounds` rounds. Return the charges at each checkpoint."""
        if rounds * checkpoints > self.chunk:
            return np.array([self.run(rounds)[CHARGE] for _ in range(checkpoints)])
        return self._run_blocks([(rounds, checkpoints, None)], checkpoints)[ROWS:]

    def run_episodes(self, episodes: int, horizon: int, charge: float) -> Array:
        """Play episodes of `horizon` rounds from this charge. Return the state's rows."""
        if horizon > self.chunk:
            total = np.zeros((ROWS, self.count))
            for _ in range(episodes):
                self.charge_to(charge)
                total += self.run(horizon)
            return total
        batch = self.chunk // horizon
        calls: list[Call] = [
            (horizon, min(batch, episodes - at), charge) for at in range(0, episodes, batch)
        ]
        return self._run_blocks(calls)

    def _run_blocks(self, calls: list[Call], traced: int = 0) -> Array:
        """Share the blocks out. This thread takes a share too: waking an idle core is slow."""

        def share(thread: int) -> Array:
            ends = (len(self.streams) * each // self.threads for each in (thread, thread + 1))
            return self.run_share(slice(*ends), calls, traced, thread == 0)

        others = [self._pool.submit(share, thread) for thread in range(1, self.threads)]
        return np.hstack([share(0), *(other.result() for other in others)])


class TunedLanes(Lanes):
    """`Lanes` that play a built-in protocol in the tuned kernel."""

    def prepare(self) -> None:
        """Gather the kernel's arguments."""
        chain, code = self.chain, self.link.channel_code
        self.channel = channel_of(chain.fading, self.link.correlation)
        taps = chain.fading.taps if self.link.correlation else None
        self.taps = np.array([first_memory(taps, block) for block in self.seeds])
        thresholds = sampler.code_table(code) if chain.transmits_when_short else self.channel[0]
        self.model = (
            self.channel,
            chain.reciprocal,
            thresholds.view(np.complex128),
            *harvest_table(chain.harvester, chain.fading),
            LaneParameters(
                1 - chain.leak,
                chain.idle,
                chain.capacity,
                chain.target_energy,
                chain.circuit,
                chain.peak,
            ),
            chain.snr_scale / sampler.median_snr(code),
        )

    def usual_start(self) -> float:
        """Start where the charge settles. Only a battery that grows for ever starts infinite."""
        chain = self.chain
        balance = chain.working_balance if math.isfinite(chain.settled_charge) else chain.balance
        return chain.settled_charge if balance >= 1 else 0.0

    def run_share(self, blocks: slice, calls: list[Call], traced: int, reports: bool) -> Array:
        """Play the blocks one after another."""
        mine = range(blocks.start, blocks.stop)
        return np.hstack([self._run_block(block, calls, traced, reports) for block in mine])

    def _run_block(self, block: int, calls: list[Call], traced: int, reports: bool) -> Array:
        # Private, aligned copies: threads must not write to the same cache line.
        memory = np.zeros((ROWS + 3) * BLOCK)
        start = 8 + -memory.ctypes.data % 64 // 8
        state, words = np.split(memory[start : start + (ROWS + 2) * BLOCK], [ROWS * BLOCK])
        rows, streams = state.reshape(ROWS, BLOCK), words.view(np.uint64)
        rows[CHARGE], streams[:] = self.charges[block], self.streams[block]
        trace = np.empty((traced, BLOCK))
        for rounds, episodes, restart in calls:
            if self.is_stopped:
                break
            start_again = -1.0 if restart is None else restart
            run = state, streams, rounds, episodes, start_again, trace, self.taps[block]
            play(*run, *self.model, self.chain.transmits_when_short)
            self.count_played(slice(block, block + 1), rounds * episodes, reports)
        self.charges[block], self.streams[block][:] = rows[CHARGE], streams
        return np.vstack([rows, trace])
