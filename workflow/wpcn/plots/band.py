"""The shading between curves that differ only in which bound is their code."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from wpcn.plots.canvas import Style, key
from wpcn.plots.labels import distinguishing, names_for
from wpcn.plots.series import Series
from wpcn.support.arrays import Array

_SHADE: Style = {"color": "0.45", "alpha": 0.25}


def shade(axes: Axes, lines: Sequence[tuple[Series, Line2D]], held: list[str]) -> dict[str, Line2D]:
    """Shade between each converse and its achievability bound. Return the legend's entry, if any.

    Two lines are a pair if they have one protocol and agree in the variables `held`.
    """
    lower, upper = (
        [(series, line) for series, line in lines if _code(series) == name]
        for name in ("converse", "achievable")
    )
    marks = {}
    for one, below in lower:
        names = [name for name in names_for(one.protocol, held) if name != "code"]
        for other, above in upper:
            both = pd.concat([one.rows.iloc[:1], other.rows.iloc[:1]])
            if one.protocol == other.protocol and not distinguishing(both, names):
                _fill(axes, below, above)
                marks["band"] = key(
                    "Between the bounds", linewidth=6, solid_capstyle="butt", **_SHADE
                )
    return marks


def _code(series: Series) -> object:
    codes = series.rows["code"].unique().tolist() if "code" in series.rows else []
    return codes[0] if len(codes) == 1 else None


def _fill(axes: Axes, below: Line2D, above: Line2D) -> None:
    """Follow each line's own points, since a cliff gives them different ones."""
    one, other = (np.asarray(line.get_xydata(), float) for line in (below, above))
    outline: Array = np.vstack([one, other[::-1]])
    x, y = outline[np.isfinite(outline).all(axis=1)].T
    axes.fill(x, y, linewidth=0, zorder=1, **_SHADE)
