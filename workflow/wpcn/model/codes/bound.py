"""What the bounds on the best code share: their range, and a table of their exact values.

The Gaussian tail's inverse at ε is tabulated against ln γ to 1e-8, once for each k and n. Below the
least target the same formulas serve, so each bound keeps its direction until ε underflows. At a low
SNR the converse tends to 1 − 2⁻ᵏ, and a block with n·γ below 1e-6 counts as lost.
"""

import functools
import math
from abc import abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy import special

from wpcn.model import blocklength, piecewise
from wpcn.model.codes.base import TERMS, Code
from wpcn.model.codes.normal import LEVELS
from wpcn.model.piecewise import COEFFICIENTS, EDGE, ORIGIN, SCALE
from wpcn.support.arrays import Array, Numbers
from wpcn.support.errors import InputError
from wpcn.support.numeric import usual_errstate

_LEAST_ENERGY = 1e-6
"""n·SNR below which a block counts as lost, though a guess would find a very short message."""
_LOWEST, _HIGHEST = -8.6, 38.0
"""The levels at which ε rounds to 1, and underflows."""


@dataclass(frozen=True)
class Bound(Code):
    """A bound on the error of the best code with `k` bits in `n` complex channel uses.

    Its level Q⁻¹(ε) is tabulated against ln SNR, once for each k and n.
    """

    k: int
    n: int

    def __post_init__(self) -> None:
        least, most = self.lengths
        if not least <= self.n <= most:
            raise InputError(f"code={self._name} needs n from {least} to {most}, not {self.n}")

    @property
    def lengths(self) -> tuple[int, float]:
        return 10, 10_000

    @property
    def least_target(self) -> float:
        return 1e-12

    @property
    def _name(self) -> str:
        return type(self).__name__.lower()

    @property
    def central_snr(self) -> float:
        """An SNR at which ε is neither near 0 nor near 1."""
        return float(blocklength.shannon_snr(self.k, self.n))

    @abstractmethod
    def log_outcomes(self, snr: Array) -> tuple[Array, Array]:
        """Return ln ε and ln(1 − ε), computed afresh."""

    def exact_level(self, snr: Array) -> Array:
        """Return Q⁻¹(ε), computed afresh from the smaller of ε and 1 − ε."""
        lost, decoded = self.log_outcomes(snr)
        level: Array = special.ndtri_exp(np.minimum(lost, decoded))
        return np.where(lost < decoded, -level, level)

    @usual_errstate
    def log_error(self, snr: Numbers) -> Numbers:
        table = _levels(self)
        with np.errstate(divide="ignore"):
            place = np.log(np.asarray(snr, float))
        low, high = table[[0, -1], EDGE]
        inside = special.log_ndtr(-_read(table, np.clip(place, low, high))[0])
        return np.select([place < low - 1e-12, place > high + 1e-12], [0.0, -np.inf], inside)[()]

    def snr_at(self, level: Numbers) -> Numbers:
        table, (places, levels) = _levels(self), _samples(self)
        goal = np.clip(np.asarray(level, float), levels[0], levels[-1])
        place = np.interp(goal, levels, places)
        for _ in range(3):
            value, slope = _read(table, place)
            place = np.clip(place - (value - goal) / slope, places[0], places[-1])
        return np.exp(place)

    def required_snr(self, error: Numbers) -> Numbers:
        if (least := np.min(error)) < self.least_target * (1 - 1e-9):
            raise InputError(
                f"code={self._name} needs a target_error of at least {self.least_target:g}, "
                f"not {least:g}"
            )
        return super().required_snr(error)

    @property
    def knots(self) -> Array:
        edges, levels = _levels(self)[:, EDGE], _samples(self)[1]
        steps = np.log(self.snr_at(LEVELS[(levels[0] < LEVELS) & (levels[-1] > LEVELS)]))
        snrs: Array = np.exp(np.unique([*edges, *steps, *np.arange(edges[0], edges[-1], 1.0)]))
        return snrs


@functools.lru_cache(maxsize=1024)
def _levels(bound: Bound) -> Array:
    """Return the `piecewise` table of the level against ln SNR."""

    def level(place: Array) -> Array:
        return bound.exact_level(np.exp(place))

    # Step outwards from the middle, and close in on each end. Values beyond it are not used.
    middle = math.log(bound.central_snr)
    rooms = np.array([[math.log(_LEAST_ENERGY / bound.n) - middle], [120.0]])
    places, sides = middle + rooms * np.append(0, 0.5 ** np.arange(11, -1, -1)), np.arange(2)
    with np.errstate(all="ignore"):
        for _ in range(4):
            values = level(places)
            last = np.cumprod((values > _LOWEST) & (values < _HIGHEST), axis=1).sum(axis=1) - 1
            ends, beyond = places[sides, last], np.minimum(last + 1, places.shape[1] - 1)
            places = np.linspace(ends, places[sides, beyond], 9, axis=1)
        shares = np.array([1 / 8, 1 / 4, 1 / 2, 3 / 4, 1])
        knots = np.unique([middle, *(middle + np.outer(ends - middle, shares)).ravel()])
        return piecewise.fit(level, knots, TERMS, 0.0, 1e-9)


@functools.lru_cache(maxsize=1024)
def _samples(bound: Bound) -> tuple[Array, Array]:
    """Return values of ln SNR, close enough to start Newton's method, and their levels."""
    table = _levels(bound)
    places = np.unique(np.linspace(table[:-1, EDGE], table[1:, EDGE], 33))
    return places, _read(table, places)[0]


def _read(table: Array, place: Array) -> tuple[Array, Array]:
    """Return a table's value and slope."""
    rows = table[np.searchsorted(table[1:-1, EDGE], place, side="right")]
    within = (place - rows[..., ORIGIN]) * rows[..., SCALE]
    value = slope = np.zeros_like(within)
    for column in range(table.shape[1] - 1, COEFFICIENTS - 1, -1):
        value, slope = value * within + rows[..., column], slope * within + value
    return value, slope * rows[..., SCALE]
