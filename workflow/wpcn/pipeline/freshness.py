"""Whether a table or figure on disk is what this config and this code would make.

File times cannot say: a clone, a checkout or a copy changes them. Each product has a receipt
instead, a digest of its recipe, its inputs' bytes and its own. Snakemake knows only times,
so a product whose receipt does not match gets an input that is newer than it: the mark of the
run's start.
"""

import os
import time
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from wpcn.support.files import write_whole
from wpcn.support.fingerprint import digest


def mark_start(mark: Path, outputs: Iterable[Path]) -> None:
    """Make `mark` newer than any output, even one that is dated in the future.

    Snakemake compares contents too, hence the clock.
    """
    write_whole(mark, f"{time.time_ns()}\n")
    now = mark.stat().st_mtime
    for path in outputs:
        if path.exists() and path.stat().st_mtime >= now:
            os.utime(path, (now - 2, now - 2))


@dataclass(frozen=True)
class Product:
    """The outputs of one job, and a digest of all that decides them."""

    folder: Path
    name: str
    recipe: str
    outputs: tuple[Path, ...]
    inputs: tuple[Path, ...] = ()

    @property
    def _receipt(self) -> Path:
        return self.folder / f"{self.name}.receipt"

    def _state(self) -> str:
        files = (*self.inputs, *self.outputs)
        return digest(self.recipe, *(digest(path.read_bytes()) for path in files))

    def is_fresh(self) -> bool:
        """Tell whether the outputs were made from this recipe and these inputs, and not edited."""
        try:
            return self._receipt.read_text() == self._state()
        except (OSError, UnicodeError):
            return False

    def written(self) -> tuple[int, ...]:
        """Return the times of the outputs that exist, which tell whether a run has made them."""
        return tuple(path.stat().st_mtime_ns for path in self.outputs if path.exists())

    def record(self) -> None:
        """Write the receipt for the outputs that are now on disk."""
        write_whole(self._receipt, self._state())
