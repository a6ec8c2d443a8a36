"""Errors at the best settings: a panel for each part, and one for each count that was chosen."""

from dataclasses import replace

import numpy as np
import pandas as pd
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from wpcn.plots import canvas, overlap
from wpcn.plots.canvas import MARKERS, Style, key
from wpcn.plots.caption import CaptionedFigure
from wpcn.plots.labels import (
    QUANTITIES,
    Quantity,
    as_typed,
    curve_label,
    distinguishing,
    held_values,
    number,
    protocol_label,
)
from wpcn.plots.legend import header
from wpcn.plots.lines import Panel, draw_exact, draw_simulated, new_panel
from wpcn.plots.scales import set_ticks
from wpcn.plots.series import Series
from wpcn.plots.spec import PlotSpec

_COUNTS = "pilots", "attempts"
_FEW = 2
"""So few values of x are not joined by lines, which would suggest where curves cross."""
_GROUP = 0.8
"""The share of the room between such values that their levels take."""


def draw(table: pd.DataFrame, spec: PlotSpec) -> CaptionedFigure:
    """Draw exact errors as lines and simulated ones as markers. A name keeps its style."""
    table = table.assign(choose=table.get("choose", ""))
    views = []
    for part, (x,) in spec.axes.items():
        rows = table[table["part"] == part]
        counts = [name for name in _COUNTS if rows["choose"].str.contains(name).any()]
        views += [(rows, x, column) for column in ("error", *counts)]
    figure, panels = canvas.stacked(len(views), 2.5 if len(views) == 1 else 1.6, share_x=False)
    entries: dict[str, Line2D] = {}
    marks: dict[str, Line2D] = {}
    notes, simulated = [], bool((table["method"] == "simulate").any())
    for axes, (rows, x, column) in zip(panels, views, strict=True):
        panel = new_panel(axes, "error", x, rows, spec, marks)
        chosen = {x, *" ".join(rows["choose"]).split()}
        given = [name for name in spec.varied if name not in chosen]
        held = held_values(rows, table, [name for name in given if name != "choose"])
        axes.set_title(held, loc="right")
        found = _series(rows, given)
        if grouped := rows[x].nunique() <= _FEW:
            found = _side_by_side(panel, found, sorted(set(rows[x])))
        for series in found:
            index = list(entries).index(series.label) if series.label in entries else len(entries)
            line, shape = canvas.line_style(index), MARKERS[index % len(MARKERS)]
            marker = {"marker": shape, "markerfacecolor": "white"} if simulated else {}
            entries.setdefault(series.label, key(series.label, **line, **marker))
            is_exact = series.rows["method"] == "exact"
            if grouped:
                _levels(panel, series.rows[is_exact], column, line, _GROUP / len(found))
            elif column == "error":
                draw_exact(panel, series, line)
            elif column in series.rows["choose"].iloc[0]:
                axes.plot(*panel.at(series.rows[is_exact], column), marker=".", **line)
            if column == "error":
                draw_simulated(panel, series.rows[~is_exact], line["color"], shape)
        if column != "error":
            count = replace(QUANTITIES[column], words=f"Best {column}", unit="")
            axes.set(yscale="linear", ylabel=count.label, ylim=(0, 1.1 * rows[column].max()))
            axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
        for markers in panel.markers.values():
            notes += overlap.stagger(axes, markers)
        notes += ["An arrow is the upper bound from a run with too few losses."] * panel.unseen
    if table["choose"].any():
        notes.insert(0, "The search for the settings is rough, so the least error may be lower.")
    if simulated:
        notes.insert(0, "Lines are exact. Open markers are simulated, with 95 % intervals.")
    header(figure, spec, [list(entries.values()), list(marks.values())], notes)
    return figure


def _side_by_side(panel: Panel, found: list[Series], values: list[float]) -> list[Series]:
    """Give each value of x a group, and each series its place in every group."""
    shown = Quantity.shown(panel.x, np.array(values))
    panel.axes.set(xscale="linear", xlim=(-0.5, len(values) - 0.5))
    set_ticks(panel.axes.xaxis, {at: f"${number(each)}$" for at, each in enumerate(shown)})
    panel.axes.grid(False, axis="x")
    panel.x, x = Quantity("", ""), panel.x_name
    offsets = _GROUP * ((np.arange(len(found)) + 0.5) / len(found) - 0.5)
    return [
        replace(each, rows=each.rows.assign(**{x: each.rows[x].map(values.index) + offset}))
        for each, offset in zip(found, offsets, strict=True)
    ]


def _levels(panel: Panel, rows: pd.DataFrame, column: str, line: Style, room: float) -> None:
    """Draw exact values as short level lines, or as bounds."""
    bound = canvas.is_bound(rows, column)
    panel.bounds(rows[bound], column, line["color"])
    for x, y in np.column_stack(panel.at(rows[~bound], column)):
        panel.axes.plot([x - 0.45 * room, x + 0.45 * room], [y, y], **line)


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
