"""The work behind a sweep: its range, its table and its figure."""

import io
import math
import re
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

import wpcn
from wpcn.explain.words import rounded
from wpcn.explore.answering import ROUNDS, noted
from wpcn.explore.draft import Draft, Refusal, read_fields
from wpcn.explore.workers import Step
from wpcn.inputs.sweeps import Span, Sweep
from wpcn.kinds.variables import LINK_ARGUMENTS, VARIABLES, is_number
from wpcn.model.link import Link
from wpcn.model.parameter_types import Parameter
from wpcn.model.paths import needs_simulator
from wpcn.model.protocols import protocol_of
from wpcn.pipeline.tables import table_text
from wpcn.support.errors import InputError, unknown
from wpcn.support.files import as_text

SWEPT = {name: each for name, each in LINK_ARGUMENTS.items() if is_number(each)}
POINTS = 16
_DRAW_IGNORED = (
    "only fixed pays the transmit_draw; for a fair comparison, give circuit_power and "
    "amplifier_efficiency in its place"
)
_PATIENCE = 2.0
"""After so many seconds, the protocols that are done are drawn before the next one starts."""


@dataclass(frozen=True)
class Curves:
    """The error along a parameter, for each protocol."""

    parameter: str
    png: bytes
    pdf: bytes | None
    """None while further protocols are to come."""
    caption: str
    csv: str
    notes: list[str]
    """What was left out, and why, and any warnings."""


def usual_range(link: Link, parameter: Parameter) -> tuple[float, float]:
    """Return a range around the link's value, or around the link's own scale if it has none.

    >>> usual_range(Link(), SWEPT["distance"]), usual_range(Link(), SWEPT["coding_gap"])
    ((4.9, 20.0), (0.0, 10.0))
    """
    name, unit, value = parameter.name, parameter.unit, getattr(link, parameter.name)
    if unit == "dB":
        low, high = (value or 0.0) - 10, (value or 0.0) + 10
    elif name.endswith("_error") and value and value < 0.1:
        low, high = value / 1000, min(value * 1000, 0.3)
    elif parameter.high <= 1:
        low, high = 0.05, parameter.high if parameter.high == 1 else 0.95
    elif parameter.high <= 10:
        low, high = (1, parameter.high) if parameter.whole else (value - 1, value + 1)
    elif value and math.isfinite(value):
        factor = {"m": 2, "V": 1.25, "Hz": 2, "": 4}.get(unit, 10)
        low, high = value / factor, value * factor
    else:
        harvest, period = link.harvest_energy, link.round_time
        is_radiated = name in ("peak_power", "transmit_power", "circuit_power")
        power = link.power_scale if is_radiated else harvest / period
        low, high = {
            "J": (harvest, 100 * harvest) if value else (harvest / 100, harvest),
            "W": (power / 100, power * (1 if value == 0 else 10)),
            "s": (period, 1000 * period),
            "m": (link.distance / 2, link.distance * 2),
        }.get(unit, (1, 100))
    return max(rounded(low, digits=2), parameter.low), min(rounded(high, digits=2), parameter.high)


def _values(link: Link, parameter: Parameter, ends: Sequence[str]) -> list[float]:
    fields = dict(zip(("sweep_from", "sweep_to"), ((parameter, at) for at in ends), strict=True))
    found = []
    given = read_fields(fields).items()
    for (name, end), usual in zip(given, usual_range(link, parameter), strict=True):
        if isinstance(end, str) or end == math.inf:
            raise Refusal({name: f"a range of {parameter.name} cannot reach {end}"})
        found.append(usual if end is None else end)
    low, high = sorted(found)
    if low == high:
        raise Refusal({"sweep_to": f"a range needs two different ends, not {low:g} twice"})
    is_wide = 0 < 25 * low <= high and parameter.unit != "dB"
    return Sweep(parameter, (Span(low, high, POINTS, logarithmic=is_wide),)).values


def sweep(
    draft: Draft, name: str, ends: Sequence[str], protocols: Sequence[str]
) -> Iterator[Step | Curves]:
    """Sweep one parameter, a point at a time.

    Args:
        draft: The link.
        name: One of `SWEPT`.
        ends: The first and the last value, as typed. One that is empty is that of `usual_range`.
        protocols: Those to compare. One that refuses the link is left out, with its reason.
    """
    if name not in SWEPT:
        raise Refusal({"sweep_parameter": unknown("parameter", name, SWEPT)})
    if not protocols:
        raise Refusal({"": "choose at least one protocol"})
    link = draft.read().link
    values, notes, drawn = _values(link, SWEPT[name], ends), list[str](), time.monotonic()
    own = draft.protocol or protocol_of(link).name
    tables: list[Any] = []
    for index, protocol in enumerate(sorted(protocols, key=lambda each: each != own)):
        if tables and time.monotonic() > drawn + _PATIENCE:
            yield _curves(name, tables, notes, is_whole=False)
            drawn = time.monotonic()
        rows = []
        try:
            if name != "transmit_power":  # which `fixed` needs, and the sweep gives
                protocol_of(link, protocol)
            for done, value in enumerate(values):
                share = (index + done / len(values)) / len(protocols)
                yield Step(f"{protocol}: point {done + 1} of {len(values)}", share)
                rows.append(_point(link, protocol, name, value, notes))
        except InputError as error:
            notes.append(f"{protocol} is left out: {error}")
            continue
        table = pd.concat(rows, ignore_index=True)
        notes += _shortfalls(protocol, table)
        if (table["status"] != "failed").any():
            tables.append(table)
            notes += [_DRAW_IGNORED] * bool(link.transmit_draw and protocol != "fixed")
    if not tables:
        raise Refusal({"": "; ".join(_distinct(notes))})
    yield Step("Drawing", 1.0)
    yield _curves(name, tables, notes, is_whole=True)


def _point(link: Link, protocol: str, name: str, value: float, notes: list[str]) -> Any:
    options: dict[str, Any] = {name: value}
    if needs_simulator(link) or name == "correlation":
        options |= {"method": "simulate", "rounds": ROUNDS}
    with noted(said := list[str]()):
        row = wpcn.sweep(link, protocol, progress=False, **options)
    notes += [each for each in said if not each.startswith("1 of 1 points")]  # see `_shortfalls`
    return row


def _distinct(notes: list[str]) -> list[str]:
    """Keep one of the notes that differ only in their numbers."""
    return list({re.sub(r"-?\d[\d.e+-]*", "", note): note for note in notes}.values())


def _shortfalls(protocol: str, table: Any) -> Iterator[str]:
    for status, rows in table.groupby("status"):
        share = f"{len(rows)} of {len(table)} points"
        if status == "failed":
            where = "" if len(rows) == len(table) else f" at {share}"
            yield f"{protocol} is left out{where}: {rows['message'].iloc[0]}"
        elif status in ("not converged", "not mixed"):
            yield f'{protocol} has the status "{status}" at {share}'


def _curves(name: str, tables: list[Any], notes: list[str], is_whole: bool) -> Curves:
    table, notes = pd.concat(tables, ignore_index=True), _distinct(notes)
    png, pdf = io.BytesIO(), io.BytesIO()
    with noted(notes):
        figure = wpcn.plot(table[table["status"] != "failed"], name)
        figure.savefig(png, format="png", dpi=200)
        if is_whole:
            figure.savefig(pdf, format="pdf")
    rows = [
        {key: as_text(at) if isinstance(at, str) else at for key, at in row.items() if at == at}
        for row in table.to_dict("records")  # NaN differs from itself, and gives an empty cell
    ]
    text = table_text(rows, VARIABLES)
    return Curves(name, png.getvalue(), pdf.getvalue() or None, figure.caption, text, notes)
