"""Figs. 2, 3 and 5: curves of closed forms."""

import math

import pandas as pd
from matplotlib.lines import Line2D
from matplotlib.ticker import FixedLocator, MaxNLocator

from wpcn.plots import canvas, legend, overlap
from wpcn.plots.canvas import DASHES, colour, key, line_style
from wpcn.plots.caption import CaptionedFigure
from wpcn.plots.labels import QUANTITIES, as_typed, curve_label, distinguishing
from wpcn.plots.spec import PlotSpec


def coherence(table: pd.DataFrame, spec: PlotSpec) -> CaptionedFigure:
    """Draw each part: in channel uses against their duration, and otherwise in ms."""
    figure, panels = canvas.stacked(len(spec.axes), 2.0, share_x=False)
    marks: dict[str, Line2D] = {}
    for panel, (part, (x_name,)) in zip(panels, spec.axes.items(), strict=True):
        rows, entries = table[table["part"] == part], []
        x = canvas.set_x(panel, x_name, spec, rows[x_name])
        in_uses = x_name == "channel_use_time"
        names = distinguishing(rows, [name for name in spec.varied if name != x_name])
        for index, curve in canvas.curves(rows):
            y = curve["coherence_uses"] if in_uses else 1e3 * curve["coherence_time"]
            at, label = x.shown(curve[x_name]), curve_label(curve, names, rows)
            panel.plot(at, y.where(y.between(0, math.inf, "neither")), **line_style(index))
            marks |= canvas.mark_off_scale(panel, at, y, colour(index))
            entries += [key(label, **line_style(index))] if label else []
        y_label = "$T_h/T_c$ (channel uses)" if in_uses else "$T_h$ (ms)"
        panel.set(yscale="log", ylabel=as_typed(spec.y_label) or f"Coherence time {y_label}")
        if entries:
            legend.above(panel, entries)
    canvas.legend_above(figure, list(marks.values()), spec)
    return figure


def snr_ratio(table: pd.DataFrame, spec: PlotSpec) -> CaptionedFigure:
    """Draw δ, each curve above its bound."""
    figure, (panel,) = canvas.stacked(1, 2.2)
    x, names = canvas.set_x(panel, spec.x, spec, table[spec.x]), distinguishing(table, spec.varied)
    entries, bound = [], {"linestyle": DASHES[3], "linewidth": 0.8}
    for index, curve in canvas.curves(table):
        dashes = [dash for dash in DASHES if dash != bound["linestyle"]]
        style = {"color": colour(index), "linestyle": dashes[index % len(dashes)]}
        panel.plot(x.shown(curve[spec.x]), curve["snr_ratio"], **style)
        panel.plot(x.shown(curve[spec.x]), curve["snr_ratio_limit"], color=colour(index), **bound)
        entries.append(key(curve_label(curve, names, table) or r"$\delta$", **style))
    panel.set_ylabel(as_typed(spec.y_label) or r"SNR ratio $\delta = \hat{\gamma}/(2^r - 1)$")
    panel.set_yscale("log")
    panel.set_ylim(bottom=1)
    if table["snr_ratio"].max() < 20:
        panel.yaxis.set_major_locator(FixedLocator([1, 1.2, 1.5, 2, 3, 4, 6, 10, 15]))
        panel.yaxis.set_major_formatter("{x:g}")
        panel.minorticks_off()
    canvas.legend_above(figure, [*entries, key("Lower bound (27)", **bound)], spec)
    return figure


def iterations(table: pd.DataFrame, spec: PlotSpec) -> CaptionedFigure:
    """Draw Algorithm 1's count, with a panel for each tolerance that is a curve."""
    split = "snr_tolerance" in spec.varied
    groups = [rows for _, rows in table.groupby("snr_tolerance")] if split else [table]
    figure, panels = canvas.stacked(len(groups), 1.55)
    names = distinguishing(table, [name for name in spec.varied if name != "snr_tolerance"])
    entries = {}
    bisection: canvas.Style = {"color": "0.45", "linestyle": DASHES[3]}
    for panel, rows in zip(panels, groups, strict=True):
        x = canvas.set_x(panel, spec.x, spec, table[spec.x])
        for index, curve in canvas.curves(rows):
            # Whole counts coincide, so each line is thinner than the one beneath it.
            style: canvas.Style = line_style(max(index - 2, 0)) | {"solid_capstyle": "butt"}
            style["linewidth"] = max(3.2 - 1.3 * index, 0.6)
            style["color"] = colour(2 - index) if index else "0.75"
            at = x.shown(curve[spec.x])
            panel.step(at, curve["iterations"], where="mid", **style)
            panel.step(at, curve["bisection_iterations"], where="mid", **bisection)
            label = curve_label(curve, names, table) or "Algorithm 1"
            entries[label] = key(label, **style)
        if split:
            panel.set_title(QUANTITIES["snr_tolerance"].equals(rows["snr_tolerance"].iloc[0]))
        top = table[["iterations", "bisection_iterations"]].to_numpy().max()
        panel.set(ylabel=as_typed(spec.y_label) or "Iterations", ylim=(1, top + 1))
        panel.yaxis.set_major_locator(MaxNLocator(12, integer=True))
        panel.label_outer()
    keys = [*entries.values(), key("Bisection", **bisection)]
    legend.header(figure, spec, [keys], [overlap.NOTE] * (len(entries) > 1))
    return figure
