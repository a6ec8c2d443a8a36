"""`sweep` against bare processes that loop over `evaluate`, and against its own size."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from measure import ROOT, record, seconds

START = """
import sys, time, numpy, wpcn
powers, batteries = numpy.geomspace(1, 30, int(sys.argv[1]) // 2).tolist(), [1e-6, 1e-5]
"""
LOOP = """
for power in powers:
    for battery in batteries:
        wpcn.evaluate(wpcn.Link(charger_power=power, battery=battery))
"""
SWEEP = """
wpcn.sweep(wpcn.Link(), battery=1e-6)
start = time.perf_counter()
table = wpcn.sweep(wpcn.Link(), charger_power=powers, battery=batteries, progress=False)
print(time.perf_counter() - start)
assert "message" not in table
# A process's own ru_maxrss starts from its parent's.
print(int(open("/proc/self/status").read().partition("VmHWM:")[2].split()[0]) / 1024)
"""


def printed(code, points):
    environment = os.environ | {"PYTHONPATH": str(ROOT / "workflow")}
    command = [sys.executable, "-c", START + code, str(points)]
    return [float(each) for each in subprocess.check_output(command, env=environment).split()]


def sweeps(turns=5, points=10_000):
    """Two bare processes take half of the points each. Their time includes starting them."""
    with ThreadPoolExecutor(2) as pool:

        def bare():
            list(pool.map(printed, [LOOP] * 2, [points // 2] * 2))

        runs = [[printed(SWEEP, points)[0], seconds(bare)] for _ in range(turns)]
    ours, theirs = np.median(runs, axis=0)
    what = f"Speed of a `sweep` of {points:,} points, over two bare processes'"
    record(what, theirs / ours, f"{ours:.1f} s against {theirs:.1f} s", 0.85)


def large_sweeps():
    """Repeat the small sweep while the large one runs, so that a busy spell hits both."""
    timings = []
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(printed, SWEEP, 100_000)
        while True:
            taken = printed(SWEEP, 10_000)[0]
            if running.done():
                break
            timings.append(taken)
    (large, caller), small = running.result(), np.mean(timings)
    detail = f"{large:.0f} s against {small:.1f} s, side by side"
    record("`sweep` of 100,000 points, over 10,000", large / small, detail, most=11)
    record("Memory, caller of that sweep", caller, "", most=500, unit=" MB")
