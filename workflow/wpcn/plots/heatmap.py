"""A metric over two parameters."""

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from wpcn.arrays import Array
from wpcn.plots import canvas
from wpcn.plots.labels import QUANTITIES, as_typed, axis_quantity, curve_label, distinguishing
from wpcn.plots.spec import PlotSpec


def draw(table: pd.DataFrame, spec: PlotSpec) -> Figure:
    """Draw a panel for each curve, protocol and metric. Each cell is one computed point."""
    names = distinguishing(table, spec.varied)
    maps = [
        (
            rows,
            metric,
            ", ".join(filter(None, [str(name).upper(), curve_label(rows, names, table)])),
        )
        for _, curve in canvas.curves(table)
        for name, rows in curve.groupby("protocol", sort=False)
        for metric in spec.metrics
    ]
    figure, panels = canvas.stacked(len(maps), 2.3, share_x=False)
    notes: dict[str, Line2D] = {}
    for panel, (rows, metric, title) in zip(panels, maps, strict=True):
        panel.set_title(title)
        notes |= _draw_map(panel, rows, metric, table[metric], spec)
    canvas.legend_above(figure, list(notes.values()), spec)
    return figure


def _edges(centres: Array, scale: str) -> Array:
    """Put cell edges halfway between the centres, on the axis's own scale."""
    at = np.log(centres) if scale == "log" else centres
    steps = np.diff(at) if len(at) > 1 else np.ones(1)
    edges = np.concatenate(
        [[at[0] - steps[0] / 2], at + np.append(steps, steps[-1])[: len(at)] / 2]
    )
    return np.exp(edges) if scale == "log" else edges


def _draw_map(
    panel: Axes, rows: pd.DataFrame, metric: str, everywhere: "pd.Series[float]", spec: PlotSpec
) -> dict[str, Line2D]:
    y_name, shown = str(spec.y), QUANTITIES[metric]
    x, (y, y_scale) = canvas.set_x(panel, spec.x, spec), axis_quantity(y_name, spec)
    panel.set(yscale=y_scale, ylabel=as_typed(spec.y_label) or y.label)
    panel.grid(False)
    grid = rows.pivot(index=y_name, columns=spec.x, values=metric)
    positive = shown.shown(everywhere[everywhere > 0].to_numpy())
    low, high = (positive.min(), positive.max()) if len(positive) else (1e-15, 1.0)
    mesh = panel.pcolormesh(
        _edges(x.shown(grid.columns.to_numpy(float)), panel.get_xscale()),
        _edges(y.shown(grid.index.to_numpy(float)), y_scale),
        np.ma.masked_less_equal(shown.shown(grid.to_numpy(float)), 0),
        norm=LogNorm(low, max(high, 1.01 * low)),
        cmap=mpl.colormaps[mpl.rcParams["image.cmap"]].reversed(),
        edgecolors="face",
        linewidth=0.2,
    )
    panel.figure.colorbar(mesh, ax=panel, label=shown.label, pad=0.02)

    values, simulated = rows[metric], (rows["method"] == "simulate").any()
    marks = {
        ("None seen" if simulated else "Exactly 0", "."): values == 0,
        ("Not converged", "x"): rows["status"] == "not converged",
        ("Run not mixed", "s"): rows["status"] == "not mixed",
    }
    if not simulated:
        marks["Upper bound", "v"] = canvas.is_bound(rows, metric)
    if metric != "mean_power" and values.min() > 0:
        marks["Least on the grid", "*"] = values.index == values.idxmin()  # type: ignore[assignment]
    notes = {}
    for (note, marker), chosen in marks.items():
        if chosen.any():
            style: canvas.Style = {
                "color": "black",
                "markerfacecolor": "white",
                "markeredgewidth": 0.5,
            }
            style["markersize"] = 7 if marker == "*" else 3
            at = rows[chosen]
            panel.plot(x.shown(at[spec.x]), y.shown(at[y_name]), marker, **style)
            notes[note] = canvas.marker_key(note, marker, **style)
    return notes
