"""Which jobs compute the missing points: one for each point, or batches of them."""

import sys
from pathlib import Path

from wpcn.conductor.catalogue import Catalogue
from wpcn.pipeline.batches import Batches
from wpcn.pipeline.cache import PointCache
from wpcn.pipeline.plan import map_rows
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
        """List the points' files, or the batches that compute the missing ones."""
        if name not in self._inputs:
            points, missing = self._catalogue.points(name), self.missing(name)
            batched = batched or len(missing) > _MOST_JOBS
            groups = [list(missing.values())] if batched else self._rows(name, missing)
            grouped = {point.key for group in groups for point in group}
            inputs = [self._cache.path(key) for key in points if key not in grouped]
            inputs += sorted({done for group in groups for done in self.batches.covering(group)})
            self._inputs[name] = inputs
        return self._inputs[name]

    def _rows(self, name: str, missing: dict[str, Point]) -> list[list[Point]]:
        """Group the missing points of a heat map that is not the paper's, a job for each row."""
        studies = self._catalogue.config.everything

        def rows_of(each: str) -> list[list[Point]]:
            return (
                []
                if each in self._catalogue.config.figures
                else map_rows(studies[each], self._catalogue.entries(each))
            )

        if not missing or name not in studies or not (rows := rows_of(name)):
            return []
        # A `point` job deletes its file as it starts, so no batch may stand in for one.
        others = (each for each in studies if not rows_of(each))
        wanted = missing.keys() - {key for each in others for key in self._catalogue.points(each)}
        return [list({p.key: p for p in row if p.key in wanted}.values()) for row in rows]
