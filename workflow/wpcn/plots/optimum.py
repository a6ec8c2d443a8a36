"""The best error, and the blocklength that gives it."""

import pandas as pd
from matplotlib.figure import Figure

from wpcn.plots import canvas
from wpcn.plots.canvas import key, marker_key
from wpcn.plots.labels import QUANTITIES, as_typed, curve_label, distinguishing
from wpcn.plots.spec import PlotSpec

PAPER_CHOICE = {"delay": 1000, "n": 350, "error": 1e-6}
"""What the paper reads off its Fig. 8, for m = 2."""


def draw(table: pd.DataFrame, spec: PlotSpec) -> Figure:
    """Draw the least error above its n. An optimum that is only bounded has its own mark."""
    figure, panels = canvas.stacked(2, 1.75)
    names, entries = distinguishing(table, spec.varied), []
    star: canvas.Style = {"markersize": 8, "color": "black", "markerfacecolor": "white"}
    for panel, column in zip(panels, ("error", "n"), strict=True):
        x = canvas.set_x(panel, spec.x, spec)
        for index, curve in canvas.curves(table):
            style, bound = canvas.line_style(index), curve["status"] == "bound"
            style |= {"marker": canvas.MARKERS[index % len(canvas.MARKERS)], "markersize": 3}
            panel.plot(x.shown(curve[spec.x]), curve[column].mask(bound), **style)
            for chosen, marker in ((bound, "v"), (curve["status"] == "not converged", "x")):
                at = curve[chosen & (column == "error")]
                panel.plot(
                    x.shown(at[spec.x]), at[column], marker, color=style["color"], mfc="none"
                )
            if column == "error":
                entries.append(key(curve_label(curve, names, table) or "FB-FTT", **style))
        if spec.x == "delay":
            panel.plot(PAPER_CHOICE["delay"], PAPER_CHOICE[column], "*", **star)
    panels[0].set(yscale="log", ylabel=as_typed(spec.y_label) or r"Least error $\varepsilon$")
    panels[0].label_outer()
    panels[1].set_ylabel(QUANTITIES["n"].label.replace("Blocklength", "Best"))
    if spec.x == "delay":
        entries.append(marker_key("Paper, $m = 2$", "*", **star))
    for status, note, marker in (
        ("bound", "Upper bound", "v"),
        ("not converged", "Not converged", "x"),
    ):
        if (table["status"] == status).any():
            entries.append(marker_key(note, marker))
    canvas.legend_above(figure, entries, spec)
    return figure
