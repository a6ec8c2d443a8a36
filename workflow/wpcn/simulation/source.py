"""The random numbers that the general simulator needs for a round."""

from collections.abc import Sequence

import numpy as np

from wpcn.model.lookup import value_at
from wpcn.model.system import System
from wpcn.simulation.channel import Channel, channel_of, draw_gains, first_memory, tapped_channel
from wpcn.simulation.draws import BLOCK, DRAWS, STEPS, Words, next_word
from wpcn.support.arrays import Array
from wpcn.support.jit import kernel

HARVEST, LUCK, SEEN, UPLINK = range(4)
"""The kinds of draw: the harvest in J, a uniform number that picks the outcome, the gain that the
policy sees, and the uplink's gain. With hopping, the gains of the later attempts follow."""


class Source:
    """Draws rounds for blocks of lanes. Each block has its own seed and random streams."""

    def __init__(
        self, system: System, seeds: Sequence[np.random.SeedSequence], streams: Words
    ) -> None:
        link, self._system, self._streams = system.link, system, streams
        self.kinds = UPLINK + (link.attempts if link.hopping else 1)
        self._channel = self._estimator = channel_of(system.fading, link.correlation)
        if system.sees_estimate:  # its taps follow the true ones as a later round's would
            self._channel = tapped_channel(system.fading, link.correlation)
            self._estimator = tapped_channel(system.fading, link.estimate_correlation)
        taps = system.fading.taps if link.correlation else None
        pairs = range((self.kinds - 1) // 2)  # `first_memory` serves two gains
        self._taps = np.array([np.hstack([first_memory(taps, s) for _ in pairs]) for s in seeds])

    def draw(self, blocks: slice, rounds: int) -> Array:
        """Return the next draws of some blocks, by kind, round and lane."""
        streams, system = self._streams[blocks], self._system
        draws = np.empty((self.kinds, rounds, BLOCK * len(streams)))
        source = self._channel, self._estimator, system.sees_estimate, system.link.reciprocal
        _draw(*source, system.harvest, self._taps[blocks], streams, draws)
        return draws


@kernel
def _draw(
    channel: Channel,
    estimator: Channel,
    estimates: bool,
    reciprocal: bool,
    harvest: Array,
    taps: Array,
    streams: Words,
    draws: Array,
) -> None:
    """Fill in `draws`. `taps` and `streams` have a row for each block."""
    scratch, gains = np.empty(DRAWS, np.uint32), np.empty(3 * DRAWS, np.float32)
    ways, at_once = 1 if reciprocal else 1 + draws.shape[0] - UPLINK, 1 if estimates else STEPS
    for block in range(streams.shape[0]):
        words, first = streams[block], block * BLOCK
        for done in range(0, draws.shape[1], at_once):
            steps = min(at_once, draws.shape[1] - done)
            for way in range(ways + estimates):  # the downlink, the uplinks, and any estimate
                source, memory = channel, taps[block, 2 * BLOCK * min(way, ways - 1) :]
                if way == ways:
                    source, memory = estimator, memory.copy()
                draw_gains(source, memory, words, steps, scratch, gains)
                for step in range(steps):
                    for lane in range(BLOCK):
                        gain = max(np.float64(gains[step * BLOCK + lane]), 1e-300)
                        draws[SEEN, done + step, first + lane] = gain
                        if way < ways:
                            draws[UPLINK + max(way - 1, 0), done + step, first + lane] = gain
                        if way == 0:
                            income = max(value_at(harvest, gain), 0.0)
                            draws[HARVEST, done + step, first + lane] = income
            for step in range(steps):
                for lane in range(BLOCK):
                    word, words[lane], words[BLOCK + lane] = next_word(
                        words[lane], words[BLOCK + lane]
                    )
                    draws[LUCK, done + step, first + lane] = (word >> np.uint64(11)) * 2.0**-53
