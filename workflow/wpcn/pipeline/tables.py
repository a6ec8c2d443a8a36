"""A figure's table: its points' rows, tidy and in SI units."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from wpcn.support.files import Row, csv_text, from_text

if TYPE_CHECKING:
    import pandas as pd

TEXT_COLUMNS = ("part", "label", "protocol", "method", "status", "point")


def table_text(rows: Iterable[Row], variables: Iterable[str]) -> str:
    """Format rows with their place first, then their parameters, then their results."""
    return csv_text(rows, ["part", "curve", "label", "protocol", "method", *variables])


def read_table(path: Path) -> "pd.DataFrame":
    """Read a table. Labels come back as typed, and `part` and `label` are always there."""
    import pandas as pd

    cells = pd.read_csv(path, dtype=str, na_filter=False)  # a label may be "NA"
    table = pd.DataFrame(
        {
            name: column.map(from_text if name in TEXT_COLUMNS else _number)
            for name, column in cells.items()
        }
    )
    return table.assign(**{name: "" for name in ("part", "label") if name not in table})


def _number(cell: str) -> float:
    return float(cell or "nan")
