"""What several test modules share."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from hypothesis import strategies as st

from wpcn import Link
from wpcn.support.files import csv_rows

ROOT = Path(__file__).parents[1]
SMALL = ROOT / "tests" / "data" / "small.yaml"
KERNELS = {"NUMBA_CACHE_DIR": str(ROOT / "workflow" / "wpcn" / "__pycache__")}
"""Kernels are named by their code, so a copy of the project need not compile them again."""


def log_uniform(low, high):
    return st.floats(0, 1).map(lambda share: min(low * (high / low) ** share, high))


links = st.builds(
    Link,
    charger_power=log_uniform(0.3, 300),
    sensitivity=st.sampled_from([0.0, 4e-6, 2e-5]),
    m=log_uniform(0.5, 100),
    k=st.sampled_from([16, 312, 1000]),
    n=st.integers(100, 1000),
    v=st.integers(100, 3000),
    battery=log_uniform(1e-8, 1e-3) | st.just(float("inf")),
    target_error=log_uniform(1e-10, 0.5),
)
protocols = st.sampled_from(["htt", "fb-ftt", "fb-ftut", "ftt"])


def python(*arguments, env=None, source=ROOT, **options):
    """Run Python with the package from `source`."""
    environment = KERNELS | os.environ | {"PYTHONPATH": str(source / "workflow")} | (env or {})
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, env=environment, capture_output=True, text=True, **options)


def wpcn(*arguments, **options):
    return python("-m", "wpcn", *arguments, **options)


def rows_of(path):
    return csv_rows(Path(path).read_text("utf-8"))


def edit(path, old, new):
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), "utf-8")


def copy_project(folder, without="kernels-*"):
    """Copy the workflow and its package, for a test that edits them."""
    for name in ("workflow", "profiles"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns(without))
    shutil.copy(ROOT / "Snakefile", folder)
    return folder


class Workspace:
    """A working directory for the real workflow."""

    def __init__(self, folder, config=None, source=ROOT):
        folder.mkdir(parents=True, exist_ok=True)
        self.folder, self.source, self.config = folder, source, folder / "config.yaml"
        self.config.write_text(config or SMALL.read_text(), "utf-8")

    def command(self, *arguments, cores=2):
        snakefile = str(self.source / "Snakefile")
        return ["-m", "snakemake", "--cores", str(cores), "--snakefile", snakefile, *arguments]

    def run(self, *arguments, cores=2, fails=False, env=None):
        """Run Snakemake, and return all that it printed."""
        command = self.command(*arguments, cores=cores)
        done = python(*command, cwd=self.folder, source=self.source, env=env, timeout=600)
        assert bool(done.returncode) == fails, done.stdout + done.stderr
        return done.stdout + done.stderr

    def stamps(self, pattern="results/cache/points/*/*.csv"):
        """Identify each write of each file."""
        files = (path for path in self.folder.glob(pattern) if path.is_file())
        return {(path, path.stat().st_ino, path.stat().st_mtime_ns) for path in files}

    def computed_by(self, *arguments):
        """Run, and count the points that were written."""
        before = self.stamps()
        self.run(*arguments)
        return len(self.stamps() - before)

    def products(self):
        """Return the bytes of every table, figure and cached point."""
        patterns = "results/*.csv", "figures/*", "results/cache/points/*/*.csv"
        paths = (path for pattern in patterns for path in self.folder.glob(pattern))
        return {path.relative_to(self.folder): path.read_bytes() for path in paths}
