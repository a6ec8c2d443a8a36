"""The results that claims are checked on, provided that they are for the paper's setup."""

import functools
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from wpcn.claims.sampling import Sampler
from wpcn.design.result import Design
from wpcn.exact.curvature import Curvature
from wpcn.exact.evaluation import Evaluation
from wpcn.kinds import PAPER_FIGURES
from wpcn.kinds.variables import PART_DEFAULTS, plain
from wpcn.model.link import Link
from wpcn.pipeline.queries import CURVATURE, HTT_ERRORS, OPTIMUM, SOLUTION, Source
from wpcn.pipeline.tables import read_table
from wpcn.support.arrays import Numbers

Where = float | str | Sequence[float] | None

_BEYOND_THE_PAPER = ("horizon", "extra_loss")
"""Variables that the paper does not have. A row that sets one is not of its setup."""


class NotApplicable(Exception):
    """The run does not hold the setup that a claim is about."""


class Evidence(Sampler):
    """A run's link and tables, and the one way by which a check computes a further point.

    That way is `solution`, `link_error`, `curvature`, `optimum` and `simulation`.
    """

    def __init__(
        self, link: Link, tables: Mapping[str, Path], source: Source | None = None
    ) -> None:
        super().__init__(source)
        self._link, self._tables = link, tables
        self._read = functools.cache(read_table)

    def link(self, **changes: float) -> Link:
        """Return the paper's link with changes, if the config agrees on everything else."""
        paper = Link().replace(**changes)
        ours = self._link.as_dict() | changes
        theirs = paper.as_dict()
        if changed := [name for name in theirs | ours if ours.get(name) != theirs.get(name)]:
            raise NotApplicable(f"the config changes {', '.join(changed)}")
        return paper

    def rows(self, figure: str, along: str, **where: Where) -> pd.DataFrame:
        """Select a figure's exact rows that have the paper's parameters, sorted `along`.

        `where` changes that: a value must match, a sequence must be there in full, and None
        leaves the column free, as `along` is.
        """
        if figure not in self._tables:
            kind = f" of kind {PAPER_FIGURES[figure].name}" if figure in PAPER_FIGURES else ""
            raise NotApplicable(f"the config has no {figure}{kind}")
        if self._link.parts and figure in PAPER_FIGURES and PAPER_FIGURES[figure].is_ideal:
            raise NotApplicable(f"the config changes {', '.join(self._link.parts)}")
        rows = self._read(self._tables[figure])
        paper = {name: value for name, value in Link().as_dict().items() if name in rows}
        wanted = paper | {along: None} | where
        if missing := [name for name in wanted if name not in rows]:
            raise NotApplicable(f"{figure} has no column {missing[0]}")
        rows = rows[rows["method"] != "simulate"]
        for name in _BEYOND_THE_PAPER:
            if name in rows and name not in wanted:
                rows = require(rows[rows[name].fillna(0) == 0], f"{figure} without {name}")
        for name, default in PART_DEFAULTS.items():
            if name in rows and name not in wanted:
                usual = rows[name].isna() | rows[name].isin(["", plain(default)])
                rows = require(rows[usual], f"{figure} with the paper's {name}")
        for name, values in wanted.items():
            if isinstance(values, str):
                rows = require(rows[rows[name] == values], f"{figure} with {name} = {values}")
            elif values is not None:
                matches = [_matching(rows, name, value, figure) for value in np.atleast_1d(values)]
                rows = rows[np.any(matches, axis=0)]
        return rows.sort_values(along, kind="stable")

    def solution(
        self, link: Link, protocol: str = "fb-ftt", horizon: int | None = None
    ) -> Evaluation:
        """Solve for the long run, or for the first `horizon` rounds from an empty battery."""
        return SOLUTION.ask(self._source, link, protocol, horizon=horizon)

    def link_error(self, link: Link) -> float:
        """Return HTT's ε₂, by quadrature of (8)."""
        return HTT_ERRORS.ask(self._source, link)[1]

    def curvature(self, link: Link) -> Curvature:
        """Return q″ of Appendix D, at the link's target."""
        return CURVATURE.ask(self._source, link)

    def optimum(
        self, link: Link, delay: int | None = None, margin: float = 0.0, horizon: int | None = None
    ) -> Design:
        """Find FB-FTT's best target, and n with a `delay`, for `margin` dB more path loss.

        It is the best in the long run, or over the first `horizon` rounds from an empty battery.
        """
        return OPTIMUM.ask(self._source, link, delay=delay, margin=margin, horizon=horizon)


def _matching(rows: pd.DataFrame, name: str, value: float, figure: str) -> Numbers:
    same = np.isclose(rows[name].to_numpy(float), value, rtol=1e-9, atol=0)
    require(rows[same], f"{figure} with {name} = {value:g}")
    return same


def require(rows: pd.DataFrame, what: str = "the range that it is about") -> pd.DataFrame:
    """Return rows that a claim cannot do without."""
    if rows.empty:
        raise NotApplicable(f"the run has no rows of {what}")
    return rows


def side_by_side(rows: pd.DataFrame, index: list[str], column: str, value: str) -> pd.DataFrame:
    """Tabulate `value` with one column for each `column`, where all of them have it."""
    return require(rows.groupby([*index, column])[value].first().unstack(column).dropna())
