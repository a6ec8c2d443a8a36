"""The gains of successive rounds: independent, or Gauss–Markov.

A gain is the energy of some real Gaussian taps, of which one carries the line of sight. That tap
and the energy of the others are a Markov pair, so a round takes three draws however many taps
there are: a Gaussian innovation for each of the two, and a χ² for the orthogonal components.
"""

import functools
import math
from typing import TypeAlias

import numpy as np
from scipy import special

from wpcn.model.fading import Fading, Nakagami
from wpcn.model.fading.law import Taps
from wpcn.simulation import sampler
from wpcn.simulation.draws import BLOCK, Cubics, Places, Words, draw
from wpcn.simulation.sampler import Table
from wpcn.support.arrays import Array
from wpcn.support.jit import inlined

MEMORY_ROWS = 4
"""The first tap and the others' energy, of the downlink and then of the uplink."""

Channel: TypeAlias = tuple[Cubics, Cubics, float, float, float, int]
"""The table of the gain, or of the χ²; that of a Gaussian; the correlation; the line of sight;
the variance of a tap; and the number of taps."""


@functools.cache
def _gaussian_table() -> Cubics:
    return sampler.tabulate(special.ndtri, lambda tail: -special.ndtri(tail)).view(np.complex128)


def channel_of(fading: Fading, correlation: float) -> Channel:
    """Return what the kernel needs to draw a link's gains.

    Args:
        fading: The distribution of the power gain.
        correlation: The correlation of a Gaussian tap between consecutive rounds.
    """
    if not correlation or fading.taps is None:
        gains = sampler.gain_table(fading).view(np.complex128)
        return gains, gains, 0.0, 0.0, 0.0, 0
    return tapped_channel(fading, correlation)


def tapped_channel(fading: Fading, correlation: float) -> Channel:
    """Return a channel that draws the Gaussian taps behind each gain, even without a correlation.

    Args:
        fading: A distribution that has such taps.
        correlation: The correlation of a tap with its last value.
    """
    assert fading.taps is not None
    count, line_of_sight = fading.taps
    across = max(count - 2, 1)
    table = sampler.gain_table(Nakagami(across / 2, across)).view(np.complex128)
    return (
        table,
        _gaussian_table(),
        correlation,
        line_of_sight,
        fading.mean / (count + line_of_sight**2),
        count,
    )


def first_memory(taps: Taps | None, seed: np.random.SeedSequence) -> Array:
    """Draw a block's taps from their stationary law.

    Args:
        taps: The fading's Gaussian taps, or None for independent rounds.
        seed: The seed of the random streams.
    """
    memory = np.zeros((MEMORY_ROWS, BLOCK))
    if taps:
        generator = np.random.default_rng(seed.spawn(1)[0])
        memory[0::2] = generator.standard_normal((2, BLOCK))
        memory[1::2] = generator.gamma((taps.number - 1) / 2, 2.0, (2, BLOCK))
    return memory.ravel()


@inlined
def draw_gains(
    channel: Channel, memory: Array, streams: Words, steps: int, scratch: Places, gains: Table
) -> None:
    """Draw one direction's gains for every lane and step. `gains` needs room for three draws.

    Args:
        channel: The result of `channel_of`.
        memory: The taps of a correlated channel, from `first_memory`. They are updated.
        streams: The state of each lane's random generator: `BLOCK` first words, then `BLOCK` second
            words.
        steps: The number of rounds to draw, at most `STEPS`.
        scratch: Work space, one entry for each draw.
        gains: Receives the linear power gains in its first third.
    """
    table, gaussian, correlation, line_of_sight, variance, count = channel
    size = gains.size // 3
    for part in range(3 if count else 1):
        draw(gaussian if part else table, streams, steps, scratch, gains[part * size :])
    if not count:
        return
    fresh = math.sqrt(1.0 - correlation * correlation)
    across, others = fresh * fresh * (count > 2), 1.0 * (count > 1)
    for step in range(steps):
        for lane in range(BLOCK):
            at = step * BLOCK + lane
            first = correlation * memory[lane] + fresh * gains[size + at]
            along = correlation * math.sqrt(memory[BLOCK + lane]) + fresh * gains[2 * size + at]
            energy = others * (along * along + across * gains[at])
            memory[lane], memory[BLOCK + lane] = first, energy
            gains[at] = variance * ((line_of_sight + first) * (line_of_sight + first) + energy)
