"""Groups of points, so that a cluster gets one submission for many short jobs.

A batch stores each point in the cache as it finishes, and the points are not its declared
outputs. So a batch that is killed, or that has a failing point, loses nothing else.
"""

import json
import math
from collections.abc import Sequence
from pathlib import Path

from wpcn.curves import CurveFile
from wpcn.inputs.files import packed, unpacked
from wpcn.pipeline.cache import PointCache
from wpcn.pipeline.points import Point, by_contents
from wpcn.support.errors import WpcnError
from wpcn.support.files import write_whole
from wpcn.support.fingerprint import digest

_POINTS = 100
_SECONDS = 300
_MOST_BATCHES = 100
"""For one table. Beyond that its batches grow instead."""


def split(points: Sequence[Point]) -> list[Sequence[Point]]:
    """Deal points into batches of similar cost."""
    wanted = max(len(points) / _POINTS, sum(point.seconds for point in points) / _SECONDS)
    count = min(math.ceil(wanted), _MOST_BATCHES, len(points))
    ordered = sorted(points, key=lambda point: point.seconds)
    return [ordered[index::count] for index in range(count)]


class Batches:
    """The batches of one run. `<key>.json` lists the points, and `<key>.done` the failures.

    A batch carries the curves that its points were planned with, so an edit cannot reach it.
    """

    def __init__(self, folder: Path, cache: PointCache) -> None:
        self.folder, self._cache = folder, cache
        self._done_of: dict[str, Path] = {}

    def covering(self, missing: Sequence[Point], again: bool = False) -> list[str]:
        """Return the outputs of batches that compute these points, each point in one only.

        Points that are few and quick make one batch. `again` computes cached ones too.
        """
        for batch in split([point for point in missing if point.key not in self._done_of]):
            key = digest(self._cache.code, str(again), *(point.key for point in batch))
            values = (value for point in batch for value in point.settings.values())
            files = dict.fromkeys(value for value in values if isinstance(value, CurveFile))
            points = [point.as_dict() for point in batch]
            order = {"again": again, "points": points, "files": [*map(packed, files)]}
            write_whole(self.folder / f"{key}.json", json.dumps(order, default=by_contents))
            done = self.folder / f"{key}.done"
            done.unlink(missing_ok=True)  # its points are missing, whatever it says
            self._done_of |= {point.key: done for point in batch}
        return sorted({str(self._done_of[point.key]) for point in missing})

    def _order(self, key: str) -> tuple[list[Point], bool]:
        order = json.loads((self.folder / f"{key}.json").read_bytes())
        files = {file.digest: file for file in (unpacked(*copy) for copy in order["files"])}
        for settings in (each["settings"] for each in order["points"]):
            named = {name: value for name, value in settings.items() if isinstance(value, dict)}
            settings |= {name: files[value["file"]] for name, value in named.items()}
        return [Point(**each) for each in order["points"]], order["again"]

    def seconds(self, key: str) -> float:
        """Return a generous guess at the time to compute a batch."""
        return sum(point.seconds for point in self._order(key)[0])

    def minutes(self, key: str) -> int:
        """Return the time to request for a batch."""
        return 10 + math.ceil(3 * self.seconds(key) / 60)

    def run(self, key: str) -> None:
        """Compute a batch. A failure is left for the tables that need that point to report."""
        failures = {}
        points, again = self._order(key)
        for point in points:
            try:
                if again:
                    self._cache.discard(point)
                if not self._cache.holds(point):
                    self._cache.compute(point)
            except WpcnError as error:
                failures[point.key] = str(error)
        write_whole(self.folder / f"{key}.done", json.dumps(failures))

    def failure(self, point: Point) -> str | None:
        """Return why a point's batch could not compute it."""
        done = self._done_of.get(point.key)
        return json.loads(done.read_bytes()).get(point.key) if done else None
