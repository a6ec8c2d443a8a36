"""Errors at the best settings: a panel for each part, and one for each count that was chosen."""

from dataclasses import replace

import pandas as pd
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from wpcn.plots import canvas, overlap
from wpcn.plots.canvas import MARKERS, key
from wpcn.plots.caption import CaptionedFigure
from wpcn.plots.labels import (
    QUANTITIES,
    as_typed,
    curve_label,
    distinguishing,
    held_values,
    protocol_label,
)
from wpcn.plots.legend import header
from wpcn.plots.lines import draw_exact, draw_simulated, new_panel
from wpcn.plots.series import Series
from wpcn.plots.spec import PlotSpec

_COUNTS = "pilots", "attempts"


def draw(table: pd.DataFrame, spec: PlotSpec) -> CaptionedFigure:
    """Draw exact errors as lines and simulated ones as markers. A name keeps its style."""
    table = table.assign(choose=table.get("choose", ""))
    views = []
    for part, (x,) in spec.axes.items():
        rows = table[table["part"] == part]
        counts = [name for name in _COUNTS if rows["choose"].str.contains(name).any()]
        views += [(rows, x, column) for column in ("error", *counts)]
    figure, axes = canvas.stacked(len(views), 2.5 if len(views) == 1 else 1.65, share_x=False)
    entries: dict[str, Line2D] = {}
    marks: dict[str, Line2D] = {}
    notes, simulated = [], bool((table["method"] == "simulate").any())
    for panel_axes, (rows, x, column) in zip(axes, views, strict=True):
        panel = new_panel(panel_axes, "error", x, rows, spec, marks)
        varied = [name for name in spec.varied if name not in (x, "choose")]
        panel_axes.set_title(held_values(rows, table, varied), loc="right")
        for series in _series(rows, [name for name in spec.varied if name != x]):
            index = list(entries).index(series.label) if series.label in entries else len(entries)
            line, shape = canvas.line_style(index), MARKERS[index % len(MARKERS)]
            marker = {"marker": shape, "markerfacecolor": "white"} if simulated else {}
            entries.setdefault(series.label, key(series.label, **line, **marker))
            by_method = series.rows["method"]
            if column == "error":
                draw_exact(panel, series, line)
                draw_simulated(panel, series.rows[by_method == "simulate"], line["color"], shape)
            elif column in series.rows["choose"].iloc[0]:
                chosen = series.rows[by_method == "exact"]
                panel_axes.plot(*panel.at(chosen, column), marker=".", **line)
        if column != "error":
            count = replace(QUANTITIES[column], words=f"Best {column}", unit="")
            panel_axes.set(yscale="linear", ylabel=count.label, ylim=(0, 1.1 * rows[column].max()))
            panel_axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
        for markers in panel.markers.values():
            notes += overlap.stagger(panel_axes, markers)
        notes += ["An arrow is the upper bound from a run that saw no outage."] * panel.unseen
    if table["choose"].any():
        notes.insert(0, "Chosen settings are within about 10 % of the least error.")
    if simulated:
        notes.insert(0, "Lines join exact values. Open markers are simulated, with 95 % intervals.")
    header(figure, spec, [list(entries.values()), list(marks.values())], notes)
    return figure


def _series(rows: pd.DataFrame, varied: list[str]) -> list[Series]:
    """List a part's curves, each with its protocol's name unless its label is enough."""
    names, found = distinguishing(rows, varied), []
    for _, curve in canvas.curves(rows):
        is_named = bool(curve["label"].iloc[0]) and curve["protocol"].nunique() == 1
        label = as_typed(curve["label"].iloc[0]) if is_named else ""
        if not is_named or rows[rows["label"] == curve["label"].iloc[0]]["curve"].nunique() > 1:
            label = curve_label(curve, names, rows)
        for protocol, own in curve.groupby("protocol", sort=False):
            words = filter(None, [protocol_label(str(protocol)) * (not is_named), label])
            found.append(Series(own, str(protocol), ", ".join(words), label))
    return found
