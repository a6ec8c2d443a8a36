"""Inverse-CDF tables: a draw is one cubic, chosen by the bits of a uniform variate.

The top bit of a random word picks a tail. Its next 52 bits give u in (0, 1), and the draw
is the value with probability u/2 in that tail. The exponent and leading mantissa bits of u
index the cubic, so every octave of probability down to 2⁻⁵⁴ is equally well resolved.
"""

import functools
from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from wpcn.model import blocklength
from wpcn.model.fading import Nakagami
from wpcn.support.arrays import Array

Table: TypeAlias = NDArray[np.float32]

CELL_BITS = 3
OCTAVE_BITS = 6
"""Room for 64 octaves in each tail, of which the top 53 are used."""

_USED_OCTAVES = 53
_NODES = (1 - np.cos((np.arange(4) + 0.5) * np.pi / 4)) / 2


def tabulate(lower: Callable[[Array], Array], upper: Callable[[Array], Array]) -> Table:
    """Fit cubics to the quantile functions of the two tails; return their coefficients."""
    exponents = np.arange(-_USED_OCTAVES, 0)
    cells = 1 << CELL_BITS
    mantissas = 1 + (np.arange(cells)[:, None] + _NODES) / cells
    probabilities = np.ldexp(mantissas, exponents[:, None, None] - 1)
    # Row i holds the coefficients of the Lagrange polynomial of node i.
    basis = np.array([np.poly(np.delete(_NODES, index))[::-1] for index in range(4)])
    basis /= (basis * _NODES[:, None] ** np.arange(4)).sum(axis=1, keepdims=True)
    table = np.ones((2, 1 << OCTAVE_BITS, cells, 4), np.float32)
    octaves = (exponents + 1023) % (1 << OCTAVE_BITS)  # the low bits of the biased exponent
    for tail, quantile in enumerate((lower, upper)):
        table[tail, octaves] = (quantile(probabilities)[..., None] * basis).sum(axis=-2)
    return table.ravel()


@functools.lru_cache(maxsize=64)
def gain_table(fading: Nakagami) -> Table:
    """Return the table of the power gain g."""
    return tabulate(fading.quantile, fading.upper_quantile)


@functools.lru_cache(maxsize=64)
def threshold_table(k: int, n: int) -> Table:
    """Return the table of the SNR that one block needs, in units of 2^r − 1.

    A block at SNR γ is lost if its threshold is above γ, which has the probability (7).
    """

    def threshold(sign: int, probability: Array) -> Array:
        snr = blocklength.snr_at_margin(sign * blocklength.q_inverse(probability), k, n)
        return np.asarray(snr / blocklength.shannon_snr(k, n))

    return tabulate(functools.partial(threshold, -1), functools.partial(threshold, 1))
