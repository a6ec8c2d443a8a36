"""The table that a trace's file holds, as the curves' reader finds it in the first lines."""

import re
from dataclasses import replace

from wpcn.curves import CurveFile
from wpcn.curves.cells import number_in
from wpcn.curves.table import Table, read_tables
from wpcn.support.errors import InputError
from wpcn.traces.clock import STAMP
from wpcn.traces.columns import knows
from wpcn.traces.text import TextFile
from wpcn.traces.trace import HOLE

HEAD = 1000
"""The lines in which the table must start."""
_NO_PLAIN_NUMBER = re.compile(
    STAMP.pattern + r"|(?<![^,;\t\n])-?\d+(?:\.\d+)? ?(?:m?s|m?V)(?![^,;\t\n])"
)
"""Cells that the curves' reader takes for labels: dates, and the likes of "5 ms" and "3.3 V"."""


def table_in(file: TextFile) -> Table:
    """Return the table's header and first rows. A number stands in for each date meanwhile."""
    stamps: dict[str, str] = {}

    def stand_in(match: re.Match[str]) -> str:
        number = f"{len(stamps) + 1}e-999"
        stamps[number] = match[0]
        return number

    def restored(text: str) -> str:
        return re.sub(r"\d+e-999", lambda match: stamps.get(match[0], match[0]), text)

    head = "\n".join(next(file.blocks(), "").split("\n", HEAD)[:HEAD])
    data = _NO_PLAIN_NUMBER.sub(stand_in, head).encode()
    try:
        tables = read_tables(CurveFile(file.path, data), knows).tables
    except InputError as refusal:
        if "found no rows" not in str(refusal):
            raise
        raise InputError(
            f"{refusal}; a trace needs a time, as a number or an ISO date, and a power or a "
            f"voltage, from within its first {HEAD:,} lines"
        ) from None
    table = next((each for each in tables if each.header and each.header.known > 1), tables[-1])
    if table is not tables[0]:
        file.cautions.append(
            f"{file.name}: the rows above line {table.rows[0].number} are left out"
        )
    elif not table.header:
        file.cautions += _settle_titles(file.name, table)
    table.columns = [
        replace(each, heading=restored(each.heading), cells=list(map(restored, each.cells)))
        for each in table.columns
    ]
    return table


def _settle_titles(name: str, table: Table) -> list[str]:
    """Warn of a title that may be a row. "0,1" is pandas' header, unless time goes on from it."""
    titles = [line for line in table.sections[0].titles if not line.is_comment]
    if not (titles and any(map(number_in, titles[-1].cells))):
        return []
    times = [each.value for each in map(number_in, table.columns[0].cells[:2]) if each]
    goes_on = (
        times and times[0] > 0 and (len(times) < 2 or times[0] <= HOLE * (times[1] - times[0]))
    )
    if titles[-1].cells[:2] == ["0", "1"] and goes_on:
        table.rows.insert(0, titles[-1])
        return []
    return [f"{name}, line {titles[-1].number}: left out, as a title; correct it if it is a row"]
