"""What the evaluators know of a channel code."""

import functools
import math
from abc import ABC, abstractmethod
from typing import Any, Protocol

import numpy as np

from wpcn.model import piecewise
from wpcn.model.blocklength import q_inverse
from wpcn.support.arrays import Array, Numbers

TERMS = 14


class CodeSettings(Protocol):
    """The values that describe a code and its target, named as a link's parameters are."""

    @property
    def code(self) -> Any: ...
    @property
    def code_series(self) -> str | None: ...
    @property
    def code_columns(self) -> str | None: ...
    @property
    def coding_gap(self) -> float: ...
    @property
    def k(self) -> int: ...
    @property
    def n(self) -> int: ...
    @property
    def target_error(self) -> float: ...


class Code(ABC):
    """The block error against the linear SNR, for one k and n. A code is immutable and hashable."""

    @abstractmethod
    def log_error(self, snr: Numbers) -> Numbers:
        """Return ln ε, which never rises with the SNR."""

    @abstractmethod
    def snr_at(self, level: Numbers) -> Numbers:
        """Return the least SNR at which ε ≤ Q(level). Levels resolve both tails."""

    @property
    @abstractmethod
    def knots(self) -> Array:
        """Rising SNRs between which ln ε is smooth. Below them ε is 1, and above them `floor`."""

    @property
    def floor(self) -> float:
        """The error that no SNR removes."""
        return 0.0

    @property
    def least_target(self) -> float:
        """The least error that `required_snr` accepts."""
        return self.floor

    @property
    def lengths(self) -> tuple[int, float]:
        """The least and the greatest n for which there is a code of this kind."""
        return 1, math.inf

    def error(self, snr: Numbers) -> Numbers:
        """Return ε."""
        return np.exp(self.log_error(snr))

    def required_snr(self, error: Numbers) -> Numbers:
        """Return γ̂, the least SNR that gives this error."""
        return self.snr_at(q_inverse(error))

    @property
    def table(self) -> Array:
        """ln ε as a `piecewise` table from 0 to infinity."""
        return _table(self)


@functools.lru_cache(maxsize=256)
def _table(code: Code) -> Array:
    table = piecewise.fit(code.log_error, code.knots, TERMS, 1e-12, 1e-11)
    return piecewise.with_ends(table, 0.0, np.log(code.floor) if code.floor else -np.inf)
