"""Fig. 4: the accuracy of Theorem 1, and the error that it approximates, as surfaces."""

from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from wpcn.plots import canvas
from wpcn.plots.labels import QUANTITIES, as_typed, number
from wpcn.plots.spec import PlotSpec

_OVERLAP = 0.01
"""Surfaces of ε₂ that differ by less than this share everywhere are drawn once."""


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


def _group_label(group: list[pd.DataFrame], names: list[str]) -> str:
    words = []
    for name in names:
        quantity, values = QUANTITIES[name], dict.fromkeys(rows[name].iloc[0] for rows in group)
        if len(values) == 1:
            words.append(quantity.equals(*values))
        else:
            listed = ", ".join(number(quantity.shown(value)) for value in values)
            words.append(rf"${quantity.symbol} \in \{{{listed}\}}$ {quantity.unit}")
    return ", ".join(words) or "HTT"


def draw(table: pd.DataFrame, spec: PlotSpec) -> Figure:
    """Draw ξ above ε₂."""
    figure = Figure(figsize=(mpl.rcParams["figure.figsize"][0], 5.2))
    x_name, y_name, groups = spec.x, str(spec.y), overlapping(table)
    x, y = QUANTITIES[x_name], QUANTITIES[y_name]
    for position, column in enumerate(["theorem1_deviation", "link_error"]):
        panel: Any = figure.add_subplot(2, 1, position + 1, projection="3d")
        for index, (rows, *_) in enumerate(groups):
            grid = rows.pivot(index=y_name, columns=x_name, values=column)
            heights = np.log10(grid.to_numpy()) if position else 100 * grid.to_numpy()
            style = canvas.line_style(index)
            panel.plot_surface(
                *np.meshgrid(x.shown(grid.columns), y.shown(grid.index)),
                heights,
                color=style["color"],
                alpha=0.16,
                shade=False,
                linewidth=0,
            )
            panel.plot_wireframe(
                *np.meshgrid(x.shown(grid.columns), y.shown(grid.index)),
                heights,
                rcount=7,
                ccount=10,
                linewidth=0.55,
                **style,
            )
        panel.view_init(elev=16, azim=-42)
        panel.set_box_aspect((1.25, 1.1, 0.95), zoom=1.04)
        panel.set_xlabel(as_typed(spec.x_label) or f"${x.symbol}$ ({x.unit})", labelpad=-4)
        panel.set_ylabel(as_typed(spec.y_label) or f"${y.symbol}$ ({y.unit})", labelpad=-4)
        panel.set_zlabel(
            r"Error $\varepsilon_2$" if position else r"Deviation $\xi$ (%)", labelpad=-3
        )
        panel.text2D(-0.02, 0.9, "(b)" if position else "(a)", transform=panel.transAxes)
        panel.tick_params(pad=-2)
        panel.zaxis.set_tick_params(pad=0)
        for axis in (panel.xaxis, panel.yaxis, panel.zaxis):
            axis.set_pane_color("white")
            axis.set_major_locator(MaxNLocator(4, integer=axis is panel.zaxis and bool(position)))
        if position:
            panel.zaxis.set_major_formatter(FuncFormatter(lambda power, _: f"$10^{{{power:g}}}$"))
    entries = [
        canvas.key(_group_label(group, spec.varied), **canvas.line_style(index))
        for index, group in enumerate(groups)
    ]
    canvas.legend_above(figure, entries, spec)
    return figure
