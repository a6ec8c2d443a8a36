"""A code given by a user's function from the linear SNR to the block error."""

import functools
import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy import special

from wpcn.model import piecewise
from wpcn.model.codes.base import Code
from wpcn.model.codes.normal import LEVELS
from wpcn.model.tabulation import Memory, Table, TooRough, tabulate
from wpcn.model.user_function import UserFunction
from wpcn.support.arrays import Array, Numbers
from wpcn.support.errors import FunctionError, InputError

_SNRS = np.geomspace(1e-10, 1e20, 30 * 32 + 1)
"""Below these a block is lost, and above them the error stays."""
_PLACE = "a linear SNR of {:.6g}"
_TOLERANCES = (1e-9, 1e-302), (1e-8, 2e-16), (1e-5, 2e-16), (1e-5, 1e-13), (1e-5, 2e-12)
"""Relative and absolute. The first that is above the function's own rounding noise is used."""
_RESOLVED = 10
"""An error of less than this many absolute tolerances counts as 0."""
_ROUNDING = 1e-12
_NEGLIGIBLE = 1e-30


@dataclass(frozen=True)
class Tabulated(Code):
    """The table of ln ε, from where ε leaves 1 to where it reaches its floor."""

    logs: Table
    least: float
    """The error beyond the table."""
    has_steps: bool
    """Whether the error jumps anywhere but from 1."""

    def log_error(self, snr: Numbers) -> Numbers:
        low, high = self.logs.edges[[0, -1]]
        beyond = math.log(self.least) if self.least else -math.inf
        inside = np.minimum(self.logs(snr), 0.0)
        return np.select([np.less(snr, low), np.less(snr, high)], [0.0, inside], beyond)[()]

    def snr_at(self, level: Numbers) -> Numbers:
        return self._least_snr(special.log_ndtr(np.negative(level)))

    def required_snr(self, error: Numbers) -> Numbers:
        with np.errstate(divide="ignore"):
            return self._least_snr(np.log(error))

    def _least_snr(self, log_error: Numbers) -> Numbers:
        """Bisect, and end just beyond any step. Below the floor no SNR will do."""
        goal = np.asarray(log_error) + _ROUNDING
        ends = np.log(self.logs.edges[[0, -1]]) + np.array([-1.0, 1.0])
        low, high = (np.full(goal.shape, end) for end in ends)
        place = piecewise.crossings(lambda x: self.log_error(np.exp(x)) > goal, low, high)
        least = np.exp(place + _ROUNDING)
        return np.where(self.log_error(math.inf) > goal, math.inf, least)[()]

    @functools.cached_property
    def knots(self) -> Array:
        edges, steps = self.logs.edges, np.asarray(self.snr_at(LEVELS))
        octaves = np.exp(np.arange(math.log(edges[0]), math.log(edges[-1]), 1.0))
        more = np.unique(np.append(steps, octaves).clip(edges[0], edges[-1]))
        return np.union1d(edges, more[np.abs(more[:, None] / edges - 1).min(axis=1) > 1e-6])

    @property
    def floor(self) -> float:
        return self.least


_MEMORY: Memory[Tabulated] = Memory()


def sizes_taken(function: UserFunction) -> list[str]:
    """Return those of k and n that a code's function takes, by name and without a default."""
    return [name for name in ("k", "n") if name in function.further_arguments]


def check_follows(function: UserFunction, size: str, what: str) -> None:
    """Refuse `what`, which varies the `size` k or n, if the function does not take that size."""
    if size not in sizes_taken(function):
        raise InputError(
            f"{what}, but the code {function} belongs to one k and n; give it the arguments "
            "(snr, k, n), without defaults"
        )


def code_from(function: UserFunction, k: int, n: int) -> Tabulated:
    """Check and tabulate a function, or raise `FunctionError`.

    Args:
        function: From an array of linear SNRs to block errors, which must not rise.
        k: The bits in a message, for a function that takes them.
        n: The channel uses in a block, for a function that takes them.

    >>> code = code_from(UserFunction(lambda snr: np.where(snr < 3, 1, 1e-4)), 312, 200)
    >>> round(float(code.required_snr(0.01)), 9), code.floor
    (3.0, 0.0001)
    """
    sizes = {name: {"k": k, "n": n}[name] for name in sizes_taken(function)}

    def error(snr: Array) -> Array:
        values = function(snr, "code", _PLACE, **sizes)
        if len(faults := np.flatnonzero(~((values >= -1e-15) & (values <= 1 + _ROUNDING)))):
            at = faults[np.abs(np.log(snr.flat[faults])).argmin()]
            value = f"{values.flat[at]:.12g}".replace("nan", "NaN")
            raise FunctionError(
                f"the code {function} gives an error of {value} at {_PLACE.format(snr.flat[at])}; "
                "it must return a probability, from 0 to 1"
            )
        return values.clip(0.0, 1.0)

    def build() -> tuple[Tabulated, Array]:
        _refuse_rise(function, _SNRS, samples)
        for tolerances in _TOLERANCES:
            with suppress(TooRough):
                code = _tabulated(error, *tolerances)
                snrs = np.union1d(_SNRS, np.outer(code.logs.edges, [1 - 1e-9, 1 + 1e-9]))
                _refuse_rise(function, snrs, error(snrs))
                return code, code.logs.edges
        raise FunctionError(
            f"the code {function} is random, or has thousands of steps; give a smooth function, "
            "or its measured points as arrays"
        )

    samples = error(_SNRS)
    return _MEMORY.recall(samples, error, build)


def error_at_target(function: UserFunction, code: Code, target: float) -> float:
    """Return the `code`'s error at the least SNR that meets a `target`: less, after a step."""
    if target < code.floor * (1 - _ROUNDING):
        raise InputError(
            f"the code {function} gives an error of no less than {code.floor:.12g}; give a "
            f"target_error of at least that, not {target:g}"
        )
    return _reached(code, target)


@functools.lru_cache(maxsize=256)
def _reached(code: Code, target: float) -> float:
    error = float(code.error(code.required_snr(target)))
    return error if error < (1 - 1e-4) * target else target


def _tabulated(error: piecewise.Function, relative: float, absolute: float) -> Tabulated:
    least = _RESOLVED * absolute
    table, _ = tabulate(
        lambda snr: np.log(np.maximum(error(snr), least)),
        _SNRS,
        lambda logs: relative + absolute * np.exp(-logs),
    )
    floor = float(error(_SNRS[-1:])[0])
    floor = floor if floor > least else 0.0
    starts, stops = table(table.edges[:-1]), table(table.edges[1:] * (1 - 1e-15))
    first = np.count_nonzero(stops > -1e-15)
    last = np.count_nonzero(starts > math.log(max(floor, least)) + relative)
    if first >= last:  # one step from 1 to the floor, but a table needs a cell
        level = np.full((1, 2), math.log(floor or _NEGLIGIBLE))
        rows = piecewise.interpolate(table.edges[last] * np.array([1.0, 2.0]), level)
        return Tabulated(Table(rows), floor, has_steps=False)
    before, after = np.exp(stops[first:last]), np.append(np.exp(starts[first + 1 : last]), floor)
    has_steps = bool(np.any(before - after > 1e-3 * before + 10 * least))
    return Tabulated(Table(table.rows[first : last + 1]), floor, has_steps)


def _refuse_rise(function: UserFunction, snrs: Array, errors: Array) -> None:
    lowest = np.minimum.accumulate(errors)
    if (rises := errors > lowest * (1 + 1e-6) + _ROUNDING).any():
        at = int(rises.argmax())
        raise FunctionError(
            f"the code {function} gives an error that rises with the SNR, from {lowest[at]:.7g} to "
            f"{errors[at]:.7g} at {_PLACE.format(snrs[at])}; it must return the block error, "
            "which never rises"
        )
