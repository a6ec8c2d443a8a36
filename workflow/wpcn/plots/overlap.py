"""Lines that lie on each other, and how each of them stays visible."""

import itertools
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from wpcn.support.arrays import Array

NOTE = "Where curves coincide, the thinner lies on the wider."
STACK_NOTE = "Where curves coincide, the colour that comes first in the legend is on top."
MARKER_NOTE = "Of markers that fall on one spot only one is drawn; the table holds them all."

# Lengths on the page, in points.
_STEP = 0.5
_NEAR = 0.6
"""Lines that are this close hide each other."""
_SHARED = 28.0
"""Lines that share less than this only cross or touch."""
_THINNEST, _WIDEST = 0.8, 1.8
_WIDER = 0.35
"""What a line adds to the width of the one on it."""
_SPOT = 0.625
"""Markers hide each other within this share of their size."""
_MOST_LINES = 40
_STRETCH = 128
"""So many samples at a time are compared with those of another line that lie around them."""


class Pair(NamedTuple):
    """Two lines that run together."""

    one: Line2D
    other: Line2D
    whole: bool
    """They do so from end to end."""


def on_page(panel: Axes, data: Array) -> Array:
    """Convert rows of (x, y) to points on the page."""
    panel.autoscale_view()
    return np.asarray(panel.transData.transform(data) * 72 / panel.figure.dpi)


def trace(panel: Axes, line: Line2D) -> Array:
    """Sample a line evenly along its length on the page. A row of NaN stands for each gap."""
    corners = on_page(panel, np.asarray(line.get_xydata(), float).reshape(-1, 2))
    pieces = [np.empty((0, 2))]
    for start, stop in _runs(np.isfinite(corners.sum(axis=1))):
        piece = corners[start:stop]
        along = np.append(0, np.cumsum(np.hypot(*np.diff(piece, axis=0).T)))
        at = np.union1d(along, np.arange(0, along[-1], _STEP))
        pieces.append(np.column_stack([np.interp(at, along, axis) for axis in piece.T]))
        pieces.append(np.full((1, 2), np.nan))
    return np.concatenate(pieces)[:-1]


def coinciding(panel: Axes, lines: Sequence[Line2D]) -> list[Pair]:
    """List the pairs of lines that run together. Call this once the panel holds all its data."""
    if len(lines) > _MOST_LINES:
        return []
    traces = [(line, trace(panel, line)) for line in lines]
    pairs = []
    for (one, own), (other, theirs) in itertools.combinations(traces, 2):
        if (shared := _beneath(own, theirs)).any():
            whole = _is_all(shared, own) and _is_all(_beneath(theirs, own), theirs)
            pairs.append(Pair(one, other, whole))
    return pairs


def _is_all(shared: NDArray[np.bool_], samples: Array) -> bool:
    return bool((shared | np.isnan(samples[:, 0])).all())


def nest(pairs: Iterable[Pair], lines: Iterable[Line2D]) -> list[str]:
    """Put each colour beneath the earlier ones that it runs with, and widen it so that it shows.

    A colour has one width in all the `lines`, among which are the legend's. Return the note.
    """
    lines = list(lines)
    depths = dict.fromkeys((line.get_color() for line in lines), 0)
    met = {frozenset((pair.one.get_color(), pair.other.get_color())) for pair in pairs}
    met = {colours for colours in met if len(colours) == 2}
    if not met:
        return []
    for upper, lower in itertools.combinations(depths, 2):
        if {upper, lower} in met:
            depths[lower] = max(depths[lower], depths[upper] + 1)
    step = min(_WIDER, (_WIDEST - _THINNEST) / max(depths.values()))
    for line in lines:
        depth = depths[line.get_color()]
        line.set(linewidth=_THINNEST + step * depth, zorder=1.9 - depth / 100)
        line.set_solid_capstyle("butt")
    return [NOTE]


def stack(lines: Sequence[Line2D]) -> None:
    """Put each line beneath those before it. This does for curves that their markers tell apart."""
    for index, line in enumerate(lines):
        line.set_zorder(1.9 - index / len(lines) / 10)


def stagger(panel: Axes, marks: Sequence[Line2D]) -> list[str]:
    """Leave one marker on each spot, of the curve that has shown the fewest. Return the note."""
    spots = sorted(
        (float(x), float(y), curve, at)
        for curve, line in enumerate(marks)
        for at, (x, y) in enumerate(on_page(panel, np.reshape(line.get_xydata(), (-1, 2))))
        if np.isfinite(x + y)
    )
    shown: list[list[int]] = [[] for _ in marks]
    for _, column in itertools.groupby(spots, lambda spot: spot[0]):
        taken: list[float] = []
        for _, y, curve, at in sorted(column, key=lambda spot: (len(shown[spot[2]]), spot[2])):
            if all(abs(y - other) > _SPOT * marks[curve].get_markersize() for other in taken):
                taken.append(y)
                shown[curve].append(at)
    for line, chosen in zip(marks, shown, strict=True):
        line.set(markevery=chosen, visible=bool(chosen))
    return [MARKER_NOTE] * (sum(map(len, shown)) < len(spots))


def _runs(chosen: NDArray[np.bool_]) -> list[tuple[int, int]]:
    """List where each run of true values starts and stops."""
    edges = np.flatnonzero(np.diff(chosen, prepend=False, append=False))
    return list(itertools.pairwise(map(int, edges)))[::2]


def _beneath(own: Array, other: Array) -> NDArray[np.bool_]:
    """Tell at which samples of a line the other runs with it."""
    close, shared = np.zeros((2, len(own)), bool)
    for start in range(0, len(own), _STRETCH):
        piece = own[start : start + _STRETCH]
        low, high = np.fmin.reduce(piece) - _NEAR, np.fmax.reduce(piece) + _NEAR
        if len(around := other[((other >= low) & (other <= high)).all(axis=1)]):
            across, up = (np.subtract.outer(piece[:, at], around[:, at]) for at in (0, 1))
            close[start : start + _STRETCH] = (across**2 + up**2).min(axis=1) < _NEAR**2
    for start, stop in _runs(close):
        shared[start:stop] = (stop - start) * _STEP >= _SHARED
    return np.asarray(shared)
