"""The process that draws a figure."""

from collections.abc import Iterable
from pathlib import Path

from wpcn.conductor.workers import ask
from wpcn.plots.spec import PlotSpec
from wpcn.support.errors import WpcnError
from wpcn.support.files import write_whole


def draw_apart(name: str, spec: PlotSpec, table: Path, outputs: Iterable[Path], log: Path) -> None:
    """Draw a table in a process of its own: matplotlib is not thread-safe."""
    cause, said = ask("wpcn.plots", [spec.as_json(), *map(str, [table, *outputs])])
    write_whole(log, said)
    if cause:
        raise WpcnError(f"drawing {name} failed: {cause}")
