"""The rows of claims.csv, sorted into the summary's sections."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from wpcn.claims.tally import counted_verdict, tally

Row = Mapping[str, str]

_VERDICTS = ("holds", "partly", "fails")
_TALLIED = {"result": "Results", "formula": "Formulas", "slip": "Slips of notation or wording"}
_CONCLUSIONS = "VI"
"""The paper's last section."""


@dataclass
class Summary:
    """The sections. A row's place follows the verdict that the tally counts."""

    conclusions: list[Row] = field(default_factory=list)
    """The paper's conclusions that do not fail. Any that falls short is a difference too."""
    standing: list[Row] = field(default_factory=list)
    """Its other statements that hold on every reading."""
    kindly: list[Row] = field(default_factory=list)
    """Statements that hold on the kindest reading, but not on ours."""
    differences: dict[str, list[Row]] = field(default_factory=dict)
    """Results and formulas that fall short, under the title of their fault; failures first."""
    slips: dict[str, list[Row]] = field(default_factory=dict)
    identities: list[Row] = field(default_factory=list)
    unchecked: list[Row] = field(default_factory=list)


def summarize(claims: Iterable[Row]) -> Summary:
    """Sort the rows, keeping the table's order among equals."""
    summary = Summary()
    for row in sorted(claims, key=lambda row: counted_verdict(row) != "fails"):
        verdict = counted_verdict(row)
        concludes = row["section"] == _CONCLUSIONS and row["nature"] in ("result", "formula")
        if concludes and verdict in ("holds", "partly"):
            summary.conclusions.append(row)
        if verdict in ("partly", "fails"):
            faults = summary.slips if row["nature"] == "slip" else summary.differences
            faults.setdefault(row["fault"] or row["claim"], []).append(row)
        elif verdict != "holds":
            summary.unchecked.append(row)
        elif row["nature"] == "identity":
            summary.identities.append(row)
        elif row["verdict"] != "holds":
            summary.kindly.append(row)
        elif not concludes:
            summary.standing.append(row)
    summary.conclusions.sort(
        key=lambda row: (counted_verdict(row) != "holds", row["verdict"] != "holds")
    )
    return summary


def tally_cells(claims: Sequence[Row]) -> dict[str, dict[str, str]]:
    """Word each nature's counts: the kindest reading's, with ours in brackets if it differs."""
    kindest, ours = tally(claims), tally({**row, "kindest_verdict": ""} for row in claims)
    cells: dict[str, dict[str, str]] = {}
    for nature, title in _TALLIED.items():
        pairs = {each: (kindest[nature][each], ours[nature][each]) for each in _VERDICTS}
        cells[title] = {
            verdict: f"{kind} ({own})" if kind != own else str(kind)
            for verdict, (kind, own) in pairs.items()
        }
    return cells
