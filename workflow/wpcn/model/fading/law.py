"""What the evaluators know of a fading law."""

import functools
import math
from abc import ABC, abstractmethod
from typing import NamedTuple, Protocol

import numpy as np

from wpcn.model.piecewise import Function, gauss_points
from wpcn.support.arrays import Array, Numbers

LEAST_GAIN = 1e-120
_LEAST_LOG_DENSITY = -650.0


class FadingSettings(Protocol):
    """The values that describe a fading law, named as a link's parameters are."""

    @property
    def m(self) -> float: ...
    @property
    def rician_factor(self) -> float | None: ...
    @property
    def antennas(self) -> int: ...


class Taps(NamedTuple):
    """A gain as the energy of real Gaussian taps of equal variance."""

    number: int
    line_of_sight: float = 0.0
    """The length of the taps' mean, in standard deviations."""


class Fading(ABC):
    """The distribution of the power gain g. A law is immutable and hashable."""

    mean: float
    """E[g]."""

    @property
    @abstractmethod
    def spread(self) -> float:
        """The standard deviation of g over its mean."""

    @abstractmethod
    def log_density(self, gain: Array) -> Array:
        """Return ln f_G(g)."""

    @abstractmethod
    def cdf(self, gain: Numbers) -> Numbers:
        """Return F_G(g)."""

    @abstractmethod
    def sf(self, gain: Numbers) -> Numbers:
        """Return 1 − F_G(g), accurate where it is tiny."""

    @abstractmethod
    def quantile(self, probability: Numbers) -> Numbers:
        """Return the gain with this probability below it."""

    @abstractmethod
    def upper_quantile(self, probability: Numbers) -> Numbers:
        """Return the gain with this probability above it."""

    @abstractmethod
    def moment(self, order: Numbers, low: Numbers = 0.0, high: Numbers = math.inf) -> Numbers:
        """Return E[g^order · 1(low ≤ g < high)]."""

    @property
    @abstractmethod
    def inverse_mean(self) -> float:
        """E[1/g], which may be infinite."""

    @property
    def working_inverse_mean(self) -> float:
        """E[1/g] as a link meets it in any practical number of rounds."""
        return self.inverse_mean

    @property
    def taps(self) -> Taps | None:
        """The Gaussian taps behind the gain, if there are any. Correlated rounds need them."""
        return None

    @property
    def edges(self) -> Array:
        """Gains between which one Gauss rule integrates the density, to 1e-280 in each tail."""
        return _edges(self)

    def expect(self, function: Function, knots: Array) -> Array:
        """Return E[function(g)·1(g ≥ knots[0])], for a function that is smooth between `knots`.

        The gains are the last two axes of the function's value.
        """
        edges = np.union1d(self.edges, knots.clip(*self.edges[[0, -1]]))
        edges = edges[edges >= max(knots[0], min(self.mean * 1e-20, edges[-1]))]
        gains, weights = gauss_points(edges, 10)
        total: Array = (function(gains) * (weights * np.exp(self.log_density(gains)))).sum((-2, -1))
        return total


@functools.lru_cache(maxsize=64)
def _edges(law: Fading) -> Array:
    """Step in ln g by at most ln 2, and by less where the density is steep or curved."""
    reach = np.arcsinh(np.array([math.log(LEAST_GAIN / law.mean), 8.0]) / law.spread)
    logs = math.log(law.mean) + law.spread * np.sinh(np.linspace(reach[0], reach[1], 600))
    heights = law.log_density(np.exp(logs)) + logs
    first, last = np.flatnonzero(heights > _LEAST_LOG_DENSITY)[[0, -1]]
    logs, heights = (each[max(first - 1, 0) : last + 2] for each in (logs, heights))
    slopes = np.gradient(heights, logs)
    rate = np.sqrt(2.1 + 0.6 * np.abs(np.gradient(slopes, logs)) + (slopes / 6) ** 2)
    count = np.append(0.0, np.cumsum(np.diff(logs) * np.maximum(rate[1:], rate[:-1])))
    edges: Array = np.exp(np.interp(np.arange(count[-1]), count, logs))
    return edges
