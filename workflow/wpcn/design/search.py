"""Searches in one variable from a good guess, in few evaluations.

SciPy's bounded minimiser takes neither a guess nor whole numbers, and both matter when
every evaluation is a search of its own.
"""

import math
from collections.abc import Callable, Iterable, Iterator

_EXPANSION = 3.0
_GOLDEN = 0.381966
_DIP = 1e-3
"""A smaller fall than this, in the logarithm of an error, is no sign of a minimum."""


def minimise(
    function: Callable[[float], float],
    start: float,
    step: float,
    limits: tuple[float, float],
    tolerance: float,
    whole: bool = False,
    gain: float = 0.0,
    enough: float = -math.inf,
    rival: float = math.inf,
) -> float:
    """Return the minimum of a unimodal function, to within `tolerance`.

    Ties go to the point tried first. With `whole`, only whole numbers are tried.
    It stops early below `enough`, or once a convex function could fall by less than `gain`,
    or by less than half the way to a `rival` value.

    >>> minimise(lambda x: (x - 41.7) ** 2, 3, 1, (0, 100), 1, whole=True)
    42
    """
    values: dict[float, float] = {}
    widths: list[float] = []
    trial = start
    while True:
        trial = min(max(round(trial) if whole else trial, limits[0]), limits[1])
        values[trial] = function(trial)
        best = min(values, key=values.__getitem__)
        if values[best] < enough:
            return best
        left = max((x for x in values if x < best), default=None)
        right = min((x for x in values if x > best), default=None)
        if left is None and best > limits[0]:
            trial = best - (step if right is None or best == start else _EXPANSION * (right - best))
            continue
        if right is None and best < limits[1]:
            trial = best + (step if left is None or best == start else _EXPANSION * (best - left))
            continue

        below = 0.0 if left is None else best - left
        above = 0.0 if right is None else right - best
        if max(below, above) <= 1.001 * tolerance:
            return best
        wider = above if above >= below else -below
        widths.append(below + above)
        stalled = len(widths) > 3 and widths[-1] > widths[-4] / 2
        move = _GOLDEN * wider
        if left is None or right is None:
            move = 0.0  # at a limit: one small step shows whether the minimum is here
        else:
            rise_left, rise_right = values[left] - values[best], values[right] - values[best]
            fall = max(rise_left * above / below, rise_right * below / above)
            if fall < max(gain, (values[best] - rival) / 2):
                return best
            if not stalled and (scale := 2 * (rise_left * above + rise_right * below)):
                move = (rise_left * above**2 - rise_right * below**2) / scale
        if abs(move) < tolerance or (above if move > 0 else below) <= 1.001 * tolerance:
            move = tolerance if wider > 0 else -tolerance
        trial = best + move


def ladder(end: float, step: float = 0.1, growth: float = 4.0) -> Iterator[float]:
    """Step from 0 to `end`, ever faster.

    >>> list(ladder(-9, 1, 2))
    [-1.0, -3.0, -7.0, -9.0]
    """
    distance = 0.0
    while distance < abs(end):
        distance, step = min(distance + step, abs(end)), growth * step
        yield math.copysign(distance, end)


def first_negative(
    function: Callable[[float], float], points: Iterable[float], rough: bool = False
) -> float | None:
    """Return a point in the first stretch where the function is negative, or None.

    The points are tried in rising order, and each dip among them is followed to its bottom.
    The function is called again at points already tried, so it should remember its values.
    If it is `rough`, a dip is left as soon as a convex function could not reach 0 in it.

    >>> round(first_negative(lambda x: min(abs(x - 1.4) - 0.01, 4 - x), range(9)), 1)
    1.4
    """
    ordered = sorted(set(points))
    for index, point in enumerate(ordered):
        if function(point) < 0:
            return point
        if index >= 2:
            left, middle = ordered[index - 2 : index]
            rises = function(left) - function(middle), function(point) - function(middle)
            if min(rises) >= 0 and max(rises) > _DIP:
                step = max(_GOLDEN * min(middle - left, point - middle), 1e-9)
                gain, rival = (_DIP, 0.0) if rough else (1e-5, math.inf)
                bottom = minimise(
                    function, middle, step, (left, point), 1e-4, gain=gain, enough=0, rival=rival
                )
                if function(bottom) < 0:
                    return bottom
    return None
