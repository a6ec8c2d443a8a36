"""One CSV for each computed point, in a folder named after the code that computed it.

A file's last cell is a digest of all before it, so that a damaged one is never read.
"""

import contextlib
import shutil
from collections.abc import Collection
from pathlib import Path

from wpcn.pipeline.points import Point
from wpcn.support.errors import WpcnError
from wpcn.support.files import csv_rows, csv_text, write_whole
from wpcn.support.fingerprint import NUMERICAL_LIBRARIES, digest, fingerprint

POINT_SOURCES = (
    "closed_forms.py",
    "timing_answers.py",
    "support/jit.py",
    "support/numeric.py",
    "support/text.py",
    "support/vectors/*.py",
    "curves/**/*.py",
    "design/**/*.py",
    "exact/**/*.py",
    "kinds/**/*.py",
    "model/**/*.py",
    "pipeline/compute.py",
    "pipeline/queries.py",
    "policies/**/*.py",
    "simulation/**/*.py",
)
"""Every file that can change a point's numbers."""

_TRAILER = len(digest("")) + 1


class PointCache:
    """The cache under `root`."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self.code = fingerprint(POINT_SOURCES, NUMERICAL_LIBRARIES)
        self.folder = root / self.code

    def path(self, key: str) -> str:
        """Return where the point with this key is kept."""
        return f"{self.folder}/{key}.csv"

    def _load(self, point: Point) -> bytes | None:
        try:
            with open(self.path(point.key), "rb") as file:
                data = file.read()
        except OSError:
            return None
        whole = data[-_TRAILER:] == f"{digest(point.key, data[:-_TRAILER])}\n".encode()
        return data if whole else None

    def holds(self, point: Point) -> bool:
        """Tell whether the point's file is there and whole."""
        return self._load(point) is not None

    def discard(self, point: Point) -> None:
        """Remove a point's file, if it has one that can be removed."""
        with contextlib.suppress(OSError):
            Path(self.path(point.key)).unlink()

    def read(self, point: Point) -> list[dict[str, str]]:
        """Return the point's rows."""
        data = self._load(point)
        if data is None:
            raise WpcnError(f"{self.path(point.key)} is missing or damaged: {point}")
        rows = csv_rows(data.decode())
        return [{name: cell for name, cell in row.items() if name != "checksum"} for row in rows]

    def compute(self, point: Point) -> None:
        """Compute a point and store it. A failure names the point's parameters."""
        from wpcn.pipeline.compute import compute  # loads numba

        try:
            rows = compute(point)
            columns = [*dict.fromkeys(name for row in rows for name in row), "checksum"]
            text = csv_text(({**row, "checksum": ""} for row in rows), columns)[:-1]
            write_whole(Path(self.path(point.key)), f"{text}{digest(point.key, text)}\n")
        except Exception as error:
            raise WpcnError(f"{point} failed: {type(error).__name__}: {error}") from error

    def obtain(self, point: Point) -> list[dict[str, str]]:
        """Return the point's rows, computing it if need be."""
        if not self.holds(point):
            self.compute(point)
        return self.read(point)

    def prune(self, wanted: Collection[str]) -> int:
        """Remove every point but those with these keys. Return how many files went."""
        removed = 0
        for folder in self.root.glob("*/"):
            if folder != self.folder:
                removed += sum(1 for _ in folder.iterdir())
                shutil.rmtree(folder)
        for path in self.folder.glob("*"):
            if path.is_file() and path.name.removesuffix(".csv") not in wanted:
                path.unlink()
                removed += 1
        return removed
