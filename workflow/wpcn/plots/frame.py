"""`plot`: the figure that a study would draw of a table of links."""

import io
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from wpcn.kinds.variables import METRICS, VARIABLES
from wpcn.pipeline.tables import read_table
from wpcn.plots import fonts
from wpcn.plots.labels import is_numeric
from wpcn.plots.render import _drawing, _typed, house_style
from wpcn.plots.spec import PlotSpec
from wpcn.support.errors import InputError, shorten, unknown


class StyledFigure(Figure):
    """Ticks and fonts are settled only when a figure is drawn, so saving needs the style too."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        """Save in the house style, whatever the caller's settings."""
        with house_style():
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        data = io.BytesIO()
        self.savefig(data, format="png", dpi=150)
        return data.getvalue()


def _rows_of(table: pd.DataFrame | str | os.PathLike[str], part: str | None) -> pd.DataFrame:
    """Return the rows of one part that did not fail."""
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
    return rows[rows["status"] != "failed"] if "status" in rows else rows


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
) -> Figure:
    """Draw a sweep or a link's result CSV: curves against `x`, or with `y` a heat map.

    Without `x`, it is the numeric parameter with the most values. The others tell curves apart.
    A study that has several parts needs `part`.
    """
    rows = _rows_of(table, part)
    wanted = [metrics] if isinstance(metrics, str) else list(metrics)
    for name in wanted:
        if name not in METRICS:
            raise InputError(unknown("metric", name, METRICS))
    if rows.empty or not {"protocol", "method", *wanted} <= set(rows):
        raise InputError("plot needs a link's results, with a protocol and a method in each row")
    varied = [name for name in VARIABLES if name in rows and rows[name].nunique() > 1]
    for derived, cause in (("v", "delay"), ("battery", "capacitance")):
        if cause in rows and derived in varied:
            varied.remove(derived)
    numeric = [name for name in VARIABLES if name in rows and is_numeric(rows[name])]
    choices = [name for name in varied if name in numeric and name != y]
    if not x and not choices:
        raise InputError("no numeric parameter varies in the table; give x")
    axes = [x or max(choices, key=lambda name: rows[name].nunique()), *([y] if y else [])]
    for name in axes:
        if name not in numeric:
            raise InputError(unknown("axis", name, numeric))
    varied = [name for name in varied if name not in axes]
    curve = rows.groupby(varied, sort=False, dropna=False).ngroup() if varied else 0
    rows = rows.assign(part="", curve=curve, label=rows.get("label", ""))
    rows = rows.sort_values(["curve", *axes], kind="stable").reset_index(drop=True)
    logarithmic = [name for name in axes if _is_logarithmic(rows[name])]
    spec = PlotSpec("link", {"": axes}, logarithmic, varied, wanted, title)
    with house_style():
        fonts.cover(_typed(rows, spec))
        figure = _drawing(spec)(rows, spec)
    figure.__class__ = StyledFigure
    return figure
