"""A harvester given by a curve of efficiency against input."""

import functools
import math
from dataclasses import dataclass

import numpy as np

from wpcn.model.harvester.base import Harvester
from wpcn.model.piecewise import crossings
from wpcn.support.arrays import Array, Numbers


@dataclass(frozen=True)
class Measured(Harvester):
    """The efficiency is linear in dBm between rows, and the output need not be monotone.

    Nothing is harvested below the first row, and the last row's output holds above it.

    >>> curve = Measured((1.0, 100.0), (0.2, 0.4))
    >>> curve.output(np.array([0.5, 10, 1000])).round(6).tolist()
    [0.0, 3.0, 40.0]
    """

    inputs: tuple[float, ...]
    """In W, in rising order."""
    efficiencies: tuple[float, ...]
    saturation: float = math.inf

    @functools.cached_property
    def _rows(self) -> tuple[Array, Array]:
        return np.log(self.inputs), np.array(self.efficiencies)

    def _unsaturated(self, power: Numbers) -> Numbers:
        inside = np.clip(power, self.inputs[0], self.inputs[-1])
        output = inside * np.interp(np.log(inside), *self._rows)
        return output * np.greater_equal(power, self.inputs[0])

    def output(self, power: Numbers) -> Numbers:
        return np.minimum(self._unsaturated(power), self.saturation)

    @functools.cached_property
    def knots(self) -> Array:
        logs, efficiencies = self._rows
        first = max(int((efficiencies > 0).argmax()) - 1, 0)
        knots = np.array(self.inputs[first:])
        if math.isinf(self.saturation):
            return knots
        # Between two rows, P·(η + s·ln(P/P₀)) has at most one extremum, where η + s·ln(P/P₀) = −s.
        slopes = np.diff(efficiencies) / np.diff(logs)
        turns = logs[:-1] - 1 - efficiencies[:-1] / np.where(slopes == 0, 1.0, slopes)
        ends = np.union1d(knots, np.exp(np.clip(turns, logs[:-1], logs[1:]))[first:])
        ends = ends.clip(knots[0], knots[-1])
        at = np.flatnonzero(np.diff(self._unsaturated(ends) > self.saturation))
        found = crossings(lambda x: self._unsaturated(x) - self.saturation, ends[at], ends[at + 1])
        return np.union1d(knots, found)
