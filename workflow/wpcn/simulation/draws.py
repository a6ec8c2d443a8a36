"""Compiled random draws, for a block of lanes and a few rounds at a time."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wpcn.simulation.sampler import CELL_BITS, OCTAVE_BITS, Table
from wpcn.support.jit import helper
from wpcn.support.vectors import load_pair, store

BLOCK = 32
"""Lanes in one call."""
STEPS = 8
DRAWS = STEPS * BLOCK
_ONE = np.uint64(0x3FF0_0000_0000_0000)
_ROW_BITS = OCTAVE_BITS + CELL_BITS
_FRACTION_BITS = 31 - _ROW_BITS

Words: TypeAlias = NDArray[np.uint64]
Cubics: TypeAlias = NDArray[np.complex128]
"""A sampler table, viewed so that one 16-byte load fetches a cubic. That beats a gather."""
Scratch: TypeAlias = tuple[NDArray[np.uint32], Cubics]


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
def look_up(
    table: Cubics,
    places: Any,
    count: int,
    fetched: Cubics,
    draws: Table,
    bits: int = _FRACTION_BITS,
) -> None:
    """Evaluate the table at the first `count` places, whose last `bits` lie within a cell.

    `fetched` is scratch space.
    """
    for index in range(count):
        store(fetched, index, load_pair(table, places[index] >> np.uint32(bits)))
    cubics = fetched.view(np.float32)
    for index in range(count):
        fraction = np.int32(places[index] & np.uint32((1 << bits) - 1))
        x = (np.float32(fraction) + np.float32(0.5)) * np.float32(1 / (1 << bits))
        at = 4 * index
        draws[index] = cubics[at] + x * (cubics[at + 1] + x * (cubics[at + 2] + x * cubics[at + 3]))


@helper
def draw(table: Cubics, streams: Words, steps: int, scratch: Scratch, draws: Table) -> None:
    """Draw from a table for every lane and step."""
    places, fetched = scratch
    for step in range(steps):
        for lane in range(BLOCK):
            word, streams[lane], streams[BLOCK + lane] = next_word(
                streams[lane], streams[BLOCK + lane]
            )
            places[step * BLOCK + lane] = locate(word)
    look_up(table, places, steps * BLOCK, fetched, draws, _FRACTION_BITS)
