"""Which jobs compute the missing points: one for each point, or batches of them."""

import sys
from collections.abc import Callable
from pathlib import Path

from wpcn.conductor.catalogue import Catalogue
from wpcn.pipeline.batches import Batches
from wpcn.pipeline.cache import PointCache
from wpcn.pipeline.plan import curve_rows, map_rows
from wpcn.pipeline.points import Point

_MOST_JOBS = 8000
"""Snakemake's scheduling is quadratic, so a table with more new points is batched anywhere."""


class Jobs:
    """The point jobs and batches of one run. A `name` is any that the catalogue has points for."""

    def __init__(
        self, catalogue: Catalogue, cache: PointCache, folder: Path, *, leads: bool
    ) -> None:
        self._catalogue, self._cache, self._leads = catalogue, cache, leads
        self.batches = Batches(folder, cache)
        self.is_forced: Callable[[], bool] = lambda: False
        """Whether cached points are computed again. Snakemake says so only when it plans."""
        self._missing: dict[str, dict[str, Point]] = {}
        self._inputs: dict[str, list[str]] = {}

    def missing(self, name: str) -> dict[str, Point]:
        """Return the points that the cache lacked when first asked. Damaged ones are removed."""
        if name not in self._missing:
            points = self._catalogue.points(name)
            missing = {key: point for key, point in points.items() if not self._cache.holds(point)}
            for key, point in missing.items():
                if self._leads and self._cache.discard(point):
                    print(
                        f"{self._cache.path(key)} was damaged, so it is recomputed", file=sys.stderr
                    )
            self._missing[name] = missing
        return self._missing[name]

    def inputs(self, name: str, batched: bool) -> list[str]:
        """List the points' files, or the batches that compute the missing or forced ones.

        A batched run names no point's file, so nothing can make a job of a single point.
        """
        if name not in self._inputs:
            points, missing = self._catalogue.points(name), self.missing(name)
            again = self.is_forced()
            wanted = points if again else missing
            if batched or len(wanted) > _MOST_JOBS:
                inputs = self.batches.covering(list(wanted.values()), again)
            else:
                rows = self._rows(name, wanted)
                grouped = {point.key for row in rows for point in row}
                inputs = [self._cache.path(key) for key in points if key not in grouped]
                inputs += sorted({out for row in rows for out in self.batches.covering(row, again)})
            self._inputs[name] = inputs
        return self._inputs[name]

    def _rows(self, name: str, missing: dict[str, Point]) -> list[list[Point]]:
        """Group the missing points of a study that is not the paper's, by row or by curve."""
        config = self._catalogue.config
        studies = config.everything

        def rows_of(each: str) -> list[list[Point]]:
            if each in config.figures:
                return []
            entries = self._catalogue.entries(each)
            return map_rows(studies[each], entries) or (
                curve_rows(entries) if each in config.drawn else []
            )

        if not missing or name not in studies or not (rows := rows_of(name)):
            return []
        # A `point` job deletes its file as it starts, so no batch may stand in for one.
        others = (each for each in studies if not rows_of(each))
        wanted = missing.keys() - {key for each in others for key in self._catalogue.points(each)}
        return [list({p.key: p for p in row if p.key in wanted}.values()) for row in rows]
