"""Numbers and conditions from a table, as a sentence gives them."""

import re
from collections.abc import Sequence

from wpcn.kinds import VARIABLES
from wpcn.report.summary import Row


def values_of(name: str, rows: Sequence[Row]) -> str:
    """Name a variable's range, or each of its names."""
    cells = list(dict.fromkeys(row[name] for row in rows if row[name]))
    unit = VARIABLES[name].unit.replace("ratio", "")
    try:
        ends = dict.fromkeys(number(end(map(float, cells))) for end in (min, max))
    except ValueError:
        return f"{name} = {' or '.join(cells) or 'its default'}"
    return f"{name} = {' to '.join(ends)} {unit}".rstrip()


def number(value: float) -> str:
    """Write three digits.

    >>> number(2e-5), number(110000.0), number(1000)
    ('2e-5', '1.1e5', '1000')
    """
    return re.sub(r"e\+?(-?)0*", r"e\1", f"{float(f'{value:.3g}'):.4g}")
