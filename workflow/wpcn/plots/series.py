"""Which lines a table holds, in the legend's order, and the name and style of each."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import pandas as pd
from matplotlib.lines import Line2D

from wpcn.plots import canvas
from wpcn.plots.canvas import DASHES, MARKERS, Style, colour, key
from wpcn.plots.labels import curve_label, distinguishing, is_numeric, names_for, protocol_label

_PROTOCOL_DASHES = {
    "fb-ftt": DASHES[0],
    "htt": DASHES[1],
    "fb-ftut": DASHES[2],
    "ftt": DASHES[4],
    "optimal": DASHES[5],
    "fixed": DASHES[3],
}


@dataclass(frozen=True)
class Series:
    """One protocol on one curve."""

    rows: pd.DataFrame
    protocol: str
    label: str
    """The curve's name, without what the protocol ignores."""
    curve: str
    """The curve's whole name."""

    @property
    def name(self) -> tuple[str, str]:
        """What identifies it in every panel."""
        return self.protocol, self.label

    @property
    def words(self) -> str:
        """What a caption calls it."""
        return protocol_label(self.protocol) + (self.label and f" ({self.label})")


@dataclass(frozen=True)
class Styles:
    """Each series' line and marker, and the groups of legend entries that explain them."""

    lines: dict[tuple[str, str], Style]
    markers: dict[tuple[str, str], str]
    legend: list[list[Line2D]]
    by_protocol: bool
    """A dash names a protocol, so curves share it."""


def series_of(table: pd.DataFrame, x: str, varied: list[str]) -> list[Series]:
    """List the series: those with the user's labels as given, then the rest by rising values.

    Names and switches keep the order that they were given in. A protocol with no target is
    listed once for curves that differ only in their target.
    """
    names = distinguishing(table, [name for name in varied if name != x])
    firsts = table.drop_duplicates(["part", "curve"]).reset_index(drop=True)
    named = firsts["label"] != ""
    ranks = firsts.assign(
        **{name: firsts[name].factorize()[0] for name in names if not is_numeric(firsts[name])}
    )
    order = [*firsts[named].index, *ranks[~named].sort_values(names, kind="stable").index]
    curves = dict(canvas.curves(table))
    found: dict[tuple[str, str], Series] = {}
    for curve in (curves[index] for index in order):
        for protocol, rows in curve.groupby("protocol", sort=False):
            label = curve_label(rows, names_for(str(protocol), names), table)
            series = Series(rows, str(protocol), label, curve_label(rows, names, table))
            if earlier := found.get(series.name):
                rows = pd.concat([earlier.rows, rows], ignore_index=True)
                rows = rows.drop_duplicates(["method", x]).sort_values(x)
                series = Series(rows, series.protocol, label, earlier.curve)
            found[series.name] = series
    return list(found.values())


def _dashes(protocols: list[str]) -> dict[str, Any]:
    """Give a user's policies the dashes that no built-in one has here, then ever more dots."""
    known = {name: _PROTOCOL_DASHES[name] for name in protocols if name in _PROTOCOL_DASHES}
    own = [name for name in protocols if name not in known]
    free = [dash for dash in DASHES if dash not in known.values()]
    free += [(0, (8, 1.2, *(1, 1.2) * dots)) for dots in range(len(own))]
    return known | dict(zip(own, free, strict=False))


def styles_of(everything: list[Series], simulated: bool, exact: bool) -> Styles:
    """Style the series. With markers to tell curves apart, a dash names the protocol."""
    series = list({each.name: each for each in everything}.values())
    protocols = list(dict.fromkeys(each.protocol for each in series))
    curves = list(dict.fromkeys(each.curve for each in series))
    by_protocol = simulated and exact and len(protocols) > 1
    dash_of = _dashes(protocols)
    lines, markers = {}, {}
    for position, each in enumerate(series):
        index = curves.index(each.curve) if by_protocol else position
        dash = {"linestyle": dash_of[each.protocol]} if by_protocol else {}
        lines[each.name] = canvas.line_style(index) | dash
        markers[each.name] = MARKERS[index % len(MARKERS)]

    if by_protocol and set(Counter(each.label for each in series).values()) == {len(protocols)}:
        shapes = [
            key(label, marker=MARKERS[index % len(MARKERS)], color=colour(index), mfc="white")
            for index, label in enumerate(dict.fromkeys(each.label for each in series))
            if label
        ]
        dashes = [key(protocol_label(name), linestyle=dash_of[name]) for name in protocols]
        return Styles(lines, markers, [shapes, dashes], by_protocol)

    solved = {each.name for each in everything if (each.rows["method"] == "exact").any()}
    groups: dict[str, list[Line2D]] = {protocol: [] for protocol in protocols}
    for each in series:
        words = [protocol_label(each.protocol)] * (len(protocols) > 1 or not each.label) + [
            each.label
        ]
        style = lines[each.name] | ({} if each.name in solved else {"linestyle": ""})
        style |= {"marker": markers[each.name], "markerfacecolor": "white"} if simulated else {}
        groups[each.protocol].append(key(", ".join(filter(None, words)), **style))
    if len(series) == len(protocols):
        return Styles(lines, markers, [[entry for (entry,) in groups.values()]], by_protocol)
    return Styles(lines, markers, list(groups.values()), by_protocol)
