"""A set of independent batteries, advanced in blocks on any number of threads."""

import math
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Self

import numpy as np

from wpcn.arrays import Array
from wpcn.model import blocklength
from wpcn.model.link import Link
from wpcn.model.protocols import Chain, Protocol
from wpcn.simulation import sampler
from wpcn.simulation.kernel import BLOCK, CHARGE, advance

_CHUNK = 1 << 20
"""Rounds a lane in one kernel call. Between calls a run can report or be interrupted."""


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
        """`report` is called now and then with the rounds played, over all lanes."""
        self.count = count
        self.chain = chain = Chain.of(link, protocol)
        gains = sampler.gain_table(chain.fading)
        thresholds = sampler.threshold_table(link.k, link.n) if chain.drains else gains
        self._model = (
            gains.view(np.complex128),
            thresholds.view(np.complex128),
            (chain.sensitivity, chain.capacity, chain.cost if protocol.accumulates else math.inf),
            link.snr_scale / float(blocklength.shannon_snr(link.k, link.n)),
            chain.drains,
        )
        blocks = np.random.SeedSequence(seed).spawn(count // BLOCK)
        self._streams = [block.generate_state(2 * BLOCK, np.uint64) for block in blocks]
        self._charges = np.zeros((len(blocks), BLOCK))
        self._played = [0] * len(blocks)
        self._report = report
        self._stop = threading.Event()
        self._pool = ThreadPoolExecutor(min(threads, len(blocks)))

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

    def run(self, rounds: int, segments: int = 1) -> Array:
        """Play `segments` times `rounds` rounds. Return the state after each segment.

        The axes are segment, state row and lane. Sums start from 0 in each call.
        """
        calls = [(min(_CHUNK, rounds - done), 1, -1.0) for done in range(0, rounds, _CHUNK)]
        return self._run_blocks(calls, segments)

    def run_episodes(self, episodes: int, horizon: int, charge: float) -> Array:
        """Play episodes of `horizon` rounds from this charge. Return the final state."""
        if horizon > _CHUNK:
            total = np.zeros((4, self.count))
            for _ in range(episodes):
                self.charge_to(charge)
                total += self.run(horizon)[0]
            return total
        batch = _CHUNK // horizon
        calls = [(horizon, min(batch, episodes - at), charge) for at in range(0, episodes, batch)]
        return np.asarray(self._run_blocks(calls, 1)[0])

    def _run_blocks(self, calls: list[tuple[int, int, float]], segments: int) -> Array:
        blocks = range(len(self._streams))
        futures = [self._pool.submit(self._run_block, block, calls, segments) for block in blocks]
        while wait(futures, timeout=0.2).not_done:
            self._report(self.played)
        return np.concatenate([future.result() for future in futures], axis=-1)

    def _run_block(self, block: int, calls: list[tuple[int, int, float]], segments: int) -> Array:
        # Private, aligned copies: threads must not write to the same cache line.
        memory = np.zeros(6 * BLOCK + 32)
        start = 8 + -memory.ctypes.data % 64 // 8
        state = memory[start : start + 4 * BLOCK]
        streams = memory[start + 4 * BLOCK : start + 6 * BLOCK].view(np.uint64)
        rows, history = state.reshape(4, BLOCK), np.empty((segments, 4, BLOCK))
        rows[CHARGE], streams[:] = self._charges[block], self._streams[block]
        for segment in range(segments):
            for rounds, episodes, restart in calls:
                if self._stop.is_set():
                    return history
                advance(state, streams, rounds, episodes, restart, *self._model)
                self._played[block] += rounds * episodes
            history[segment] = rows
        self._charges[block], self._streams[block][:] = rows[CHARGE], streams
        return history
