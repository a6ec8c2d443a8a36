"""Metrics against one parameter: Figs. 6 to 8, and users' studies."""

import itertools
import string
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from wpcn.plots import band, canvas, overlap, twins
from wpcn.plots.canvas import DASHES, Style, key, marker_key
from wpcn.plots.caption import CaptionedFigure
from wpcn.plots.labels import QUANTITIES, Quantity, as_typed, held_values, listed, start_up_notes
from wpcn.plots.legend import header
from wpcn.plots.series import Series, Styles, series_of, styles_of
from wpcn.plots.spec import PlotSpec
from wpcn.support.arrays import Numbers

_THEOREM1: Style = {"marker": "+", "linestyle": "", "markersize": 4.5}
_THEOREM3: Style = {"linestyle": DASHES[3], "linewidth": 0.9}
_DEPARTURE = 0.02
"""Theorem 3 is drawn where it is off by more than this share."""
_UNRESOLVED = 1.25
"""With no outage seen, an error is only a bound if its interval ends this many times higher."""


@dataclass
class Panel:
    """One metric's axes. `marks` collects legend entries for the marks that were needed."""

    axes: Axes
    metric: str
    x_name: str
    x: Quantity
    y: Quantity
    marks: dict[str, Line2D]
    exact: list[tuple[Series, Line2D]] = field(default_factory=list)
    theorem3: list[Line2D] = field(default_factory=list)
    markers: dict[str, list[Line2D]] = field(default_factory=lambda: defaultdict(list))
    """The marks of each meaning, among which no two may share a spot."""
    unseen: bool = False
    """Some simulated value is only a bound."""

    @cached_property
    def pairs(self) -> list[overlap.Pair]:
        """The lines that run together, once all the data is drawn."""
        return overlap.coinciding(self.axes, [line for _, line in self.exact if line.get_visible()])

    def at(self, rows: pd.DataFrame, column: str) -> tuple[Numbers, Numbers]:
        """Return a column's coordinates; a zero has none on a logarithmic axis."""
        values = rows[column].to_numpy(float)
        values = np.where(values < np.inf, values, np.nan)  # it is marked at the panel's edge
        if self.axes.get_yscale() == "log" or self.y.unit == "dBm":
            values = np.where(values > 0, values, np.nan)
        return self.x.shown(rows[self.x_name].to_numpy(float)), self.y.shown(values)

    def bounds(self, rows: pd.DataFrame, column: str, tint: str) -> None:
        """Draw a column as upper bounds."""
        if len(rows):
            self.markers["bound"] += self.axes.plot(
                *self.at(rows, column), color=tint, **canvas.BOUND
            )
            self.marks["bound"] = canvas.bound_key()


def draw(table: pd.DataFrame, spec: PlotSpec) -> CaptionedFigure:
    """Draw exact values as lines and simulated ones as markers.

    Each metric has a panel, and so has each part if the parts sweep different x.
    """
    views = [(table, spec.x)]
    if len({x for x, *_ in spec.axes.values()}) > 1:
        views = [(table[table["part"] == part], x) for part, (x,) in spec.axes.items()]
    found = [series_of(rows, x, spec.varied) for rows, x in views]
    figure, panels, styles = _plot(table, spec, views, found)
    shown = [(panel.exact, panel.pairs) for panel in panels]
    if labels := twins.joint_labels(shown, styles.by_protocol):
        found = [[twins.joined(each, labels) for each in series] for series in found]
        figure, panels, styles = _plot(table, spec, views, found)

    notes = start_up_notes(table)
    if (table["method"] == "simulate").any():
        notes += ["Lines are exact."] * bool((table["method"] == "exact").any())
        notes.append("Open markers are simulated, with 95 % intervals.")
    if "rare" in table and (table["rare"] == 1).any():
        notes.append("The markers are rare-event runs.")
    if any(panel.unseen for panel in panels):
        notes.append("An arrow is the upper bound from a run that saw no outage.")
    notes += [twins.NOTE] * bool(labels) + _untangle(panels, styles)
    header(figure, spec, [*styles.legend, list(panels[0].marks.values())], notes)
    return figure


def _plot(
    table: pd.DataFrame,
    spec: PlotSpec,
    views: list[tuple[pd.DataFrame, str]],
    found: list[list[Series]],
) -> tuple[CaptionedFigure, list[Panel], Styles]:
    """Fill the panels with the series of each view, which is some rows and their x."""
    count = len(views) * len(spec.metrics)
    figure, axes = canvas.stacked(count, 2.5 if count == 1 else 2.0, share_x=len(views) == 1)
    simulated, exact = (bool((table["method"] == each).any()) for each in ("simulate", "exact"))
    styles = styles_of([each for series in found for each in series], simulated, exact)
    marks: dict[str, Line2D] = {}
    panels, unused = [], iter(axes)
    for (rows, x), series in zip(views, found, strict=True):
        for metric in spec.metrics:
            panels.append(panel := new_panel(next(unused), metric, x, rows, spec, marks))
            for each in series:
                line, shape = styles.lines[each.name], styles.markers[each.name]
                draw_exact(panel, each, line)
                draw_simulated(
                    panel, each.rows[each.rows["method"] == "simulate"], line["color"], shape
                )
                _theorems(panel, each.rows, line["color"])
            marks |= band.shade(panel.axes, panel.exact, [n for n in spec.varied if n != x])
            if len(views) == 1:
                panel.axes.label_outer()
            else:
                panel.axes.set_title(held_values(rows, table, spec.varied))
    return figure, panels, styles


def _untangle(panels: list[Panel], styles: Styles) -> list[str]:
    """Keep every line and marker readable, and name the curves that coincide from end to end."""
    lines: list[Line2D] = []
    pairs, notes, alike = [], [], []
    for letter, panel in zip(itertools.cycle(string.ascii_lowercase), panels):
        names = {line: each.words for each, line in panel.exact}
        groups: dict[Line2D, list[Line2D]] = {}
        for one, other, whole in panel.pairs:
            if whole and not any(one in group[1:] for group in groups.values()):
                groups.setdefault(one, [one]).append(other)
        where = f"In ({letter}), these" if len(panels) > 1 else "These"
        if sets := [listed([names[line] for line in group]) for group in groups.values()]:
            alike.append(f"{where} coincide throughout: {'; '.join(sets)}.")
        pairs += panel.pairs
        lines += names
        overlap.stack(panel.theorem3)
        for marks in panel.markers.values():
            notes += overlap.stagger(panel.axes, marks)
    if styles.by_protocol:
        overlap.stack(lines)
        return [overlap.STACK_NOTE] * bool(pairs) + notes + alike
    tints = {line.get_color() for line in lines}
    lines += [entry for group in styles.legend for entry in group if entry.get_color() in tints]
    return overlap.nest(pairs, lines) + notes + alike


def new_panel(
    axes: Axes, metric: str, x: str, table: pd.DataFrame, spec: PlotSpec, marks: dict[str, Line2D]
) -> Panel:
    """Scale and label the axes for a metric against x."""
    y, values = QUANTITIES[metric], table[metric][table[metric] > 0]
    if metric == "sustained_share":
        axes.set_ylim(-0.03, 1.03)
    elif y.unit == "s":
        finite = values[values < np.inf]
        axes.set_yscale("log" if len(finite) and finite.max() > 10 * finite.min() else "linear")
    elif metric != "mean_power":
        axes.set_yscale("log")
        if values.empty and f"{metric}_high" not in table:
            axes.set_ylim(1e-15, 1)
    elif len(values) and values.max() > 30 * values.min():
        y = y.in_dbm()
    axes.set_ylabel(as_typed(spec.y_label) or y.label)
    return Panel(axes, metric, x, canvas.set_x(axes, x, spec, table[x]), y, marks)


def draw_exact(panel: Panel, series: Series, line: Style) -> None:
    """Draw a series' exact values as a line, and mark those that are only bounds."""
    rows = series.rows[series.rows["method"] == "exact"]
    if rows.empty:
        return
    metric, tint, bound = panel.metric, line["color"], canvas.is_bound(rows, panel.metric)
    x, y = panel.at(rows, metric)
    y = np.where(bound, np.nan, y)
    is_first = all(series.name != each.name for each, _ in panel.exact)  # twins share a name
    panel.exact.append((series, panel.axes.plot(x, y, visible=is_first, **line)[0]))
    gaps = np.pad(np.isnan(y), 1, constant_values=True)
    if (alone := gaps[:-2] & ~gaps[1:-1] & gaps[2:]).any():
        panel.axes.plot(np.asarray(x)[alone], y[alone], ".", color=tint)
    panel.bounds(rows[bound], metric, tint)
    if len(loose := rows[rows["status"] == "not converged"]):
        panel.axes.plot(*panel.at(loose, metric), "x", color=tint, markersize=3)
        panel.marks["loose"] = marker_key("Not converged", "x", markersize=3)
    panel.marks |= canvas.mark_off_scale(panel.axes, x, rows[metric], tint)


def draw_simulated(panel: Panel, rows: pd.DataFrame, tint: str, shape: str) -> None:
    """Draw simulated rows as markers with their intervals, or as bounds."""
    if rows.empty:
        return
    metric = panel.metric
    if f"{metric}_low" not in rows:  # the simulation itself does not give it
        _computed_beside(panel, rows, tint, shape)
        return
    bound = rows[metric] == 0
    if metric == "error":
        unseen = (rows["outage"] == 0) & (rows["status"] == "mixed")
        bound |= unseen & (rows["error_high"] > _UNRESOLVED * rows["error"])
    certain = bound & (rows[f"{metric}_high"] == 0)
    panel.bounds(rows[bound & ~certain], f"{metric}_high", tint)
    zeros = panel.at(rows[certain], metric)[0], rows[metric][certain]
    panel.marks |= canvas.mark_off_scale(panel.axes, *zeros, tint)
    panel.unseen |= metric != "mean_power" and bool(bound.any())
    seen = rows[~bound]
    (x, y), high = panel.at(seen, metric), panel.at(seen, f"{metric}_high")[1]
    low = panel.at(seen, f"{metric}_low")[1]
    panel.axes.vlines(x, np.where(np.isnan(low), y, low), high, color=tint, linewidth=0.6)
    panel.axes.plot(x, high, "_", x, low, "_", color=tint, markersize=2.5, markeredgewidth=0.5)
    mixed = (seen["status"] == "mixed").to_numpy()
    hollow: Style = {"color": tint, "markerfacecolor": "white", "zorder": 2.2}
    panel.markers["mixed"] += panel.axes.plot(x[mixed], y[mixed], shape, **hollow)
    if not mixed.all():
        half: Style = {"fillstyle": "left", "markerfacecolor": tint}
        panel.markers["not mixed"] += panel.axes.plot(
            x[~mixed], y[~mixed], shape, color=tint, **half
        )
        panel.marks["mix"] = marker_key("Run not mixed", "o", **half | {"markerfacecolor": "0.25"})


def _computed_beside(panel: Panel, rows: pd.DataFrame, tint: str, shape: str) -> None:
    """Mark the values of simulated rows that no exact line of their colour shows already."""
    metric = panel.metric
    if any(line.get_color() == tint for _, line in panel.exact):
        return
    bound = canvas.is_bound(rows, metric)
    panel.bounds(rows[bound], metric, tint)
    x, y = panel.at(rows[~bound], metric)
    panel.markers["mixed"] += panel.axes.plot(x, y, shape, color=tint, markerfacecolor="white")
    panel.marks |= canvas.mark_off_scale(panel.axes, x, rows[metric][~bound], tint)


def _theorems(panel: Panel, series: pd.DataFrame, tint: str) -> None:
    """Add Theorem 1 to HTT's error, and Theorem 3 to the power where it departs."""
    rows = series[series["method"] == "exact"]
    if (
        panel.metric == "error"
        and "theorem1_error" in rows
        and rows["theorem1_error"].notna().any()
    ):
        x, y = (np.asarray(each)[2::4] for each in panel.at(rows, "theorem1_error"))
        panel.markers["theorem1"] += panel.axes.plot(x, y, color=tint, **_THEOREM1)
        panel.marks["theorem1"] = key("Theorem 1", **_THEOREM1)
    if panel.metric == "mean_power" and "theorem3_printed_power" in rows:
        departs = (rows["theorem3_printed_power"] / rows["mean_power"] - 1).abs() > _DEPARTURE
        if departs.any():
            x, y = panel.at(rows, "theorem3_printed_power")
            near = departs.rolling(3, center=True, min_periods=1).max() > 0  # joins the true line
            panel.theorem3 += panel.axes.plot(x, np.where(near, y, np.nan), color=tint, **_THEOREM3)
            panel.marks["theorem3"] = key("Theorem 3 as printed", **_THEOREM3)
