"""Comparison of two folders of tables, as CI does with the committed ones.

Text must be equal, and numbers must agree to a relative 1e-5 plus their own uncertainties. Terms of
the energy budget must agree to 1e-5 of the harvest, Fig. 9's q″ to 1e-3, and a standard error to 1
%. The new table may have further columns of results.
"""

import math
from collections.abc import Iterator
from pathlib import Path

from wpcn.kinds import VARIABLES
from wpcn.kinds.variables import TIMING
from wpcn.model.protocols import ALL_PROTOCOLS
from wpcn.support.errors import InputError
from wpcn.support.files import csv_rows

TOLERANCE = 1e-5
POLICY_TOLERANCE = 1e-3
"""For the results of a protocol whose policy is itself solved for, to this accuracy. The
protocol fixed and the answers in time have it too, from the general solver."""

_ABSOLUTE = {"standard_errors": 0.02, "theorem1_deviation": 1e-9}
"""Columns that are differences of close numbers, and so have no relative accuracy."""
_RELATIVE = {"curvature": 1e-3, "standard_error": 1e-2}
"""Columns that are computed to less than the tolerance."""
_SHARED = {"lower_bound": "error"}
"""Columns that are as uncertain as another."""
_BUDGET = "energy_"
"""The start of the columns whose accuracy is a share of the harvest."""


def differences(expected: Path, actual: Path) -> Iterator[str]:
    """Describe every way in which the CSVs of two folders differ.

    Text must be equal. Numbers may differ by the relative `TOLERANCE`, plus the two rows'
    own uncertainties. An uncertainty may differ by the tolerance of its value, or threefold.
    A term of the budget may differ by the tolerance of the harvest. Results may gain columns.
    The optimal policy's results have `POLICY_TOLERANCE` instead.
    """
    names = [{path.name for path in folder.glob("*.csv")} for folder in (expected, actual)]
    if not names[0]:
        raise InputError(f"{expected} holds no tables")
    for name in sorted(names[0] ^ names[1]):
        yield f"{name}: only in {expected if name in names[0] else actual}"
    for name in sorted(names[0] & names[1]):
        old, new = (csv_rows((each / name).read_text("utf-8")) for each in (expected, actual))
        if len(old) != len(new):
            yield f"{name}: {len(old)} rows became {len(new)}"
        elif old and list(old[0]) != [at for at in new[0] if at in old[0] or at in VARIABLES]:
            yield f"{name}: the columns changed"
        else:
            for line, (before, after) in enumerate(zip(old, new, strict=True), start=2):
                for column in before:
                    if not _agrees(column, before, after):
                        yield f"{name}:{line}: {column} was {before[column]}, is {after[column]}"


def _agrees(column: str, before: dict[str, str], after: dict[str, str]) -> bool:
    if before[column] == after[column]:
        return True
    protocol = ALL_PROTOCOLS.get(before.get("protocol", ""))
    solved_for = (protocol and (protocol.is_optimal or protocol.is_fixed)) or column in TIMING
    usual = POLICY_TOLERANCE if solved_for and column not in VARIABLES else TOLERANCE
    tolerance = _RELATIVE.get(column.removesuffix("_uncertainty"), usual)
    try:
        old, new = float(before[column]), float(after[column])
        if column.endswith("_uncertainty"):
            value = abs(float(before[column.removesuffix("_uncertainty")]))
            return max(old, new) <= 3 * min(old, new) + tolerance * value
        slack = sum(
            float(row.get(f"{_SHARED.get(column, column)}_uncertainty") or 0)
            for row in (before, after)
        )
        if column.startswith(_BUDGET):
            slack += usual * float(before.get(f"{_BUDGET}harvested") or 0)
    except (TypeError, ValueError):
        return False
    allowed = tolerance * abs(old) + slack + _ABSOLUTE.get(column, 0.0)
    return math.isfinite(old) and abs(new - old) <= allowed
