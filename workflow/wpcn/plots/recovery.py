"""A row for each step from one link to another: its error, and the power that meets a goal."""

import math
from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator

from wpcn.plots import canvas
from wpcn.plots.caption import CaptionedFigure
from wpcn.plots.faults import warn
from wpcn.plots.labels import (
    QUANTITIES,
    as_typed,
    curve_label,
    distinguishing,
    listed,
    number,
    start_up_notes,
)
from wpcn.plots.legend import header
from wpcn.plots.spec import PlotSpec
from wpcn.plots.wrapping import size, wrap

_MOST_STEPS, _MOST_GOALS, _MOST_PARTS = 30, 4, 8
_WORDS, _PANEL, _LINE = 1.1, 1.15, 0.125
"""Inches for a step's words, for a panel, and for each part's line within a step."""
_SMALL = 6.5
"""The font size of the values beside the markers."""
_LINEAR_SPAN = 20
"""Powers within this ratio get a linear axis."""
_STATED = ("charger_power", "n", "v", "target_error", "battery")


def draw(table: pd.DataFrame, spec: PlotSpec) -> CaptionedFigure:
    """Draw each curve as a step. Those that have one name in several parts share a row."""
    table = table.assign(step=_names(table, spec))
    steps = _first(table, "step", _MOST_STEPS)
    goals = _first(table, "goal", _MOST_GOALS)
    parts = _first(table, "part", _MOST_PARTS)
    table = table[table["step"].isin(steps) & table["part"].isin(parts)]
    places = [
        steps.index(step) + 0.8 * ((parts.index(part) + 0.5) / len(parts) - 0.5)
        for step, part in zip(table["step"], table["part"], strict=True)
    ]
    table = table.assign(place=places, series=table["part"].map(parts.index))

    figure = CaptionedFigure(
        figsize=(mpl.rcParams["figure.figsize"][0] + _PANEL * (len(goals) - 1), 1)
    )
    panels = list(figure.subplots(1, 1 + len(goals), sharey=True))
    _lay_out_steps(figure, panels, steps, len(parts))
    _errors(panels[0], table[table["goal"] == goals[0]])
    panels[0].set_xlabel(as_typed(spec.y_label) or QUANTITIES["error"].label)
    for panel, goal in zip(panels[1:], goals, strict=True):
        _powers(panel, table[table["goal"] == goal])
        label = rf"Power for $\varepsilon = {number(goal)}$ (W)"
        panel.set_xlabel(as_typed(spec.x_label) or label)
    entries = [
        canvas.key(part.replace("_", " ").capitalize(), **_style(index))
        for index, part in enumerate(parts)
        if part
    ]
    header(figure, spec, [entries], _notes(table))
    return figure


def _names(table: pd.DataFrame, spec: PlotSpec) -> "pd.Series[str]":
    """Name each step by its label, or else by the values that set it apart within its part."""
    names = pd.Series("", table.index)
    for _, part in table.groupby("part", sort=False):
        for _, rows in canvas.curves(part):
            names[rows.index] = curve_label(rows, distinguishing(part, spec.varied), part)
    return names.replace("", "The link")


def _first(table: pd.DataFrame, column: str, most: int) -> list[Any]:
    values = list(table[column].unique())
    if len(values) > most:
        warn(f"only the first {most} of {len(values)} {column}s are drawn; see the table")
    return values[:most]


def _lay_out_steps(figure: Figure, panels: Sequence[Axes], steps: list[str], parts: int) -> None:
    ruler, labels, height = figure.text(0, 0, "", fontsize=7), [], _LINE * parts
    for step in steps:
        wrap(ruler, _WORDS, [step])
        labels.append(ruler.get_text())
        height = max(height, size(ruler)[1])
    ruler.remove()
    figure.set_figheight(len(steps) * (height + 0.08) + 0.55)
    panels[0].set_yticks(range(len(steps)), labels, fontsize=7)
    for letter, panel in zip("abcde", panels, strict=False):
        panel.set_ylim(len(steps) - 0.5, -0.5)
        panel.set_title(f"({letter})", loc="left")
        panel.tick_params(axis="y", length=0)
        panel.grid(False)
        for row in range(1, len(steps), 2):
            panel.axhspan(row - 0.5, row + 0.5, color="0.93", linewidth=0, zorder=0)


def _style(series: int) -> canvas.Style:
    colour = canvas.colour(2 * series)  # every other one is dark enough for text
    return {"color": colour, "marker": canvas.MARKERS[series], "linestyle": "", "markersize": 3}


def _log_axis(panel: Axes, low: float, high: float) -> None:
    panel.set(xscale="log", xlim=(low, high))
    panel.xaxis.set_major_locator(LogLocator(numticks=4))
    panel.xaxis.set_minor_locator(NullLocator())


def _errors(panel: Axes, rows: pd.DataFrame) -> None:
    _log_axis(panel, min(rows["error"].min(), 0.1) / 5, 4)
    for (_, row), bound in zip(rows.iterrows(), canvas.is_bound(rows, "error"), strict=True):
        value = number(float(f"{row['error']:.2g}"))
        _mark(panel, row, row["error"], rf"$\leq {value}$" if bound else f"${value}$")


def _powers(panel: Axes, rows: pd.DataFrame) -> None:
    powers = [power for power in rows["needed_power"] if math.isfinite(power)] or [1.0]
    if max(powers) > _LINEAR_SPAN * min(powers):
        _log_axis(panel, min(powers) / 2, 2 * max(powers))
    else:
        panel.set_xlim(0, 1.2 * max(powers))
        panel.locator_params("x", nbins=4, steps=[1, 2, 5, 10])
    for _, row in rows.iterrows():
        if math.isfinite(power := row["needed_power"]):
            _mark(panel, row, power, f"${number(float(f'{power:.3g}'))}$")
        else:
            tint, edge = _style(row["series"])["color"], panel.get_yaxis_transform()
            words = f"None ({as_typed(row['limit']).replace('_', ' ')})"
            style: canvas.Style = {"color": tint, "fontsize": _SMALL, "transform": edge}
            panel.text(0.5, row["place"], words, ha="center", va="center_baseline", **style)


def _mark(panel: Axes, row: "pd.Series[Any]", value: float, words: str) -> None:
    """Put a marker at a value, and the words on the side of it that has more room."""
    style = _style(row["series"])
    low, here, high = panel.xaxis.get_transform().transform(np.insert(panel.get_xlim(), 1, value))
    side = 1 if here - low < high - here else -1
    panel.plot(value, row["place"], **style)
    panel.annotate(
        words + "?" * (row["status"] == "not converged"),
        (value, row["place"]),
        (3.5 * side, 0),
        textcoords="offset points",
        ha="left" if side > 0 else "right",
        va="center_baseline",
        color=style["color"],
        fontsize=_SMALL,
    )


def _notes(table: pd.DataFrame) -> list[str]:
    def shared(name: str) -> bool:
        return name in table and not distinguishing(table, [name])

    first, symbol = table.iloc[0], QUANTITIES["target_error"].symbol
    values = [QUANTITIES[name].equals(first[name]) for name in _STATED if shared(name)]
    terms = [] if "held_target" in table else [f"the best ${symbol}$"]
    if shared("held_target"):
        terms.append(QUANTITIES["target_error"].equals(first["held_target"]))
    if shared("margin"):
        terms.append(f"a margin of {first['margin']:g} dB")
    start_up = start_up_notes(table)
    notes = [
        f"(a) FB-FTT's {'long-run ' * (not start_up)}error{' at ' * bool(values)}{listed(values)}.",
        f"(b) The least charger power{', with ' * bool(terms)}{listed(terms)}.",
        *start_up,
    ]
    if not all(map(math.isfinite, table["needed_power"])):
        notes.append("None: no charger power is enough. What limits the error is in brackets.")
    if (table["status"] == "not converged").any():
        notes.append("A value with a question mark did not converge.")
    return notes
