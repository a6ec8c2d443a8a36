"""Lines that lie on each other, and how each of them stays visible."""

import itertools
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from wpcn.support.arrays import Array

NOTE = "Lines that coincide take turns."

# Lengths on the page, in points.
_STEP = 0.5
_NEAR = 0.6
"""Lines that are this close hide each other."""
_TURN = 14.0
"""The length of a turn. Lines that share less than two turns only cross or touch."""
_MOST_LINES = 40
_STRETCH = 128
"""So many samples at a time are compared with those of another line that lie around them."""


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


def take_turns(panel: Axes, lines: Sequence[Line2D]) -> NDArray[np.bool_] | None:
    """Where lines coincide, show each in turn. Call this once the panel holds all its data.

    Return which pairs coincide from end to end, or None if no line hid another.
    """
    if not 1 < len(lines) <= _MOST_LINES:
        return None
    traces = [trace(panel, line) for line in lines]
    # partners[i][j] holds, for each sample of line i, the sample of line j beneath it, or -1.
    partners = [np.array([_beneath(own, other) for other in traces]) for own in traces]
    lengths = [np.append(0, np.nancumsum(np.hypot(*np.diff(each, axis=0).T))) for each in traces]
    shown = [_has_turn(index, found, lengths) for index, found in enumerate(partners)]
    shared = False
    for line, samples, found, own in zip(lines, traces, partners, shown, strict=True):
        # A line gives way only to one that is drawn there, so no stretch is left empty.
        covered = [
            (at >= 0) & np.append(theirs, False)[at]
            for at, theirs in zip(found, shown, strict=True)
        ]
        hidden = ~own & np.any(covered, axis=0)
        if hidden.any():
            shared = True
            data = panel.transData.inverted().transform(samples * panel.figure.dpi / 72)
            line.set_data(*np.where(hidden[:, None], np.nan, data).T)
    within = np.array(
        [
            ((found >= 0) | np.isnan(samples[:, 0])).all(axis=1) & (found >= 0).any(axis=1)
            for found, samples in zip(partners, traces, strict=True)
        ]
    )
    return within & within.T if shared else None


def _runs(chosen: NDArray[np.bool_]) -> list[tuple[int, int]]:
    """List where each run of true values starts and stops."""
    edges = np.flatnonzero(np.diff(chosen, prepend=False, append=False))
    return list(itertools.pairwise(map(int, edges)))[::2]


def _beneath(own: Array, other: Array) -> NDArray[np.intp]:
    """For each sample of a line, find the other line's nearest, where they run together."""
    nearest, found = np.full((2, len(own)), -1)
    for start in range(0, len(own), _STRETCH):
        piece = own[start : start + _STRETCH]
        low, high = np.fmin.reduce(piece) - _NEAR, np.fmax.reduce(piece) + _NEAR
        if len(around := np.flatnonzero(((other >= low) & (other <= high)).all(axis=1))):
            across, up = (np.subtract.outer(piece[:, at], other[around, at]) for at in (0, 1))
            squares = across**2 + up**2
            close = squares.min(axis=1) < _NEAR**2
            nearest[start : start + _STRETCH] = np.where(close, around[squares.argmin(axis=1)], -1)
    for start, stop in _runs(nearest >= 0):
        if (stop - start) * _STEP >= 2 * _TURN:
            found[start:stop] = nearest[start:stop]
    return np.asarray(found)
    x_distance, y_distance = (np.subtract.outer(own[:, at], other[:, at]) for at in (0, 1))
    squares = np.fmin(x_distance**2 + y_distance**2, np.inf)
    for start, stop in _runs(squares.min(axis=1) < _NEAR**2):
        if (stop - start) * _STEP >= 2 * _TURN:
            found[start:stop] = squares[start:stop].argmin(axis=1)
    return np.asarray(found)


def _has_turn(index: int, partners: NDArray[np.intp], lengths: list[Array]) -> NDArray[np.bool_]:
    """Tell where it is a line's turn. Turns are measured along the first of the lines there."""
    together = partners >= 0
    firsts = together.argmax(axis=0)
    along = np.array([lengths[first][partners[first, at]] for at, first in enumerate(firsts)])
    turn = (along // _TURN) % np.maximum(together.sum(axis=0), 1)
    return np.asarray(turn == together[:index].sum(axis=0))
