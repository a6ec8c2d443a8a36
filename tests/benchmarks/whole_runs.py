"""The time and the memory of whole commands."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from measure import ROOT, baseline_seconds, copy_sources, paper_points, record, seconds

CORES = len(os.sched_getaffinity(0))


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
        copy_sources(fresh)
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
            [seconds(snakemake, fresh, "paper"), seconds(snakemake, trivial)] for _ in range(9)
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
