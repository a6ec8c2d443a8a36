"""Expansion of a study into the points of its table."""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from wpcn.inputs.studies import Part, Study
from wpcn.kinds import Settings, link_of
from wpcn.kinds.variables import (
    PART_DEFAULTS,
    changed,
    charging_within_delay,
    chosen_in,
    derived_in,
)
from wpcn.model.parts import CAPACITOR, PARTS
from wpcn.model.protocols import ALL_PROTOCOLS
from wpcn.pipeline.cells import Cells
from wpcn.pipeline.cliffs import cliff_values
from wpcn.pipeline.points import Point
from wpcn.support.files import as_text

_DEVICE = PARTS | CAPACITOR
_FEW_POINTS = 40
_SEARCH_SECONDS = 2.0
"""A point that takes longer without simulating is a search, which is mostly Python."""


class Entry(NamedTuple):
    """A point, and the cells that place it in one table."""

    point: Point
    cells: dict[str, object]


def expand(study: Study) -> list[Entry]:
    """List the study's entries, in the order of its table."""
    entries, written = [], Cells(study)
    for part in study.parts:
        curves = [(family, curve) for family in part.families for curve in family.combinations()]
        for index, (family, curve) in enumerate(curves):
            place: dict[str, object] = {"part": part.name} if part.name else {}
            place |= {"curve": index} | ({"label": as_text(family.label)} if family.label else {})
            settings = changed(part.settings, curve)
            for protocol in family.protocols:
                for point, cells in _curve(study, part, settings, protocol):
                    given = {n: written.of(at) for n, at in point.settings.items() if n in _DEVICE}
                    given = given if study.kind.has_link else {}
                    given = {n: at for n, at in given.items() if n not in chosen_in(settings)}
                    shared = _canonical(point) if given else point
                    entries.append(Entry(shared, place | cells | given))
    return entries


def _canonical(point: Point) -> Point:
    """Leave out the parts at their defaults, and put its battery for a plain capacitor."""
    settings = dict(point.settings)
    if CAPACITOR.keys() <= settings.keys() and "turn_on_voltage" not in settings:
        capacitor = {name: settings.pop(name) for name in CAPACITOR}
        settings["battery"] = link_of(capacitor).battery
    usual = [name for name, default in PART_DEFAULTS.items() if settings.get(name) == default]
    return replace(point, settings={n: at for n, at in settings.items() if n not in usual})


def map_rows(study: Study, entries: list[Entry]) -> list[list[Point]]:
    """Group a heat map's points by row: one curve, protocol and y. Other studies have no rows."""
    rows: dict[object, list[Point]] = {}
    if study.kind.has_protocols:
        for y in study.parts[0].axes[1:]:
            for point, cells in entries:
                height = {**point.settings, **cells}[y.name]
                row = cells.get("part"), cells["curve"], point.protocol, height
                rows.setdefault(row, []).append(point)
    return list(rows.values())


def curve_rows(entries: list[Entry]) -> list[list[Point]]:
    """Group points by curve, protocol and method, with each search alone.

    A few points with no search among them have no rows.
    """
    searches = {
        p.key for p, _ in entries if p.seconds > _SEARCH_SECONDS and (p.axes or not p.sampling)
    }
    rows: dict[object, list[Point]] = {}
    for point, cells in entries if searches or len(entries) > _FEW_POINTS else ():
        row = cells.get("part"), cells["curve"], point.protocol, bool(point.sampling)
        rows.setdefault(point.key if point.key in searches else row, []).append(point)
    return list(rows.values())


def _curve(study: Study, part: Part, settings: Settings, protocol: str) -> Iterator[Entry]:
    kind, (x, *others) = study.kind, part.axes
    if kind.vectorised:
        axes = {axis.name: axis.values for axis in part.axes}
        fixed = {name: value for name, value in settings.items() if name not in axes}
        checked = dict(study.simulation) if study.record.method == "both" else {}
        yield Entry(Point(kind.name, fixed, protocol * kind.has_protocols, checked, axes), {})
        return

    method = study.record.method
    marked = study.markers.values if study.markers and method != "exact" else []
    dense = sorted({*x.values, *marked, *cliff_values(x, settings, protocol, study.cliff)})
    runs: list[tuple[list[float], Settings]] = []
    if method != "simulate":
        runs.append((dense, {}))
    if method != "exact":
        runs.append((marked or (x.values if method == "both" else dense), study.simulation))
    names = [axis.name for axis in part.axes]
    for values, sampling in runs:
        for place in itertools.product(values, *(axis.values for axis in others)):
            here = changed(settings, dict(zip(names, place, strict=True)))
            here |= derived_in(here) if kind.has_link else {}
            if kind.has_protocols:
                here |= {"timing": True} if study.timing and "deadline" not in here else {}
                entry = _link_entry(kind.name, here, protocol, dict(sampling))
                if sampling and method == "both" and entry.point.is_solvable:
                    entry = _without_timing(entry)
                if sampling or entry.point.is_solvable:
                    yield entry
            else:
                yield Entry(Point(kind.name, here), {})


def _without_timing(entry: Entry) -> Entry:
    """Leave the answers in time to the exact line, since a marker would only repeat them."""
    settings = dict(entry.point.settings)
    settings.pop("timing", None)
    cells = {"deadline": settings.pop("deadline")} if "deadline" in settings else {}
    return Entry(replace(entry.point, settings=settings), entry.cells | cells)


def _link_entry(
    kind: str, settings: dict[str, float], protocol: str, sampling: dict[str, float]
) -> Entry:
    """Keep out of the point whatever cannot change its result, so that figures share it."""
    cells: dict[str, object] = {}
    if "delay" in settings:
        settings["v"] = charging_within_delay(settings)
        cells["delay"] = settings.pop("delay")
    if not ALL_PROTOCOLS[protocol].uses_target:
        cells["target_error"] = settings.pop("target_error")
    return Entry(Point(kind, settings, protocol, sampling), cells)
