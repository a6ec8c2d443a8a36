"""A code that falls short of another by a fixed number of decibels."""

from dataclasses import dataclass

import numpy as np

from wpcn.model import piecewise
from wpcn.model.codes.base import Code
from wpcn.support.arrays import Array, Numbers


@dataclass(frozen=True)
class WithGap(Code):
    """It needs `factor` times the SNR of `inner`, for every error."""

    inner: Code
    factor: float

    def log_error(self, snr: Numbers) -> Numbers:
        return self.inner.log_error(np.divide(snr, self.factor))

    def snr_at(self, level: Numbers) -> Numbers:
        return self.factor * self.inner.snr_at(level)

    def required_snr(self, error: Numbers) -> Numbers:
        return self.factor * self.inner.required_snr(error)

    @property
    def knots(self) -> Array:
        return self.factor * self.inner.knots

    @property
    def floor(self) -> float:
        return self.inner.floor

    @property
    def least_target(self) -> float:
        return self.inner.least_target

    @property
    def lengths(self) -> tuple[int, float]:
        return self.inner.lengths

    @property
    def table(self) -> Array:
        return piecewise.rescaled(self.inner.table, 1 / self.factor, 1.0)
