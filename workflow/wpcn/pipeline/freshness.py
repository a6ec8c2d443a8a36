"""Whether a table or figure on disk is what this config and this code would make.

File times cannot say: a clone, a checkout or a copy changes them. Each product has a receipt
instead, a digest of its recipe, its inputs' bytes and its own. When the receipt does not match,
its trigger file is rewritten. That file is an input of the product's rule, so Snakemake then
rebuilds it.
"""

import os
import time
from dataclasses import dataclass
from pathlib import Path

from wpcn.support.files import write_whole
from wpcn.support.fingerprint import digest


@dataclass(frozen=True)
class Product:
    """The outputs of one job, and a digest of all that decides them."""

    folder: Path
    name: str
    recipe: str
    outputs: tuple[Path, ...]
    inputs: tuple[Path, ...] = ()

    @property
    def trigger(self) -> Path:
        """Named after the recipe, so that a dry run of another config disturbs nothing."""
        return self.folder / f"{self.name}.{self.recipe}.trigger"

    @property
    def _receipt(self) -> Path:
        return self.folder / f"{self.name}.receipt"

    def _state(self) -> str:
        files = (*self.inputs, *self.outputs)
        return digest(self.recipe, *(digest(path.read_bytes()) for path in files))

    def is_fresh(self) -> bool:
        """Tell whether the outputs were made from this recipe and these inputs, and not edited."""
        try:
            return self.trigger.exists() and self._receipt.read_text() == self._state()
        except (OSError, UnicodeError):
            return False

    def demand(self) -> None:
        """Make Snakemake rebuild the outputs. It compares contents too, hence the clock."""
        write_whole(self.trigger, f"{time.time_ns()}\n")
        for path in self.outputs:
            if path.exists() and path.stat().st_mtime >= self.trigger.stat().st_mtime:
                os.utime(path, (self.trigger.stat().st_mtime - 2,) * 2)

    def record(self) -> None:
        """Write the receipt for the outputs that are now on disk."""
        write_whole(self._receipt, self._state())
