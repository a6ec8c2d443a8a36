"""Counts of the claims table's verdicts, by the nature of the statement."""

from collections import Counter
from collections.abc import Iterable, Mapping

NATURES = ("result", "formula", "slip", "identity")
"""A slip is one of notation or wording. An identity cannot fail, so it is no evidence."""
VERDICTS = ("holds", "partly", "fails", "unsettled")
"""A claim whose setup the config lacks is `not applicable` instead."""


def tally(rows: Iterable[Mapping[str, str]]) -> dict[str, Counter[str]]:
    """Count each row of claims.csv once, by its `nature` and its `verdict`.

    In a table without natures, every row is a result.
    """
    counts: dict[str, Counter[str]] = {nature: Counter() for nature in NATURES}
    for row in rows:
        counts[row.get("nature") or "result"][row["verdict"]] += 1
    return counts
