"""A harvester given by a user's function from RF watts to DC watts."""

import functools
import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wpcn.model import piecewise
from wpcn.model.fading import Fading
from wpcn.model.harvester.base import Harvester, HarvesterSettings
from wpcn.model.tabulation import Memory, Table, TooRough, tabulate
from wpcn.model.user_function import UserFunction
from wpcn.support.arrays import Array, Numbers
from wpcn.support.errors import FunctionError

_INPUTS = np.geomspace(1e-18, 1e9, 27 * 32 + 1)
"""In W. Below these the output is in proportion to the input, and above them it stays."""
_RAREST = 1e-20
"""Gains in a tail of less probability than this do not occur."""
_PLACE = "an input of {:.6g} W"
_ROUNDING = 1e-15
"""In W. An output may be this far below 0 or above its input, as a difference often is."""
_TOLERANCES = (1e-9, 1e-18), (1e-7, 1e-16), (1e-5, 1e-14)
"""Relative, and in W. The first that is above the function's own rounding noise is used."""


@dataclass(frozen=True)
class Tabulated(Harvester):
    """The table of a function's output, from the first input at which it harvests."""

    outputs: Table
    breaks: tuple[float, ...]
    """The inputs at which the output jumps or bends, in W."""

    def output(self, power: Numbers) -> Numbers:
        return np.maximum(self.outputs(power), 0.0) * np.greater_equal(power, self.knots[0])

    @functools.cached_property
    def knots(self) -> Array:
        ends = self.outputs.edges[[0, -1]]
        return np.union1d(ends, np.clip(self.breaks, *ends))

    @functools.cached_property
    def table(self) -> Array:
        last = float(self.output(self.knots[-1]))
        return piecewise.monotone(piecewise.with_ends(self.outputs.rows, 0.0, last))


_MEMORY: Memory[Tabulated] = Memory()


def harvester_from(
    function: UserFunction, inputs: tuple[float, float], saturation: float = math.inf
) -> Harvester:
    """Check and tabulate a function, or raise `FunctionError`.

    Args:
        function: From an array of RF input powers to DC output powers, both in W.
        inputs: The least and the greatest input that can occur, in W. Beyond them the function
            need not be valid, as a polynomial fit often is not.
        saturation: The greatest output, in W.

    >>> steps = harvester_from(UserFunction(lambda p: 0.5 * p * (p > 1e-5)), (1e-9, 1.0), 1e-3)
    >>> steps.knots[:2].round(9).tolist()
    [1e-05, 0.002]
    """

    def unchecked(power: Array) -> Array:
        return np.minimum(function(power, "harvester", _PLACE), saturation)

    def output(power: Array) -> Array:
        given = np.maximum(power, _INPUTS[0])
        values = unchecked(given)
        _refuse_faults(function, given, values)
        return np.asarray(values.clip(0.0, given) * (power / given))

    low, high = np.searchsorted(_INPUTS, inputs)
    needed = slice(max(low - 1, 0), high + 1)
    try:
        samples = unchecked(_INPUTS)
    except FunctionError:  # it may fail only at inputs that cannot occur
        samples = np.full(len(_INPUTS), np.nan)
        samples[needed] = unchecked(_INPUTS[needed])
    _refuse_faults(function, _INPUTS[needed], samples[needed])
    faults = _faults(_INPUTS, samples)
    first = faults[faults < needed.start].max(initial=-1) + 1
    valid = slice(first, faults[faults >= needed.stop].min(initial=len(_INPUTS)))
    grid = _INPUTS[valid] if first else np.append(0.0, _INPUTS[valid])

    def build() -> tuple[Tabulated, Array]:
        for relative, absolute in _TOLERANCES:
            with suppress(TooRough):
                table, breaks = tabulate(output, grid, lambda dc: relative * dc + absolute)  # noqa: B023
                if np.count_nonzero(breaks < 1e6 * absolute) <= 2:  # more are steps of rounding
                    return Tabulated(_trimmed(table), tuple(breaks)), table.edges
        raise FunctionError(
            f"the harvester {function} is random, or has thousands of steps; give a smooth "
            "function, or its measured points as arrays"
        )

    return _MEMORY.recall(np.append(grid, samples[valid]), output, build)


def possible_inputs(link: HarvesterSettings) -> tuple[float, float]:
    """Return the least and the greatest input, in W. None exceeds what the charger radiates."""
    low, high = (link.received_power * gain for gain in _extreme_gains(link.fading_law))
    return min(low, link.charger_power), min(high, link.charger_power)


@functools.lru_cache(maxsize=64)
def _extreme_gains(law: Fading) -> tuple[float, float]:
    return float(law.quantile(_RAREST)), float(law.upper_quantile(_RAREST))


def _faults(inputs: Array, outputs: Array) -> NDArray[np.intp]:
    """Return the flat indices of the outputs that are NaN, negative or above their input."""
    possible = (outputs >= -_ROUNDING) & (outputs <= inputs * (1 + 1e-12) + _ROUNDING)
    return np.flatnonzero(~possible)


def _refuse_faults(function: UserFunction, inputs: Array, outputs: Array) -> None:
    """Name the middle one of the inputs at fault, which is likelier than the first."""
    if len(faults := _faults(inputs, outputs)):
        at = faults[len(faults) // 2]
        given, value = inputs.flat[at], outputs.flat[at]
        fault = "more than it gets" if value > 0 else "a negative power"
        what = "NaN" if np.isnan(value) else f"{value:.6g} W, {fault},"
        raise FunctionError(
            f"the harvester {function} gives {what} at {_PLACE.format(given)}; it must return DC "
            "watts, from 0 up to its input"
        )


def _trimmed(table: Table) -> Table:
    """Drop the first cells, where nothing is harvested, and the last, where the output stays."""
    terms = table.rows[:-1, piecewise.COEFFICIENTS :]
    first = int(terms.any(axis=1).argmax())
    last = len(terms)
    if last - first > 1 and not terms[-1, 1:].any():
        last -= np.isclose(table(table.edges[-2] * (1 - 1e-12)), terms[-1, 0], 1e-8, 0.0)
    rows = table.rows[first : last + 1].copy()
    rows[-1, piecewise.ORIGIN :] = 0.0
    return Table(rows)
