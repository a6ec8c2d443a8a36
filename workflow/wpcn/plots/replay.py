"""A replay over time: the harvest, what is stored, and the arrivals.

Above 1,500 rounds it draws 500 groups of rounds: their mean and range, and the share of their
messages that arrive. A tick below the axis marks a group in which some arrive, but under 5 %.
"""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from wpcn.model.link import Link
from wpcn.plots.canvas import colour
from wpcn.plots.render import house_style, save
from wpcn.support.arrays import Array

_BINS = 1500
"""With more rounds than this, neighbours are drawn together, by their range and their mean."""
_TIMES = ((3 * 86400, 86400, "days"), (3 * 3600, 3600, "h"), (600, 60, "min"), (0.5, 1, "s"))
_OFF = "0.9"


class _Bins:
    """Runs of rounds of nearly one length, and their edges in the axis's unit of time."""

    def __init__(self, rounds: int, period: float) -> None:
        fitting = (each[1:] for each in _TIMES if rounds * period >= each[0])
        size, self.unit = next(fitting, (1e-3, "ms"))
        self.are_rounds = rounds <= _BINS
        self.cuts = np.linspace(0, rounds, 1 + (rounds if self.are_rounds else _BINS // 3))
        self.cuts = self.cuts.round().astype(int)
        self.edges = self.cuts * period / size

    def reduce(self, operation: np.ufunc, values: NDArray[np.generic]) -> Array:
        runs = np.split(values, self.cuts[1:-1].tolist())
        return np.array([operation.reduce(run, dtype=float) for run in runs])

    def mean(self, values: NDArray[np.generic]) -> Array:
        return self.reduce(np.add, values) / np.diff(self.cuts)


def _prefixed(largest: float) -> tuple[float, str]:
    """Return the size and the SI prefix that suit values up to this one."""
    step = int(np.clip(-np.floor(np.log10(largest) / 3), 0, 5)) if largest > 0 else 0
    return 1000.0**-step, ["", *"mµnpf"][step]


def _draw_harvest(panel: Axes, bins: _Bins, harvests: Array, period: float) -> None:
    powers = bins.mean(harvests) / period
    size, prefix = _prefixed(powers.max())
    panel.stairs(powers / size, bins.edges, baseline=None, color=colour(1), linewidth=0.8)
    panel.set(ylabel=f"Harvest ({prefix}W)", ylim=(0, 1.08 * powers.max() / size or 1))


def _draw_store(panel: Axes, bins: _Bins, link: Link, history: NDArray[np.void]) -> None:
    charges = history["charge"]
    levels = [bins.mean(charges), *(bins.reduce(f, charges) for f in (np.minimum, np.maximum))]
    marks = np.array([link.turn_on_level, 0.0])
    if not link.capacitor:
        size, prefix = _prefixed(max(levels[2].max(), link.turn_on_level))
        mean, low, high, marks = (each / size for each in (*levels, marks))
        panel.set_ylabel(f"Stored energy ({prefix}J)")
    else:
        mean, low, high, marks = (np.asarray(link.voltage_at(each)) for each in (*levels, marks))
        panel.set_ylabel("Stored voltage (V)")
    if bins.are_rounds:
        marker = "." if len(mean) < 30 else ""
        panel.plot(bins.edges[1:], mean, color=colour(0), marker=marker, label="At a round's end")
    else:
        span = f"{np.diff(bins.cuts).mean():,.0f} rounds"
        middles = (bins.edges[1:] + bins.edges[:-1]) / 2
        panel.plot(middles, mean, color=colour(0), linewidth=0.6, label=f"Mean of {span}")
        panel.stairs(
            high, bins.edges, baseline=low, fill=True, color=colour(5), label="Their range"
        )
    panel.use_sticky_edges = False
    if link.turn_on_level:
        for level, name, tint, dash in zip(marks, ("on", "off"), (4, 6), ("--", ":"), strict=True):
            panel.axhline(level, color=colour(tint), linestyle=dash, label=f"Turns {name}")
    if (is_off := bins.mean(history["is_on"]) < 0.5).any():
        label = "Off" if bins.are_rounds else "Mostly off"
        across = panel.get_xaxis_transform()
        shade = {"step": "post", "color": _OFF, "linewidth": 0, "zorder": 0, "transform": across}
        panel.fill_between(bins.edges, np.append(is_off, False), label=label, **shade)  # type: ignore[arg-type]


def _draw_arrivals(panel: Axes, bins: _Bins, delivered: NDArray[np.bool_]) -> None:
    if bins.are_rounds:
        if len(delivered) > 200:  # lines this close would show gaps that are not there
            panel.stairs(delivered, bins.edges, fill=True, color=colour(2))
        else:
            panel.vlines(bins.edges[1:][delivered], 0, 1, color=colour(2))
        panel.set(ylabel="Arrivals", yticks=[], ylim=(0, 1.15))
    else:
        shares = 100 * bins.mean(delivered)
        panel.stairs(shares, bins.edges, fill=True, color=colour(2))
        # A tick keeps a lone arrival in sight, among thousands of rounds without one.
        few = bins.edges[1:][(shares > 0) & (shares < 5)]
        panel.vlines(few, -10, -3, colour(2), linewidth=0.6)
        panel.set(ylabel="Arrivals (%)", yticks=[0, 50, 100], ylim=(-10, 108))
    if not delivered.any():
        panel.text(0.5, 0.5, "None", transform=panel.transAxes, ha="center", va="center")


def draw_replay(link: Link, history: NDArray[np.void]) -> Figure:
    """Draw a replay's record of each round. Call this within `house_style`."""
    figure = Figure(figsize=(7.16, 4.0))
    harvest, store, arrivals = figure.subplots(3, sharex=True, height_ratios=(1.1, 2.4, 0.9))
    bins = _Bins(len(history), link.round_time)
    _draw_harvest(harvest, bins, history["harvest"], link.round_time)
    _draw_store(store, bins, link, history)
    _draw_arrivals(arrivals, bins, history["delivered"])
    arrivals.set(xlabel=f"Time ({bins.unit})", xlim=(0, 1.003 * bins.edges[-1]))
    store.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=5)
    figure.align_ylabels()
    return figure


def save_replay(path: Path, link: Link, history: NDArray[np.void]) -> None:
    """Write that picture as a PNG or a PDF."""
    with house_style():
        save(draw_replay(link, history), path)
