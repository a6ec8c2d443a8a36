"""A metric over two parameters."""

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.lines import Line2D

from wpcn.plots import canvas, paper
from wpcn.plots.caption import CaptionedFigure
from wpcn.plots.labels import (
    QUANTITIES,
    Quantity,
    as_typed,
    axis_quantity,
    curve_label,
    distinguishing,
    names_for,
    protocol_label,
    start_up_notes,
)
from wpcn.plots.legend import header
from wpcn.plots.scales import place
from wpcn.plots.spec import PlotSpec
from wpcn.support.arrays import Array


def draw(table: pd.DataFrame, spec: PlotSpec) -> CaptionedFigure:
    """Draw a panel for each curve, protocol and metric. Each cell is one computed point."""
    names = distinguishing(table, spec.varied)
    table = table.drop_duplicates(["part", "curve", "protocol", "method", spec.x, str(spec.y)])
    maps = [
        (rows, metric, _title(rows, names, table))
        for _, curve in canvas.curves(table)
        for _, rows in curve.groupby(["protocol", "method"], sort=False)
        for metric in spec.metrics
    ]
    figure, panels = canvas.stacked(len(maps), 2.3, share_x=False)
    notes: dict[str, Line2D] = {}
    for panel, (rows, metric, title) in zip(panels, maps, strict=True):
        panel.set_title(title)
        notes |= _draw_map(panel, rows, metric, table[metric], spec)
    header(figure, spec, [list(notes.values())], start_up_notes(table))
    return figure


def _title(rows: pd.DataFrame, names: list[str], table: pd.DataFrame) -> str:
    protocol, method = rows[["protocol", "method"]].iloc[0]
    words = [protocol_label(protocol), curve_label(rows, names_for(protocol, names), table)]
    if distinguishing(table, ["method"]):
        words.append("simulated" if method == "simulate" else "exact")
    return ", ".join(filter(None, words))


def cell_edges(centres: Array, scale: str) -> Array:
    """Put cell edges halfway between the centres, on the axis's own scale."""
    at = np.log(centres) if scale == "log" else centres
    steps = np.diff(at) if len(at) > 1 else np.ones(1)
    edges = np.concatenate(
        [[at[0] - steps[0] / 2], at + np.append(steps, steps[-1])[: len(at)] / 2]
    )
    return np.exp(edges) if scale == "log" else edges


def _balance(
    panel: Axes, rows: pd.DataFrame, x: Quantity, y: Quantity, spec: PlotSpec
) -> dict[str, Line2D]:
    """Trace where the mean harvest equals the mean cost, which is where a cliff lies."""
    if "balance" not in rows:
        return {}
    grid = rows.pivot(index=str(spec.y), columns=spec.x, values="balance")
    if min(grid.shape) < 2 or not rows["balance"].min() < 1 < rows["balance"].max():
        return {}
    at = x.shown(grid.columns.to_numpy(float)), y.shown(grid.index.to_numpy(float))
    tint, width, note = canvas.colour(6), 0.7, "Energy balance"
    panel.contour(*at, grid.to_numpy(float), [1], colors=tint, linewidths=width)
    return {note: canvas.key(note, color=tint, linewidth=width)}


def _draw_map(
    panel: Axes, rows: pd.DataFrame, metric: str, everywhere: "pd.Series[float]", spec: PlotSpec
) -> dict[str, Line2D]:
    y_name, shown = str(spec.y), QUANTITIES[metric]
    x = canvas.set_x(panel, spec.x, spec, rows[spec.x])
    y = place(*axis_quantity(y_name, spec), rows[y_name])
    panel.set(yscale=y.scale, ylabel=as_typed(spec.y_label) or y.label)
    y.mark(panel.yaxis)
    panel.grid(False)
    panel.tick_params(which="both", direction="out")
    grid = rows.pivot(index=y_name, columns=spec.x, values=metric)
    positive = shown.shown(everywhere[(everywhere > 0) & (everywhere < np.inf)].to_numpy())
    low, high = (positive.min(), positive.max()) if len(positive) else (1e-15, 1.0)
    is_share = metric == "sustained_share"
    mesh = panel.pcolormesh(
        cell_edges(x.shown(grid.columns.to_numpy(float)), panel.get_xscale()),
        cell_edges(y.shown(grid.index.to_numpy(float)), y.scale),
        np.ma.masked_less_equal(shown.shown(grid.to_numpy(float)), 0),
        norm=Normalize(0, 1) if is_share else LogNorm(low, max(high, 1.01 * low)),
        cmap=mpl.colormaps[mpl.rcParams["image.cmap"]].reversed(),
        rasterized=True,
    )
    panel.figure.colorbar(mesh, ax=panel, label=shown.label, pad=0.02)

    values, simulated = rows[metric], (rows["method"] == "simulate").any()
    marks = {
        ("None seen" if simulated else "Exactly 0", "."): values == 0,
        ("Never", "2"): values == np.inf,
        ("Not converged", "x"): rows["status"] == "not converged",
        ("Run not mixed", "s"): rows["status"] == "not mixed",
    }
    if not simulated:
        marks["Upper bound", "v"] = canvas.is_bound(rows, metric)
    if metric not in ("mean_power", "sustained_share") and values.min() > 0:
        marks["Least on the grid", "*"] = values.index == values.idxmin()  # type: ignore[assignment]
    notes = _balance(panel, rows, x, y, spec)
    places = {mark: rows[chosen] for mark, chosen in marks.items()}
    if paper.passes_through(rows, spec, {spec.x, y_name}):
        places[paper.LABEL, "D"] = pd.DataFrame([paper.DESIGN])
    for (note, marker), at in places.items():
        if len(at):
            style: canvas.Style = {
                "color": "black",
                "markerfacecolor": "white",
                "markeredgewidth": 0.5,
            }
            style["markersize"] = {"*": 7, "D": 4}.get(marker, 3)
            panel.plot(x.shown(at[spec.x]), y.shown(at[y_name]), marker, **style)
            notes[note] = canvas.marker_key(note, marker, **style)
    return notes
