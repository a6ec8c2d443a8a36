"""A code's block-error curve, from the tables of a file."""

import functools
import math
import re
import statistics
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from wpcn.curves import code_channel, code_roles
from wpcn.curves.block_error import CodeCurve, Sample, Size
from wpcn.curves.cells import number_in
from wpcn.curves.code_roles import BITS, EBN0, ERROR, FAILURES, FRAMES, LEVELS, REAL, SNR
from wpcn.curves.code_size import aff3ct_settings, aff3ct_size, stated_size
from wpcn.curves.file import CurveFile
from wpcn.curves.remedies import Unstated, read_or_advise
from wpcn.curves.roles import OTHER, UNNAMED, Field, listing
from wpcn.curves.rows import curves_in, left_out
from wpcn.curves.series import Series, choose, stacked
from wpcn.curves.table import Contents, Table, read_tables
from wpcn.curves.units import DECIBELS, FRACTION, PERCENT, Unit
from wpcn.support.errors import InputError

Values = list[float | None]

_SIZES = ("k", "n", "K", "N", "TBS", "tbs")
"""Headings of columns that state a size. TBS is 3GPP's transport block size, which is k."""


class _Candidate(NamedTuple):
    """One of a file's curves. It is converted and checked only if it is picked."""

    series: Series
    table: Table
    levels: list[Field]
    """The first is read."""
    result: Field
    group: list[Field]


def read_code(file: CurveFile, series: str | None = None, columns: str | None = None) -> CodeCurve:
    """Return the curve that the options pick from a file, or raise `InputError`."""
    return _read(file, file.name, series, columns)


@functools.lru_cache(maxsize=256)
def _read(file: CurveFile, name: str, label: str | None, columns: str | None) -> CodeCurve:
    read = functools.partial(_curve, name, read_tables(file, code_roles.knows), label)
    return read_or_advise(read, "code_columns", columns)


def _curve(name: str, contents: Contents, label: str | None, columns: str | None) -> CodeCurve:
    cautions = list(contents.cautions)

    def curves_of(table: Table) -> Iterator[_Candidate]:
        fields = code_roles.fields_of(table.columns)
        cautions.extend(code_roles.apply_statement(fields, columns) if columns else [])
        if all(each.role not in LEVELS for each in fields):  # another channel may be the reason
            _check_channel(name, [[line.text for line in table.sections[0].titles]])
        return _candidates(table, fields)

    found, skipped = curves_in(contents.tables, curves_of)
    at, unused = choose(name, "code", [each.series for each in found], None, label)
    series, table, (level, *others), result, group = picked = found[at]
    scopes = _texts_about(picked, contents.tables[0])
    cautions += _check_channel(name, scopes)
    size, notes = _size(name, scopes, level, bool(columns))
    errors, how = _errors(result, group, series)
    levels = _levels(level, errors)
    if level.role == EBN0 and others and others[0].unit and (size.other_n or not size.n):
        pairs = zip(_scaled(others[0]), levels, strict=True)
        ratios = [a / b for row, (a, b) in enumerate(pairs) if a and b and row in series.rows]
        size = size._replace(rate=statistics.median(ratios) if ratios else None)
    samples, gaps = [], []
    for row in series.rows:
        snr, error, place = levels[row], errors[row], f"line {table.rows[row].number}"
        if snr is not None and error is not None:
            samples.append(Sample(place, 2 * snr if level.role == REAL else snr, error))
        elif snr is not None or error is not None:
            gaps.append(place)
    cautions += left_out(name, table, series, gaps) + skipped
    meant = {SNR: ", of a complex channel use", REAL: "; the SNR is twice that"}.get(level.role, "")
    notes += [_note(level, "linear") + meant, how]
    if series.name or found[1:]:
        notes.insert(0, f"series: {series.name or 'unlabelled'} (number {at + 1} of {len(found)})")
    per_bit = level.role == EBN0
    return CodeCurve.of_samples(name, samples, per_bit, size, notes, cautions[:10] + unused)


def _candidates(table: Table, fields: list[Field]) -> Iterator[_Candidate]:
    wanted = _wanted(fields)
    groups = _side_by_side(fields, wanted)
    for group in groups:
        levels = [each for role in LEVELS for each in group if each.role == role]
        levels.sort(key=lambda each: each.unit is None)
        results = [each for each in group if each.role == wanted]
        if wanted == FAILURES:  # a simulator may list retransmissions that it never made
            results = [each for each in results if any(_counts(each))] or results
        keys = [each.column for each in group if each.role in (OTHER, UNNAMED)]
        x = [number.value if number else None for number in levels[0].column.numbers()]
        for series in stacked(table, x, None, keys):
            titles = _titles(table, series)
            if own := [text[6:] for text in titles if text.startswith("title=")]:  # AFF3CT's
                series = replace(series, labels=(own[-1],))
            for result in results:
                labels = [result.column.group or levels[0].column.group]
                if results[1:] or (groups[1:] and not labels[0]):
                    labels.append(result.column.heading)
                named = Series(series.rows, (*series.labels, *filter(None, labels)))
                yield _Candidate(named, table, levels, result, group)


def _wanted(fields: list[Field]) -> str:
    """Return the role that gives the error."""
    roles, source = {each.role for each in fields}, fields[0].column.source
    has_error = ERROR in roles or {FRAMES, FAILURES} <= roles
    if not has_error and BITS in roles:
        raise code_roles.bit_errors(next(each for each in fields if each.role == BITS))
    if roles.isdisjoint(LEVELS) and (powers := list(filter(code_roles.is_power, fields))):
        raise code_roles.received_power(powers[0])
    if not has_error or roles.isdisjoint(LEVELS):
        missing = "block error" if roles.intersection(LEVELS) else "SNR or Eb/N0"
        raise Unstated(
            f"{source}: none of {listing(fields)} is named as the {missing}",
            code_roles.readings(fields),
        )
    return ERROR if ERROR in roles else FAILURES


def _side_by_side(fields: list[Field], wanted: str) -> list[list[Field]]:
    """Part the columns into groups, each of which has an SNR and an error."""

    def is_whole(group: list[Field]) -> bool:
        roles = {each.role for each in group}
        return wanted in roles and not roles.isdisjoint(LEVELS)

    starts = (
        (wanted,)
        if next(f for f in fields if f.role in (wanted, *LEVELS)).role == wanted
        else LEVELS
    )
    groups: list[list[Field]] = [[]]
    for each in fields:
        if each.role in starts and is_whole(groups[-1]):
            groups.append([])
        groups[-1].append(each)
    if not is_whole(groups[-1]):
        rest = groups.pop()
        groups[-1] += rest
    return groups


def _titles(table: Table, series: Series) -> list[str]:
    """Return the nearest text above a series."""
    own = [part for part in table.sections if part.rows[0] <= series.rows[0] and part.titles]
    return [line.text for line in own[-1].titles] if own else []


def _texts_about(picked: _Candidate, first: Table) -> list[list[str]]:
    """Return the text of a series itself, the titles above it, and the text of the whole file."""
    series, table, (level, *_), result, group = picked
    own = [*series.labels, result.column.heading, level.column.heading]
    for column in (each.column for each in group if each.role == OTHER):
        cells = list(dict.fromkeys(column.cells[row] for row in series.rows if column.cells[row]))
        if column.heading in _SIZES or (len(cells) == 1 and not number_in(cells[0])):
            own += [f"{column.heading}={cell}" for cell in cells]
    top = (table if table.worksheet else first).sections[0].titles
    return [own, _titles(table, series), [line.text for line in top + table.footer]]


def _aff3ct(scopes: list[list[str]]) -> dict[str, str]:
    return next(filter(None, map(aff3ct_settings, scopes)), {})


def _check_channel(name: str, scopes: list[list[str]]) -> list[str]:
    """Refuse a curve over another channel than AWGN, or warn that it may be one."""
    if settings := _aff3ct(scopes):
        code_channel.check_awgn(name, settings.get("channel/type", "AWGN"))
        return []
    return code_channel.check_texts(name, scopes)


def _size(name: str, scopes: list[list[str]], level: Field, stated: bool) -> tuple[Size, list[str]]:
    """Return the size that the file states, and a note of it. Settle what its Es/N0 means."""
    if settings := _aff3ct(scopes):
        size, is_real = aff3ct_size(settings)
        if is_real and level.role == SNR:
            level.role = REAL
    else:
        size, near = stated_size(scopes), " ".join(scopes[0] + scopes[1])
        if level.role == SNR and not stated and re.search(r"(?i)\bbpsk\b", near):
            units = ["dB"] * (level.unit != FRACTION) + ["linear"] * (level.unit != DECIBELS)
            raise Unstated(
                f"{name}: with BPSK, {level.column} may be of a real symbol or of a complex "
                "channel use",
                (f"{kind} {unit}" for unit in units for kind in ("real snr", "snr")),
            )
    said = size.words(" = ", " and ")
    return size, [f"the file states {said}"] if said else []


def _scaled(field: Field) -> Values:
    """Return a column as linear ratios. A cell's own unit overrules the column's."""
    allowed = (DECIBELS, FRACTION) if field.role in LEVELS else (PERCENT, FRACTION)
    values: Values = []
    for number in field.column.numbers():
        unit = (number and number.unit) or field.unit or FRACTION
        if unit not in allowed:
            if field.role in LEVELS and unit.kind == "power":
                raise code_roles.received_power(field)
            raise Unstated(
                f"{field.column.source}: the {field.role} in {field.column} cannot be in "
                + unit.name,
                _with_units(field),
            )
        values.append(unit.to_si(number.value) if number else None)
    return values


def _with_units(field: Field) -> list[str]:
    """Return a statement for each unit that a column may have."""
    word = {EBN0: "ebn0", SNR: "snr", REAL: "real snr"}.get(field.role)
    return [f"{word} dB", f"{word} linear"] if word else ["error %", "error fraction"]


def _bare(field: Field) -> dict[int, float]:
    """Return by row the numbers whose unit is not given."""
    numbers = () if field.unit else enumerate(field.column.numbers())
    return {row: number.value for row, number in numbers if number and not number.unit}


def _levels(field: Field, errors: Values) -> Values:
    """No linear SNR is negative, and at one of 0 every block is lost."""
    if bare := _bare(field):
        if not any(x < 0 or (x == 0 and errors[row] != 1) for row, x in bare.items()):
            problem = f"{field.column.source}: {field.column} may be in dB or linear"
            raise Unstated(problem, _with_units(field))
        field.unit, field.inferred = DECIBELS, True
    return _scaled(field)


def _errors(result: Field, group: list[Field], series: Series) -> tuple[Values, str]:
    """Return each row's block error, and a note of where it is from."""
    if result.role == FAILURES:
        totals = [each for each in group if each.role == FRAMES]
        peers = [each for each in group if each.role == FAILURES]
        if len(totals) not in (1, len(peers)):
            raise Unstated(
                f"{result.column.source}: which frames go with {result.column} is not clear",
                (f"{f.column.index + 1}=frames, {result.column.index + 1}=errors" for f in totals),
            )
        total = totals[peers.index(result) if totals[1:] else 0]
        pairs = zip(_counts(result), _counts(total), strict=True)
        errors = [lost / sent if sent and lost is not None else None for lost, sent in pairs]
        return errors, f"{ERROR}: {result.column} over {total.column}"
    above = [x for row, x in _bare(result).items() if x > 1 and row in series.rows]
    if (
        len(above) > 1
        and 2 < max(above) <= 100
        and not all(x.is_integer() for x in _bare(result).values())
    ):
        result.unit, result.inferred = PERCENT, True
    elif above:
        raise Unstated(f"{result.column.source}: {result.column} passes 1", ["error %"])
    return _scaled(result), _note(result, "as a fraction")


def _counts(field: Field) -> Values:
    values = [number.value if number else None for number in field.column.numbers()]
    for line, value in zip(field.column.lines, values, strict=True):
        if value is not None and (value < 0 or math.isinf(value) or value % 1):
            raise InputError(
                f"{field.column.source}, line {line}: {value:g} in {field.column} is not a count"
            )
    return values


def _note(field: Field, plain: str) -> str:
    def worded(unit: Unit | None) -> str:
        return f"in {unit.name}" if unit and unit != FRACTION else plain

    own = (worded(number.unit or field.unit) for number in field.column.numbers() if number)
    note = f"{field.role}: {field.column}, {' and '.join(dict.fromkeys(own))}"
    return note + (" (inferred from the values)" if field.inferred else "")
