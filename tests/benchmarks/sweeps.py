"""`sweep` against a loop of the release's `evaluate`, and against its own size."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from measure import ROOT, record
from since_release import unpack_release

START = """
import resource, sys, time, numpy, wpcn
powers, batteries = numpy.geomspace(1, 30, int(sys.argv[1]) // 2).tolist(), [1e-6, 1e-5]
"""
LOOP = """
wpcn.evaluate(wpcn.Link(battery=1e-6))
start = time.perf_counter()
for power in powers:
    for battery in batteries:
        wpcn.evaluate(wpcn.Link(charger_power=power, battery=battery))
print(time.perf_counter() - start)
"""
SWEEP = """
wpcn.sweep(wpcn.Link(), battery=1e-6)
start = time.perf_counter()
table = wpcn.sweep(wpcn.Link(), charger_power=powers, battery=batteries, progress=False)
print(time.perf_counter() - start)
assert "message" not in table
for who in resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN:
    print(resource.getrusage(who).ru_maxrss / 1024)
"""


def printed(tree, code, points):
    environment = os.environ | {"PYTHONPATH": str(tree / "workflow")}
    command = [sys.executable, "-c", START + code, str(points)]
    return [float(each) for each in subprocess.check_output(command, env=environment).split()]


def sweeps(turns=8):
    with tempfile.TemporaryDirectory() as folder:
        unpack_release(folder, "workflow")
        runs = [
            [printed(ROOT, SWEEP, 600)[0], *printed(Path(folder), LOOP, 600)] for _ in range(turns)
        ]
    ours, theirs = np.min(runs, axis=0)
    what = "`sweep` of 600 points, over a loop of the release's `evaluate`"
    record(what, theirs / ours, f"{ours:.2f} s against {theirs:.2f} s", 3.5)


def large_sweeps():
    small = printed(ROOT, SWEEP, 10_000)[0]
    large, caller, worker = printed(ROOT, SWEEP, 100_000)
    detail = f"{large:.0f} s against {small:.1f} s"
    record("`sweep` of 100,000 points, over 10,000", large / small, detail, most=11)
    detail = f"a worker has {worker:.0f} MB, mostly shared with the caller"
    record("Memory, caller of that sweep", caller, detail, most=500, unit=" MB")
