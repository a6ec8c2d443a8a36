"""Released module paths whose modules have moved. Both names give the same module object."""

import importlib
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "wpcn.arrays": "wpcn.support.arrays",
    "wpcn.errors": "wpcn.support.errors",
    "wpcn.fingerprint": "wpcn.support.fingerprint",
    "wpcn.folders": "wpcn.support.folders",
    "wpcn.jit": "wpcn.support.jit",
    "wpcn.threads": "wpcn.support.threads",
    "wpcn.inputs.kinds": "wpcn.kinds",
    "wpcn.pipeline.files": "wpcn.support.files",
    "wpcn.pipeline.project": "wpcn.conductor.project",
    "wpcn.pipeline.snakefile": "wpcn.conductor.snakefile",
}


class _Aliases:
    """A finder and loader for the old names, which loads nothing until one is imported."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        # An import yields whatever sys.modules holds once this returns.
        sys.modules[module.__name__] = importlib.import_module(MOVED[module.__name__])


def install() -> None:
    """Make the old names importable."""
    if not any(isinstance(finder, _Aliases) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Aliases())
