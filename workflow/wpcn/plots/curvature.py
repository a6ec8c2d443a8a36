"""Fig. 9: q″, on an axis that is logarithmic on both sides of zero."""

import math
from collections.abc import Iterable

import matplotlib as mpl
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator

from wpcn.plots import canvas, legend
from wpcn.plots.caption import CaptionedFigure
from wpcn.plots.labels import (
    QUANTITIES,
    as_typed,
    curve_label,
    distinguishing,
    is_numeric,
    listed,
    number,
)
from wpcn.plots.spec import PlotSpec

_SETUP = ("harvest_energy", "cost_energy", "n", "m", "k", "held_sensitivity", "sensitivity_gain")


def draw(table: pd.DataFrame, spec: PlotSpec) -> CaptionedFigure:
    """Draw a row for each part and a column for each battery."""
    batteries, parts = sorted(table["battery"].unique()), list(spec.axes)
    width = max(mpl.rcParams["figure.figsize"][0], 0.8 * len(batteries) + 1.1)
    figure = CaptionedFigure(figsize=(width, 1.5 * len(parts) + 0.5))
    if spec.x_label:
        figure.supxlabel(as_typed(spec.x_label))
    grid = figure.subplots(len(parts), len(batteries), sharex=True, sharey="row", squeeze=False)
    legends = []
    for part, panels in zip(parts, grid, strict=True):
        rows = table[table["part"] == part]
        names = distinguishing(rows, [name for name in spec.varied if name != "battery"])
        entries = {}
        bare = len(names) == 1 and is_numeric(rows[names[0]]) and rows[names[0]].notna().all()
        for panel, battery in zip(panels, batteries, strict=True):
            canvas.set_x(panel, spec.x, spec)
            curves = dict(canvas.curves(rows[rows["battery"] == battery]))
            zeros = [index for index, curve in curves.items() if (curve["curvature"] == 0).all()]
            shared = zeros if len(zeros) > 1 else []
            labels = {}
            for index, curve in curves.items():
                label = curve_label(curve, names, rows)
                if bare and not curve["label"].iloc[0]:
                    label = f"${number(QUANTITIES[names[0]].shown(curve[names[0]].iloc[0]))}$"
                style = _draw_curve(panel, curve, spec.x, index, has_line=index not in shared)
                entries[label], labels[index] = canvas.key(label, **style), label
            if shared:
                # A panel has room for two numbers. Otherwise the markers name the curves.
                fits = bare and len(shared) == 2 and (rows["label"] == "").all()
                joint = listed([labels[index] for index in shared]) if fits else ""
                _draw_zero(panel, curves[shared[0]][spec.x], joint)
            panel.set_xlabel("" if spec.x_label else r"Target error $x$")
            panel.xaxis.set_major_locator(LogLocator(numticks=4))
            panel.label_outer()
            if part == parts[0]:
                panel.set_title(QUANTITIES["battery"].equals(battery))
        _scale(panels, rows["curvature"])
        panels[0].set_ylabel(as_typed(spec.y_label) or r"Curvature $\mathrm{d}^2q/\mathrm{d}x^2$")
        title = None
        if bare and (rows["label"] == "").any():
            first = QUANTITIES[names[0]]
            title = f"${first.symbol}$" + (f" ({first.unit})" if first.unit == "J" else "")
        if any(entries):
            legends.append((panels[-1], [each for label, each in entries.items() if label], title))
    legend.beside(figure, legends)
    figure.align_ylabels()
    loose = (table["status"] != "converged").any()
    marks = [canvas.marker_key("Not converged", "x")] if loose else []
    legend.header(figure, spec, [marks], _notes(table, spec))
    return figure


def _notes(table: pd.DataFrame, spec: PlotSpec) -> list[str]:
    """State the setup that the curves depart from, and how to read the axis."""
    base = [
        QUANTITIES[name].equals(spec.fixed[name]).replace("$ ", "$\N{NO-BREAK SPACE}")
        for name in _SETUP
        if name in spec.fixed and (table[name] == spec.fixed[name]).any()
    ]
    notes = [f"Base setup: {', '.join(base)}."] if base else []
    if "harvest_energy" in table or "cost_energy" in table:
        notes.append(
            r"$\Upsilon$ is the harvest at unit gain, and $\Lambda$ the cost at unit gain and SNR."
        )
    notes += [
        "$q(x)$ is the exact error at the target $x$; markers only tell curves apart.",
        "The vertical axis is logarithmic on each side of 0, and linear close to it.",
    ]
    if (table["curvature"] < 0).any():
        notes.append("Shaded: $q$ is concave.")
    if ((table["curvature"] == 0) & (table["outage"] == 0)).any():
        notes.append("Curves on 0 have no outage, so $q = x$; several share one grey line.")
    return notes


def _draw_zero(panel: Axes, x: "pd.Series[float]", label: str) -> None:
    """Draw once the curves that are 0 throughout, beneath their markers and their joint label."""
    panel.plot(x, 0 * x, color="0.35", linewidth=0.8, zorder=1.9)
    panel.annotate(
        label,
        (0.5, 0),
        (0, 3),
        xycoords=panel.get_yaxis_transform(),
        textcoords="offset points",
        horizontalalignment="center",
        verticalalignment="bottom",
        in_layout=False,
    )


def _draw_curve(
    panel: Axes, curve: pd.DataFrame, x: str, index: int, has_line: bool
) -> canvas.Style:
    style = canvas.line_style(index)
    # Curves lie close together, and zeros coincide, so markers are staggered along them.
    style |= {"marker": canvas.MARKERS[index % len(canvas.MARKERS)], "markersize": 2.5}
    drawn = style if has_line else style | {"linestyle": ""}
    panel.plot(curve[x], curve["curvature"], markevery=(2 * index % 9, 9), linewidth=0.8, **drawn)
    loose = curve[curve["status"] != "converged"]
    panel.plot(loose[x], loose["curvature"].fillna(0), "x", color=style["color"])
    return style


def _scale(panels: Iterable[Axes], values: "pd.Series[float]") -> None:
    """Fit the axis to the values, so that the smallest of either sign is clear of zero."""
    sizes = values[values.abs() > 0].abs()
    least = math.floor(math.log10(sizes.min())) if len(sizes) else 0
    top = math.ceil(math.log10(sizes.max())) if len(sizes) else 1
    negative = values[values < 0]
    bottom = math.ceil(math.log10(-negative.min())) if len(negative) else None
    decades = top - least + (0 if bottom is None else bottom - least)
    step = max(1, math.ceil(decades / 5))
    powers = [power for power in range(least, top + 1) if power % step == 0]
    ticks = [0.0, *(10.0**power for power in powers)]
    for panel in panels:
        panel.set_yscale("symlog", linthresh=10.0**least, linscale=0.8 * step)
        panel.axhline(0, color="0.55", linewidth=0.5, zorder=1)
        if bottom is None:
            panel.set_ylim(-0.5 * 10.0**least, 10.0**top)
        else:
            panel.set_ylim(-(10.0 ** (bottom + 1)), 10.0**top)
            panel.axhspan(-(10.0 ** (bottom + 1)), 0, color="0.93", zorder=0, linewidth=0)
        panel.set_yticks(ticks + ([] if bottom is None else [-(10.0**bottom)]))
        panel.minorticks_off()
