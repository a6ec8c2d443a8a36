"""The parameters that `optimize` can choose, and one search over any of them.

To offer another parameter, add its row to `CHOICES`.
"""

import contextlib
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from wpcn.design.energy import mean_harvest, most_power, power_for, surplus
from wpcn.design.objective import Objective
from wpcn.design.ranges import Delay, target_range
from wpcn.design.search import minimise
from wpcn.design.trial import PathLossOffsets, Trial, trial_of
from wpcn.model.declarations import DECLARATIONS
from wpcn.model.link import Link
from wpcn.support.errors import FunctionError, InputError

Values = Mapping[str, float]

_REFUSED = 1.0
"""The score of values that `Link` refuses. That of any others is ln(error), so at most 0."""
_FLAT = math.log(0.98)
"""Above this score the error may be too flat to follow downhill."""
_TINY = 1e-12
"""An upper bound below this ends the search, since nothing better could be told from it."""


@dataclass(frozen=True)
class Choice:
    """How one parameter is searched. Lengths are in its unit, or in nepers if `logarithmic`."""

    span: Callable[[Link], tuple[float, float]] | None
    """Its least and greatest value. None for n, whose range follows from the delay."""
    step: float
    """The first step from a start."""
    precision: float = 1.0
    logarithmic: bool = False
    starts: int = 0
    """So many values across the span are tried first. With none, the link's own is the start."""
    sets_balance: bool = False
    """It moves the energy balance, so the best value often lies beside that cliff."""

    def position(self, value: float) -> float:
        """Return where a value lies on the scale of the search."""
        return math.log(value) if self.logarithmic else value


def _powers(link: Link) -> tuple[float, float]:
    """From a power that nearly always fails, to one that the harvest can seldom pay for."""
    harvest = 100 * mean_harvest(link)
    high = most_power(link, harvest or math.inf)
    low = power_for(link, 0.5) / 100
    high = high if math.isfinite(high) else 1e8 * low
    return min(low, high / 100), high


CHOICES = {
    "attempts": Choice(lambda link: (1, DECLARATIONS["attempts"].high), step=1),
    "retry_boost": Choice(lambda link: (0.0, 20.0), step=2.0, precision=0.05),
    "n": Choice(None, step=8, starts=6),
    "transmit_power": Choice(_powers, 0.1, 1e-3, logarithmic=True, starts=7, sets_balance=True),
    "target_error": Choice(target_range, 0.2, 1e-3, logarithmic=True, starts=7, sets_balance=True),
}
"""For each value of one parameter, all those below it are searched. So the sharpest come last."""


class ChoiceSearch:
    """Nested searches in one variable each, which start from the best link found so far."""

    def __init__(
        self,
        link: Link,
        objective: Objective,
        names: Iterable[str],
        delay: Delay | None = None,
        path_loss_offsets: PathLossOffsets = (),
    ) -> None:
        self._link, self._objective, self._delay = link, objective, delay
        self._names = sorted(set(names), key=list(CHOICES).index)
        self._path_loss_offsets = path_loss_offsets
        self._trials: dict[Link, Trial] = {}
        self._near: Trial | None = None
        self._refusal: InputError | None = None
        self._gain, self._enough = objective.noise, -math.inf

    def best(self, near: Trial | None = None, gain: float = 0.0, enough: float = 0.0) -> Trial:
        """Return the trial with the least error, to within the share `gain`.

        The best trial of a `near` link, if any, gives the first guesses. The search ends at any
        error below `enough`.
        """
        self._near, self._gain = near, max(gain, self._objective.noise)
        self._enough = math.log(enough) if enough else -math.inf
        if found := self._best(self._names, {}, math.inf):
            return found
        raise self._refusal or InputError("the delay leaves no room for the attempts' blocks")

    def _link_with(self, values: Values) -> Link:
        return self._delay.fit(self._link, values) if self._delay else self._link.replace(**values)

    def _trial(self, values: Values) -> Trial | None:
        try:
            link = self._link_with(values)
        except FunctionError:
            raise
        except InputError as refusal:
            self._refusal = self._refusal or refusal
            return None
        if link not in self._trials:
            self._trials[link] = trial_of(link, self._objective, self._path_loss_offsets)
        if 0 < (result := self._trials[link].result).error <= min(result.error_uncertainty, _TINY):
            self._enough = max(self._enough, math.log(1.001 * result.error))
        self._near = min(self._trials.values(), key=lambda trial: trial.error)
        return self._trials[link]

    def _best(self, names: list[str], values: Values, rival: float) -> Trial | None:
        """Choose `names` beside these `values`. It stops once it cannot reach a `rival` score."""
        if not names:
            return self._trial(values)
        (name, *inner), choice, parameter = names, CHOICES[names[0]], DECLARATIONS[names[0]]
        if self._has_no_effect(name, values):
            return self._best(inner, {**values, name: parameter.default}, rival)
        low, high = self._span(name, values)
        if low > high:
            return None
        limits = choice.position(low), choice.position(high)
        trials: dict[float, Trial | None] = {}

        def with_value(at: float) -> Values:
            value = math.exp(at) if choice.logarithmic else at
            return {**values, name: low if at <= limits[0] else min(max(value, low), high)}

        def placed(at: float) -> float:
            return min(max(round(at) if parameter.whole else at, limits[0]), limits[1])

        def score(at: float) -> float:
            if at not in trials:
                to_beat = min([rival, *map(score, trials)])
                trials[at] = self._best(inner, with_value(at), to_beat)
            return math.log(max(found.error, 1e-300)) if (found := trials[at]) else _REFUSED

        near, step, starts = self._near, choice.step, []
        if near or not choice.starts:
            starts.append(placed(choice.position(getattr(near.link if near else self._link, name))))
        if choice.sets_balance and not inner:
            starts += self._balanced(with_value, limits, near)
        if (not near and choice.starts) or min(map(score, starts)) > _FLAT:
            starts += map(placed, np.linspace(*limits, choice.starts or 3).tolist())
        good = (at for at in starts if score(at) < self._enough)
        if (start := next(good, None)) is not None:
            return trials[start]
        start = min(starts, key=score)
        if parameter.whole and choice.starts:
            step = max(1, start // step)
        at = minimise(
            score,
            start,
            step,
            limits,
            choice.precision,
            parameter.whole,
            self._gain,
            self._enough,
            rival,
        )
        return trials[at]

    def _span(self, name: str, values: Values) -> tuple[float, float]:
        if span := CHOICES[name].span:
            with contextlib.suppress(InputError):  # the values may fit only with those to come
                return span(self._link_with(values))
            return span(self._link)
        assert self._delay is not None
        return self._delay.lengths(self._link, values)

    def _has_no_effect(self, name: str, values: Values) -> bool:
        """Tell whether it needs another parameter to be set, which is chosen and is not."""
        other, *choices = DECLARATIONS[name].needs or ("",)
        return not choices and other in values and values[other] == DECLARATIONS[other].default

    def _balanced(
        self, with_value: Callable[[float], Values], limits: tuple[float, float], near: Trial | None
    ) -> list[float]:
        """Return where the energy balance is that of a `near` link, or just met, if anywhere."""
        protocol = self._objective.protocol
        wanted = surplus(near.link, protocol) if near else 0.1

        def excess(at: float) -> float:
            return surplus(self._link_with(with_value(at)), protocol) - wanted

        with contextlib.suppress(InputError):
            if excess(limits[0]) * excess(limits[1]) < 0:
                return [float(brentq(excess, *limits, xtol=1e-5))]
        return []
