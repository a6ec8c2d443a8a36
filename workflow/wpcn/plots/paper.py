"""The design that the paper reads off its Fig. 8, marked wherever a figure passes through it."""

import math
from collections.abc import Collection

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from wpcn.kinds.variables import PART_DEFAULTS, plain
from wpcn.plots import overlap, wrapping
from wpcn.plots.labels import is_unset
from wpcn.plots.spec import PlotSpec

DESIGN = {
    "charger_power": 3.0,
    "distance": 9.8,
    "path_loss_exponent": 3.0,
    "reference_loss": 100.0,
    "efficiency": 0.11,
    "sensitivity": 4e-6,
    "noise_power": 10**-10.6,
    "channel_use_time": 1e-5,
    "m": 2,
    "k": 312,
    "battery": 1e-3,
    "delay": 1000,
    "n": 350,
    "v": 650,
    "target_error": 1e-6,
}
NAMES = {"fading": "nakagami"}
"""The paper's choice, for each setting that is a name."""
LABEL = "Paper's design"
_REACH = 24.0
"""Points from a mark to its words."""
_MOST_WORDS = 1.05
"""The inches that those words may take."""


def passes_through(rows: pd.DataFrame, spec: PlotSpec, free: Collection[str]) -> bool:
    """Tell whether these rows are for the paper's link, and their free axes span its design."""
    if not {*free} <= DESIGN.keys() or (rows["protocol"] != "fb-ftt").any():
        return False
    swept = next(iter(spec.axes.values()))
    held = {*spec.fixed, *spec.varied} - {*free} - ({"v"} if "delay" in rows else set())
    finite = rows[swept].replace(math.inf, math.nan)  # an axis is broken before infinity
    return all(finite[name].min() <= DESIGN[name] <= finite[name].max() for name in swept) and all(
        is_papers(name, value) for name in held for value in rows[name].unique()
    )


def is_papers(name: str, value: float | str) -> bool:
    """What the paper does not have must be unset, 0, false or its default."""
    if name in PART_DEFAULTS:
        return is_unset(value) or value == plain(PART_DEFAULTS[name])
    if isinstance(value, str):
        return value in ("", NAMES.get(name, "false"))
    return math.isclose(0 if is_unset(value) else value, DESIGN.get(name, 0), rel_tol=1e-6) or (
        name in NAMES and is_unset(value)
    )


def point_out(panel: Axes, x: float, y: float, curve: str) -> list[str]:
    """Mark a place with a small cross, and put its words where they are farthest from the lines.

    Return the note that names the curve, if its name is too long to stand there.
    """
    traces = [overlap.trace(panel, line) for line in panel.lines]
    panel.plot(x, y, "+", color="black", markersize=3.5, markeredgewidth=0.8, zorder=4)
    taken, place = np.concatenate(traces), overlap.on_page(panel, np.array([x, y]))
    box = panel.bbox.get_points() * 72 / panel.figure.dpi

    def room(side: tuple[int, int]) -> float:
        reaches = [(0.5, 0.5), (1, 1), (2, 1), (3, 1)]  # along the leader, then along the words
        spots = place + _REACH * np.array(side) * np.array(reaches)
        inside = ((spots > box[0]) & (spots < box[1])).all()
        return float(inside * np.nanmin(np.linalg.norm(taken[:, None] - spots, axis=2)))

    right, up = max([(1, 1), (-1, 1), (1, -1), (-1, -1)], key=room)
    words = panel.annotate(
        ", ".join(filter(None, [LABEL, curve])),
        (x, y),
        (right * _REACH, up * _REACH),
        textcoords="offset points",
        ha="left" if right > 0 else "right",
        va="center",
        fontsize="small",
        arrowprops={"arrowstyle": "-", "linewidth": 0.4, "relpos": (right < 0, 0.5), "shrinkB": 2},
    )
    words.set_in_layout(False)
    if not wrapping.wrap(words, _MOST_WORDS):
        return []
    words.set_text(LABEL)
    return [f"{LABEL} is marked for {curve}."]
