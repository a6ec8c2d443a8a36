"""Axes for swept values, with a place beyond a break for infinity, and for 0 on a log scale."""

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
"""How far 0 or infinity is from the nearest other value, as a share of the others' span."""


@dataclass(frozen=True)
class Placed(Quantity):
    """A quantity on an axis. Positions are the values shown, or their logarithms."""

    scale: str = "linear"
    others: tuple[float, ...] = ()
    """The positions of the values that the scale holds, rising."""
    zero: float | None = None
    """The position that stands in for 0, if it is swept and the scale does not hold it."""
    infinity: float | None = None
    """The position that stands in for infinity, if it is swept."""

    @property
    def is_broken(self) -> bool:
        """Whether some value lies beyond a break."""
        return self.zero is not None or self.infinity is not None

    def shown(self, values: Numbers) -> Numbers:
        """Convert from SI, and move 0 and infinity to their places."""
        shown = super().shown(values)
        for value, position in ((0, self.zero), (np.inf, self.infinity)):
            if position is not None:
                shown = np.where(values == value, self._value(position), shown)
        return shown

    def ticks(self, most: int) -> dict[float, str]:
        """Return about `most` ticks with their labels, and those of 0 and infinity."""
        at = [self._value(each) for each in sorted({*self.others[:1], *self.others[-1:]})]
        if len(at) > 1:
            even = MaxNLocator(most, steps=[1, 2, 5, 10])
            locator = LogLocator(numticks=most) if self.scale == "log" else even
            within = [each for each in locator.tick_values(*at) if at[0] <= each <= at[1]]
            at = within if len(within) > 1 else at
        ticks = {each: f"${number(each)}$" for each in at}
        if self.zero is not None:
            zero = "0 W" if self.unit == "dBm" else "0" if self.scale == "log" else r"$-\infty$"
            ticks = {self._value(self.zero): zero} | ticks
        if self.infinity is not None:
            ticks[self._value(self.infinity)] = r"$\infty$"
        return ticks

    def mark(self, axis: Axis, most: int = 6) -> None:
        """Tick the places of 0 and infinity with their true values, and break the axis there."""
        if not self.is_broken:
            return
        set_ticks(axis, self.ticks(most))
        for position, beside in ((self.zero, self.others[:1]), (self.infinity, self.others[-1:])):
            if position is not None and beside:
                _cut(axis, self._value((position + beside[0]) / 2))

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
    others = at[np.isfinite(at)]
    low, high = (others[0], others[-1]) if len(others) else (1.0, 1.0)
    alone = abs(high) if scale == "linear" and not quantity.unit.startswith("dB") else 1.0
    gap = _GAP * (high - low) or alone or 1.0
    return Placed(
        **vars(quantity),
        scale=scale,
        others=tuple(others),
        zero=low - gap if np.isneginf(at).any() else None,
        infinity=high + gap if np.isposinf(at).any() else None,
    )


def set_ticks(axis: Axis, ticks: dict[float, str]) -> None:
    """Give an axis these ticks and labels, and no others."""
    axis.set_ticks(list(ticks), list(ticks.values()))
    axis.set_ticks([], minor=True)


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
