"""`sweep` against a loop of the release's `evaluate`, and against its own size.

Run it as a script. Its argument is the size of the large sweep, 100000 if not given.
"""

import os
import resource
import subprocess
import sys
import tempfile
import time

import numpy as np
from since_release import unpack_release

import wpcn

LOOP = """
import time, numpy, wpcn
wpcn.evaluate(wpcn.Link(battery=1e-6))
start = time.perf_counter()
for power in numpy.geomspace(1, 30, 300):
    for battery in (1e-6, 1e-5):
        wpcn.evaluate(wpcn.Link(charger_power=float(power), battery=battery))
print(time.perf_counter() - start)
"""


def seconds(points):
    powers, start = np.geomspace(1, 30, points // 2), time.perf_counter()
    table = wpcn.sweep(wpcn.Link(), charger_power=powers, battery=[1e-6, 1e-5], progress=False)
    assert "message" not in table
    return time.perf_counter() - start


def sweeps(large=100_000):
    seconds(4)
    with tempfile.TemporaryDirectory() as folder:
        unpack_release(folder, "workflow")
        environment = os.environ | {"PYTHONPATH": f"{folder}/workflow"}
        loop = float(subprocess.check_output([sys.executable, "-c", LOOP], env=environment))
    print(f"600 points: {loop / seconds(600):.2f} times the release's speed (at least 3.5)")
    growth = seconds(large) / seconds(large // 10)
    print(f"{large} points: {growth:.1f} times the time of a tenth of them (at most 11)")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"peak memory: {peak:.0f} MB (under 500)")


if __name__ == "__main__":
    sweeps(*map(int, sys.argv[1:]))
