"""Measure every speed and memory target, as ratios in one run. Use an idle machine.

envs/run python tests/benchmarks/run.py [simulator] [solver] [design] [workflow] [memory]
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from wpcn import Infeasible, Link, evaluate, optimize, simulate, size
from wpcn.inputs.config import load_config
from wpcn.kinds import link_of
from wpcn.pipeline.plan import expand

from baseline import baseline

ROOT = Path(__file__).parents[2]
CORES = len(os.sched_getaffinity(0))
missed = []


def seconds(function, *arguments, repeats=1, **options):
    """Return the least of several timings."""
    timings = []
    for _ in range(repeats):
        start = time.perf_counter()
        function(*arguments, **options)
        timings.append(time.perf_counter() - start)
    return min(timings)


def record(what, value, detail, least=0.0, most=np.inf, unit="×"):
    target = f"≥ {least:g}" if least else f"≤ {most:g}"
    if not least <= value <= most:
        missed.append(what)
    print(f"| {what} | {target}{unit} | {value:.3g}{unit} | {detail} |", flush=True)


def baseline_seconds(link=None, protocol="fb-ftt"):
    return seconds(baseline, link or Link(), protocol, repeats=3)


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


def simulator():
    cases = [("fb-ftt", m, 10) for m in (0.5, 2, 2.7)] + [("htt", 2, 5), ("fb-ftut", 2, 5)]
    for protocol, m, least in cases:
        plain = baseline_seconds(Link(m=m), protocol)
        ours = seconds(simulate, Link(m=m), protocol, threads=1, repeats=5)
        detail = f"{20 * ours:.2f} ns a round against {20 * plain:.0f} ns"
        record(f"Simulator, {protocol.upper()}, m = {m}, one core", plain / ours, detail, least)
    assert simulate(Link(), threads=1) == simulate(Link(), threads=2)
    for rounds, repeats in ((5e7, 100), (5e8, 12)):
        # Back to back, since a virtual machine can take 0.1 s to get an idle core back.
        one, two = (
            seconds(simulate, Link(), rounds=rounds, threads=count, repeats=repeats)
            for count in (1, 2)
        )
        detail = f"{1e3 * two:.0f} ms against {1e3 * one:.0f} ms; same result"
        record(f"Simulator, 2 cores over 1, {rounds:.0e} rounds", one / two, detail, 1.8)


def solver():
    plain = baseline_seconds()
    timings = [
        seconds(evaluate, link_of(point.settings), point.protocol or "fb-ftt", repeats=3)
        for point in paper_points()[1]
    ]
    median, slowest = np.median(timings), max(timings)
    detail = f"{1e3 * median:.1f} ms against {plain:.2f} s"
    record(f"Solver, median of {len(timings)} points", plain / median, detail, 200)
    record("Solver, slowest point", plain / slowest, f"{1e3 * slowest:.0f} ms", 10)


def design():
    def sized(*arguments):
        try:
            return size(*arguments)
        except Infeasible as failure:
            return failure

    plain = baseline_seconds()
    links = [Link(m=m, battery=size) for m in (0.5, 2, 4) for size in (1e-5, 1e-3, np.inf)]
    cases = [(link, protocol) for link in links for protocol in ("fb-ftt", "fb-ftut")]
    searches = {
        "optimize --delay 1000": [seconds(optimize, *case, delay=1000) for case in cases],
        "size --error 1e-6": [
            seconds(sized, link, name, 1e-6, protocol)
            for link, protocol in cases
            for name in ("charger_power", "distance", "battery")
        ],
    }
    for name, timings in searches.items():
        detail = f"{max(timings):.1f} s; median {np.median(timings):.2f} s"
        record(f"`{name}`, slowest of {len(timings)}", max(timings) / plain, detail, most=3)


def peak_megabytes(command, folder=ROOT):
    """Run a command; return the peak memory of its largest process."""
    code = (
        "import resource, subprocess, sys\n"
        "subprocess.run(sys.argv[1:], check=True, capture_output=True)\n"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    return int(subprocess.check_output([sys.executable, "-c", code, *command], cwd=folder)) / 1024


def snakemake(folder, *targets):
    return peak_megabytes([sys.executable, "-m", "snakemake", "--cores", "all", *targets], folder)


def workflow():
    points, with_battery = paper_points()
    plain = baseline_seconds() * len(with_battery) / CORES
    with tempfile.TemporaryDirectory() as temporary:
        fresh, trivial = Path(temporary, "fresh"), Path(temporary, "trivial")
        for name in ("workflow", "profiles"):
            shutil.copytree(ROOT / name, fresh / name, ignore=shutil.ignore_patterns("__pycache__"))
        for name in ("Snakefile", "config.yaml"):
            shutil.copy(ROOT / name, fresh)
        peaks = []
        cold = seconds(lambda: peaks.append(snakemake(fresh, "paper")))
        detail = f"{cold:.0f} s against {plain:.0f} s for {len(with_battery)} points"
        record("Cold `paper`, compilation included", plain / cold, detail, 4)
        record("Memory, largest process of that run", peaks[0], "", most=500, unit=" MB")

        jobs = len(points) + 2 * 8
        trivial.mkdir()
        (trivial / "Snakefile").write_text(
            f"rule all:\n    input: expand('out/{{index}}', index=range({jobs}))\n"
            "rule one:\n    output: 'out/{index}'\n    shell: 'touch {output}'\n"
        )
        snakemake(trivial, "--scheduler", "greedy")
        pairs = [
            [seconds(snakemake, fresh, "paper"), seconds(snakemake, trivial)] for _ in range(5)
        ]
        ours, theirs = np.min(pairs, axis=0)
        detail = f"{ours:.1f} s against {theirs:.1f} s for {jobs} jobs"
        record("Nothing to do, over a trivial Snakefile", ours / theirs, detail, most=1.5)

        timings = []
        for count in (500, 5000):
            shutil.rmtree(fresh / "results")
            sweep = f"{{distance: {{from: 4, to: 14, points: {count}}}}}"
            (fresh / "config.yaml").write_text(
                f"studies: {{s: {{x: {sweep}, fixed: {{battery: 1e-6}}}}}}"
            )
            timings.append(seconds(snakemake, fresh, "s"))
        detail = f"{timings[1]:.0f} s against {timings[0]:.1f} s"
        record("5,000 points over 500", timings[1] / timings[0], detail, most=12)


def memory():
    command = [sys.executable, "-m", "wpcn", "point", "--method", "simulate", "--rounds"]
    short, long = (peak_megabytes([*command, rounds]) for rounds in ("5e7", "5e9"))
    record("Memory, 5e9 rounds", long, f"{short:.0f} MB at 5e7 rounds", most=500, unit=" MB")
    record("Memory, 5e9 over 5e7 rounds", long / short, "", most=1.05)


if __name__ == "__main__":
    groups = {each.__name__: each for each in (simulator, solver, design, workflow, memory)}
    evaluate(Link()), simulate(Link(), rounds=100)  # compile
    print("| What | Target | Measured | Detail |\n|---|---|---|---|")
    for name in sys.argv[1:] or groups:
        groups[name]()
    sys.exit(f"Missed: {'; '.join(missed)}" if missed else 0)
