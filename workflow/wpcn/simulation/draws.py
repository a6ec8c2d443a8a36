"""Compiled random draws, for a block of lanes and a few rounds at a time."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wpcn.simulation.sampler import CELL_BITS, OCTAVE_BITS, Table
from wpcn.support.jit import helper, inlined, least
from wpcn.support.vectors import SINGLES, load_columns, load_singles, on_stack, store

BLOCK = 32
"""Lanes in one call."""
STEPS = 8
DRAWS = STEPS * BLOCK
_ONE = np.uint64(0x3FF0_0000_0000_0000)
_ROW_BITS = OCTAVE_BITS + CELL_BITS
FRACTION_BITS = 31 - _ROW_BITS

Words: TypeAlias = NDArray[np.uint64]
Cubics: TypeAlias = NDArray[np.complex128]
"""A sampler table, viewed so that one 16-byte load fetches a cubic."""
Places: TypeAlias = NDArray[np.uint32]


@helper
def _rotate(word: Any, bits: int) -> Any:
    return (word << np.uint64(bits)) | (word >> np.uint64(64 - bits))


@helper
def next_word(first: Any, second: Any) -> tuple[Any, Any, Any]:
    """Step xoroshiro128++ (Blackman and Vigna, 2021). Return its output and its new state.

    Args:
        first: The state's first 64-bit word.
        second: Its second word.
    """
    word = _rotate(first + second, 17) + first
    second ^= first
    return word, _rotate(first, 49) ^ second ^ (second << np.uint64(21)), _rotate(second, 28)


@helper
def locate(word: Any) -> Any:
    """Turn a random word into 32 bits: the tail, the table row, and a place in its cell.

    Args:
        word: 64 uniform random bits.
    """
    mantissa = (word << np.uint64(1)) >> np.uint64(12)
    uniform = (np.uint64(mantissa | _ONE).view(np.float64) - 1.0) + 2.0**-53
    place = np.float64(uniform).view(np.uint64) >> np.uint64(52 - CELL_BITS - FRACTION_BITS)
    return np.uint32((place & np.uint64(2**31 - 1)) | (word >> np.uint64(63) << np.uint64(31)))


@inlined
def read_cubics(table: Cubics, places: Places, count: int, draws: Table, bits: int) -> None:
    """Evaluate the table at the first `count` places, whose last `bits` lie within a cell.

    `count` is a multiple of `SINGLES`.

    Args:
        table: A table from `sampler`.
        places: Table positions, from `locate`.
        count: The number of positions to evaluate.
        draws: Receives the values.
        bits: The number of low bits of a position that lie within a cell.
    """
    for index in range(count):
        fraction = np.int32(places[index] & np.uint32((1 << bits) - 1))
        draws[index] = (np.float32(fraction) + np.float32(0.5)) * np.float32(1 / (1 << bits))
    for start in range(0, count, SINGLES):
        x, cubic = load_singles(draws, start), load_columns(table, places, start, bits)
        store(draws, start, cubic[0] + x * (cubic[1] + x * (cubic[2] + x * cubic[3])))


@helper
def look_up(table: Cubics, places: Places, count: int, fetched: Cubics, draws: Table) -> None:
    """Evaluate a sampler table at any number of places.

    Args:
        table: A table from `sampler`.
        places: Table positions, from `locate`.
        count: The number of positions to evaluate.
        fetched: Ignored.
        draws: Receives the values.
    """
    some, drawn = on_stack(SINGLES, np.uint32), on_stack(SINGLES, np.float32)
    for start in range(0, count, SINGLES):
        for index in range(SINGLES):
            some[index] = places[least(start + index, count - 1)]
        read_cubics(table, some, SINGLES, drawn, FRACTION_BITS)
        for index in range(least(SINGLES, count - start)):
            draws[start + index] = drawn[index]


@inlined
def draw(table: Cubics, streams: Words, steps: int, scratch: Places, draws: Table) -> None:
    """Draw from a table for every lane and step.

    Args:
        table: A table from `sampler`.
        streams: The state of each lane's random generator: `BLOCK` first words, then `BLOCK` second
            words.
        steps: The number of rounds to draw, at most `STEPS`.
        scratch: Work space, one entry for each draw.
        draws: Receives the values.
    """
    for step in range(steps):
        for lane in range(BLOCK):
            word, streams[lane], streams[BLOCK + lane] = next_word(
                streams[lane], streams[BLOCK + lane]
            )
            scratch[step * BLOCK + lane] = locate(word)
    read_cubics(table, scratch, steps * BLOCK, draws, FRACTION_BITS)
