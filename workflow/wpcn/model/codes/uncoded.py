"""Radios that send their bits uncoded, so that one wrong bit loses the packet."""

import math
from abc import abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy import special

from wpcn.model.codes.base import Code
from wpcn.model.codes.normal import LEVELS
from wpcn.support.arrays import Array, Numbers

_LEAST_SNR = 1e-12
"""Below this nothing is received, though guessing would get a few bits right."""
_RARE = -40.0
"""Below this ln ε, ε is k·BER to the last digit."""


@dataclass(frozen=True)
class Uncoded(Code):
    """ε = 1 − (1 − BER)^k.

    Args:
        k: The packet's length, in bits.
        n: Its length in channel uses, which is k.
    """

    k: int
    n: int

    @abstractmethod
    def log_bit_error(self, snr: Numbers) -> Numbers:
        """Return ln BER.

        Args:
            snr: The SNR, linear.
        """

    @abstractmethod
    def _snr_for(self, log_bit_error: Numbers) -> Numbers:
        """Invert `log_bit_error`, for a BER of at most 1/2."""

    def log_error(self, snr: Numbers) -> Numbers:
        log_ber = self.log_bit_error(snr)
        log_success, union = self.k * np.log1p(-np.exp(log_ber)), log_ber + math.log(self.k)
        with np.errstate(divide="ignore"):
            likely, unlikely = np.log1p(-np.exp(log_success)), np.log(-np.expm1(log_success))
        logs = np.where(union < _RARE, union, np.where(log_success < -1, likely, unlikely))
        received: Numbers = np.where(np.less(snr, _LEAST_SNR), 0.0, logs)[()]
        return received

    def snr_at(self, level: Numbers) -> Numbers:
        log_error = special.log_ndtr(np.negative(level))
        with np.errstate(divide="ignore"):
            log_ber = np.log(-np.expm1(special.log_ndtr(level) / self.k))
        log_ber = np.where(log_error < _RARE, log_error - math.log(self.k), log_ber)
        snrs: Numbers = np.maximum(self._snr_for(np.minimum(log_ber, -math.log(2))), _LEAST_SNR)
        return snrs

    @property
    def knots(self) -> Array:
        return np.unique(self.snr_at(LEVELS))


class Fsk(Uncoded):
    """Non-coherent binary FSK: BER = exp(−γ/2)/2.

    >>> round(float(Fsk(160, 160).required_snr(0.01)), 3)
    17.964
    """

    def log_bit_error(self, snr: Numbers) -> Numbers:
        return np.multiply(snr, -0.5) - math.log(2)

    def _snr_for(self, log_bit_error: Numbers) -> Numbers:
        return -2 * (log_bit_error + math.log(2))


# O-QPSK's sum is 4·exp(−10γ)·Σ weight·exp(−decay·γ). Its terms alternate, and near γ = 0 they
# cancel to a part in 1e4, so they are added in extended precision.
_TERMS = np.arange(2, 17, dtype=np.longdouble)
_WEIGHTS = np.array([(-1) ** j * math.comb(16, j) for j in range(2, 17)], np.longdouble) / 120
_DECAYS = 10 - 20 / _TERMS
_ONE_TERM = 15.0
"""From this SNR on, the first term is the whole sum."""


class Oqpsk(Uncoded):
    """IEEE 802.15.4 at 2.4 GHz, by annex E.4.1.7 of the 2006 standard.

    >>> print(f"{math.exp(Oqpsk(160, 160).log_bit_error(10**0.2)):.3g}")
    5.13e-07
    """

    def log_bit_error(self, snr: Numbers) -> Numbers:
        total = _terms(snr).sum(-1).astype(float)
        logs: Numbers = np.log(4 * total) - np.multiply(snr, 10)
        return logs

    def _snr_for(self, log_bit_error: Numbers) -> Numbers:
        """Take Newton's steps from the first term's root. ln BER is concave, so none overshoots."""
        start = (math.log(4) - log_bit_error) / 10
        snr = start
        for _ in range(7):
            terms = _terms(snr)
            total = terms.sum(-1).astype(float)
            slope = (terms @ _DECAYS).astype(float) / total
            snr = np.maximum((10 * start + np.log(total) + slope * np.minimum(snr, _ONE_TERM)), 0)
            snr = snr / (10 + slope)
        return snr


def _terms(snr: Numbers) -> Array:
    terms: Array = _WEIGHTS * np.exp(-np.multiply.outer(np.minimum(snr, _ONE_TERM), _DECAYS))
    return terms
