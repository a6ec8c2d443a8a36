"""Metrics against one parameter: Figs. 6 to 8, and users' studies."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from wpcn.arrays import Numbers
from wpcn.plots import canvas
from wpcn.plots.canvas import DASHES, MARKERS, Style, colour, key, marker_key
from wpcn.plots.labels import QUANTITIES, Quantity, as_typed, curve_label, distinguishing
from wpcn.plots.spec import PlotSpec

_PROTOCOL_DASHES = {"fb-ftt": DASHES[0], "htt": DASHES[1], "fb-ftut": DASHES[2], "ftt": DASHES[4]}
_THEOREM1: Style = {"marker": "+", "linestyle": "", "markersize": 4.5}
_THEOREM3: Style = {"linestyle": DASHES[3], "linewidth": 0.9}
_DEPARTURE = 0.02
"""Theorem 3 is drawn where it is off by more than this share."""


@dataclass
class _Panel:
    """One metric's axes. `notes` collects legend entries for the marks that were needed."""

    axes: Axes
    metric: str
    x_name: str
    x: Quantity
    y: Quantity
    notes: dict[str, Line2D]

    def at(self, rows: pd.DataFrame, column: str) -> tuple[Numbers, Numbers]:
        """Return a column's coordinates; a zero has none on a logarithmic axis."""
        values = rows[column].to_numpy(float)
        if self.metric != "mean_power" or self.y.unit == "dBm":
            values = np.where(values > 0, values, np.nan)
        return self.x.shown(rows[self.x_name].to_numpy(float)), self.y.shown(values)

    def mark(self, rows: pd.DataFrame, column: str, note: str, marker: str, tint: str) -> None:
        """Mark some rows, and explain the mark in the legend."""
        if len(rows):
            self.axes.plot(*self.at(rows, column), marker, color=tint, markersize=3)
            self.notes[note] = key(note, marker=marker, linestyle="", markersize=3)


def draw(table: pd.DataFrame, spec: PlotSpec) -> Figure:
    """Draw exact values as lines and simulated ones as markers, a panel for each metric."""
    figure, axes = canvas.stacked(len(spec.metrics), 2.5 if len(spec.metrics) == 1 else 2.0)
    notes: dict[str, Line2D] = {}
    panels = [
        _panel(each, metric, table, spec, notes)
        for each, metric in zip(axes, spec.metrics, strict=True)
    ]
    names, protocols = distinguishing(table, spec.varied), list(table["protocol"].unique())
    simulated = (table["method"] == "simulate").any()
    # With markers to tell curves apart, a dash names the protocol. Without, it names the line.
    by_protocol = simulated and (table["method"] == "exact").any() and len(protocols) > 1
    entries: list[Line2D] = []
    for index, rows in canvas.curves(table):
        label, shape = curve_label(rows, names, table), MARKERS[index % len(MARKERS)]
        if by_protocol and label:
            entries.append(marker_key(label, shape, color=colour(index)))
        for protocol, series in rows.groupby("protocol", sort=False):
            if by_protocol:
                line = {"color": colour(index), "linestyle": _PROTOCOL_DASHES[str(protocol)]}
            else:
                line, shape = canvas.line_style(len(entries)), MARKERS[len(entries) % len(MARKERS)]
                words = [str(protocol).upper()] * (len(protocols) > 1 or not label) + [label]
                sample = {"marker": shape, "markerfacecolor": "none"} if simulated else {}
                entries.append(key(", ".join(filter(None, words)), **line, **sample))
            for panel in panels:
                _exact(panel, series[series["method"] == "exact"], line)
                _simulated(panel, series[series["method"] == "simulate"], line["color"], shape)
                _theorems(panel, series, line["color"])
    if by_protocol:
        entries += [key(name.upper(), linestyle=_PROTOCOL_DASHES[name]) for name in protocols]
    for panel in panels:
        panel.axes.label_outer()
    canvas.legend_above(figure, [*entries, *notes.values()], spec)
    return figure


def _panel(
    axes: Axes, metric: str, table: pd.DataFrame, spec: PlotSpec, notes: dict[str, Line2D]
) -> _Panel:
    y, values = QUANTITIES[metric], table[metric][table[metric] > 0]
    if metric != "mean_power":
        axes.set_yscale("log")
        if values.empty and f"{metric}_high" not in table:
            axes.set_ylim(1e-15, 1)
    elif len(values) and values.max() > 30 * values.min():
        y = y.in_dbm()
    axes.set_ylabel(as_typed(spec.y_label) or y.label)
    return _Panel(axes, metric, spec.x, canvas.set_x(axes, spec.x, spec), y, notes)


def _exact(panel: _Panel, rows: pd.DataFrame, line: Style) -> None:
    if rows.empty:
        return
    values, tint = rows[panel.metric], line["color"]
    panel.axes.plot(*panel.at(rows, panel.metric), marker="." if len(rows) == 1 else "", **line)
    bound = canvas.is_bound(rows, panel.metric)
    panel.mark(rows[bound], panel.metric, "Upper bound", "v", tint)
    panel.mark(rows[rows["status"] == "not converged"], panel.metric, "Not converged", "x", tint)
    if len(zeros := rows[values == 0]):
        x, edge = panel.at(zeros, panel.metric)[0], panel.axes.get_xaxis_transform()
        panel.axes.plot(x, 0 * x, "|", color=tint, transform=edge, clip_on=False, markersize=6)
        panel.notes["zero"] = marker_key("Exactly 0", "|")


def _simulated(panel: _Panel, rows: pd.DataFrame, tint: str, shape: str) -> None:
    if rows.empty:
        return
    metric, seen = panel.metric, rows[rows[panel.metric] > 0]
    (x, y), high = panel.at(seen, metric), panel.at(seen, f"{metric}_high")[1]
    low = panel.at(seen, f"{metric}_low")[1]
    panel.axes.vlines(x, np.where(np.isnan(low), y, low), high, color=tint, linewidth=0.6)
    panel.axes.plot(x, high, "_", x, low, "_", color=tint, markersize=2.5, markeredgewidth=0.5)
    mixed = (seen["status"] == "mixed").to_numpy()
    panel.axes.plot(x[mixed], y[mixed], shape, color=tint, markerfacecolor="none")
    if not mixed.all():
        half: Style = {"fillstyle": "left", "markerfacecolor": tint}
        panel.axes.plot(x[~mixed], y[~mixed], shape, color=tint, **half)
        panel.notes["mix"] = marker_key("Run not mixed", "o", **half | {"markerfacecolor": "0.25"})
    panel.mark(rows[rows[metric] == 0], f"{metric}_high", "Upper bound", "v", tint)


def _theorems(panel: _Panel, series: pd.DataFrame, tint: str) -> None:
    """Add Theorem 1 to HTT's error, and Theorem 3 to the power where it departs."""
    rows = series[series["method"] == "exact"]
    if (
        panel.metric == "error"
        and "theorem1_error" in rows
        and rows["theorem1_error"].notna().any()
    ):
        panel.axes.plot(
            *panel.at(rows, "theorem1_error"), color=tint, markevery=(2, 4), **_THEOREM1
        )
        panel.notes["theorem1"] = key("Theorem 1", **_THEOREM1)
    if panel.metric == "mean_power" and "theorem3_printed_power" in rows:
        departs = (rows["theorem3_printed_power"] / rows["mean_power"] - 1).abs() > _DEPARTURE
        if departs.any():
            x, y = panel.at(rows, "theorem3_printed_power")
            near = departs.rolling(3, center=True, min_periods=1).max() > 0  # joins the true line
            panel.axes.plot(x, np.where(near, y, np.nan), color=tint, **_THEOREM3)
            panel.notes["theorem3"] = key("Theorem 3", **_THEOREM3)
