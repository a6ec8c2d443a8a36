"""What the evaluators know of a harvester."""

import functools
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from wpcn.model import piecewise
from wpcn.model.fading import Fading
from wpcn.support.arrays import Array, Numbers

ORDERS = np.arange(4)
"""The moments of the output that are needed."""


class HarvesterSettings(Protocol):
    """The values that describe a harvester, named as a link's parameters are."""

    @property
    def harvester(self) -> Any: ...
    @property
    def efficiency(self) -> float: ...
    @property
    def sensitivity(self) -> float: ...
    @property
    def saturation_power(self) -> float: ...
    @property
    def harvester_steepness(self) -> float | None: ...
    @property
    def harvester_midpoint(self) -> float | None: ...
    @property
    def harvester_frequency(self) -> float | None: ...
    @property
    def harvester_series(self) -> str | None: ...
    @property
    def harvester_columns(self) -> str | None: ...
    @property
    def harvester_load(self) -> float | None: ...
    @property
    def charger_power(self) -> float: ...
    @property
    def received_power(self) -> float: ...
    @property
    def fading_law(self) -> Fading: ...


class Harvester(ABC):
    """DC output against radio-frequency input, in W. A harvester is immutable and hashable."""

    @abstractmethod
    def output(self, power: Numbers) -> Numbers:
        """Return the output at this input."""

    @property
    @abstractmethod
    def knots(self) -> Array:
        """The inputs at which the output is not smooth, in rising order.

        Nothing is harvested below the first. The output is constant above the last, which
        may be infinite.
        """

    @property
    def resolution(self) -> float:
        """The output that the `table` need not tell from 0."""
        return 1e-16 * float(self.output(self.knots).max())

    @property
    def table(self) -> Array:
        """The output as a `piecewise` table from 0 to infinity, monotone in each cell."""
        return _table(self)

    def scaled(self, received: float, unit: float) -> "Harvester":
        """Return the harvester whose input is in units of `received`, and output of `unit`."""
        return _Scaled(self, received, unit)

    def moments(self, fading: Fading) -> Array:
        """Return P(H > 0), E[H], E[H²] and E[H³], for the output H at the input g."""

        def powers(gains: Array) -> Array:
            output = self.output(gains)
            return np.array([output > 0, output, output * output, output * output * output])

        edges = self.table[:-1, piecewise.EDGE]
        return fading.expect(powers, edges[1:] if self.knots[0] else edges)


@functools.lru_cache(maxsize=32)
def _table(harvester: Harvester) -> Array:
    knots = harvester.knots
    outputs = harvester.output(knots)
    fits = (
        piecewise.fit(harvester.output, knots, terms, 1e-9, harvester.resolution)
        for terms in (6, 7, 9)
    )
    table = min(fits, key=len)  # the fewest terms that need no more cells
    return piecewise.monotone(piecewise.with_ends(table, 0.0, outputs[-1]))


@dataclass(frozen=True)
class _Scaled(Harvester):
    """Another harvester in other units. Its table is fitted once, for every link."""

    inner: Harvester
    received: float
    unit: float

    def output(self, power: Numbers) -> Numbers:
        return self.inner.output(power * self.received) / self.unit

    @functools.cached_property
    def knots(self) -> Array:
        return self.inner.knots / self.received

    @functools.cached_property
    def table(self) -> Array:
        return piecewise.rescaled(self.inner.table, self.received, 1 / self.unit)
