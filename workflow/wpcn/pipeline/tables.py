"""A figure's table: its points' rows, tidy and in SI units."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from wpcn.kinds.variables import PART_DEFAULTS, VARIABLES, is_number, plain
from wpcn.support.files import Row, csv_text, from_text

if TYPE_CHECKING:
    import pandas as pd

TEXT_COLUMNS = ("part", "label", "protocol", "method", "status", "timing_status", "reason", "point")
_WORDS = {*TEXT_COLUMNS, *(name for name, each in VARIABLES.items() if not is_number(each))}


def table_text(rows: Iterable[Row], variables: Iterable[str]) -> str:
    """Format rows with their place first, then their parameters, then their results."""
    return csv_text(rows, ["part", "curve", "label", "protocol", "method", *variables])


def read_table(path: Path) -> "pd.DataFrame":
    """Read a table. Labels come back as typed, and `part` and `label` are always there.

    An empty cell of a link's part becomes its default, if it has one.
    """
    import pandas as pd

    cells = pd.read_csv(path, dtype=str, na_filter=False)  # a label may be "NA"
    for name, default in PART_DEFAULTS.items():
        if name in cells and default is not None:
            cells[name] = cells[name].replace("", str(plain(default)))
    table = pd.DataFrame(
        {name: each.map(from_text if name in _WORDS else _number) for name, each in cells.items()}
    )
    return table.assign(**{name: "" for name in ("part", "label") if name not in table})


def _number(cell: str) -> float:
    return float(cell or "nan")
