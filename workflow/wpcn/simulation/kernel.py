"""The compiled simulator: a block of independent batteries, one in each vector lane.

Every inner loop runs over the lanes, without branches, so that the compiler vectorises it
for whatever processor it finds. All arithmetic is IEEE, so each gives the same bits.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wpcn.model import harvester
from wpcn.simulation.sampler import CELL_BITS, OCTAVE_BITS, Table
from wpcn.support.arrays import Array
from wpcn.support.jit import helper, kernel

_harvest = helper(harvester.harvest)

BLOCK = 32
"""Lanes in one call."""

ROWS = 4
CHARGE, OUTAGES, LOSSES, SPENT = range(ROWS)
"""Rows of a block's state. LOSSES counts the blocks lost when sent with all the charge."""

_STEPS = 8
_DRAWS = _STEPS * BLOCK
_ONE = np.uint64(0x3FF0_0000_0000_0000)
_ROW_BITS = OCTAVE_BITS + CELL_BITS
_FRACTION_BITS = 31 - _ROW_BITS

Words: TypeAlias = NDArray[np.uint64]
Cubics: TypeAlias = NDArray[np.complex128]
"""A sampler table, viewed so that one 16-byte load fetches a cubic. That beats a gather."""


@helper
def _rotate(word: Any, bits: int) -> Any:
    return (word << np.uint64(bits)) | (word >> np.uint64(64 - bits))


@helper
def next_word(first: Any, second: Any) -> tuple[Any, Any, Any]:
    """Step xoroshiro128++ (Blackman and Vigna, 2021). Return its output and its new state."""
    word = _rotate(first + second, 17) + first
    second ^= first
    return word, _rotate(first, 49) ^ second ^ (second << np.uint64(21)), _rotate(second, 28)


@helper
def locate(word: Any) -> Any:
    """Turn a random word into 32 bits: the tail, the table row, and a place in its cell."""
    mantissa = (word << np.uint64(1)) >> np.uint64(12)
    uniform = (np.uint64(mantissa | _ONE).view(np.float64) - 1.0) + 2.0**-53
    place = np.float64(uniform).view(np.uint64) >> np.uint64(52 - CELL_BITS - _FRACTION_BITS)
    return np.uint32((place & np.uint64(2**31 - 1)) | (word >> np.uint64(63) << np.uint64(31)))


@helper
def look_up(table: Cubics, places: Any, count: int, fetched: Cubics, draws: Table) -> None:
    """Evaluate the table at the first `count` places. `fetched` is scratch space."""
    for index in range(count):
        fetched[index] = table[places[index] >> np.uint32(_FRACTION_BITS)]
    cubics = fetched.view(np.float32)
    for index in range(count):
        fraction = np.int32(places[index] & np.uint32(2**_FRACTION_BITS - 1))
        x = (np.float32(fraction) + np.float32(0.5)) * np.float32(2.0**-_FRACTION_BITS)
        at = 4 * index
        draws[index] = cubics[at] + x * (cubics[at + 1] + x * (cubics[at + 2] + x * cubics[at + 3]))


@helper
def _draw_places(streams: Words, steps: int, places: Any) -> None:
    for step in range(steps):
        for lane in range(BLOCK):
            word, streams[lane], streams[BLOCK + lane] = next_word(
                streams[lane], streams[BLOCK + lane]
            )
            places[step * BLOCK + lane] = locate(word)


@helper
def _play(state: Array, lane: int, gain: float, chain: Any, drains: bool) -> tuple[float, bool]:
    """Play one round in one lane. Return the charge before sending, and if it fell short."""
    sensitivity, capacity, cost = chain
    stored = min(state[CHARGE * BLOCK + lane] + _harvest(gain, sensitivity), capacity)
    price = cost / gain
    short = stored < price
    paid = (stored if drains else 0.0) if short else price
    state[CHARGE * BLOCK + lane] = stored - paid
    state[SPENT * BLOCK + lane] += paid
    return stored, short


@kernel
def advance(
    state: Array,
    streams: Words,
    rounds: int,
    episodes: int,
    restart: float,
    trace: Array,
    gains: Cubics,
    thresholds: Cubics,
    chain: tuple[float, float, float],
    snr_scale: float,
    drains: bool,
) -> None:
    """Play `episodes` times `rounds` rounds in every lane, and add up what happens.

    Each episode starts from the charge `restart`, unless that is negative, and its last
    charges go to a row of `trace`, if there is one. `chain` is (ϖ*, λ, ρ). An infinite ρ is HTT:
    it always drains, and its outage is an empty battery. `snr_scale` is β in the units of
    `thresholds`.
    """
    places, fetched = np.empty(_DRAWS, np.uint32), np.empty(_DRAWS, np.complex128)
    gain, threshold = np.empty(_DRAWS, np.float32), np.empty(_DRAWS, np.float32)
    aims = chain[2] < np.inf
    for episode in range(episodes):
        if restart >= 0:
            for lane in range(BLOCK):
                state[CHARGE * BLOCK + lane] = restart
        for done in range(0, rounds, _STEPS):
            steps = min(_STEPS, rounds - done)
            _draw_places(streams, steps, places)
            look_up(gains, places, steps * BLOCK, fetched, gain)
            if not drains:
                for step in range(steps):
                    for lane in range(BLOCK):
                        g = np.float64(gain[step * BLOCK + lane])
                        state[OUTAGES * BLOCK + lane] += _play(state, lane, g, chain, False)[1]
                continue
            _draw_places(streams, steps, places)
            look_up(thresholds, places, steps * BLOCK, fetched, threshold)
            for step in range(steps):
                for lane in range(BLOCK):
                    g = np.float64(gain[step * BLOCK + lane])
                    stored, short = _play(state, lane, g, chain, True)
                    lost = snr_scale * g * stored < threshold[step * BLOCK + lane]
                    state[OUTAGES * BLOCK + lane] += short & (aims | (stored == 0.0))
                    state[LOSSES * BLOCK + lane] += short & lost
        if episode < trace.shape[0]:
            for lane in range(BLOCK):
                trace[episode, lane] = state[CHARGE * BLOCK + lane]
