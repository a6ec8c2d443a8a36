"""Points that no table lists: the solves, searches and simulations that the claims ask for.

A figure's point keeps ten digits. These keep their whole result, as JSON, because the answer to
one query is often the link of the next.
"""

import json
from collections.abc import Callable
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from wpcn.design.optimum import optimize
from wpcn.design.result import Design
from wpcn.exact.curvature import Curvature, curvature
from wpcn.exact.evaluation import Evaluation, evaluate, htt_errors
from wpcn.model.link import Link
from wpcn.model.parts import LINK_PARAMETERS
from wpcn.model.protocols import PROTOCOLS
from wpcn.pipeline.points import Point
from wpcn.simulation.run import Options, Simulation, sample
from wpcn.support.files import Row

Result = TypeVar("Result")
Source = Callable[[Point], list[Any]]
"""Gives a point's rows, by computing them or from a cache."""


class Query(NamedTuple, Generic[Result]):
    """A computation on a link, and how to rebuild its result from JSON."""

    kind: str
    run: Callable[..., Result]
    rebuild: Callable[[Any], Result]

    def ask(self, source: Source, link: Link, protocol: str = "", **options: Any) -> Result:
        """Return the result for a link. An option that is None keeps its default."""
        given = {name: value for name, value in options.items() if value is not None}
        (row,) = source(Point(self.kind, link.as_dict() | given, protocol))
        return self.rebuild(json.loads(row["result"]))


def _tuples(cells: dict[str, Any]) -> dict[str, Any]:
    return {name: tuple(cell) if isinstance(cell, list) else cell for name, cell in cells.items()}


SOLUTION = Query("solution query", evaluate, lambda cells: Evaluation(**cells))
HTT_ERRORS: Query[tuple[float, ...]] = Query("HTT query", htt_errors, tuple)
CURVATURE = Query(
    "curvature query",
    curvature,
    lambda cells: Curvature(*cells)._replace(at=Evaluation(**Curvature(*cells).at)),  # type: ignore[arg-type]
)
OPTIMUM = Query(
    "optimum query", optimize, lambda cells: Design(**cells | {"link": Link(**cells["link"])})
)
SIMULATION = Query(
    "simulation query",
    lambda link, protocol, rounds, seed, **options: sample(
        link, PROTOCOLS[protocol], rounds, seed, Options(**options)
    ),
    lambda cells: Simulation(**_tuples(cells)),
)
QUERIES: dict[str, Query[Any]] = {
    query.kind: query for query in (SOLUTION, HTT_ERRORS, CURVATURE, OPTIMUM, SIMULATION)
}


def answer(point: Point) -> list[Row]:
    """Compute a query's one row: its parameters, then its result."""
    options: dict[str, Any] = dict(point.settings)
    link = Link(**{name: options.pop(name) for name in LINK_PARAMETERS if name in options})
    options |= {"protocol": point.protocol} if point.protocol else {}
    result = json.dumps(QUERIES[point.kind].run(link, **options), default=_plain)
    return [{"query": point.kind, "protocol": point.protocol, **point.settings, "result": result}]


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    return value.as_dict() if isinstance(value, Link) else vars(value)
