"""Gather rows that arrive in any order into one table."""

import math
import sys
import time
from typing import Any

import numpy as np
import pandas as pd

_QUIET_SECONDS = 2


class Gathering:
    """A table that is filled a row at a time, with a count on show once the work is long.

    It is kept by columns, where a float takes a quarter of the memory that it does in a row.
    """

    def __init__(self, count: int, progress: bool) -> None:
        self._count, self._done, self._shown = count, 0, False
        self._next_report = time.monotonic() + _QUIET_SECONDS if progress else math.inf
        self._columns: dict[str, Any] = {}
        self._first_with: dict[tuple[str, ...], int] = {}

    def add(self, index: int, row: dict[str, Any]) -> None:
        """Set a row. The columns that it lacks are NaN."""
        names = tuple(row)
        self._first_with[names] = min(index, self._first_with.get(names, index))
        for name, value in row.items():
            if (column := self._columns.get(name)) is None:
                column = self._columns[name] = np.full(self._count, math.nan)
            if not isinstance(value, float) and column.dtype != object:
                column = self._columns[name] = _as_objects(column)
            column[index] = value
        self._done += 1
        if (now := time.monotonic()) > self._next_report:
            self._next_report, self._shown = now + 0.5, True
            self._report("")

    def end_progress(self) -> None:
        """End the line of the count, if there is one."""
        if self._shown:
            self._report("\n")

    def _report(self, end: str) -> None:
        print(f"\r{self._done} of {self._count} points", end=end, file=sys.stderr, flush=True)

    def frame(self) -> pd.DataFrame:
        """Return the table. Neither its columns' order nor their types depend on the arrivals."""
        layouts = sorted(self._first_with, key=self._first_with.__getitem__)
        columns = {name: self._columns[name] for names in layouts for name in names}
        return pd.DataFrame(columns, copy=False).infer_objects()


def _as_objects(floats: Any) -> Any:
    objects, is_set = np.full(len(floats), math.nan, object), ~np.isnan(floats)
    objects[is_set] = floats[is_set]
    return objects
