"""The paper's protocols beside the best policy: their errors, and what they transmit."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from wpcn.plots import canvas
from wpcn.plots.canvas import DASHES, Style, key, marker_key
from wpcn.plots.caption import CaptionedFigure
from wpcn.plots.labels import QUANTITIES, as_typed, curve_label, distinguishing, held_values
from wpcn.plots.legend import header
from wpcn.plots.spec import PlotSpec
from wpcn.support.arrays import Array

_ERRORS = {
    "htt_error": ("HTT", 3, DASHES[2]),
    "fb_ftt_error": ("FB-FTT, best target", 1, DASHES[1]),
    "error": ("Optimal", 0, DASHES[0]),
    "unlimited_bound": ("Bound for any battery", 2, DASHES[3]),
}
"""Each column's name, colour and dash."""
_FIRST_COLOUR = 4
"""Curves take the colours that the columns leave, before any other."""
_BELOW = 30
"""The bound for any battery is followed to this many times less than the least error achieved."""

Entries = dict[str, Line2D]


def draw(table: pd.DataFrame, spec: PlotSpec) -> CaptionedFigure:
    """Give each part a panel of errors; or, if it has a gain, panels of power and block error."""
    views = []
    for part, (x,) in spec.axes.items():
        rows = table[table["part"] == part]
        given = rows["gain"].notna() if "gain" in rows else pd.Series(False, rows.index)
        views += [(rows[~given], x, "error")] * bool((~given).any())
        views += [(rows[given], x, each) for each in ("power", "block_error") if given.any()]
    figure, panels = canvas.stacked(len(views), 2.5 if len(views) == 1 else 1.6, share_x=False)
    columns: Entries = {}
    curves: Entries = {}
    marks: Entries = {}
    notes, swept = [], [x for (x,) in spec.axes.values()]
    for panel, (rows, x, column) in zip(panels, views, strict=True):
        shown = canvas.set_x(panel, x, spec, rows[x])
        varied = [name for name in dict.fromkeys([*spec.varied, *swept]) if name != x]
        panel.set_title(held_values(rows, table, [name for name in varied if name != "charge"]))
        names, groups = distinguishing(rows, varied), dict(canvas.curves(rows))
        for curve in groups.values():
            at, tint = np.asarray(shown.shown(curve[x].to_numpy(float))), None
            if len(groups) > 1 or column != "error":
                label = curve_label(curve, names or ["charge"] * (column != "error"), rows)
                fresh = key(label, color=canvas.colour(_FIRST_COLOUR + len(curves)), linewidth=3)
                tint = str(curves.setdefault(label, fresh).get_color())
            if column == "error":
                marks |= _errors(panel, at, curve, tint, columns)
            else:
                marks |= _blocks(panel, at, curve, column, str(tint), columns)
        if column == "error":
            notes += _frame(panel, rows, spec)
        else:
            notes.append("Beyond a circle, a policy is silent.")
    entries = [list(each.values()) for each in (columns, curves, marks)]
    header(figure, spec, entries, notes)
    return figure


def _style(column: str, tint: str | None, entries: Entries) -> Style:
    """Return a column's style, in a curve's colour if given, and enter it in the legend."""
    name, index, dash = _ERRORS[column]
    entries.setdefault(
        name, key(name, linestyle=dash, color="0.25" if tint else canvas.colour(index))
    )
    return {"color": tint or canvas.colour(index), "linestyle": dash}


def _errors(
    panel: Axes, at: Array, curve: pd.DataFrame, tint: str | None, entries: Entries
) -> Entries:
    marks: Entries = {}
    exact = curve["status"] == "converged"
    for column in _ERRORS:
        style, values = _style(column, tint, entries), curve[column].where(curve[column] > 0)
        bound = pd.Series(False, curve.index)
        if f"{column}_uncertainty" in curve:
            bound = canvas.is_bound(curve, column)
        panel.plot(at, values.mask(bound), marker="." if len(at) == 1 else "", **style)
        if bound.any():
            panel.plot(at[bound], values[bound], color=style["color"], **canvas.BOUND)
            marks["bound"] = canvas.bound_key()
        if column != "unlimited_bound":  # a note says that it goes on below the axis
            marks |= canvas.mark_off_scale(panel, at, curve[column], style["color"])
        exact &= ~bound
    if tint is None and exact.any():
        ratios = (curve["fb_ftt_error"] / curve["error"]).where(exact).to_numpy()
        most = int(np.nanargmax(ratios))
        ends = curve[["error", "fb_ftt_error"]].iloc[most].to_numpy(float)
        panel.plot([at[most]] * 2, ends, "_-", color="0.35", linewidth=0.6, markersize=3)
        place: Style = {"xytext": (1, 3), "textcoords": "offset points", "fontsize": 7.5}
        side = "right" if most == len(at) - 1 else "left"
        panel.annotate(f"{ratios[most]:.1f}×", (at[most], ends[1]), ha=side, **place)
    return marks | _loose(panel, at, curve["error"], curve, tint or canvas.colour(0))


def _frame(panel: Axes, rows: pd.DataFrame, spec: PlotSpec) -> list[str]:
    """Scale a panel of errors, and return what the reader must know of it."""
    panel.set(yscale="log", ylabel=as_typed(spec.y_label) or QUANTITIES["error"].label)
    notes = ["A bar marks FB-FTT's largest ratio to the optimum."] * bool(panel.texts)
    least = rows["error"][rows["error"] > 0].min() / _BELOW
    if rows["unlimited_bound"].min() < least:
        panel.set_ylim(least, 2 * rows[list(_ERRORS)].max().max())
        notes.append("The bound goes on below the axis.")
    return notes


def _blocks(
    panel: Axes, at: Array, curve: pd.DataFrame, column: str, tint: str, entries: Entries
) -> Entries:
    if column == "power":
        dbm = QUANTITIES["power"].in_dbm()
        best, fb_ftt = (dbm.shown(curve[n].where(curve[n] > 0)) for n in ("power", "fb_ftt_power"))
        panel.set_ylabel(dbm.label)
    else:
        best = curve["block_error"].where((curve["power"] > 0) & (curve["block_error"] > 0))
        fb_ftt = curve["fb_ftt_target"].where(curve["fb_ftt_power"] > 0)
        panel.set(yscale="log", ylabel="Block error")
    for name, values in (("fb_ftt_error", fb_ftt), ("error", best)):
        panel.plot(at, values, **_style(name, tint, entries))
        sent = np.isfinite(np.asarray(values))
        ends = np.diff(sent, prepend=sent[0]) & sent | np.diff(sent, append=sent[-1]) & sent
        face = tint if name == "error" else "white"
        circle: Style = {"color": tint, "markerfacecolor": face, "markersize": 2.8, "zorder": 3}
        panel.plot(at[ends], np.asarray(values)[ends], "o", **circle)
    return _loose(panel, at, pd.Series(best, curve.index), curve, tint)


def _loose(
    panel: Axes, at: Array, values: "pd.Series[float]", curve: pd.DataFrame, tint: str
) -> Entries:
    """Mark the rows that did not converge, and return the legend's entry if there are any."""
    if not (loose := curve["status"] == "not converged").any():
        return {}
    panel.plot(at[loose], values[loose], "x", color=tint, markersize=3)
    return {"loose": marker_key("Not converged", "x", markersize=3)}
