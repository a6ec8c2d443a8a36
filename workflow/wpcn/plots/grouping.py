"""Which rows of a table make one curve, where the table may be several sweeps joined."""

import math
from collections.abc import Collection
from typing import Any

import pandas as pd

from wpcn.kinds.variables import PART_DEFAULTS, VARIABLES, is_number, plain
from wpcn.model.codes import UNCODED
from wpcn.model.coherence import SPEED_OF_LIGHT
from wpcn.plots.labels import QUANTITIES, distinguishing

_IMPLIED_BY = {
    "v": "delay",
    "battery": "capacitance",
    "channel_use_time": "bit_rate",
    "noise_power": "receiver_sensitivity",
}


def completed(rows: pd.DataFrame) -> pd.DataFrame:
    """Give each parameter a number or a name in every row. A sweep omits those at their default."""
    columns: dict[str, Any] = {
        "part": "",
        "label": _named(rows["label"]) if "label" in rows else "",
    }
    for name in VARIABLES.keys() & set(rows):
        column = rows[name].astype(object)
        if (default := PART_DEFAULTS.get(name)) is not None:
            column = column.where(column.notna(), plain(default))
        columns[name] = column.astype(float) if is_number(VARIABLES[name]) else _named(column)
    return rows.assign(**columns)


def _named(column: "pd.Series[Any]") -> "pd.Series[str]":
    """Turn cells into text. Objects, such as curves given as arrays, are numbered."""
    objects: list[object] = []

    def name(cell: Any) -> str:
        if pd.api.types.is_scalar(cell):
            return "" if pd.isna(cell) else str(plain(cell))
        if cell not in objects:
            objects.append(cell)
        return f"no. {objects.index(cell) + 1}"

    return column.map(name)


def without_implied(rows: pd.DataFrame, keep: Collection[str] = ()) -> pd.DataFrame:
    """Blank the values that follow from another parameter of their row, except in `keep`."""
    for name, cause in _IMPLIED_BY.items():
        if name in rows and cause in rows and name not in keep:
            rows = rows.assign(**{name: rows[name].mask(rows[cause].notna())})
    if {"n", "code"} <= set(rows) and "n" not in keep:
        rows = rows.assign(n=rows["n"].mask(rows["code"].isin(list(UNCODED))))
    if {"reference_loss", "carrier"} <= set(rows) and "reference_loss" not in keep:
        # In free space the loss goes with the square of the carrier.
        free_space = (4 * math.pi * rows["carrier"] / SPEED_OF_LIGHT) ** 2
        follows = (rows["reference_loss"] / free_space - 1).abs() < 1e-9
        rows = rows.assign(reference_loss=rows["reference_loss"].mask(follows))
    return rows


def into_curves(
    rows: pd.DataFrame, axes: list[str], metrics: list[str]
) -> tuple[pd.DataFrame, list[str]]:
    """Number and sort the curves. Return them, and the columns that tell them apart.

    A repeated row is dropped. Curves that a legend would give one name are numbered as sets.
    """
    own = without_implied(rows, keep=axes)
    varied = distinguishing(own, [name for name in VARIABLES if name not in axes])
    rows = rows.assign(**{name: own[name] for name in varied})
    varied += [name for name in ("rounds", "seed") if name in rows and rows[name].nunique() > 1]
    names, place = ["label", *varied], ["protocol", "method", *axes]
    rows = rows.drop_duplicates([*names, *place, *metrics])
    repeat = rows.groupby([*names, *place], dropna=False).cumcount()
    curve = rows.assign(set=repeat).groupby([*names, "set"], sort=False, dropna=False).ngroup()
    words = [rows["label"], *(rows[name].map(QUANTITIES[name].equals) for name in varied)]
    rows = rows.assign(curve=curve, set=curve.groupby(words).rank(method="dense"))
    rows = rows.sort_values(["curve", *axes], kind="stable").reset_index(drop=True)
    return rows, varied + distinguishing(rows, ["set"])
