"""The least error along an axis, and the first level at which it meets a goal."""

import math

from scipy.optimize import brentq

from wpcn.design.axis import Axis
from wpcn.design.joint import ChoiceSearch
from wpcn.design.objective import ESTIMATE_TOLERANCE, SEARCH_TOLERANCE, Objective
from wpcn.design.refusals import sees_estimate
from wpcn.design.search import first_negative, ladder, minimise
from wpcn.design.target import best_target, ruled_out
from wpcn.design.trial import PathLossOffsets, Trial, nearest, trial_of
from wpcn.model.link import Link
from wpcn.support.errors import InputError

_TOLERANCE = 1e-5
_LOOSE = 1e-3
"""An objective with this much noise has no looser tolerance for a search."""
_FLAT = 1e-3
"""A smaller change than this, in the logarithm of an error, is none."""
_GAIN = 1e-6
"""A target is good enough once the error can fall by no more than this, relatively."""
_ROUGH_GAIN = 0.05
"""The same for a sensor's, where the error is far from the goal."""


def _log(value: float) -> float:
    return math.log(max(value, 1e-300))


class Profile:
    """Trials along an axis. If the target error is `free`, each has its best one."""

    def __init__(
        self,
        axis: Axis,
        objective: Objective,
        goal: float,
        free: bool,
        path_loss_offsets: PathLossOffsets = (),
    ) -> None:
        self.axis, self.objective, self.goal = axis, objective, goal
        self.free, self.path_loss_offsets = free, path_loss_offsets
        self._trials: dict[float, Trial] = {}
        self._by_link: dict[Link, Trial] = {}
        self._excesses: dict[float, float] = {}
        self._misses: dict[Link, Trial | None] = {}

    def trial(self, level: float) -> Trial:
        """Return the best trial at a level."""
        if (link := self.axis.link_at(level)) not in self._by_link:
            # Far from the goal, a slow solve may be rough.
            is_slow = sees_estimate(link, self.objective.protocol) and not self.objective.deadline
            how = self.path_loss_offsets, ESTIMATE_TOLERANCE if is_slow else SEARCH_TOLERANCE
            if self.free and self.objective.has_new_rules:
                search = ChoiceSearch(link, self.objective, ["target_error"], None, *how)
                found = search.best(nearest(self._trials, level), _ROUGH_GAIN, self.goal / 3)
                if self._is_close(found):
                    found = search.best(found)
            elif self.free:
                near = nearest(self._trials, level)
                found = best_target(link, self.objective, near, self.path_loss_offsets, _GAIN)
            else:
                found = trial_of(link, self.objective, *how)
            if is_slow and self._is_close(found):
                found = trial_of(found.link, self.objective, self.path_loss_offsets)
            # Where a search's loose tolerance could decide the answer, use the usual one.
            narrowly = (
                found.error <= self.goal < 1.001 * found.error + found.result.error_uncertainty
            )
            if narrowly and self.objective.noise < _LOOSE:
                found = trial_of(found.link, self.objective, self.path_loss_offsets, tolerance=None)
            self._by_link[link] = found
        return self._trials.setdefault(level, self._by_link[link])

    def _is_close(self, trial: Trial) -> bool:
        return abs(_log(trial.error / self.goal)) < 3 * _ROUGH_GAIN

    def excess(self, level: float) -> float:
        """Return ln(error/goal), negative if the goal is met. Far above 0 it is an upper bound."""
        link = self.axis.link_at(level)
        enclosed = self._trials and min(self._trials) <= level <= max(self._trials)
        if self.free and link not in self._misses and (self.axis.probe_levels or not enclosed):
            self._misses[link] = ruled_out(link, self.objective, self.goal, self.path_loss_offsets)
        found = self._misses.get(link) or self.trial(level)
        self._excesses[level] = _log(found.error / self.goal) or -1e-9
        return self._excesses[level]

    def _off_edge(self, level: float) -> float:
        """Return the excess, or 0 where the goal is met as narrowly as the solver can tell."""
        half = self.objective.noise / 2
        off = self.excess(level) + half
        return off if abs(off) >= half else 0.0

    def edge(self) -> Trial | None:
        """Return the most frugal trial that meets the goal, if any does."""
        axis, seen, excess = self.axis, self._excesses, self.excess
        if axis.is_scanned:
            self._scan()
        elif excess(0.0) > 0 and not (axis.unlimited and excess(axis.high) > 0):
            any(excess(level) < 0 for level in ladder(axis.high))
        probe_levels = [level for level in axis.probe_levels if axis.low < level < axis.high]
        if probe_levels and not axis.is_scanned:
            first_negative(excess, [*seen, *probe_levels], rough=self.objective.has_new_rules)
        if min(seen.values()) > 0:
            return None
        first = min(level for level in seen if seen[level] < 0)
        if first == min(seen):
            any(excess(max(first + down, axis.low)) > 0 for down in ladder(axis.low - first))
            first = min(level for level in seen if seen[level] < 0)
        if first > min(seen):
            brentq(self._off_edge, max(at for at in seen if at < first), first, xtol=_TOLERANCE)
        elif not axis.has_least:
            how = " on its initial charge" if self.objective.initial_charge else ""
            is_released = not (axis.is_scanned or self.objective.has_new_rules)
            reach = "260 dB" if is_released else f"{-10 * axis.low / math.log(10):.0f} dB"
            goal = "deadline" if self.objective.deadline else "error"
            raise InputError(
                f"every link within {reach} meets this {goal}{how}, so there is no edge to find"
            )
        return self.trial(min(level for level in seen if seen[level] < 0))

    def _scan(self) -> None:
        """Try the probe levels from the frugal end, until one meets the goal."""
        axis, excess = self.axis, self.excess
        levels = sorted({0.0, *self._excesses, *axis.probe_levels})
        for down in ladder(axis.low - (start := levels[0]), 1.0, 2.0):
            if len(levels) < 2 or not 0 < excess(levels[0]) < excess(levels[1]) - _FLAT:
                break
            levels.insert(0, max(start + down, axis.low))  # the error falls that way
        for count in range(1, len(levels) + 1):
            if first_negative(excess, levels[:count], rough=True) is not None:
                return
            if axis.ends_at_plateau and count >= 3:
                last = [excess(level) for level in levels[count - 3 : count]]
                if max(last) < min(min(last) + _FLAT, excess(levels[0]) - 1):
                    return

    @property
    def is_unresolved(self) -> bool:
        """Whether a level failed only by an upper bound, and so may meet the goal after all."""
        return any(
            self.goal < trial.error <= trial.result.error_uncertainty
            for trial in self._trials.values()
        )

    def least(self) -> Trial:
        """Return the trial with the least error, once `edge` has found none."""
        axis, seen = self.axis, self._excesses
        if not axis.probe_levels:
            return self.trial(axis.high)
        best, *others = sorted(seen, key=seen.__getitem__)
        for level in others:
            error, link = self.trial(best).error, axis.link_at(level)
            if not (self.free and ruled_out(link, self.objective, error, self.path_loss_offsets)):
                best = level if self.trial(level).error < (1 - 1e-4) * error else best
        lowest = axis.low if axis.is_scanned else min(seen)
        gain = max(1e-4, self.objective.noise * self.objective.has_new_rules)
        limits = (
            max((level for level in seen if level < best - 0.1), default=lowest),
            min((level for level in seen if level > best + 0.1), default=max(seen)),
        )
        best = minimise(
            lambda level: _log(self.trial(level).error), best, 0.1, limits, 1e-4, gain=gain
        )
        self.excess(best)
        return self.trial(best)
