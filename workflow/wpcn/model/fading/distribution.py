"""A fading law given by a frozen SciPy distribution of the power gain."""

import functools
import math
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from wpcn.model.fading.integrated import Integrated
from wpcn.model.fading.law import LEAST_GAIN
from wpcn.model.tabulation import TooRough, refine
from wpcn.support.arrays import Array, Numbers
from wpcn.support.errors import FunctionError, InputError
from wpcn.support.numeric import elementwise

_EXAMPLE = "such as scipy.stats.gamma(2, scale=0.5)"
_GREATEST_GAIN = 1e60
_LEAST_LOG = -650.0
_OFFSETS = 2.0 ** np.arange(math.log2(LEAST_GAIN), math.log2(_GREATEST_GAIN))
_STEP = 1e-4
"""Relative, for the density of a law that gives only its distribution function."""
_UNIT_MEAN = 1e-3
"""A mean this near to 1 needs no warning."""


class Distribution(Integrated):
    """The law of the power gain g, which is linear and has no unit.

    SciPy's `cdf` and `sf` are used where it has formulas for them. Its generic ones are slow,
    and lose the upper tail, so the density is integrated instead.

    Args:
        frozen: A continuous SciPy distribution with its parameters, and with no negative values.

    >>> from scipy import stats
    >>> law = Distribution(stats.expon())
    >>> law, round(float(law.upper_quantile(1e-20)), 6)
    (expon(), 46.051702)
    """

    def __init__(self, frozen: Any) -> None:
        _check_kind(frozen)
        self.frozen = frozen
        values = [*map(_shown, frozen.args), *(f"{k}={_shown(v)}" for k, v in frozen.kwds.items())]
        family = frozen.dist.name
        family = type(frozen.dist).__name__ if family == "Distribution" else family
        self._name = f"{family}({', '.join(values)})"
        self.support = self._checked_support()
        self._edges, self._is_smooth = self._cells()
        self._key = self._name, self._edges.tobytes(), self.log_density(self._edges).tobytes()
        self.mean = self._checked_mean()

    def __repr__(self) -> str:
        return self._name

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Distribution) and other._key == self._key

    def __hash__(self) -> int:
        return hash(self._key)

    @property
    def cautions(self) -> list[str]:
        """What a user should know of it."""
        if abs(self.mean - 1) <= _UNIT_MEAN:
            return []
        return [
            f"the fading {self} has a mean gain of {self.mean:.4g}, not 1: it is used as given, "
            f"which adds {10 * math.log10(self.mean):.3g} dB to each path"
        ]

    @property
    def irregularity(self) -> str:
        """What keeps the optimal policy's solver from taking this law, if anything does."""
        if self.support != (0, math.inf):
            return "has a bounded support"
        if not self._is_smooth:
            return "has a density that is not smooth"
        tail = self._edges[-1] ** 4 * np.exp(self.log_density(self._edges[-1:])[0])
        return "has too heavy a tail" if tail > 1e-9 * self.mean**3 else ""

    @property
    def edges(self) -> Array:
        return self._edges

    @functools.cached_property
    def spread(self) -> float:
        return math.sqrt(max(float(self.moment(2)) / self.mean**2 - 1, 0.0))

    @functools.cached_property
    def diversity(self) -> float:
        if self.support[0] > 0:
            return math.inf
        slope = np.diff(self.log_density(self._edges[:2])) / np.diff(np.log(self._edges[:2]))
        return max(round(float(slope[0]) + 1, 6), 1e-6)

    def log_density(self, gain: Array) -> Array:
        if self._defines("_pdf", "_logpdf"):
            logs = self._ask("logpdf", gain)
        else:  # SciPy's own difference has a fixed step, which suits no gain far from 1
            ends = np.multiply.outer([1 - _STEP, 1 + _STEP], gain)
            below, above = self._ask("cdf", ends), self._ask("sf", ends)
            mass = np.where(below[0] < 0.5, below[1] - below[0], above[0] - above[1])
            logs = np.where(mass > 0, _log(mass) - _log(ends[1] - ends[0]), -math.inf)
        return np.nan_to_num(logs, nan=-math.inf).clip(2 * _LEAST_LOG, -_LEAST_LOG)

    @elementwise
    def cdf(self, gain: Numbers) -> Numbers:
        return self._ask("cdf", gain)[()] if self._defines("_cdf") else super().cdf(gain)

    @elementwise
    def sf(self, gain: Numbers) -> Numbers:
        if self._defines("_sf"):
            return self._ask("sf", gain)[()]
        if not self._defines("_cdf"):
            return super().sf(gain)
        rough = self._ask("sf", gain)
        if not self._defines("_pdf", "_logpdf"):
            return rough[()]
        return np.where(rough > 1e-6, rough, super().sf(gain))[()]

    def _invert(self, probability: Numbers, upper: bool) -> Numbers:
        """Find the root within its cell. SciPy's generic `ppf` takes one probability at a time."""
        from scipy.optimize.elementwise import find_root

        probability = np.asarray(probability, float)
        gains = np.empty(probability.shape)
        for from_above in (False, True):  # each in the tail that is nearer
            chosen = (probability > 0.5) == (from_above != upper)
            if not chosen.any():
                continue
            tail = probability[chosen] if from_above == upper else 1 - probability[chosen]
            rising = functools.partial(self._rising_log_tail, from_above)
            levels = self._levels[from_above]
            goal = _log(tail) * (-1 if from_above else 1)
            cell = np.searchsorted(levels, goal).clip(1, len(levels) - 1)
            ends = self._edges[cell - 1], self._edges[cell]
            root = find_root(
                rising, ends, args=(goal,), tolerances={"xrtol": 1e-14, "fatol": 1e-13}
            )
            gains[chosen] = np.where(
                root.success, root.x, np.where(goal > levels[cell - 1], *ends[::-1])
            )
        return gains[()]

    def _rising_log_tail(self, upper: bool, gain: Array, goal: Numbers = 0.0) -> Array:
        return np.asarray((-_log(self.sf(gain)) if upper else _log(self.cdf(gain))) - goal)

    @functools.cached_property
    def _levels(self) -> list[Array]:
        tails = (self._rising_log_tail(upper, self._edges) for upper in (False, True))
        return [np.fmax.accumulate(each) for each in tails]

    def _defines(self, *methods: str) -> bool:
        """Tell whether its family overrides one of the methods that SciPy lists for subclasses."""
        from scipy import stats

        family, generic = type(self.frozen.dist), stats.rv_continuous
        return any(getattr(family, name) is not getattr(generic, name) for name in methods)

    def _ask(self, method: str, *arguments: Numbers) -> Array:
        """Call SciPy, which warns of overflow in the far tails."""
        call: Callable[..., Any] = getattr(self.frozen, method)
        try:
            with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
                return np.asarray(call(*arguments), float)
        except Exception as failure:
            raise FunctionError(
                f"the fading {self} raised {type(failure).__name__} in its {method}: {failure}"
            ) from failure

    def _checked_support(self) -> tuple[float, float]:
        ends = self._ask("support")
        if ends.shape != (2,):
            raise InputError(f"the fading {self} has arrays as parameters; give single numbers")
        if np.isnan(ends).any():
            raise InputError(f"the fading {self} has parameters that SciPy does not allow")
        if ends[0] < 0:
            raise InputError(
                f"the fading {self} has values down to {ends[0]:g}, but a power gain is never "
                f"negative; give the law of the linear gain, {_EXAMPLE}"
            )
        return float(ends[0]), float(ends[1])

    def _checked_mean(self) -> float:
        if not self._defines("_cdf") and abs((total := float(self.moment(0))) - 1) > 1e-4:
            raise InputError(f"the fading {self} has a density that sums to {total:.6g}, not 1")
        if self._defines("_stats", "_munp"):
            mean = float(self._ask("mean"))
        else:
            mean = float(self.moment(1))
        if not mean < math.inf or self.moment(1, _GREATEST_GAIN * 1e-10) > 0.1 * mean:
            raise InputError(f"the fading {self} has no finite mean, so neither has the harvest")
        return mean

    def _cells(self) -> tuple[Array, bool]:
        """Return the `edges`, graded towards each end, and whether the density is smooth."""
        low, high = self.support
        half = _OFFSETS[(high - low) / 2 > _OFFSETS]
        graded = np.append(low + half, high - half if high < math.inf else [])
        if self._defines("_ppf"):
            graded = np.append(graded, self._ask("ppf", np.array([0.01, 0.5, 0.99])))

        def inside(margin: float) -> Array:
            return np.unique(graded[(graded > low * (1 + margin)) & (graded < high * (1 - margin))])

        def height(gain: Array) -> Array:
            return np.maximum(self.log_density(gain) + np.log(gain), _LEAST_LOG)

        edges, is_smooth = inside(1e-15), False
        with suppress(TooRough):  # nearer to an end, the gain's own rounding makes it rough
            fine, breaks = refine(
                height, inside(1e-7), lambda logs: 1e-7 + np.exp(-logs - 120).clip(0, 1)
            )
            edges = np.union1d(edges, fine)
            is_smooth = not np.any(height(np.outer(breaks, [0.999, 1.001])) > -100)
        heights = height(edges)
        if not len(likely := np.flatnonzero(heights > _LEAST_LOG)):
            raise InputError(
                f"the fading {self} has no density between {edges[0]:g} and {edges[-1]:g}"
            )
        kept = slice(max(likely[0] - 1, 0), likely[-1] + 2)
        edges, heights = edges[kept], heights[kept]
        pieces = np.ceil(np.abs(np.diff(heights)) / 4).clip(1, 200)
        pieces[np.diff(edges) < 1e-9 * edges[1:]] = 1
        counts = np.append(0, pieces.cumsum())
        return np.unique(np.interp(np.arange(counts[-1] + 1), counts, edges)), is_smooth


def own_fading(value: object) -> Distribution | None:
    """Return the law of a `value` that is meant as one, or raise `InputError`."""
    return Distribution(value) if is_distribution(value) or callable(value) else None


def is_distribution(value: object) -> bool:
    """Tell whether a value is meant as a distribution, without importing `scipy.stats`."""
    return hasattr(value, "cdf") or hasattr(value, "rvs")


def _check_kind(frozen: Any) -> None:
    from scipy import stats

    family = getattr(frozen, "dist", frozen)
    if isinstance(family, stats.rv_discrete):
        fault = f"{family.name} is discrete; give a continuous distribution"
    elif isinstance(frozen, stats.rv_continuous):
        fault = f"{frozen.name} is not frozen; call it with its parameters, if any"
    elif not isinstance(family, stats.rv_continuous):
        fault = f"{type(frozen).__name__} is not a frozen scipy.stats.rv_continuous; give one"
    else:
        return
    raise InputError(f"the fading {fault}, {_EXAMPLE}")


def _shown(value: Any) -> str:
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def _log(probability: Numbers) -> Array:
    return np.asarray(np.log(np.maximum(probability, 1e-320)))
