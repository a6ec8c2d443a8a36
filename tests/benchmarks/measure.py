"""What the benchmarks share: timing, the yardstick, and the table of targets."""

import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

from wpcn import Link, evaluate
from wpcn.inputs.config import load_config
from wpcn.pipeline.plan import expand

from baseline import baseline

ROOT = Path(__file__).parents[2]
missed = []
# A warm run has its bytecode, as the libraries that it is compared with do.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)


def seconds(function, *arguments, repeats=1, **options):
    """Return the least of several timings."""
    timings = []
    for _ in range(repeats):
        start = time.perf_counter()
        function(*arguments, **options)
        timings.append(time.perf_counter() - start)
    return min(timings)


def copy_sources(folder):
    for name in ("workflow", "profiles"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("Snakefile", "config.yaml"):
        shutil.copy(ROOT / name, folder)


def python_seconds(tree, *arguments, **variables):
    """Time Python in a tree, with that tree's package."""
    environment = os.environ | {"PYTHONPATH": str(tree / "workflow")} | variables
    options = {"cwd": tree, "env": environment, "check": True, "capture_output": True}
    return seconds(subprocess.run, [sys.executable, *arguments], **options)


def record(what, value, detail, least=0.0, most=np.inf, unit="×"):
    """Print a row of the table. One with neither bound is a plain figure."""
    target = f"≥ {least:g}{unit}" if least else f"≤ {most:g}{unit}" if most < np.inf else ""
    rounded, is_met = float(f"{value:.3g}"), least <= value <= most
    if not is_met:
        missed.append(what)
    verdict = ("yes" if is_met else "**no**") if target else ""
    print(f"| {what} | {target} | {rounded:g}{unit} | {verdict} | {detail} |", flush=True)


def baseline_seconds(link=None, protocol="fb-ftt"):
    return seconds(baseline, link or Link(), protocol, repeats=3)


def median_point(group, points, least=50):
    """Time the solver on (link, protocol) pairs, against the baseline."""
    timings, loose = [], 0
    for link, protocol in points:
        start = time.perf_counter()
        loose += evaluate(link, protocol).status == "not converged"
        timings.append(time.perf_counter() - start)
    plain, median = baseline_seconds(), np.median(timings)
    detail = (
        f"{1e3 * median:.1f} ms against {plain:.2f} s; slowest {1e3 * max(timings):.0f} ms; "
        f"{loose} not converged"
    )
    record(f"{group}: solver, median of {len(timings)} points", plain / median, detail, least)


def paper_points():
    """Return every distinct point of Figs. 2-9, and those of them with a battery chain."""
    figures = load_config([ROOT / "config.yaml"]).figures.values()
    points = {entry.point.key: entry.point for study in figures for entry in expand(study)}
    with_battery = [
        point
        for point in points.values()
        if point.kind in ("link", "curvature") and point.protocol != "htt" and not point.sampling
    ]
    return list(points.values()), with_battery
