"""`sweep` against a loop of the release's `evaluate`, and against its own size."""

import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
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
# A process's own ru_maxrss starts from its parent's.
print(int(open("/proc/self/status").read().partition("VmHWM:")[2].split()[0]) / 1024)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024)
"""


def printed(tree, code, points):
    environment = os.environ | {"PYTHONPATH": str(tree / "workflow")}
    command = [sys.executable, "-c", START + code, str(points)]
    return [float(each) for each in subprocess.check_output(command, env=environment).split()]


def sweeps(turns=15):
    """Two of the release's loops at once show how much of a second core the host gives."""
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(2) as pool:
        unpack_release(folder, "workflow")

        def loop(_=None):
            return printed(Path(folder), LOOP, 600)[0]

        runs = [
            [printed(ROOT, SWEEP, 600)[0], loop(), np.mean(list(pool.map(loop, range(2))))]
            for _ in range(turns)
        ]
    ours, theirs, beside = np.median(runs, axis=0)
    what = "`sweep` of 600 points, over a loop of the release's `evaluate`"
    detail = f"{ours:.2f} s against {theirs:.2f} s; two such loops gain {2 * theirs / beside:.2f}×"
    record(what, theirs / ours, detail, 3.5)


def large_sweeps():
    """Repeat the small sweep while the large one runs, so that a busy spell hits both."""
    timings = []
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(printed, ROOT, SWEEP, 100_000)
        while True:
            taken = printed(ROOT, SWEEP, 10_000)[0]
            if running.done():
                break
            timings.append(taken)
    (large, caller, worker), small = running.result(), np.mean(timings)
    detail = f"{large:.0f} s against {small:.1f} s, side by side"
    record("`sweep` of 100,000 points, over 10,000", large / small, detail, most=11)
    detail = f"a worker has {worker:.0f} MB, mostly shared with the caller"
    record("Memory, caller of that sweep", caller, detail, most=500, unit=" MB")
