"""Groups of points, so that a cluster gets one submission for many short jobs.

A batch stores each point in the cache as it finishes, and the points are not its declared
outputs. So a batch that is killed, or that has a failing point, loses nothing else.
"""

import math
from collections.abc import Collection, Iterable

from wpcn.pipeline.cache import PointCache
from wpcn.pipeline.points import Point
from wpcn.support.errors import WpcnError

_POINTS = 100
_SECONDS = 300
_MOST_BATCHES = 100
"""For one table. Beyond that its batches grow instead."""


def batch_count(points: Collection[Point]) -> int:
    """Return how many batches these points deserve."""
    wanted = max(len(points) / _POINTS, sum(point.seconds for point in points) / _SECONDS)
    return min(math.ceil(wanted), _MOST_BATCHES, len(points))


def split(points: Collection[Point], count: int | None = None) -> list[list[Point]]:
    """Deal points into batches of similar cost. The keys scatter any part of a sweep over all."""
    count = batch_count(points) if count is None else count
    ordered = sorted(points, key=lambda point: (point.seconds, point.key))
    return [ordered[index::count] for index in range(count)]


def minutes(points: Iterable[Point]) -> int:
    """Return the time to request for a batch."""
    return 10 + math.ceil(3 * sum(point.seconds for point in points) / 60)


def run_batch(cache: PointCache, points: Iterable[Point], again: bool = False) -> dict[str, str]:
    """Compute the points that the cache lacks, or all `again`. Return the failures, by key."""
    failures = {}
    for point in points:
        try:
            if again or not cache.holds(point):
                cache.compute(point)
        except WpcnError as error:
            cache.discard(point)
            failures[point.key] = str(error)
    return failures
