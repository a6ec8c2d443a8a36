"""Every simulated point's distance from the exact value, in standard errors."""

import math
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

from scipy import special

from wpcn.exact.optimal.solution import TOLERANCE
from wpcn.kinds import METRICS, Settings, link_of, start_up_of
from wpcn.kinds.link import KIND as link_kind
from wpcn.kinds.variables import is_number, needs_simulation
from wpcn.model.parts import LINK_PARAMETERS, PARTS
from wpcn.model.protocols import protocol_named
from wpcn.pipeline.compute import compute
from wpcn.pipeline.points import Point
from wpcn.simulation.rare import LANES_A_REPLICA
from wpcn.simulation.run import LANES
from wpcn.support.errors import WpcnError
from wpcn.support.files import Row, csv_rows, csv_text, from_text

FALSE_ALARM = 1e-3
"""The chance that a correct run fails, over all its comparisons together."""

Exact = Callable[[Mapping[str, str]], Mapping[str, Any]]
"""Gives the exact row for a simulated one."""

_COLUMNS = [
    "figure",
    "point",
    "protocol",
    "metric",
    "exact",
    "simulated",
    "standard_error",
    "standard_errors",
    "limit",
    "verdict",
]
_PRINTED = 1e-9
"""The relative rounding of a table's numbers."""


def limit(comparisons: int, rare: bool = False) -> float:
    """Return the distance that chance explains, by Bonferroni's bound on Student's t."""
    samples = LANES // LANES_A_REPLICA if rare else LANES
    return float(-special.stdtrit(samples - 1, FALSE_ALARM / (2 * max(comparisons, 1))))


def _settings(row: Mapping[str, str]) -> Settings:
    return {
        name: variable.check(float(row[name]) if is_number(variable) else from_text(row[name]))
        for name, variable in link_kind.variables.items()
        if row.get(name)
    }


def _solved(row: Mapping[str, str]) -> Mapping[str, Any]:
    return compute(Point(link_kind.name, dict(_settings(row)), row["protocol"]))[0]


def _place(row: Mapping[str, str]) -> tuple[str, ...]:
    return row["point"], *(row.get(name, "") for name in link_kind.variables)


def _has_no_exact_value(row: Mapping[str, str]) -> bool:
    numbers = {name: float(row[name]) for name in ("correlation", "attempts") if row.get(name)}
    return needs_simulation({name: cell for name, cell in row.items() if cell} | numbers)


def _comparisons(
    tables: Mapping[str, Path], exact_of: Exact
) -> Iterator[tuple[dict[str, object], float, bool]]:
    """Yield the cells, the distance and whether the run mixed, once for each point and metric."""
    seen = set()
    for figure, path in tables.items():
        rows = csv_rows(path.read_text("utf-8"))
        # A point that is a whole curve holds the exact row of each link that it simulates.
        curves = {_place(row): row for row in rows if row["method"] == "exact"}
        for row in rows:
            twin = curves.get(_place(row))
            key = _place(row) if twin else row["point"]
            if row["method"] != "simulate" or key in seen or _has_no_exact_value(row):
                continue
            seen.add(key)
            # The parts are copied as they stand, since a cell names a curve but does not hold it.
            parts = {name: row[name] for name in PARTS if row.get(name)}
            skipped = {*parts, "delay"} if row.get("v") else parts  # v follows from the parts too
            settings = _settings({name: row[name] for name in row if name not in skipped})
            link, start_up, exact = link_of(settings), start_up_of(settings), twin or exact_of(row)
            # A table stands in for the optimal policy. It has the same error, to the tolerance,
            # but where actions tie it can differ in how often it is silent and in what it spends.
            is_optimal = protocol_named(row["protocol"]).is_optimal
            metrics, slack = (("error",), TOLERANCE) if is_optimal else (METRICS, _PRINTED)
            for metric in metrics:
                value, estimate = float(exact[metric]), float(row[metric])
                hidden = 0.0
                if metric == "error" and value == estimate:  # an outage below the printed digits
                    hidden = float(exact["outage"]) - float(row["outage"])
                # The interval of a rare event is lopsided, so take the side that faces the truth.
                end = float(row[f"{metric}_{'high' if value + hidden > estimate else 'low'}"])
                spread = abs(end - estimate) / special.ndtri(0.975)
                spread = math.hypot(spread, float(exact[f"{metric}_uncertainty"]), slack * value)
                distance = (estimate - value) / spread if estimate != value else 0.0
                cells = [figure, row["point"], row["protocol"], metric]
                cells += [f"{number:.7g}" for number in (value, estimate, spread)]
                named: dict[str, object] = dict(
                    zip(_COLUMNS, [*cells, f"{distance:z.2f}"], strict=False)
                )
                sampling = {"rounds": row["rounds"], "seed": row["seed"]} | start_up
                sampling |= {"rare": row["rare"]} if row.get("rare") else {}
                yield named | link.as_dict() | parts | sampling, distance, row["status"] == "mixed"


def agreement_text(tables: Mapping[str, Path], exact_of: Exact = _solved) -> str:
    """Return the CSV of comparisons. A run that has not mixed is listed, but not judged."""
    found = list(_comparisons(tables, exact_of))
    judged = sum(mixed for _, _, mixed in found)
    rows: list[Row] = []
    for cells, distance, mixed in found:
        allowed = limit(judged, "rare" in cells)
        verdict = "agrees" if abs(distance) <= allowed else "disagrees"
        rows.append(
            cells | {"limit": f"{allowed:.2f}", "verdict": verdict if mixed else "not mixed"}
        )
    return csv_text(rows, _COLUMNS)


def require_agreement(path: Path) -> None:
    """Raise if any row of the table disagrees."""
    rows = [row for row in csv_rows(path.read_text("utf-8")) if row["verdict"] == "disagrees"]
    if rows:
        worst = max(rows, key=lambda row: abs(float(row["standard_errors"])))
        where = " ".join(f"{name}={worst[name]}" for name in LINK_PARAMETERS if worst.get(name))
        raise WpcnError(
            f"solver and simulator disagree beyond chance in {len(rows)} rows of {path}; worst is "
            f"{worst['metric']} of {worst['protocol']} in {worst['figure']}, by "
            f"{worst['standard_errors']} standard errors, at {where}"
        )
