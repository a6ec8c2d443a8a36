"""The layout and the line styles that all figures share."""

import string
from collections.abc import Iterator, Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from numpy.typing import ArrayLike

from wpcn.plots.caption import CaptionedFigure
from wpcn.plots.labels import Quantity, as_typed, axis_quantity
from wpcn.plots.legend import header
from wpcn.plots.scales import place
from wpcn.plots.spec import PlotSpec

Style = dict[str, Any]

DASHES: tuple[Any, ...] = (
    "-",
    (0, (4.5, 1.8)),
    (0, (5, 1.4, 1, 1.4)),
    (0, (1, 1.3)),
    (0, (2.2, 1.2)),
    (0, (4, 1.2, 1, 1.2, 1, 1.2)),
)
MARKERS = ("o", "s", "^", "D", "p", "<", ">", "h")
_ARROW = Path(
    [(-0.4, 0), (0.4, 0), (0, 0), (0, -1), (-0.25, -0.6), (0, -1), (0.25, -0.6)],
    [Path.MOVETO, Path.LINETO] * 3 + [Path.LINETO],
)
BOUND: Style = {
    "marker": _ARROW,
    "linestyle": "",
    "markersize": 16,
    "markerfacecolor": "none",
    "path_effects": [withStroke(linewidth=2.2, foreground="white")],
}
"""An upper bound: a bar at the bound, and an arrow down from it. A rim parts it from any line."""


def colour(index: int) -> str:
    """Return a colour of the style's cycle."""
    colours = mpl.rcParams["axes.prop_cycle"].by_key()["color"]
    return str(colours[index % len(colours)])


def line_style(index: int) -> Style:
    """Return a style that differs from its neighbours in both colour and dash."""
    return {"color": colour(index), "linestyle": DASHES[index % len(DASHES)]}


def key(label: str, **style: Any) -> Line2D:
    """Return a legend entry."""
    style.setdefault("color", "0.25")
    return Line2D([], [], label=label, **style)


def marker_key(label: str, marker: str, **style: Any) -> Line2D:
    """Return a legend entry for an open marker without a line."""
    return key(label, marker=marker, linestyle="", **{"markerfacecolor": "none"} | style)


def bound_key() -> Line2D:
    """Return the legend entry for upper bounds, with the arrow centred on its row."""
    centred = Path(2 * np.asarray(_ARROW.vertices) + (0, 1), _ARROW.codes)
    return key("Upper bound", **BOUND | {"marker": centred, "markersize": 7})


def curves(table: pd.DataFrame) -> Iterator[tuple[int, pd.DataFrame]]:
    """Yield the index and rows of each curve."""
    groups = table.groupby(["part", "curve"], sort=False)
    yield from enumerate(rows for _, rows in groups)


def is_bound(rows: pd.DataFrame, metric: str) -> "pd.Series[bool]":
    """Tell which exact values are only upper bounds."""
    values = rows[metric]
    return (values > 0) & (values < np.inf) & (rows.get(f"{metric}_uncertainty", 0.0) >= values)


def stacked(count: int, height: float, share_x: bool = True) -> tuple[CaptionedFigure, list[Axes]]:
    """Return a column of panels of this height in inches, lettered if there are several."""
    figure = CaptionedFigure(figsize=(mpl.rcParams["figure.figsize"][0], count * height + 0.35))
    panels = list(figure.subplots(count, sharex=share_x, squeeze=False)[:, 0])
    for letter, panel in zip(string.ascii_lowercase, panels if count > 1 else (), strict=False):
        panel.set_title(f"({letter})", loc="left")
    return figure, panels


def set_x(panel: Axes, name: str, spec: PlotSpec, values: ArrayLike = ()) -> Quantity:
    """Scale and label the x axis for the values swept, and return how they are shown."""
    x = place(*axis_quantity(name, spec), values)
    panel.set(xscale=x.scale, xlabel=as_typed(spec.x_label) or x.label)
    x.mark(panel.xaxis)
    return x


def mark_off_scale(panel: Axes, x: ArrayLike, y: ArrayLike, tint: str) -> dict[str, Line2D]:
    """Mark 0 on a log axis's lower edge and infinity on its upper. Return the legend entries."""
    marks, edges = {}, panel.get_xaxis_transform()
    for value, edge, marker, note in ((0, 0, "|", "Exactly 0"), (np.inf, 1, "2", "Infinite")):
        if len(at := np.asarray(x)[np.asarray(y) == value]):
            style: Style = {"color": tint, "transform": edges, "clip_on": False, "markersize": 6}
            panel.plot(at, np.full(len(at), edge), marker, **style)
            marks[note] = marker_key(note, marker)
    return marks


def legend_above(figure: CaptionedFigure, entries: Sequence[Line2D], spec: PlotSpec) -> None:
    """Put the title and the legend above the panels, where they can hide no data."""
    header(figure, spec, [entries])


def add_title(figure: CaptionedFigure, spec: PlotSpec) -> None:
    """Show the user's title, if there is one."""
    header(figure, spec, [])
