"""One search over any of the `CHOICES`.

The least error lies in a narrow valley beside the energy balance. So the parameter that sets the
balance follows each move of another one, which then takes one solve.
"""

import contextlib
import functools
import itertools
import math
from collections.abc import Callable, Iterable

import numpy as np
from scipy.optimize import brentq

from wpcn.design.aim import aim_of, least_aim, with_aim
from wpcn.design.choices import CHOICES, Line, Values
from wpcn.design.energy import full_surplus, surplus
from wpcn.design.objective import SEARCH_TOLERANCE, Objective
from wpcn.design.ranges import Delay
from wpcn.design.search import ladder, minimise
from wpcn.design.trial import PathLossOffsets, Trial, trial_of
from wpcn.model.declarations import DECLARATIONS
from wpcn.model.link import Link
from wpcn.model.protocols import Protocol
from wpcn.support.errors import FunctionError, InputError

Inner = Callable[[Values, float], Trial | None]
"""Completes some values to a trial. It may stop once it cannot reach a rival score."""

ROUGH_GAIN = 0.03
"""A search for no more than this share of the error skips its last, nested pass."""

_REFUSED = 1.0
"""The score of values that `Link` refuses. That of any others is ln(error), so at most 0."""
_FLAT = math.log(0.98)
"""Above this score the error may be too flat to follow downhill."""
_TINY = 1e-12
"""An upper bound below this ends the search, since nothing better could be told from it."""
_FIRST_SURPLUS, _AMPLE_SURPLUS = 0.05, 0.35
"""In nepers: where a search starts, and above which the balance does not limit a link."""
_MOST_PASSES = 8
_FAR = 0.3
"""A rough score this far above a rival's is not refined."""


def _score(trial: Trial | None) -> float:
    return math.log(max(trial.error, 1e-300)) if trial else _REFUSED


class ChoiceSearch:
    """Searches in one variable each, which start from the best link found so far."""

    def __init__(
        self,
        link: Link,
        objective: Objective,
        names: Iterable[str],
        delay: Delay | None = None,
        path_loss_offsets: PathLossOffsets = (),
        tolerance: float = SEARCH_TOLERANCE,
    ) -> None:
        self._link, self._objective, self._delay = link, objective, delay
        self._names = sorted(set(names), key=list(CHOICES).index)
        self._has_aim = {"target_error", "fade_margin"} <= {*self._names}
        if self._has_aim:  # fade_margin stands for both
            self._names.remove("target_error")
        self._path_loss_offsets, self._tolerance = path_loss_offsets, tolerance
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
        plain = {**values, "fade_margin": 0.0} if self._has_aim else values
        link = self._delay.fit(self._link, plain) if self._delay else self._link.replace(**plain)
        return with_aim(link, values.get("fade_margin", 0.0)) if self._has_aim else link

    def _trial(self, values: Values) -> Trial | None:
        try:
            link = self._link_with(values)
        except FunctionError:
            raise
        except InputError as refusal:
            self._refusal = self._refusal or refusal
            return None
        if link not in self._trials:
            how = self._objective, self._path_loss_offsets, self._tolerance
            self._trials[link] = trial_of(link, *how)
        if 0 < (result := self._trials[link].result).error <= min(result.error_uncertainty, _TINY):
            self._enough = max(self._enough, math.log(1.001 * result.error))
        alike = (each for each in self._trials.values() if each.link.attempts == link.attempts)
        self._near = min(alike, key=_score)
        return self._trials[link]

    def _best(self, names: list[str], values: Values, rival: float) -> Trial | None:
        """Choose `names` beside these `values`. It stops once it cannot reach a `rival` score."""
        if not names:
            return self._trial(values)
        name, *inner = names
        if self._has_no_effect(name, values):
            return self._best(inner, {**values, name: DECLARATIONS[name].default}, rival)
        if name != "attempts" and len(inner) > (self._gain < ROUGH_GAIN):
            return self._in_turn(names, values, rival)
        return self._along(name, values, functools.partial(self._best, inner), rival)

    def _in_turn(self, names: list[str], values: Values, rival: float) -> Trial | None:
        """Choose each in turn, until a pass gains nothing.

        At first the one that sets the balance only follows the others. In the last passes it is
        chosen anew at each of their steps.
        """
        last = [name for name in names if CHOICES[name].sets_balance]
        others = [name for name in reversed(names) if name not in last]
        start, wanted = self._near.link if self._near else self._link, self._gain
        best: Trial | None = None

        def move(name: str, nested: bool, spread: bool = False) -> None:
            nonlocal best
            inner: Inner = functools.partial(self._best, [at for at in last if at != name])
            if last and name in others and not nested:
                inner = functools.partial(self._followed, last[0], best)
            held = {at: getattr(best.link if best else start, at) for at in others if at != name}
            found = self._along(name, {**values, **held}, inner, math.inf, spread, not nested)
            best = min(best, found, key=_score)

        self._gain = max(wanted, ROUGH_GAIN)
        if not self._near or start.attempts != values.get("attempts", self._link.attempts):
            move(others[0], nested=False, spread=True)
        for name in last:
            move(name, nested=True)
        for nested in (False, True)[: 1 + (wanted < ROUGH_GAIN)]:
            self._gain = wanted if nested else self._gain
            for _ in range(_MOST_PASSES):
                if (before := _score(best)) < self._enough or (nested and before > rival + _FAR):
                    break
                for name in others:
                    move(name, nested or before > _FLAT)
                for name in last if not nested and _score(best) < before - self._gain else ():
                    move(name, nested=True)
                if before - _score(best) < 3 * self._gain:
                    break
        self._gain = wanted
        return best

    def _followed(self, name: str, near: Trial | None, values: Values, _: float) -> Trial | None:
        """Give `name` the value at which the energy balance is that of a `near` link."""
        if near and self._is_on(values, near):
            return near
        line = self._line(name, values)
        at = self._start_on(line, near)
        # It stays if it is at an end, or if it is not the balance that holds it back.
        is_ample = near and full_surplus(near.link, self._objective.protocol) > _AMPLE_SURPLUS
        if not (is_ample or (near and at in line.limits)):
            (at,) = self._balanced(line, near) or [at]
        return self._trial(line.values_at(at))

    def _along(
        self,
        name: str,
        values: Values,
        inner: Inner,
        rival: float,
        spread: bool = False,
        coarse: bool = False,
    ) -> Trial | None:
        """Choose one parameter: from starts that are `spread` out, or `coarse`ly, if asked."""
        choice, line = CHOICES[name], self._line(name, values)
        if line.low > line.high:
            return None
        trials: dict[float, Trial | None] = {}

        def score(at: float) -> float:
            if at not in trials:
                trials[at] = inner(line.values_at(at), min([rival, *map(score, trials)]))
            return _score(trials[at])

        near, step, starts = self._near, choice.step, list[float]()
        if spread and choice.starts:
            starts += map(line.placed, np.linspace(*line.limits, 5)[1:-1].tolist())
        elif near or not choice.starts:
            starts.append(self._start_on(line, near))
        if choice.sets_balance and near and self._is_on(values, near):
            trials[starts[0]] = near
        elif choice.sets_balance:
            balanced = self._balanced(line, near)
            starts = balanced if balanced and self._gain == ROUGH_GAIN else starts + balanced
        if (choice.starts and not (near or spread)) or min(map(score, starts)) > _FLAT:
            starts += map(line.placed, np.linspace(*line.limits, choice.starts or 3).tolist())
        good = (at for at in starts if score(at) < self._enough)
        if (start := next(good, None)) is not None:
            return trials[start]
        start = min(starts, key=score)
        if line.whole and choice.starts:
            step = max(1, start // step)
        precision = max(choice.precision, (step // 2 if line.whole else step / 2) * coarse)
        ends = precision, line.whole, self._gain, self._enough, rival
        return trials[minimise(score, start, step, line.limits, *ends)]

    def _is_on(self, values: Values, trial: Trial) -> bool:
        """Tell whether this search made a trial, with these values."""
        same = (getattr(trial.link, name) == at for name, at in values.items())
        return trial.link in self._trials and all(same)

    def _line(self, name: str, values: Values) -> Line:
        if not (span := CHOICES[name].span):
            assert self._delay is not None
            return Line(name, values, *self._delay.span(name, self._link, values))
        link = self._link
        with contextlib.suppress(InputError):  # the values may fit only with those to come
            link = self._link_with(values)
        low, high = span(link)
        is_aim = name == "fade_margin" and self._has_aim
        return Line(name, values, least_aim(link) if is_aim else low, high)

    def _has_no_effect(self, name: str, values: Values) -> bool:
        """Tell whether it needs another parameter to be set, which is not."""
        other, *choices = DECLARATIONS[name].needs or ("",)
        if choices or not other:
            return False
        return bool(values.get(other, getattr(self._link, other)) == DECLARATIONS[other].default)

    def _balanced(self, line: Line, near: Trial | None) -> list[float]:
        """Return where the energy balance is that of a `near` link, or just met, if anywhere."""
        protocol, choice, (low, high) = self._objective.protocol, line.choice, line.limits

        def excess_by(measure: Callable[[Link, Protocol], float]) -> Callable[[float], float]:
            wanted = measure(near.link, protocol) if near else _FIRST_SURPLUS
            return functools.cache(
                lambda at: measure(self._link_with(line.values_at(at)), protocol) - wanted
            )

        with contextlib.suppress(InputError):
            rough, exact = excess_by(surplus), excess_by(full_surplus)
            tried = [self._start_on(line, near)]
            if rough(low) * rough(high) < 0:
                tried = [float(brentq(rough, low, high, xtol=1e-3))]
            # Retries, and a store that stops paying, turn the balance around. So look nearby.
            is_short = exact(tried[0]) < 0
            end = high if is_short == (choice.sets_balance > 0) else low
            for offset in itertools.islice(ladder(end - tried[0], 2 * choice.step), 4):
                tried.append(tried[0] + offset)
                if (exact(tried[-1]) < 0) != is_short:
                    return [float(brentq(exact, *tried[-2:], xtol=choice.precision))]
            return [line.placed(max(tried, key=exact) if is_short else tried[0])]
        return []

    def _start_on(self, line: Line, near: Trial | None) -> float:
        """Return the position of a `near` link's value, or else of the link's own."""
        link = near.link if near else self._link
        if line.name == "fade_margin" and self._has_aim:
            return line.place_of(aim_of(link, self._link.target_error))
        return line.place_of(getattr(link, line.name))
