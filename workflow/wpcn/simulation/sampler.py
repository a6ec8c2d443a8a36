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
from scipy import special

from wpcn.model import blocklength
from wpcn.model.codes import Code, Normal
from wpcn.model.fading import Fading
from wpcn.support.arrays import Array

Table: TypeAlias = NDArray[np.float32]

CELL_BITS = 3
OCTAVE_BITS = 6
"""Room for 64 octaves in each tail, of which the top 53 are used."""

_USED_OCTAVES = 53
NODES = (1 - np.cos((np.arange(4) + 0.5) * np.pi / 4)) / 2


def cubics_through(values: Array) -> Array:
    """Return the coefficients of the cubics with these values at `NODES`, along the last axis.

    Args:
        values: Four values for each cubic, in any unit.
    """
    # Row i holds the coefficients of the Lagrange polynomial of node i.
    basis = np.array([np.poly(np.delete(NODES, index))[::-1] for index in range(4)])
    basis /= (basis * NODES[:, None] ** np.arange(4)).sum(axis=1, keepdims=True)
    cubics: Array = (values[..., None] * basis).sum(axis=-2)
    return cubics


def tabulate(lower: Callable[[Array], Array], upper: Callable[[Array], Array]) -> Table:
    """Fit cubics to the quantile functions of the two tails; return their coefficients.

    Args:
        lower: The value with a given probability below it.
        upper: The value with a given probability above it.
    """
    exponents = np.arange(-_USED_OCTAVES, 0)
    cells = 1 << CELL_BITS
    mantissas = 1 + (np.arange(cells)[:, None] + NODES) / cells
    probabilities = np.ldexp(mantissas, exponents[:, None, None] - 1)
    table = np.ones((2, 1 << OCTAVE_BITS, cells, 4), np.float32)
    octaves = (exponents + 1023) % (1 << OCTAVE_BITS)  # the low bits of the biased exponent
    for tail, quantile in enumerate((lower, upper)):
        table[tail, octaves] = cubics_through(quantile(probabilities))
    return table.ravel()


@functools.lru_cache(maxsize=64)
def gain_table(fading: Fading) -> Table:
    """Return the table of the power gain g.

    Args:
        fading: The distribution of the power gain.
    """
    return tabulate(fading.quantile, fading.upper_quantile)


@functools.lru_cache(maxsize=64)
def code_table(code: Code) -> Table:
    """Return the table of the SNR that one block needs, in units of `median_snr`.

    A block at SNR γ is lost if its threshold is above γ. The share `code.floor` that is lost at
    any SNR is left out.

    Args:
        code: The channel code.
    """

    def threshold(sign: int, probability: Array) -> Array:
        level = sign * blocklength.q_inverse(probability)
        if code.floor:
            level = blocklength.q_inverse(code.floor + (1 - code.floor) * special.ndtr(-level))
        return np.asarray(code.snr_at(level) / median_snr(code))

    return tabulate(functools.partial(threshold, -1), functools.partial(threshold, 1))


def median_snr(code: Code) -> float:
    """Return the SNR at which half of the blocks are lost, beyond those that always are.

    Args:
        code: The channel code.
    """
    return float(code.required_snr((1 + code.floor) / 2))


def threshold_table(k: int, n: int) -> Table:
    """Return the `code_table` of the normal approximation (7), whose unit is 2^r − 1.

    Args:
        k: The message's size, in bits.
        n: The blocklength, in channel uses.
    """
    return code_table(Normal(k, n))
