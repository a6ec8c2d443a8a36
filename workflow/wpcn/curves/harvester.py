"""A harvester's curve, from the tables of a file."""

import functools
import math
from collections.abc import Iterator
from typing import NamedTuple

from wpcn.curves import inference
from wpcn.curves.efficiency import HarvesterCurve, Sample, efficiency_of
from wpcn.curves.file import CurveFile
from wpcn.curves.remedies import Unstated, read_or_advise
from wpcn.curves.roles import (
    EFFICIENCY,
    FREQUENCY,
    INPUT,
    OTHER,
    OUTPUT,
    POWER,
    UNNAMED,
    Field,
    apply_statement,
    fields_of,
    knows,
    listing,
)
from wpcn.curves.rows import curves_in, left_out
from wpcn.curves.series import Series, choose, stacked
from wpcn.curves.table import Contents, Table, read_tables
from wpcn.curves.units import HERTZ, frequencies_in, resistances_in


class _Candidate(NamedTuple):
    """One of a file's curves. Its output is converted and checked only if it is picked."""

    series: Series
    table: Table
    input: Field
    output: Field
    dc: list[Field]
    """The columns of DC power beside it."""


def read_harvester(
    file: CurveFile,
    frequency: float | None = None,
    series: str | None = None,
    columns: str | None = None,
    load: float | None = None,
) -> HarvesterCurve:
    """Return the curve that the options pick from a file, or raise `InputError`.

    `load` is the resistance in ohms, for an output in volts.
    """
    return _read(file, file.name, frequency, series, columns, load)


@functools.lru_cache(maxsize=256)
def _read(
    file: CurveFile,
    name: str,
    frequency: float | None,
    label: str | None,
    columns: str | None,
    load: float | None,
) -> HarvesterCurve:
    """Files are equal by their contents, and `name` is in the key since the messages hold it."""
    read = functools.partial(_curve, name, read_tables(file, knows), frequency, label, load)
    return read_or_advise(read, "harvester_columns", columns)


def _curve(
    name: str,
    contents: Contents,
    frequency: float | None,
    label: str | None,
    load: float | None,
    columns: str | None,
) -> HarvesterCurve:
    cautions = list(contents.cautions)

    def curves_of(table: Table) -> Iterator[_Candidate]:
        fields = fields_of(table.columns)
        cautions.extend(apply_statement(fields, columns) if columns else [])
        return _candidates(table, fields)

    found, skipped = curves_in(contents.tables, curves_of)
    at, unused = choose(name, "harvester", [each.series for each in found], frequency, label)
    series, table, source, result, dc = found[at]
    powers = inference.in_si(source, INPUT)
    inference.infer_output_unit(result, powers, dc if len(dc) == 1 else [])
    if inference.is_voltage(result):
        values = inference.power_in(load, result)
        across, hint = f", across {load:g} ohm", "; check the units and harvester_load"
        unused += _other_loads(name, found[at], load)
    else:
        values, across, hint = inference.in_si(result, result.role), "", ""
        if load is not None:
            unused.append(f"harvester_load is not used: {name} is read by its {result.role}")
    samples, gaps = [], []
    for row in series.rows:
        power, value, line = powers[row], values[row], table.rows[row].number
        if power == 0 or (power is not None and value is not None):
            share = efficiency_of(power, value or 0.0) if result.role == OUTPUT else value
            samples.append(Sample(f"line {line}", power, share or 0.0))
        elif power is not None or value is not None:
            gaps.append(f"line {line}")
    cautions += left_out(name, table, series, gaps) + skipped
    notes = [_note(source), _note(result) + across]
    if series.name or found[1:]:
        notes.insert(0, f"series: {series.name or 'unlabelled'} (number {at + 1} of {len(found)})")
    return HarvesterCurve.of_samples(name, samples, notes, cautions[:10] + unused, hint)


def _other_loads(name: str, picked: _Candidate, load: float | None) -> list[str]:
    """Warn if the text nearest to a series that names resistances does not name the load."""
    own = [*picked.series.labels, picked.output.column.heading]
    titles = [line.text for line in picked.table.sections[0].titles]
    scopes = (set[float]().union(*map(resistances_in, texts)) for texts in (own, titles))
    named = sorted(next(filter(None, scopes), ()))
    if not named or any(math.isclose(each, load or 0, rel_tol=0.01) for each in named):
        return []
    return [f"{name} speaks of {named[-1]:g} ohm, but harvester_load is {load:g} ohm"]


def _note(field: Field) -> str:
    own = (number.unit or field.unit for number in field.column.numbers() if number)
    units = " and ".join(dict.fromkeys(unit.name for unit in own if unit))
    note = f"{field.role}: {field.column}, " + ("as a " if units == "fraction" else "in ") + units
    return note + (" (inferred from the values)" if field.inferred else "")


def _candidates(table: Table, fields: list[Field]) -> Iterator[_Candidate]:
    inference.complete_roles(fields)
    wanted = next(
        role for role in (EFFICIENCY, OUTPUT, UNNAMED) if any(f.role == role for f in fields)
    )
    groups = _side_by_side(fields, wanted)
    for group in groups:
        source = _input_of(group)
        results = _outputs_of(group, wanted)
        carriers = [each for each in group if each.role == FREQUENCY] or [
            each for each in groups[0] if each.role == FREQUENCY
        ]
        carrier = None
        if carriers:
            carrier = carriers[0].column, carriers[0].unit if carriers[0].unit in HERTZ else None
        keys = [
            each.column for each in group if each.role in (OTHER, UNNAMED) and each not in results
        ]
        dc = [each for each in group if each.role == OUTPUT or (each.unit and each.role == POWER)]
        for series in stacked(table, inference.in_si(source, INPUT), carrier, keys):
            for result in results:
                labels = [result.column.group or source.column.group]
                heading = result.column.heading
                if results[1:] or frequencies_in(heading) or (groups[1:] and not labels[0]):
                    labels.append(heading)
                labelled = functools.reduce(Series.labelled, filter(None, labels), series)
                yield _Candidate(labelled, table, source, result, dc)


def _side_by_side(fields: list[Field], wanted: str) -> list[list[Field]]:
    """Part the columns into groups, each of which has an input and an output."""
    first = next(each.role for each in fields if each.role in (INPUT, wanted))
    groups: list[list[Field]] = [[]]
    for each in fields:
        roles = [other.role for other in groups[-1]]
        starts = each.role == first or (each.role == FREQUENCY == fields[0].role)
        if starts and INPUT in roles and wanted in roles:
            groups.append([])
        groups[-1].append(each)
    if not {INPUT, wanted} <= {each.role for each in groups[-1]}:
        rest = groups.pop()
        groups[-1] += rest
    return groups


def _input_of(group: list[Field]) -> Field:
    inputs = [each for each in group if each.role == INPUT]
    for each in inputs:
        inference.infer_input_unit(each)
    if not all(inference.agree(inputs[0], other) for other in inputs[1:]):
        raise Unstated(
            f"{group[0].column.source}: the input may be any of {listing(inputs)}",
            (f"{each.column.index + 1}=input" for each in inputs),
        )
    return inputs[0]


def _outputs_of(group: list[Field], wanted: str) -> list[Field]:
    """A column that repeats the first in another unit is no series of its own."""
    first, *others = (each for each in group if each.role == wanted)
    if wanted == UNNAMED and others and not all(each.column.heading for each in others):
        raise Unstated(
            f"{first.column.source}: the output may be any of {listing([first, *others])}",
            (
                f"{each.column.index + 1}={words}"
                for words in ("efficiency %", "efficiency fraction", "output uW")
                for each in (first, *others)
            ),
        )
    return [first, *(f for f in others if f.unit == first.unit or not inference.agree(first, f))]
