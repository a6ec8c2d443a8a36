"""Counts of the claims table's verdicts, by the nature of the statement."""

from collections import Counter
from collections.abc import Iterable, Mapping

NATURES = ("result", "formula", "slip", "identity")
"""A slip is one of notation or wording. An identity cannot fail, so it is no evidence."""


def counted_verdict(row: Mapping[str, str]) -> str:
    """Return the verdict of the reading that is kindest to the authors, where there are two."""
    return row.get("kindest_verdict") or row["verdict"]


def tally(rows: Iterable[Mapping[str, str]]) -> dict[str, Counter[str]]:
    """Count the verdicts of claims.csv, for each nature.

    The rows that fall short for one fault count once, as the worst of them. In a table without
    natures, every row is a result.
    """
    counts: dict[str, Counter[str]] = {nature: Counter() for nature in NATURES}
    faults: dict[str, list[tuple[str, str]]] = {}
    for row in rows:
        nature, verdict = row.get("nature") or "result", counted_verdict(row)
        if row.get("fault") and verdict in ("partly", "fails"):
            faults.setdefault(row["fault"], []).append((nature, verdict))
        else:
            counts[nature][verdict] += 1
    for shared in faults.values():
        nature, verdict = max(shared, key=lambda each: each[1] == "fails")
        counts[nature][verdict] += 1
    return counts
