"""A guard against slowing down: this checkout's times over those of the latest release."""

import json
import os
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from measure import ROOT, copy_sources, paper_points, python_seconds, record

from wpcn.kinds import link_of

RELEASE = "ea263b5"


def unpack_release(folder, *paths):
    archive = subprocess.run(
        ["git", "archive", RELEASE, *paths], cwd=ROOT, capture_output=True, check=False
    )
    if archive.returncode:
        sys.exit(f"this group needs commit {RELEASE} in the history; try a full clone")
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)


@contextmanager
def timer_of(tree):
    """Yield a function that times one call in a process with this tree's package."""
    command = [sys.executable, Path(__file__).with_name("time_version.py")]
    environment = os.environ | {"PYTHONPATH": str(tree / "workflow")}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, env=environment, **pipes) as process:
        package = Path(process.stdout.readline().strip())
        assert package.resolve().is_relative_to(tree.resolve()), package

        def timed(*call):
            print(json.dumps(call), file=process.stdin, flush=True)
            return float(process.stdout.readline())

        yield timed


def release(every=4, turns=40):
    """The versions take turns call by call, since a shared host's speed changes within seconds."""
    points = [
        ("solver", link_of(point.settings).as_dict(), point.protocol or "fb-ftt")
        for point in paper_points()[1][::every]
    ]
    cases = {f"solver, median of {len(points)} points": (points, 3)} | {
        f"simulator, {name.upper()}": ([("simulator", {}, name)] * turns, 1)
        for name in ("fb-ftt", "fb-ftut", "htt")
    }
    with tempfile.TemporaryDirectory() as folder:
        unpack_release(folder, "workflow")
        with timer_of(ROOT) as new, timer_of(Path(folder)) as old:
            for what, (calls, repeats) in cases.items():
                pairs = [
                    [min(timed(*call) for _ in range(repeats)) for timed in (new, old)]
                    for call in calls
                ]
                ours, theirs = np.median(pairs, axis=0)
                detail = f"{1e3 * ours:.3g} ms against {1e3 * theirs:.3g} ms"
                record(f"Time over the release's: {what}", ours / theirs, detail, most=1.1)


def start_up(turns=15):
    with tempfile.TemporaryDirectory() as folder:
        unpack_release(folder, "workflow")
        pairs = [
            [python_seconds(tree, "-m", "wpcn", "point") for tree in (ROOT, Path(folder))]
            for _ in range(turns)
        ]
    ours, theirs = np.min(pairs, axis=0)
    detail = f"{ours:.2f} s against {theirs:.2f} s"
    record("Time over the release's: warm `wpcn point`", ours / theirs, detail, most=1.3)


def default_run():
    """Time default runs with no cached point and no compiled kernel."""

    def cold(fill, *arguments):
        with tempfile.TemporaryDirectory() as folder:
            fill(Path(folder))
            command = "-m", "snakemake", "-c", "all", *arguments
            return python_seconds(Path(folder), *command, NUMBA_CACHE_DIR=f"{folder}/kernels")

    sources = "workflow", "profiles", "Snakefile", "config.yaml"
    whole = cold(copy_sources)
    theirs = cold(lambda folder: unpack_release(folder, *sources))
    fewer = cold(copy_sources, "--config", "studies={imperfect_csi: null, harq: null}")
    for what, ours, other, most in (
        ("Time over the release's: cold default run", whole, theirs, 1.3),
        ("The same without the studies of CSI and HARQ", fewer, theirs, 1.3),
        ("Cold default run, over one without those studies", whole, fewer, 1.25),
    ):
        record(what, ours / other, f"{ours:.0f} s against {other:.0f} s", most=most)
