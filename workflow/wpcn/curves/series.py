"""Series that are stacked in a table, and the choice of one among a file's."""

import itertools
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

from wpcn.curves.cells import number_in
from wpcn.curves.remedies import NeedsParameter
from wpcn.curves.table import Column, Table
from wpcn.curves.units import HERTZ, Unit, frequencies_in, split_heading
from wpcn.support.errors import InputError, shorten

_LISTED = 20
_KEY = re.compile(r"(?i)series|curve|data ?set|device|board|model|label")


@dataclass(frozen=True)
class Series:
    """Some rows of a table, and what tells them from the others."""

    rows: tuple[int, ...]
    labels: tuple[str, ...] = ()
    frequencies: tuple[float, ...] = ()
    """In Hz: the one that is stated, or each that a number without a unit may stand for."""

    def labelled(self, label: str) -> Self:
        """Add a label, and take the frequency from it if it names one."""
        found = tuple(frequencies_in(label))
        if (number := number_in(label)) and not number.unit and not self.frequencies:
            return replace(self, labels=(*self.labels, label), frequencies=_hertz(number.value))
        frequencies = found if len(found) == 1 else self.frequencies
        return replace(self, labels=(*self.labels, label), frequencies=frequencies)

    @property
    def name(self) -> str:
        """Its labels and its frequency."""
        labels = [label for label in self.labels if label]
        if len(self.frequencies) == 1:
            labels = [label for label in labels if not number_in(label)]
            if not any(map(frequencies_in, labels)):
                labels.insert(0, _megahertz(self.frequencies[0]))
        return " / ".join(labels)


def _hertz(value: float, unit: Unit | None = None) -> tuple[float, ...]:
    return tuple(each.to_si(value) for each in ([unit] if unit else HERTZ))


def _megahertz(frequency: float) -> str:
    return f"{frequency / 1e6:.10g} MHz"


def stacked(
    table: Table,
    x: Sequence[float | None],
    carrier: tuple[Column, Unit | None] | None,
    keys: list[Column],
) -> list[Series]:
    """Part a table's rows by its titles, its column of frequencies, and any other of `keys`.

    Rows that cover the same stretch of `x` again are another series. Those that go on are not.
    """
    found = _by_section(table, x)
    if carrier:
        found = [part for series in found for part in _by_frequency(series, *carrier)]
    for column in keys:
        found = [part for series in found for part in _by_key(series, column, x)]
    return [series.labelled(table.worksheet) for series in found] if table.worksheet else found


def _overlap(groups: Sequence[Sequence[int]], x: Sequence[float | None]) -> bool:
    values = [[value for row in rows if (value := x[row]) is not None] for rows in groups]
    spans = sorted((min(each), max(each)) for each in values if each)
    return any(after[0] < before[1] for before, after in itertools.pairwise(spans))


def _is_sweep(rows: Sequence[int], x: Sequence[float | None]) -> bool:
    values = [value for row in rows if (value := x[row]) is not None]
    return len(values) > 2 and sorted(values) in (values, values[::-1])


def _by_section(table: Table, x: Sequence[float | None]) -> list[Series]:
    found: list[tuple[list[int], str, tuple[float, ...]]] = []
    for section in table.sections:
        titles = [" ".join(filter(None, line.cells)) for line in section.titles]
        texts = [line.text for line in section.titles]
        stated = next(filter(None, map(_stated_frequency, reversed(texts))), ())
        title = titles[-1] if titles else ""
        if not found:
            is_new = True
        elif stated:
            is_new = stated != found[-1][2]
        else:
            whole = len(section.rows) > 1 if title else _is_sweep(section.rows, x)
            both = [found[-1][0], section.rows]
            is_new = whole and _is_sweep(both[0], x) and _overlap(both, x)
        if is_new or (
            stated and title != found[-1][1] and _overlap([found[-1][0], section.rows], x)
        ):
            found.append(([], title, stated))
        found[-1][0].extend(section.rows)
    return [Series(tuple(rows), (title,) * (len(found) > 1), hz) for rows, title, hz in found]


def _stated_frequency(title: str) -> tuple[float, ...]:
    """Read "at 915 MHz", "Frequency,915,MHz" or "Frequency (MHz): 915"."""
    found = frequencies_in(re.sub(r'(?i)(?<=\d)[,;\t"]+(?=[kmg]?hz)', " ", title))
    setting = re.match(r'(?i)\W*((?:freq|carrier)[^\d,;:=\t]*)[,;:=\s"]+([\d.,e+]*\d)\W*$', title)
    if not found and setting and (number := number_in(setting[2])):
        unit = split_heading(setting[1])[1]
        if unit and unit.name in ("s", "ms"):
            return ()  # how often a program prints
        return _hertz(number.value, unit if unit in HERTZ else None)
    return tuple(found) if len(found) == 1 else ()


def _by_frequency(series: Series, column: Column, unit: Unit | None) -> list[Series]:
    """An empty cell repeats the one above, as merged cells are saved."""
    groups: dict[tuple[float, ...], list[int]] = {}
    numbers, current = column.numbers(), series.frequencies
    for row in series.rows:
        if number := numbers[row]:
            own = number.unit if number.unit in HERTZ else unit
            current = tuple(float(f"{each:.12g}") for each in _hertz(number.value, own))
        groups.setdefault(current, []).append(row)
    return [
        Series(tuple(rows), (*series.labels, f"{hz[0]:.10g}" if hz[1:] else ""), hz)
        for hz, rows in groups.items()
    ]


def _by_key(series: Series, column: Column, x: Sequence[float | None]) -> list[Series]:
    groups: dict[str, list[int]] = {}
    label, runs = "", 0
    for row in series.rows:
        runs += column.cells[row] not in ("", label)
        label = column.cells[row] or label
        groups.setdefault(label, []).append(row)
    parts = list(groups.values())
    if len(parts) < 2 or min(map(len, parts)) < 2 or not _overlap(parts, x):
        return [series]
    repeats = len({x[row] for row in series.rows}) < len(series.rows)
    if not (runs == len(parts) or repeats or _KEY.search(column.heading)):
        return [series]
    return [
        replace(series, rows=tuple(rows)).labelled(
            f"{column.heading}={label}" if number_in(label) and not frequencies_in(label) else label
        )
        for label, rows in groups.items()
    ]


def choose(
    source: str, part: str, found: list[Series], frequency: float | None, label: str | None
) -> tuple[int, list[str]]:
    """Return the place of the series that `part`_frequency and `part`_series pick, and warnings."""
    places, cautions = list(range(len(found))), []

    def listed() -> str:
        names = [found[at].name[:60] or f"number {at + 1}" for at in places]
        more = f" and {len(names) - _LISTED} more" if names[_LISTED:] else ""
        return ", ".join(names[:_LISTED]) + more

    if frequency is not None and not any(series.frequencies for series in found):
        cautions.append(f"{part}_frequency has no effect: {source} states no frequency")
    elif frequency is not None:
        at_it = [
            at
            for at in places
            if any(math.isclose(frequency, each, rel_tol=1e-7) for each in found[at].frequencies)
        ]
        if not at_it:
            asked = _megahertz(frequency) if frequency >= 1e5 else f"{frequency:g} Hz"
            raise InputError(f"{source}: no curve at {part}_frequency {asked}; it has {listed()}")
        places = at_it
    if label is not None and len(found) == 1 and not found[0].name:
        cautions.append(f"{part}_series has no effect: {source} has one series")
    elif label is not None:
        if not (named := _named(found, places, label)):
            raise InputError(f"{source}: no {part}_series {shorten(label)}; it has {listed()}")
        places = named
    if len(places) > 1:
        distinct = {found[at].frequencies for at in places} - {()}
        how = f"{part}_series, by its label or its number from 1"
        first = found[places[0]].frequencies
        if part == "harvester" and len(distinct) == len(places) and len(first) == 1:
            how = f"{part}_frequency, such as {part}_frequency={first[0] / 1e6:.10g}MHz"
        raise NeedsParameter(
            f"{source}: has {len(places)} curves ({listed()}); pick one with {how}"
        )
    return places[0], cautions


def _named(found: list[Series], places: list[int], label: str) -> list[int]:
    """Match a whole label, or else a number in the file's order, or else some words of a label."""

    def tight(text: str) -> str:
        return re.sub(r"(?<=\d)\.0+$", "", "".join(text.casefold().split()))

    def names(series: Series) -> set[str]:
        values = (each.rpartition("=")[2] for each in series.labels)
        return set(map(tight, (series.name, *series.labels, *values)))

    words = re.compile(rf"(?i)(?<![^\W_])(?<!\.){re.escape(label)}(?![^\W_]|\.\d)")
    return (
        [at for at in places if tight(label) in names(found[at])]
        or [at for at in places if label == str(at + 1)]
        or [at for at in places if words.search(found[at].name)]
    )
