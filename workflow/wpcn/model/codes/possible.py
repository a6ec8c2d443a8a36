"""Whether any code could have a measured curve, by the meta-converse."""

import functools
import math

import numpy as np

from wpcn.curves.block_error import NOISE
from wpcn.model.codes.converse import log_outcomes
from wpcn.model.codes.measured import Measured
from wpcn.support.arrays import Array
from wpcn.support.errors import InputError

SLACK = 0.1
"""In dB, for rounded and digitised SNRs."""
_MOST_ERROR = 0.5
"""Greater errors are not judged: on a logarithmic plot, 0.9 cannot be told from 1."""
_LEAST_LENGTH = 10
_BETWEEN = 200


def check_possible(source: str, code: Measured, k: int, n: int) -> list[str]:
    """Refuse a row beyond the converse. Warn if only the line between two rows is."""
    row, between = _faults(code, k, n)
    if not row:
        return [f"{source}: the line between two rows gives {between}; add rows"] * bool(between)
    raise InputError(
        f"{source}: {row}; check the kind of SNR (that of a complex channel use is Eb/N0 times "
        "k/n, and twice the Es/N0 of a real symbol), and that k and n are the code's own"
    )


@functools.lru_cache(maxsize=256)
def _faults(code: Measured, k: int, n: int) -> tuple[str, str]:
    """Word the point that is furthest beyond the converse: among the rows, and between them."""

    def worst(snrs: Array) -> str:
        errors = np.asarray(code.error(snrs))
        snrs, errors = (each[errors <= _MOST_ERROR * (1 + 1e-9)] for each in (snrs, errors))
        lost, decoded = _log_outcomes(k, n, snrs * 10 ** (SLACK / 10))
        # In odds, sampling noise is a factor at either end: a row may rest on one lost block.
        excess = lost - decoded - np.log(NOISE * errors / (1 - errors))
        if not np.any(excess > 0):
            return ""
        at = np.nanargmax(excess)
        least = math.exp(_log_outcomes(k, n, snrs[[at]])[0][0])
        return (
            f"a block error of {errors[at]:.3g} at an SNR of {10 * math.log10(snrs[at]):.3g} dB, "
            f"where by the converse no code of k={k} and n={n} has less than {least:.3g}"
        )

    return worst(code.knots), worst(np.geomspace(code.snrs[0], code.snrs[-1], _BETWEEN))


def _log_outcomes(k: int, n: int, snrs: Array) -> tuple[Array, Array]:
    """A code that is too short for the converse is a longer one with the same energy."""
    length = max(n, _LEAST_LENGTH)
    with np.errstate(all="ignore"):
        return log_outcomes(k, length, snrs * n / length)
