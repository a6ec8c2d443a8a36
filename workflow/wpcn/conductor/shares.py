"""The claims, dealt among a few jobs that run side by side.

What a check asks for depends on the answers so far: it simulates the design that a search found,
and only if the claim failed. So its points cannot be planned. A share stores each in the cache
as it goes, as a batch does, and its file holds its claims' rows and the points that they used.
"""

import json
from collections.abc import Mapping
from pathlib import Path

from wpcn.conductor.layout import CACHE
from wpcn.model.link import Link
from wpcn.pipeline.cache import PointCache
from wpcn.pipeline.points import Point
from wpcn.support.files import csv_text, write_whole
from wpcn.support.garbage import collect_once

SHARES = range(6)


def share_path(index: int) -> Path:
    """Return a share's file."""
    return CACHE / "evidence" / f"{index}.json"


def check_share(index: int, link: Link, tables: Mapping[str, Path], cache: PointCache) -> None:
    """Check a share's claims, computing only the points that the cache lacks."""
    from wpcn.claims.evidence import Evidence
    from wpcn.claims.table import CLAIMS, check

    collect_once()  # room for pandas and the tables
    used: dict[str, Point] = {}

    def source(point: Point) -> list[dict[str, str]]:
        used[point.key] = point
        return cache.obtain(point)

    evidence = Evidence(link, tables, source)
    rows = [(at, check(CLAIMS[at], evidence)) for at in range(index, len(CLAIMS), len(SHARES))]
    points = [point.as_dict() for point in used.values()]
    write_whole(share_path(index), json.dumps({"rows": rows, "points": points}))


def points_of(index: int) -> list[Point]:
    """Return the points that a share used when it last ran, if its file can be read."""
    try:
        return [Point(**each) for each in json.loads(share_path(index).read_bytes())["points"]]
    except (OSError, ValueError, LookupError, TypeError):
        return []


def gathered_text() -> str:
    """Return the claims table, from every share."""
    files = (json.loads(share_path(index).read_bytes()) for index in SHARES)
    rows = dict(row for file in files for row in file["rows"])
    return csv_text(rows[at] for at in sorted(rows))
