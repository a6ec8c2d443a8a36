"""The sentences that compare the curves of a table of the kind `best`, one for each part."""

from collections.abc import Sequence

from wpcn.inputs.studies import Study
from wpcn.kinds import VARIABLES
from wpcn.report.summary import Row
from wpcn.report.wording import number, values_of

_ALWAYS = "charger_power", "battery", "delay", "csi_error", "ack_energy"
"""Conditions that are named wherever a part holds them, even if the other parts do too."""


def findings(table: Sequence[Row], study: Study) -> list[str]:
    """Return a sentence for each part, if the table has chosen settings to compare."""
    if not table or "choose" not in table[0]:
        return []
    found = []
    for part in study.parts:
        rows = [row for row in table if row.get("part", "") == part.name and _is_resolved(row)]
        if rows and (said := _finding(rows, x := part.axes[0].name)):
            held = [name for name in _ALWAYS if name != x and len({r.get(name) for r in rows}) == 1]
            conditions = ", ".join(values_of(name, rows) for name in held if rows[0].get(name))
            found.append(f"With {conditions}: {said}")
    return found


def _is_resolved(row: Row) -> bool:
    if row["method"] != "exact" or row["status"] == "not converged":
        return False
    return float(row["error"]) > 10 * float(row["error_uncertainty"])


def _error(row: Row) -> float:
    return float(row["error"])


def _name(row: Row) -> str:
    return f"“{row['label']}”" if row.get("label") else f"{row['protocol']} (curve {row['curve']})"


def _listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def _times(ratio: float) -> str:
    return f"{number(float(f'{ratio:.2g}'))}×"


def _finding(rows: Sequence[Row], x: str) -> str:
    """Compare the best curve at each x with HTT, or else with the first curve."""
    places = {row[x]: [each for each in rows if each[x] == row[x]] for row in rows}
    unit = f" {VARIABLES[x].unit}".rstrip()

    def at(cells: Sequence[str]) -> str:
        return f"at {x} = {_listed([number(float(cell)) for cell in cells])}{unit}"

    if len({_name(row) for row in rows}) == 1:
        errors = _listed([number(_error(row)) for row in rows])
        counts = [name for name in ("pilots", "attempts") if name in rows[0]["choose"]]
        best = "".join(f", with {_listed([row[name] for row in rows])} {name}" for name in counts)
        return f"{at(list(places))}, the least error is {errors}{best}."

    reference = _name(next((row for row in rows if row["protocol"] == "htt"), rows[0]))
    winners: dict[str, list[tuple[Row, Row]]] = {}
    for here in places.values():
        others = [row for row in here if _name(row) != reference]
        for base in (row for row in here if others and _name(row) == reference):
            # Of rivals that the search cannot tell apart, one that chose its settings is named.
            rival = min(others, key=lambda row: (float(number(_error(row))), not row["choose"]))
            winners.setdefault(_name(rival), []).append((rival, base))
    clauses = []
    for name, pairs in winners.items():
        errors = _listed([number(_error(row)) for row, _ in pairs])
        ratios = _listed([_ratio(_error(row) / _error(base)) for row, base in pairs])
        margins = [number(round(float(row.get("fade_margin") or 0), 1)) for row, _ in pairs]
        price = ""
        if set(margins) != {"0"} and "target_error" not in pairs[0][0]["choose"]:
            margins = margins if len({*margins}) > 1 else margins[:1]
            price = f", for a margin that takes {_listed(margins)} dB more power"
        where = at([row[x] for row, _ in pairs])
        clauses.append(f"{name}. Its error {where} is {errors} ({ratios}){price}")
    return f"the best rival of {reference} is {'. Elsewhere it is '.join(clauses)}." * bool(clauses)


def _ratio(ratio: float) -> str:
    return f"{_times(1 / ratio)} lower" if ratio < 1 else f"{_times(ratio)} higher"
