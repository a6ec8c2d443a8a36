"""The sentence that says how far FB-FTT is from the best policy, from a table of the kind `gap`."""

from collections.abc import Sequence
from pathlib import Path

from wpcn.kinds import VARIABLES
from wpcn.kinds.variables import PART_DEFAULTS, plain
from wpcn.report.summary import Row
from wpcn.report.wording import number, values_of

_ERRORS = ("error", "fb_ftt_error", "htt_error")
_ALWAYS = ("battery", "charger_power", "m", "n", "v")
"""Conditions that are named even if they do not vary, as are a link's parts."""


def is_resolved(row: Row) -> bool:
    """Tell whether a row converged, and none of its errors is only an upper bound."""
    return row["status"] == "converged" and all(
        float(row[f"{name}_uncertainty"]) < float(row[name]) for name in _ERRORS
    )


def ratio(row: Row, column: str = "fb_ftt_error") -> float:
    """Return an error over the optimum."""
    return float(row[column]) / float(row["error"])


def compares(table: Path) -> bool:
    """Tell from its header alone whether a table can have a finding."""
    with table.open(encoding="utf-8") as lines:
        return "fb_ftt_error" in lines.readline()


def finding(table: Sequence[Row]) -> str:
    """Return the sentence, or nothing if the table resolves no such comparison."""
    compared = [row for row in table if row.get("fb_ftt_error")]
    if not (rows := list(filter(is_resolved, compared))):
        return ""
    names = [name for name in VARIABLES if name in rows[0]]
    varied = [name for name in names if len({row[name] for row in rows}) > 1]
    usual = {name: ("", str(plain(default))) for name, default in PART_DEFAULTS.items()}
    parts = [name for name in names if name in usual and rows[0][name] not in usual[name]]
    held = [name for name in (*_ALWAYS, *parts) if name not in varied]
    if rows[0].get("fading") == "rician" and "m" in held:
        held.remove("m")
    worst = max(rows, key=ratio)
    span = " to ".join(dict.fromkeys(f"{ratio(row):.1f}×" for row in (min(rows, key=ratio), worst)))
    count = f"{len(rows)} points" if len(rows) > 1 else "one point"
    if len(rows) < len(compared):
        count += f" (of {len(compared)}; the rest are not resolved)"
    conditions = ", ".join(values_of(name, rows) for name in [*varied, *held])
    most = ", ".join(filter(None, (values_of(name, [worst]) for name in varied)))
    htt = float(f"{max(ratio(row, 'htt_error') for row in rows):.2g}")
    return (
        f"Over {count} with {conditions}, FB-FTT at its best target, which the authors do not "
        f"claim is optimal, has {span} the least long-run error of any power policy"
        f"{most and f' (most with {most})'}, where HTT has up to {number(htt)}×."
    )
