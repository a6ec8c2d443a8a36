"""The paper's code: the normal approximation (7)."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from wpcn.model import blocklength
from wpcn.model.codes.base import Code
from wpcn.support.arrays import Array, Numbers

LEVELS = np.concatenate([np.arange(-8.5, 4, 1.25), np.sqrt(np.arange(16, 38**2, 10))])
"""Arguments of Q, from where it rounds to 1 to where it underflows. ln Q falls by 5 a step."""


@dataclass(frozen=True)
class Normal(Code):
    """k bits in n complex channel uses.

    >>> round(float(Normal(312, 200).required_snr(1e-6)), 4)
    3.0845
    """

    k: int
    n: int

    def log_error(self, snr: Numbers) -> Numbers:
        return special.log_ndtr(-blocklength.margin(snr, self.k, self.n))

    def snr_at(self, level: Numbers) -> Numbers:
        return blocklength.snr_at_margin(level, self.k, self.n)

    @property
    def knots(self) -> Array:
        snrs: Array = self.snr_at(LEVELS)
        return snrs
