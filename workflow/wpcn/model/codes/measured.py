"""A code given by a curve of block error against SNR."""

import functools
from dataclasses import dataclass

import numpy as np
from scipy import special

from wpcn.model.codes.base import Code
from wpcn.support.arrays import Array, Numbers

_ROUNDING = 1e-12
"""An error that differs from a row's by this share is that row's."""


@dataclass(frozen=True)
class Measured(Code):
    """ln ε is linear in dB between rows. Below the first ε is 1, and above the last it stays.

    >>> Measured((1.0, 4.0), (0.1, 1e-3)).error(np.array([0.9, 2, 9])).round(6).tolist()
    [1.0, 0.01, 0.001]
    """

    snrs: tuple[float, ...]
    """In rising order."""
    errors: tuple[float, ...]
    """Above 0, and never rising."""

    @functools.cached_property
    def _rows(self) -> tuple[Array, Array]:
        return np.log(self.snrs), np.log(self.errors)

    def log_error(self, snr: Numbers) -> Numbers:
        inside = np.interp(np.log(np.maximum(snr, self.snrs[0])), *self._rows)
        return inside * np.greater_equal(snr, self.snrs[0] * (1 - 1e-15))

    def snr_at(self, level: Numbers) -> Numbers:
        return self._least_snr(special.log_ndtr(np.negative(level)))

    def required_snr(self, error: Numbers) -> Numbers:
        return self._least_snr(np.log(error))

    def _least_snr(self, goal: Numbers) -> Numbers:
        """Go back from the first row that meets the goal. Below the floor no SNR does."""
        logs, errors = self._rows
        meets = np.searchsorted(-errors, -goal - _ROUNDING)
        row = np.minimum(meets, len(logs) - 1)
        before = np.maximum(row - 1, 0)
        share = (goal - errors[row]) / np.maximum(errors[before] - errors[row], _ROUNDING)
        snrs = self.knots[row] * np.exp(np.clip(share, 0, 1) * (logs[before] - logs[row]))
        least: Numbers = np.where(meets == row, snrs, np.inf)[()]
        return least

    @functools.cached_property
    def knots(self) -> Array:
        return np.array(self.snrs)

    @property
    def floor(self) -> float:
        return self.errors[-1]
