"""Fig. 4: the accuracy of Theorem 1, and the error that it approximates, as surfaces and maps."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import QuadMesh
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator
from numpy.typing import ArrayLike

from wpcn.plots import canvas
from wpcn.plots.caption import CaptionedFigure
from wpcn.plots.heatmap import cell_edges
from wpcn.plots.labels import (
    QUANTITIES,
    Quantity,
    as_typed,
    axis_quantity,
    curve_label,
    distinguishing,
    is_numeric,
    is_unset,
    number,
)
from wpcn.plots.legend import header
from wpcn.plots.scales import Placed, place, set_ticks
from wpcn.plots.spec import PlotSpec
from wpcn.plots.wrapping import wrap
from wpcn.support.arrays import Array

_OVERLAP = 0.01
"""Surfaces of ε₂ that differ by less than this share everywhere are drawn once."""
_ROW, _FOOT = 1.3, 0.28
"""Inches for a case, and for the axis label beneath the last."""
_SMALL = 7
_COLOURS = "viridis"
_LABELS = {"a": r"Deviation of Theorem 1, $\xi$ (%)", "b": r"Error $\varepsilon_2$"}
_Box = tuple[float, float, float, float]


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


def _wrapped(figure: Figure, words: str, room: float) -> tuple[str, float]:
    """Return words in lines of `room` inches, and the inches that they take beyond one line."""
    ruler = figure.text(0, 0, words)
    extra = wrap(ruler, room)
    ruler.remove()
    return ruler.get_text(), extra


def draw(table: pd.DataFrame, spec: PlotSpec) -> CaptionedFigure:
    """Draw ξ above ε₂. Each case has a row: its surface, and the same values as a heat map."""
    table = table.drop_duplicates(["part", "curve", spec.x, str(spec.y)])
    groups, names = overlapping(table), distinguishing(table, spec.varied)
    x, y = (place(*axis_quantity(name, spec), table[name]) for name in (spec.x, str(spec.y)))
    figure = CaptionedFigure()
    cases = [_wrapped(figure, _group_label(group, names, table), 2.65) for group in groups]
    x_label, foot = _wrapped(figure, as_typed(spec.x_label) or _short_label(x), 1.7)
    y_label, shift = _wrapped(figure, as_typed(spec.y_label) or _short_label(y), _ROW - 0.2)
    bottoms = np.cumsum([_ROW + extra for _, extra in cases])
    block = bottoms[-1] + _FOOT + foot
    figure.set_size_inches(figure.get_figwidth() + shift, 2 * block)
    blank = [r"Blank: $\varepsilon_2$ is exactly 0."] * bool((table["link_error"] == 0).any())
    header(figure, spec, [], blank)
    figure.set_layout_engine("none")  # it cannot fit three-dimensional axes

    def box(left: float, bottom: float, width: float, height: float) -> _Box:
        across, up = figure.get_size_inches()
        return left / across, bottom / up, width / across, height / up

    errors = table["link_error"].where(table["link_error"] > 0)
    heights = {"a": 100 * table["theorem1_deviation"], "b": errors.apply(np.log10)}
    for top, (letter, values) in zip((2 * block, block), heights.items(), strict=True):
        low, high = values.agg(["min", "max"]).fillna(0)
        norm = Normalize(np.floor(low), max(high, low + 1e-3, np.floor(low) + (letter == "b")))
        for index, group in enumerate(groups):
            bottom, rows = top - bottoms[index], group[0].assign(height=values)
            grid = rows.pivot(index=str(spec.y), columns=spec.x, values="height")
            grid.index = pd.Index(np.asarray(y.shown(grid.index.to_numpy(float))))
            grid.columns = pd.Index(np.asarray(x.shown(grid.columns.to_numpy(float))))
            surface: Any = figure.add_axes(box(0.2, bottom - 0.02, 1.35, _ROW), projection="3d")
            _surface(surface, grid, x, y, norm, logarithmic=letter == "b")
            surface.set_xlabel(f"${x.symbol}$", labelpad=-9)
            surface.set_ylabel(f"${y.symbol}$", labelpad=-9)
            flat = figure.add_axes(box(2.05 + shift, bottom + 0.04, 0.95, _ROW - 0.26))
            mesh = _heat_map(flat, grid, x, y, norm)
            flat.set_ylabel(y_label, labelpad=1)
            flat.tick_params(labelbottom=group is groups[-1])
            left, line, *_ = box(0.04, bottom + _ROW - 0.15, 0, 0)
            tag = f"({letter}{index + 1})" if len(groups) > 1 else f"({letter})"
            figure.text(left, line, f"{tag} {cases[index][0]}")
        flat.set_xlabel(x_label, labelpad=1)
        tall = bottoms[-1] - cases[0][1] - 0.26
        bar = figure.add_axes(box(3.05 + shift, bottom + 0.04, 0.07, tall))
        figure.colorbar(mesh, cax=bar)
        bar.set_ylabel(_LABELS[letter], labelpad=1)
        bar.tick_params(pad=1.5, labelsize=_SMALL)
        _scale_ticks(bar.yaxis, logarithmic=letter == "b")
    return figure


def _short_label(quantity: Quantity) -> str:
    return replace(quantity, words="").label


def _scale_ticks(axis: Axis, logarithmic: bool) -> None:
    """Tick a height or a colour. A logarithm is shown as its power of ten."""
    axis.set_major_locator(MaxNLocator(4, integer=True))
    if logarithmic:
        axis.set_major_formatter(FuncFormatter(lambda power, _: f"$10^{{{power:g}}}$"))


def _surface(
    panel: Any, grid: pd.DataFrame, x: Placed, y: Placed, norm: Normalize, logarithmic: bool
) -> None:
    """Draw every computed point, since skipping some would alias a narrow ridge."""
    panel.plot_surface(
        *np.meshgrid(_position(x, grid.columns), _position(y, grid.index)),
        grid.to_numpy(),
        rstride=1,
        cstride=1,
        cmap=_COLOURS,
        norm=norm,
        linewidth=0,
        antialiased=False,
        rasterized=True,
    )
    panel.view_init(elev=32, azim=-56)
    panel.set_box_aspect((1.3, 1.0, 0.75), zoom=0.92)
    panel.set_zlim(norm.vmin, norm.vmax)
    panel.patch.set_visible(False)
    panel.tick_params(pad=-4, labelsize=_SMALL)
    panel.zaxis.set_tick_params(pad=-2)
    panel.zaxis.set_ticks_position("lower")
    for axis in (panel.xaxis, panel.yaxis, panel.zaxis):
        axis.set_pane_color("white")
        axis.set_major_locator(MaxNLocator(3))
    _scale_ticks(panel.zaxis, logarithmic)
    for axis, placed in ((panel.xaxis, x), (panel.yaxis, y)):
        if placed.scale == "log" or placed.is_broken:
            ticks = placed.ticks(3)
            axis.set_ticks(_position(placed, list(ticks)), list(ticks.values()))


def _position(placed: Placed, shown: ArrayLike) -> Array:
    """Three-dimensional axes are linear, so a logarithmic one holds the logarithms."""
    return np.log10(shown) if placed.scale == "log" else np.asarray(shown, float)


def _heat_map(panel: Axes, grid: pd.DataFrame, x: Placed, y: Placed, norm: Normalize) -> QuadMesh:
    panel.grid(False)
    panel.tick_params(pad=1.5, labelsize=_SMALL, direction="out", length=2)
    panel.set(xscale=x.scale, yscale=y.scale)
    edges = []
    for axis, placed, centres in ((panel.xaxis, x, grid.columns), (panel.yaxis, y, grid.index)):
        if placed.scale == "log":
            set_ticks(axis, placed.ticks(3))
        else:
            panel.locator_params("x" if axis is panel.xaxis else "y", nbins=4)
        placed.mark(axis, 3)
        edges.append(cell_edges(centres.to_numpy(float), placed.scale))
    return panel.pcolormesh(*edges, grid.to_numpy(), norm=norm, cmap=_COLOURS, rasterized=True)
