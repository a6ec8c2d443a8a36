"""The process that draws a figure."""

import os
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path

from wpcn.plots.spec import PlotSpec
from wpcn.support.errors import WpcnError
from wpcn.support.files import write_whole
from wpcn.support.fingerprint import PACKAGE


def draw_apart(name: str, spec: PlotSpec, table: Path, outputs: Iterable[Path], log: Path) -> None:
    """Draw a table in a new process, so that no figure depends on those before it."""
    search_path = os.pathsep.join(filter(None, [str(PACKAGE.parent), os.getenv("PYTHONPATH")]))
    done = subprocess.run(
        [sys.executable, "-P", "-m", "wpcn.plots", table, *outputs],
        env=os.environ | {"PYTHONPATH": search_path, "PYTHONIOENCODING": "utf-8"},
        input=spec.as_json(),
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
    write_whole(log, done.stderr)
    if done.returncode:
        *_, cause = f"exit status {done.returncode}", *done.stderr.strip().splitlines()
        raise WpcnError(f"drawing {name} failed: {cause}")
