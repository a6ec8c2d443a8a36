"""The best policy: its time and memory, and a general solver of Markov decision processes."""

import itertools
import math
import sys
import time
import warnings
from importlib.util import find_spec

import numpy as np
from measure import baseline_seconds, record, seconds
from uniform_grid import STEPS, UniformGrid
from whole_runs import peak_megabytes

from wpcn import Link, evaluate
from wpcn.exact.optimal.bounds import error_bounds

ACCURACY = 0.01
BATTERIES = (1e-8, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3, math.inf)
LINKS = (
    *({"charger_power": power} for power in (1, 3, 10)),
    {"m": 1},
    {"m": 4},
    {"fading": "rician", "rician_factor": 10},
    {"code": "converse"},
    {
        "charger_power": 8,
        "harvester": "logistic",
        "saturation_power": 5e-4,
        "harvester_steepness": 6000,
        "harvester_midpoint": 6e-4,
        "self_discharge_time": 100,
        "idle_power": 1e-7,
        "circuit_power": 1e-6,
        "amplifier_efficiency": 0.5,
        "peak_power": 1e-2,
    },
)
GRIDS = {
    "plain": [(charges, 24, False) for charges in (800, 1000, 1250, 1600, 2000, 2500)],
    "interpolated": sorted(
        itertools.product((80, 100, 125, 160, 200), (24, 32, 48), [True]), key=math.prod
    ),
}
"""The arguments of each `UniformGrid` that is tried, smallest first."""
ALGORITHMS = (
    *({"algorithm": "mpi", "parIterLim": limit} for limit in (30, 100, 300, 1000)),
    {"algorithm": "pi"},
    {"algorithm": "vi"},
)
"""All that it has for a long-run mean. Its Gauss-Seidel updates are for discounted rewards."""
HOW_TO_GET = (
    "run `envs/run python -m pip install --no-deps --target FOLDER -r envs/requirements-bench.txt`"
    ", and put FOLDER on PYTHONPATH"
)


def spread():
    """Solve every battery on every link. Return the seconds of each, and how many are loose."""
    timings, loose = [], 0
    for changes, battery in itertools.product(LINKS, BATTERIES):
        link, start = Link(battery=battery, **changes), time.perf_counter()
        with warnings.catch_warnings(action="ignore"):
            loose += evaluate(link, "optimal").status == "not converged"
        timings.append(time.perf_counter() - start)
    return timings, loose


def median_and_memory():
    timings, loose = spread()
    plain, median = baseline_seconds(), np.median(timings)
    detail = (
        f"{1e3 * median:.0f} ms against {plain:.2f} s; slowest {max(timings):.1f} s; "
        f"{loose} not converged"
    )
    record(f"Optimal: median of {len(timings)} points", plain / median, detail, 1)
    peak = peak_megabytes([sys.executable, __file__])
    record("Optimal: memory, all those points in one process", peak, "", most=500, unit=" MB")


def general_solver(link, shape, least_error, **algorithm):
    """Return how far off `mdpsolver` is on a grid, and its seconds to build and to solve."""
    import mdpsolver

    start = time.perf_counter()
    grid, model = UniformGrid(link, *shape), mdpsolver.model()
    model.mdp(**grid.arguments())
    built = time.perf_counter() - start
    tolerance = ACCURACY * least_error / STEPS
    options = {"criterion": "average", "parallel": False, "makeFinalCheck": False, **algorithm}
    solved = seconds(model.solve, tolerance=tolerance, **options)
    return abs(grid.error_of(model.getPolicy()) / least_error - 1), built, solved


def afresh(link):
    """Solve to the rival's accuracy, without the answers that are remembered."""
    error_bounds.cache_clear()
    assert evaluate(link, "optimal", tolerance=ACCURACY).status == "converged"


def beside_mdpsolver(name, grids):
    """Compare all of our time with its time to solve alone, each on one core.

    It gets the smallest grid that is accurate, and the algorithm that is fastest on the first
    grid. Errors that only cancel do not count: a grid must stay accurate with twice the gains.
    """
    what = f"Optimal: `mdpsolver`'s solve alone over ours, {name} grid, 1 % at 1e-6 J"

    def unmeasured(why):
        print(f"| {what} | | not measured | | {why} |", flush=True)

    if not find_spec("mdpsolver"):
        return unmeasured(f"It is not installed: {HOW_TO_GET}")
    link = Link(battery=1e-6)
    least = evaluate(link, "optimal").error

    def is_accurate(shape):
        charges, gains, interpolated = shape
        shapes = shape, (charges, 2 * gains, interpolated)
        return all(general_solver(link, each, least)[0] <= ACCURACY for each in shapes)

    if (shape := next(filter(is_accurate, grids), None)) is None:
        return unmeasured("No grid reached 1 %")
    fastest = min(ALGORITHMS, key=lambda each: general_solver(link, grids[0], least, **each)[2])
    runs = [general_solver(link, shape, least, **fastest) for _ in range(3)]
    off, built, solved = np.min(runs, axis=0)
    if off > ACCURACY:
        return unmeasured("Its fastest algorithm did not reach 1 %")
    ours = seconds(afresh, link, repeats=5)
    detail = (
        f"{1e3 * ours:.0f} ms against {solved:.2f} s, after {built:.2f} s to build "
        f"({(built + solved) / ours:.0f}× with that); {shape[0]} charges and {shape[1]} gains; "
        f"{' '.join(map(str, fastest.values()))}; {100 * off:.2f} % off"
    )
    record(what, solved / ours, detail)


def optimal():
    evaluate(Link(battery=2e-7), "optimal")  # compile
    median_and_memory()
    for name, grids in GRIDS.items():
        beside_mdpsolver(name, grids)


if __name__ == "__main__":  # the process whose memory is measured
    spread()
