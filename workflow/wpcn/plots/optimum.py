"""The best error, the blocklength that gives it, and its slack."""

import math

import pandas as pd
from matplotlib.lines import Line2D

from wpcn.plots import canvas, overlap, paper
from wpcn.plots.canvas import key, marker_key
from wpcn.plots.caption import CaptionedFigure
from wpcn.plots.labels import as_typed, curve_label, distinguishing, start_up_notes
from wpcn.plots.legend import header
from wpcn.plots.spec import PlotSpec

PAPER_CHOICE = {
    "delay": paper.DESIGN["delay"],
    "n": paper.DESIGN["n"],
    "error": paper.DESIGN["target_error"],
}
"""What the paper reads off its Fig. 8, for m = 2."""


def draw(table: pd.DataFrame, spec: PlotSpec) -> CaptionedFigure:
    """Draw the least error above its n and slack. An optimum that is only bounded is marked."""
    labels = {"error": r"Least error $\varepsilon$", "n": "Best $n$ (channel uses)"}
    if "margin" in table and (table["margin"] > 0).any():
        table = table.assign(error=table["error_at_margin"].fillna(table["error"]))
        labels["error"] += " at the margin"
    if "slack" in table and table["slack"].between(0, math.inf, "neither").any():
        labels["slack"] = "Slack (dB)"
    labels["error"] = as_typed(spec.y_label) or labels["error"]
    figure, panels = canvas.stacked(len(labels), 1.7)
    names, curves = distinguishing(table, spec.varied), dict(canvas.curves(table))
    papers = [
        curve_label(curve, names, table)
        for curve in curves.values()
        if paper.passes_through(curve, spec, {spec.x, "n", "v", "target_error"})
    ]
    entries, notes, pairs, drawn = {}, start_up_notes(table), [], []
    marks: dict[str, Line2D] = {}
    for panel, (column, label) in zip(panels, labels.items(), strict=True):
        x, lines = canvas.set_x(panel, spec.x, spec, table[spec.x]), []
        panel.set(yscale="linear" if column == "n" else "log", ylabel=label)
        for index, curve in curves.items():
            style, bound = canvas.line_style(index), curve["status"] == "bound"
            dot: canvas.Style = {"marker": canvas.MARKERS[index % len(canvas.MARKERS)], "ms": 2.2}
            at = x.shown(curve[spec.x].to_numpy())
            values = curve[column].mask(bound | ~curve[column].between(0, math.inf, "neither"))
            marks |= canvas.mark_off_scale(panel, at, curve[column].mask(bound), style["color"])
            lines += panel.plot(at, values, **style)
            panel.plot(at, values, linestyle="", color=style["color"], **dot)
            entries[index] = key(curve_label(curve, names, table) or "FB-FTT", **style, **dot)
            if column == "error" and bound.any():
                panel.plot(at[bound], curve[column][bound], color=style["color"], **canvas.BOUND)
                marks["bound"] = canvas.bound_key()
            if column == "error" and (loose := curve["status"] == "not converged").any():
                panel.plot(at[loose], curve[column][loose], "x", color=style["color"])
                marks["loose"] = marker_key("Not converged", "x")
        if papers and column in PAPER_CHOICE:
            there = float(x.shown(paper.DESIGN[spec.x])), PAPER_CHOICE[column]
            notes += paper.point_out(panel, *there, papers[0])
        pairs += overlap.coinciding(panel, lines)
        drawn += lines
        panel.label_outer()
    notes += overlap.nest(pairs, [*drawn, *entries.values()])
    if "slack" in labels:
        notes.append("Slack is the extra path loss, each way, that doubles the error.")
    header(figure, spec, [list(entries.values()), list(marks.values())], notes)
    return figure
