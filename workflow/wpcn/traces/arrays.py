"""A trace from Python: a pandas table or series, a dictionary of columns, or two arrays."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from wpcn.curves.arrays import two_columns
from wpcn.curves.table import Column
from wpcn.support.arrays import Array
from wpcn.support.carried_units import magnitude_in, unit_name
from wpcn.support.errors import InputError, shorten
from wpcn.traces.clock import DATES, SECONDS, moment
from wpcn.traces.columns import find_layout
from wpcn.traces.trace import Rows, Trace, assemble, check_rows

_SOURCE = "the trace"
_HEAD, _CHUNK = 50, 1 << 18
_A_DATE = "2000-01-01T00:00"


def read_arrays(given: Any, stated: str | None, load: float | None, period: float) -> Trace:
    """Check a trace that is in memory, for rounds of `period` s."""
    named = [_plain(heading, values) for heading, values in _named(given)]
    if len(lengths := {len(values) for _, values in named}) != 1 or len(named) < 2:
        raise InputError(f"{_SOURCE} needs a time and a power, in columns of one length")
    check_rows(_SOURCE, count := lengths.pop())
    columns = [
        Column(_SOURCE, at, heading, "", _head(values), [], frozenset("."))
        for at, (heading, values) in enumerate(named)
    ]
    layout = find_layout(columns, stated, load, in_python=True)
    times, values = (named[each.index][1] for each in (layout.time, layout.value))
    if layout.day:
        times = np.array(
            [f"{a} {b}" for a, b in zip(named[layout.day.index][1], times, strict=True)]
        )
    if layout.time_unit == DATES:
        if times.dtype.kind == "m":
            layout = replace(layout, time_unit=SECONDS)
        times = _seconds(times, layout.time)
    elif times.dtype.kind in "iu" and count:  # nanoseconds since 1970 have more digits than a float
        times = times.astype(np.int64) - int(times[0])

    def parts() -> Iterator[Rows]:
        for start in range(0, count, _CHUNK):
            span = slice(start, min(start + _CHUNK, count))
            yield Rows(
                np.arange(span.start, span.stop, dtype=np.int32),
                _floats(times[span], layout.time, start),
                _floats(values[span], layout.value, start),
            )

    epsilon = np.finfo(times.dtype if times.dtype.kind == "f" else float).eps
    return assemble(layout, parts(), period, "index", [], float(epsilon))


def _named(given: Any) -> list[tuple[str, Any]]:
    """Return each column with its heading. A pandas index is one, if it has times or a name."""
    if hasattr(given, "iloc"):
        columns = list(given.items()) if given.ndim == 2 else [(given.name, given)]
        index = given.index
        if index.nlevels == 1 and (index.name or index.dtype.kind in "mM" or len(columns) == 1):
            columns.insert(0, (index.name, index))
    elif isinstance(given, Mapping):
        columns = list(given.items())
    elif names := getattr(getattr(given, "dtype", None), "names", None):
        columns = [(name, given[name]) for name in names]
    elif isinstance(given, np.ndarray) and given.ndim == 2 and given.shape[1] == 2:
        columns = [("", given[:, 0]), ("", given[:, 1])]
    elif isinstance(given, tuple) and len(given) == 2:
        columns = [(getattr(each, "name", ""), each) for each in given]
    else:
        instead = "a path, a DataFrame, or a tuple (time, power)"
        columns = [("", each) for each in two_columns("a trace", given, instead)]
    return [(name if isinstance(name, str) else "", values) for name, values in columns]


def _plain(heading: str, values: Any) -> tuple[str, Any]:
    """Return a column as a NumPy array. A unit that it carries moves to its heading."""
    kind = getattr(getattr(values, "dtype", None), "kind", "")
    if kind == "M" and hasattr(values, "to_numpy"):
        values = values.to_numpy("datetime64[ns]")  # in UTC, if it has a time zone
    elif kind not in ("m", "M") and unit_name(values):
        if not (found := magnitude_in(values, ("s", "W", "V"))):
            raise InputError(
                f"{_SOURCE} has the unit {shorten(unit_name(values))}, which cannot be converted "
                "to s, W or V"
            )
        values, heading = found[0], f"{heading} ({found[1]})".strip()
    elif kind in ("i", "u", "f") and hasattr(values, "isna") and values.isna().any():
        values = values.to_numpy(float, na_value=np.nan)
    if np.ma.is_masked(values):
        values = values.astype(float).filled(np.nan)
    try:
        if (array := np.asarray(values)).ndim == 1:
            return heading, array
    except ValueError:
        pass
    raise InputError(f"each column of {_SOURCE} must have one dimension")


def _head(values: Any) -> list[str]:
    """Return the first cells as a file would have them."""
    if values.dtype.kind in "mM":
        return [_A_DATE]
    cells = values[:_HEAD]
    if values.dtype.kind == "f" and np.isnan(cells).all():
        cells = values[~np.isnan(values)][:_HEAD]
    return [_A_DATE if isinstance(each, datetime | timedelta) else str(each) for each in cells]


def _seconds(times: Any, column: Column) -> Array:
    """Return dates, or spans of time, in s from the first."""
    if times.dtype.kind in "mM":
        known = times[~np.isnat(times)]
        return np.asarray((times - (known if len(known) else times)[0]) / np.timedelta64(1, "s"))
    seconds, origin = np.full(len(times), np.nan), None
    for index, each in enumerate(times):
        try:
            if each is not None and each == each:
                found = moment(each) if isinstance(each, str) else each
                origin = found if origin is None else origin
                seconds[index] = (found - origin).total_seconds()
        except (ValueError, TypeError, AttributeError):
            raise InputError(
                f"{_SOURCE}, index {index}: {shorten(each)} in {column} is not an ISO date like "
                "the first; convert the column with pandas.to_datetime"
            ) from None
    return seconds


def _floats(values: Any, column: Column, start: int) -> Array:
    if values.dtype.kind in "iuf":
        return np.asarray(values, float)
    numbers = np.full(len(values), np.nan)
    for index, each in enumerate(values.tolist()):
        try:
            numbers[index] = np.nan if each is None else float(each)
        except (TypeError, ValueError):
            raise InputError(
                f"{_SOURCE}, index {start + index}: {shorten(each)} in {column} is not a number"
            ) from None
    return numbers
