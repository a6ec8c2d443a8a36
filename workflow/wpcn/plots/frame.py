"""`plot`: the figure that a study would draw of a table of links."""

import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from wpcn.kinds.variables import METRICS, PLOTTED, VARIABLES
from wpcn.pipeline.tables import read_table
from wpcn.plots import faults, fonts, grouping
from wpcn.plots.caption import CaptionedFigure
from wpcn.plots.labels import is_numeric, protocol_label
from wpcn.plots.render import _drawing, _typed, house_style
from wpcn.plots.spec import PlotSpec
from wpcn.plots.styled import StyledFigure
from wpcn.support.errors import InputError, shorten, unknown

_TIMING = "a sweep or study with timing"
_NEEDS = {"deadline_miss": "a deadline", "sustained_share": "the protocol fixed"}


def _rows_of(table: pd.DataFrame | str | os.PathLike[str], part: str | None) -> pd.DataFrame:
    """Return the rows of one part."""
    try:
        rows = table if isinstance(table, pd.DataFrame) else read_table(Path(table))
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"cannot read {shorten(table)} as a result table: {error}") from None
    parts = [str(each) for each in rows["part"].dropna().unique()] if "part" in rows else []
    if part is not None:
        if part not in parts:
            raise InputError(unknown("part", part, parts))
        rows = rows[rows["part"] == part]
    elif len(parts) > 1:
        raise InputError(f"the table has the parts {', '.join(parts)}; choose one with part=")
    return rows.reset_index(drop=True)


def _without(rows: pd.DataFrame, unwanted: "pd.Series[bool]", reason: str) -> pd.DataFrame:
    if unwanted.all():
        raise InputError(f"there is nothing to plot: all the rows {reason}")
    if unwanted.any():
        faults.warn(f"{unwanted.sum()} of {len(rows)} rows are left out: they {reason}")
    return rows[~unwanted]


def _is_logarithmic(column: pd.Series) -> bool:
    """Even steps are linear and even ratios logarithmic; so are others that span two decades."""
    values = np.unique(column[np.isfinite(column)])
    if (
        len(values) < 3
        or values[0] <= 0
        or np.allclose(np.diff(values) / (values[1] - values[0]), 1)
    ):
        return False
    ratios = values[1:] / values[:-1]
    return bool(np.allclose(ratios, ratios[0]) or values[-1] >= 100 * values[0])


def plot(
    table: pd.DataFrame | str | os.PathLike[str],
    x: str | None = None,
    y: str | None = None,
    *,
    metrics: str | Sequence[str] = "error",
    title: str = "",
    part: str | None = None,
) -> CaptionedFigure:
    """Draw a sweep or a link's result CSV: curves against `x`, or with `y` a heat map.

    Whatever else differs tells curves apart, so several sweeps can be concatenated.

    Add a `label` column to name the curves. A repeated row is drawn once, and a failed one is left
    out with a warning. matplotlib's settings are left alone. The figure needs no closing, and its
    `show()` draws it in a notebook or opens a window.

    Args:
        table: What `sweep` returned, or the path of a result CSV. Its values are in SI units.
        x: The parameter along the horizontal axis; by default, the one with the most values.
        y: A second parameter, for a heat map.
        metrics: One or several of error, outage, mean_power, mean_gap, mean_age, first_delivery,
            deadline_miss and sustained_share, each in a panel.
        title: Shown above the figure, as typed.
        part: The part to draw, of a study that has several.

    Returns:
        A matplotlib figure, whose `caption` says what its lines and marks mean.
    """
    rows = _rows_of(table, part)
    wanted = [metrics] if isinstance(metrics, str) else list(metrics)
    for name in wanted:
        if name not in PLOTTED:
            raise InputError(unknown("metric", name, PLOTTED))
        if name not in rows and name not in METRICS:
            raise InputError(f"the table has no {name}, which needs {_NEEDS.get(name, _TIMING)}")
    if rows.empty or not {"protocol", "method", *wanted} <= set(rows):
        raise InputError("plot needs a link's results, with a protocol and a method in each row")
    if "status" in rows:
        rows = _without(rows, rows["status"] == "failed", "failed")
    rows = grouping.completed(rows.astype({"protocol": str}))
    own = grouping.without_implied(rows)
    varied = [name for name in VARIABLES if name in own and own[name].nunique() > 1]
    numeric = [name for name in VARIABLES if name in rows and is_numeric(rows[name])]
    choices = [name for name in varied if name in numeric and name != y]
    if not x and not choices:
        raise InputError("no numeric parameter varies in the table; give x")
    axes = [x or max(choices, key=lambda name: rows[name].nunique()), *([y] if y else [])]
    for name in axes:
        if name not in numeric:
            raise InputError(unknown("axis", name, numeric))
        rows = _without(rows, rows[name].isna(), f"have no {name}")
    if x == y is not None:
        raise InputError(f"x and y are both {x}; a heat map needs two parameters")
    rows, varied = grouping.into_curves(rows, axes, wanted)
    logarithmic = [name for name in axes if _is_logarithmic(rows[name])]
    fixed = {name: rows[name][0] for name in VARIABLES if name in rows and name not in axes}
    spec = PlotSpec("link", {"": axes}, logarithmic, varied, wanted, title, fixed=fixed)
    with house_style():
        fonts.cover(" ".join([_typed(rows, spec), *map(protocol_label, rows["protocol"].unique())]))
        figure = _drawing(spec)(rows, spec)
        for panel in figure.axes:
            faults.check_points(panel)
        return StyledFigure.of(figure)
