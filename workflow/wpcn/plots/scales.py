"""Axes for swept values, with a place beyond a break for 0 on a log or dB scale."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axis import Axis
from matplotlib.collections import LineCollection
from matplotlib.ticker import LogLocator, MaxNLocator
from numpy.typing import ArrayLike

from wpcn.plots.faults import warn
from wpcn.plots.labels import Quantity, number
from wpcn.support.arrays import Numbers

_GAP = 0.16
"""How far 0 is from the least other value, as a share of the others' span."""


@dataclass(frozen=True)
class Placed(Quantity):
    """A quantity on an axis. Positions are the values shown, or their logarithms."""

    scale: str = "linear"
    others: tuple[float, ...] = ()
    """The positions of the values that the scale holds, rising."""
    zero: float | None = None
    """The position that stands in for 0, if it is swept and the scale does not hold it."""

    def shown(self, values: Numbers) -> Numbers:
        """Convert from SI, and move 0 to its place."""
        shown = super().shown(values)
        return shown if self.zero is None else np.where(values == 0, self._value(self.zero), shown)

    def mark(self, axis: Axis) -> None:
        """Tick the place of 0 with its true value, and break the axis after it."""
        if self.zero is None:
            return
        at = [self._value(each) for each in sorted({*self.others[:1], *self.others[-1:]})]
        if len(at) > 1:
            even = MaxNLocator(6, steps=[1, 2, 5, 10])
            locator = LogLocator(numticks=6) if self.scale == "log" else even
            within = [each for each in locator.tick_values(*at) if at[0] <= each <= at[1]]
            at = within if len(within) > 1 else at
        zero = "0 W" if self.unit == "dBm" else "0" if self.scale == "log" else r"$-\infty$"
        axis.set_ticks([self._value(self.zero), *at], [zero, *(f"${number(each)}$" for each in at)])
        axis.set_ticks([], minor=True)
        if self.others:
            _cut(axis, self._value((self.zero + self.others[0]) / 2))

    def _value(self, position: float) -> float:
        return float(10**position if self.scale == "log" else position)


def place(quantity: Quantity, scale: str, values: ArrayLike) -> Placed:
    """Fit a quantity's axis to the values that are swept."""
    shown = np.unique(quantity.shown(np.asarray(values, float)))
    if scale == "log" and (shown < 0).any():
        warn(f"{quantity.words} has negative values, so its axis is linear and not logarithmic")
        scale = "linear"
    with np.errstate(divide="ignore"):
        at = np.log10(shown) if scale == "log" else shown
    others, zero = at[np.isfinite(at)], None
    if np.isneginf(at).any():
        zero = others[0] - (_GAP * np.ptp(others) or 1.0) if len(others) else 0.0
    return Placed(**vars(quantity), scale=scale, others=tuple(others), zero=zero)


def _cut(axis: Axis, at: float) -> None:
    """Blank a band across the panel, its frame and its lines."""
    panel, upright = axis.axes, axis is axis.axes.xaxis
    band = LineCollection(
        [[(at, 0), (at, 1)] if upright else [(0, at), (1, at)]],
        transform=panel.get_xaxis_transform() if upright else panel.get_yaxis_transform(),
        color="white",
        linewidth=3,
        capstyle="projecting",
        zorder=3,
        clip_on=False,
        in_layout=False,
    )
    panel.add_collection(band, autolim=False)
