"""Minimisation in one variable from a good guess, in few evaluations.

SciPy's bounded minimiser takes neither a guess nor whole numbers, and both matter when
every evaluation is a search of its own.
"""

from collections.abc import Callable

_EXPANSION = 3.0
_GOLDEN = 0.381966


def minimise(
    function: Callable[[float], float],
    start: float,
    step: float,
    limits: tuple[float, float],
    tolerance: float,
    whole: bool = False,
) -> float:
    """Return the minimum of a unimodal function, to within `tolerance`.

    Ties go to the point tried first. With `whole`, only whole numbers are tried.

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
        elif not stalled:
            rise_left, rise_right = values[left] - values[best], values[right] - values[best]
            if scale := 2 * (rise_left * above + rise_right * below):
                move = (rise_left * above**2 - rise_right * below**2) / scale
        if abs(move) < tolerance or (above if move > 0 else below) <= 1.001 * tolerance:
            move = tolerance if wider > 0 else -tolerance
        trial = best + move
