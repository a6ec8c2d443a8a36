"""A set of independent batteries, advanced in blocks on any number of threads."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Self

import numpy as np

from wpcn.model.link import Link
from wpcn.model.protocols import Chain, Protocol
from wpcn.simulation import sampler
from wpcn.simulation.channel import channel_of, first_memory
from wpcn.simulation.harvest import harvest_table
from wpcn.simulation.kernel import BLOCK, CHARGE, ROWS, LaneParameters, play
from wpcn.simulation.table import Tabled, play_table
from wpcn.support.arrays import Array

_CHUNK = 1 << 20
"""Rounds a lane in one kernel call. Between calls a run can report or be interrupted."""
_TABLE_COST = 16
"""A round of a table takes about this many times longer."""

Call = tuple[int, int, float]
"""The rounds, episodes and restart of one call of `play`."""


class Lanes:
    """Batteries whose random streams depend on the seed alone, not on the threads."""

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
        self.count = count
        self.chain = chain = Chain.of(link, protocol)
        channel = channel_of(chain.fading, link.correlation)
        thresholds = (
            sampler.code_table(link.channel_code) if chain.transmits_when_short else channel[0]
        )
        device = LaneParameters(
            1 - chain.leak,
            chain.idle,
            chain.capacity,
            chain.target_energy,
            chain.circuit,
            chain.peak,
        )
        self.model = (
            channel,
            chain.reciprocal,
            thresholds.view(np.complex128),
            *harvest_table(chain.harvester, chain.fading),
            device,
            chain.snr_scale / sampler.median_snr(link.channel_code),
        )
        self._kernel: Callable[..., None] = play
        self._policy: tuple[object, ...] = (chain.transmits_when_short,)
        self._chunk = _CHUNK
        if isinstance(protocol, Tabled):
            self._kernel, self._policy = play_table, protocol.cells
            self._chunk //= _TABLE_COST
        blocks = np.random.SeedSequence(seed).spawn(count // BLOCK)
        self._streams = [block.generate_state(2 * BLOCK, np.uint64) for block in blocks]
        taps = chain.fading.taps if link.correlation else None
        self._taps = [first_memory(taps, block) for block in blocks]
        self._charges = np.zeros((len(blocks), BLOCK))
        self._played = [0] * len(blocks)
        self._report, self._quiet_until = report, time.monotonic() + 0.3
        self._stop = threading.Event()
        self._threads = min(threads, len(blocks))
        self._pool = ThreadPoolExecutor(self._threads)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        self._pool.shutdown(cancel_futures=True)

    @property
    def played(self) -> int:
        """The rounds played so far, over all lanes."""
        return BLOCK * sum(self._played)

    def charge_to(self, charge: float) -> None:
        """Set every battery's charge."""
        self._charges[:] = charge

    def run(self, rounds: int) -> Array:
        """Play `rounds` rounds. Return the state's rows; its sums start from 0 in each call."""
        chunk = self._chunk
        calls = [(min(chunk, rounds - done), 1, -1.0) for done in range(0, rounds, chunk)]
        return self._run_blocks(calls)

    def trace(self, rounds: int, checkpoints: int) -> Array:
        """Play `checkpoints` times `rounds` rounds. Return the charges at each checkpoint."""
        if rounds * checkpoints > self._chunk:
            return np.array([self.run(rounds)[CHARGE] for _ in range(checkpoints)])
        return self._run_blocks([(rounds, checkpoints, -1.0)], checkpoints)[ROWS:]

    def run_episodes(self, episodes: int, horizon: int, charge: float) -> Array:
        """Play episodes of `horizon` rounds from this charge. Return the state's rows."""
        if horizon > self._chunk:
            total = np.zeros((ROWS, self.count))
            for _ in range(episodes):
                self.charge_to(charge)
                total += self.run(horizon)
            return total
        batch = self._chunk // horizon
        calls = [(horizon, min(batch, episodes - at), charge) for at in range(0, episodes, batch)]
        return self._run_blocks(calls)

    def _run_blocks(self, calls: list[Call], traced: int = 0) -> Array:
        """Share the blocks out. This thread takes a share too: waking an idle core is slow."""

        def share(thread: int) -> list[Array]:
            mine = np.array_split(np.arange(len(self._streams)), self._threads)[thread]
            return [self._run_block(block, calls, traced, thread == 0) for block in mine]

        others = [self._pool.submit(share, thread) for thread in range(1, self._threads)]
        return np.hstack([*share(0), *(rows for other in others for rows in other.result())])

    def _run_block(self, block: int, calls: list[Call], traced: int, reports: bool) -> Array:
        # Private, aligned copies: threads must not write to the same cache line.
        memory = np.zeros((ROWS + 3) * BLOCK)
        start = 8 + -memory.ctypes.data % 64 // 8
        state, words = np.split(memory[start : start + (ROWS + 2) * BLOCK], [ROWS * BLOCK])
        rows, streams = state.reshape(ROWS, BLOCK), words.view(np.uint64)
        rows[CHARGE], streams[:] = self._charges[block], self._streams[block]
        trace = np.empty((traced, BLOCK))
        for rounds, episodes, restart in calls:
            if self._stop.is_set():
                break
            run = state, streams, rounds, episodes, restart, trace, self._taps[block]
            self._kernel(*run, *self.model, *self._policy)
            self._played[block] += rounds * episodes
            if reports and time.monotonic() > self._quiet_until:
                self._report(self.played)
        self._charges[block], self._streams[block][:] = rows[CHARGE], streams
        return np.vstack([rows, trace])
