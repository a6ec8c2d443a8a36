"""Measure every speed and memory target, as ratios in one run. Use an idle machine.

envs/run python tests/benchmarks/run.py [GROUP ...]

The groups are simulator, rare, solver, design, devices, channels, codes, optimal, own_policy,
sensor, replay, estimates, explore, release, sweeps, large_sweeps, workflow, default_run,
start_up and memory.
"""

import sys

from against_release import default_run, release, start_up
from channels import channels
from codes import codes
from estimates import estimates
from measure import missed
from optimal import optimal
from own_policy import own_policy
from paper_link import design, simulator, solver
from rare import rare
from real_devices import devices
from replay import replay
from sensor import sensor
from sweeps import large_sweeps, sweeps
from whole_runs import memory, workflow

from explore import explore
from wpcn import Link, evaluate, simulate

GROUPS = {
    each.__name__: each
    for each in (
        simulator,
        rare,
        solver,
        design,
        devices,
        channels,
        codes,
        optimal,
        own_policy,
        sensor,
        replay,
        estimates,
        explore,
        release,
        sweeps,
        large_sweeps,
        workflow,
        default_run,
        start_up,
        memory,
    )
}

if __name__ == "__main__":
    if strangers := set(sys.argv[1:]) - GROUPS.keys():
        sys.exit(f"unknown group {min(strangers)!r}; choose from {', '.join(GROUPS)}")
    evaluate(Link()), simulate(Link(), rounds=100)  # compile
    print("| What | Target | Measured | Met | Detail |\n|---|---|---|---|---|")
    for name in sys.argv[1:] or GROUPS:
        GROUPS[name]()
    sys.exit(f"Missed: {'; '.join(missed)}" if missed else 0)
