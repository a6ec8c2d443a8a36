"""A figure's job, which never runs in Snakemake's process: matplotlib is not safe in threads."""

import contextlib
from collections.abc import Sequence
from pathlib import Path

from wpcn.conductor.workers import Workers
from wpcn.plots.job import draw_files
from wpcn.plots.spec import PlotSpec
from wpcn.support.errors import WpcnError
from wpcn.support.files import write_whole


def draw_apart(
    name: str,
    spec: PlotSpec,
    table: Path,
    outputs: Sequence[Path],
    log: Path,
    workers: Workers | None = None,
) -> None:
    """Draw a table in one of these workers, or else in a new process."""
    with contextlib.ExitStack() as stack:
        if workers is None:
            workers = Workers()
            stack.callback(workers.stop)
        is_drawn, text = workers.run(draw_files, spec, table, outputs)
    write_whole(log, text)
    if not is_drawn:
        raise WpcnError(f"drawing {name} failed: {text.strip().splitlines()[-1]}")
