"""Fig. 4: the accuracy of Theorem 1, and the error that it approximates, as maps."""

import itertools
import math
from dataclasses import replace

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.colors import Colormap, ListedColormap, LogNorm, Normalize
from matplotlib.contour import ContourSet
from matplotlib.ticker import LogLocator, MaxNLocator
from scipy.spatial import KDTree

from wpcn.plots import canvas
from wpcn.plots.caption import CaptionedFigure
from wpcn.plots.heatmap import cell_edges
from wpcn.plots.labels import (
    QUANTITIES,
    as_typed,
    axis_quantity,
    curve_label,
    distinguishing,
    is_numeric,
    is_unset,
    number,
)
from wpcn.plots.legend import header
from wpcn.plots.scales import Placed, place
from wpcn.plots.spec import PlotSpec
from wpcn.support.arrays import Array

_OVERLAP = 0.01
"""Cases whose errors agree within this share are drawn once."""
_COLUMNS = 3
_WIDE, _TALL, _MARGIN = 2.0, 1.6, 1.16
"""Inches for a map, and for the y axis and the colour bar beside a row of them."""
_LABELS = {"a": r"Deviation $\xi$ (%)", "b": r"Error $\varepsilon_2$"}
_LEVELS = 3
_BETWEEN = 0.025
"""The share of a panel that must part a label from any other contour."""
_CLEAR = 0.06
"""The share of a map that a contour's label needs on each side."""


def overlapping(table: pd.DataFrame) -> list[list[pd.DataFrame]]:
    """Group the surfaces that cannot be told apart."""
    groups: list[list[pd.DataFrame]] = []
    for _, rows in canvas.curves(table):
        for group in groups:
            first = group[0]["link_error"].to_numpy()
            if len(first) == len(rows) and np.allclose(rows["link_error"], first, _OVERLAP, 0):
                group.append(rows)
                break
        else:
            groups.append([rows])
    return groups


def _group_label(group: list[pd.DataFrame], names: list[str], table: pd.DataFrame) -> str:
    if any(rows["label"].iloc[0] for rows in group):
        return "; ".join(dict.fromkeys(curve_label(rows, names, table) for rows in group))
    words = []
    for name in names:
        quantity, values = QUANTITIES[name], dict.fromkeys(rows[name].iloc[0] for rows in group)
        if len(values) == 1 or not is_numeric(table[name]) or any(map(is_unset, values)):
            words.append(" or ".join(filter(None, map(quantity.equals, values))))
        else:
            comma = ", " if len(values) < 5 else "$, $"  # a line may break between formulas
            listed = comma.join(number(quantity.shown(value)) for value in values)
            words.append(rf"${quantity.symbol} \in \{{{listed}\}}$ {quantity.unit}".strip())
    return ", ".join(filter(None, words)) or "HTT"


def draw(table: pd.DataFrame, spec: PlotSpec) -> CaptionedFigure:
    """Draw ξ above ε₂, each with one colour scale. Every case has a map of both."""
    table = table.drop_duplicates(["part", "curve", spec.x, str(spec.y)])
    groups, names = overlapping(table), distinguishing(table, spec.varied)
    x, y = (place(*axis_quantity(name, spec), table[name]) for name in (spec.x, str(spec.y)))
    columns, rows = min(len(groups), _COLUMNS), math.ceil(len(groups) / _COLUMNS)
    width = max(mpl.rcParams["figure.figsize"][0], _WIDE * columns + _MARGIN)
    figure = CaptionedFigure(figsize=(width, 2 * rows * _TALL + 0.35))
    blocks = figure.subplots(2 * rows, columns, squeeze=False).reshape(2, -1)
    errors = table["link_error"].where(table["link_error"] > 0)
    heights = {"a": 100 * table["theorem1_deviation"], "b": errors}
    for block, (letter, values) in zip(blocks, heights.items(), strict=True):
        norm, panels = _norm(values, logarithmic=letter == "b"), block[: len(groups)]
        for index, (panel, group) in enumerate(zip(panels, groups, strict=True)):
            case = group[0].assign(height=values)
            grid = case.pivot(index=str(spec.y), columns=spec.x, values="height")
            mesh = _map(panel, grid, x, y, norm)
            tag = f"({letter}{index + 1})" if len(groups) > 1 else f"({letter})"
            panel.set_title(f"{tag} {_group_label(group, names, table)}")
            if index % columns == 0:
                panel.set_ylabel(as_typed(spec.y_label) or replace(y, words="").label)
            if letter == "b" and index >= len(groups) - columns:
                panel.set_xlabel(as_typed(spec.x_label) or x.label)
            panel.tick_params(labelleft=index % columns == 0)
        for unused in block[len(groups) :]:
            unused.set_axis_off()
        figure.colorbar(mesh, ax=list(block), label=_LABELS[letter], pad=0.015, aspect=14 * rows)
    notes = ["Contours are labelled where there is room."]
    notes += ["Cases that cannot be told apart share a map."] * any(
        len(each) > 1 for each in groups
    )
    notes += [r"Blank: $\varepsilon_2$ is exactly 0."] * bool((table["link_error"] == 0).any())
    header(figure, spec, [], notes)
    return figure


def _norm(values: "pd.Series[float]", logarithmic: bool) -> Normalize:
    low, high = values.agg(["min", "max"]).fillna(1)
    if logarithmic:
        return LogNorm(low, max(high, 1.01 * low))
    return Normalize(np.floor(low), max(high, low + 1e-3))


def _map(panel: Axes, grid: pd.DataFrame, x: Placed, y: Placed, norm: Normalize) -> QuadMesh:
    """Draw a cell for each computed point, and contours that give the values without colour."""
    panel.grid(False)
    panel.tick_params(which="both", direction="out", length=2)
    panel.set(xscale=x.scale, yscale=y.scale)
    x.mark(panel.xaxis, 3)
    y.mark(panel.yaxis, 3)
    at = x.shown(grid.columns.to_numpy(float)), y.shown(grid.index.to_numpy(float))
    edges, values = (cell_edges(at[0], x.scale), cell_edges(at[1], y.scale)), grid.to_numpy(float)
    mesh = panel.pcolormesh(*edges, values, norm=norm, cmap=_colours(), rasterized=True)
    if min(values.shape) > 1 and (levels := _levels(values, isinstance(norm, LogNorm))):
        lines = panel.contour(*at, values, levels, colors="black", linewidths=0.4)
        places = _label_places(panel, lines)
        panel.clabel(lines, fmt="%g", fontsize=6.5, inline_spacing=8, manual=places)
    return mesh


def _label_places(panel: Axes, lines: ContourSet) -> list[tuple[float, float]]:
    """Label each contour once, clear of the others and far from the frame and other labels."""
    shares = (panel.transScale + panel.transLimits).transform
    segments = [np.asarray(each) for each in itertools.chain(*lines.allsegs) if len(each)]
    places: list[tuple[float, float]] = []
    for points in segments:
        own = shares(points)
        labels, contours = (
            KDTree(shares(np.vstack([np.empty((0, 2)), *others]))).query(own)[0]
            for others in (places, [each for each in segments if each is not points])
        )
        room = np.minimum(np.minimum(own, 1 - own).min(axis=1), labels) * (contours > _BETWEEN)
        if room.max() > _CLEAR:
            places.append(tuple(points[room.argmax()]))
    return places


def _colours() -> Colormap:
    """Darken with the value, but never so far as to hide a black contour."""
    return ListedColormap(mpl.colormaps["YlGnBu"](np.linspace(0, 0.68, 256)))


def _levels(values: Array, logarithmic: bool) -> list[float]:
    """Choose a few round values within those of one map."""
    if not len(known := values[np.isfinite(values)]):
        return []
    low, high = known.min(), known.max()
    even = MaxNLocator(_LEVELS, steps=[1, 2, 5, 10])
    decades = LogLocator(subs=(1, 2, 5) if high < 100 * low else (1,))
    locator = decades if logarithmic and high > 4 * low else even
    return [float(level) for level in locator.tick_values(low, high) if low < level < high]
