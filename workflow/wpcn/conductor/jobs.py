"""Which jobs compute the missing points: one for each point, or batches of them.

A table's jobs follow from the config and the cache alone, whatever else is asked for. A batch's
name says which of the config's points it holds, so a job's own process needs no list of them.

In a local run a point is a job, except that a study's heat map has one for each row, and a study of
over 40 points one for each curve. A table with over 8,000 new points goes in batches, because
Snakemake's scheduling time grows with the square of the jobs. A cluster always takes batches.
"""

import contextlib
import json
import os
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple, Self

from wpcn.conductor.catalogue import Catalogue
from wpcn.pipeline.batches import batch_count, minutes, split
from wpcn.pipeline.cache import PointCache
from wpcn.pipeline.plan import curve_rows, map_rows
from wpcn.pipeline.points import Point

_MOST_JOBS = 8000
"""Snakemake's scheduling is quadratic, so a table with more new points is batched anywhere."""


class Batch(NamedTuple):
    """One group of a table's points."""

    name: str
    """Any that the catalogue has points for."""
    grouping: str
    """`row`, `point`, or `ofN` for N even shares."""
    number: int
    again: bool
    """Whether it computes cached points too."""

    def __str__(self) -> str:
        return f"{self.name}.{self.grouping}.{self.number}.{'all' if self.again else 'new'}"

    @classmethod
    def named(cls, key: str) -> Self:
        """Undo `str`."""
        name, grouping, number, which = key.rsplit(".", 3)
        return cls(name, grouping, int(number), which == "all")


class Jobs:
    """The point jobs and batches of one run. Nothing here writes a file."""

    def __init__(self, catalogue: Catalogue, cache: PointCache, folder: Path) -> None:
        self._catalogue, self._cache, self.folder = catalogue, cache, folder
        self.is_forced: Callable[[], bool] = lambda: False
        """Whether cached points are computed again. Snakemake says so only when it plans."""
        self._missing: dict[str, dict[str, Point]] = {}
        self._inputs: dict[str, list[str]] = {}
        self._groups: dict[tuple[str, str], list[list[Point]]] = {}

    def missing(self, name: str) -> dict[str, Point]:
        """Return the points that the cache lacked, or held damaged, when first asked."""
        if name not in self._missing:
            points = self._catalogue.points(name).items()
            self._missing[name] = {key: at for key, at in points if not self._cache.holds(at)}
        return self._missing[name]

    def inputs(self, name: str, batched: bool) -> list[str]:
        """List the points' files, or the batches that compute the missing or forced ones.

        A batched run names no point's file, so nothing can make a job of a single point.
        """
        if name not in self._inputs:
            self._inputs[name] = self._plan(name, batched)
        return self._inputs[name]

    def _plan(self, name: str, batched: bool) -> list[str]:
        points, again = self._catalogue.points(name), self.is_forced()
        wanted = points if again else self.missing(name)
        damaged = [key for key in wanted if not again and os.path.isfile(self._cache.path(key))]
        for key in damaged:
            print(f"{self._cache.path(key)} is damaged, so it is recomputed", file=sys.stderr)

        def covering(grouping: str, keys: Iterable[str]) -> dict[str, str]:
            """Return the output of the batch that holds each of these points, if one does."""
            if not (chosen := set(keys)):
                return {}
            outputs: dict[str, str] = {}
            for number, group in enumerate(self._grouped(name, grouping)):
                if held := [point.key for point in group if point.key in chosen]:
                    done = self.done(Batch(name, grouping, number, again))
                    outputs |= dict.fromkeys(held, str(done))
            return outputs

        if batched or len(wanted) > _MOST_JOBS:
            return sorted({*covering(f"of{batch_count(wanted.values())}", wanted).values()})
        # Snakemake runs no `point` job for a file that is there, so a damaged one takes a batch.
        batches = covering("point", damaged) | covering("row", wanted)
        files = [self._cache.path(key) for key in points if key not in batches]
        return files + sorted({*batches.values()})

    def points(self, batch: Batch) -> list[Point]:
        """Return a batch's points, cached or not."""
        return self._grouped(batch.name, batch.grouping)[batch.number]

    def minutes(self, key: str) -> int:
        """Return the time to request for a batch."""
        batch = Batch.named(key)
        points = self.points(batch)
        if batch.name in self._missing and not batch.again:
            points = [point for point in points if point.key in self._missing[batch.name]]
        return minutes(points)

    def done(self, batch: Batch) -> Path:
        """Return a batch's output, which lists its failures."""
        return self.folder / f"{batch}.done"

    def failure(self, point: Point) -> str | None:
        """Return why the latest batch to fail at a point could not compute it."""
        found = []
        for done in self.folder.glob("*.done"):
            with contextlib.suppress(OSError, ValueError):  # another table's batch is starting
                if cause := json.loads(done.read_bytes()).get(point.key):
                    found.append((done.stat().st_mtime, str(cause)))
        return max(found)[1] if found else None

    def _grouped(self, name: str, grouping: str) -> list[list[Point]]:
        if (name, grouping) not in self._groups:
            points = self._catalogue.points(name).values()
            if grouping == "row":
                groups = self._rows(name)
            elif grouping == "point":
                groups = [[point] for point in points]
            else:
                groups = split(points, int(grouping.removeprefix("of")))
            self._groups[name, grouping] = groups
        return self._groups[name, grouping]

    def _rows(self, name: str) -> list[list[Point]]:
        """Group the points of a study that is not the paper's, by row or by curve."""
        config = self._catalogue.config
        studies = config.everything

        def rows_of(each: str) -> list[list[Point]]:
            if each in config.figures:
                return []
            entries = self._catalogue.entries(each)
            return map_rows(studies[each], entries) or (
                curve_rows(entries) if each in config.drawn else []
            )

        if name not in studies or not (rows := rows_of(name)):
            return []
        # A `point` job deletes its file as it starts, so no batch may stand in for one.
        others = (each for each in studies if not rows_of(each))
        taken = {key for each in others for key in self._catalogue.points(each)}
        groups = []
        for row in rows:
            groups.append(list({p.key: p for p in row if p.key not in taken}.values()))
            taken.update(point.key for point in row)
        return groups
