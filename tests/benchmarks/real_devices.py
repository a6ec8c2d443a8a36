"""The solver and the simulator with every part on, and a noisy curve of 60 rows."""

import itertools
import math
import sys

import numpy as np
from device_baseline import device_baseline
from measure import ROOT, median_point, record, seconds

from wpcn import HarvesterCurve, Link, evaluate, simulate

METRICS = ("error", "outage", "mean_power")


def device(**changes):
    """The paper's design with every part. Its energy balance is 1.3."""
    sys.path.append(str(ROOT / "tests"))
    from devices import made_up_curve

    curve = made_up_curve(60)
    return Link(
        n=350,
        v=650,
        charger_power=4,
        battery=1e-5,
        harvester=HarvesterCurve(curve.inputs, curve.efficiencies),
        saturation_power=2e-4,
        period=0.02,
        self_discharge_time=100,
        idle_power=1e-7,
        circuit_power=1e-5,
        amplifier_efficiency=0.5,
        peak_power=1e-2,
    ).replace(**changes)


def check_agreement(link, protocol, runs=16, rounds=500_000):
    """The plain loop is a yardstick only if it is the same model: allow 5 standard errors."""
    means = np.array([device_baseline(link, protocol, rounds, seed) for seed in range(runs)])
    exact = evaluate(link, protocol)
    gaps = means.mean(axis=0) - [getattr(exact, metric) for metric in METRICS]
    worst = np.max(np.abs(gaps) / means.std(axis=0, ddof=1)) * math.sqrt(runs)
    what = f"Devices: plain loop against the solver, {protocol.upper()}"
    record(what, worst, f"error {exact.error:.3g}", most=5, unit=" standard errors")


def simulator(link, protocol):
    plain = seconds(device_baseline, link, protocol, repeats=2)
    ours = seconds(simulate, link, protocol, threads=1, repeats=5)
    detail = f"{20 * ours:.2f} ns a round against {20 * plain:.0f} ns"
    record(f"Devices: simulator, {protocol.upper()}, one core", plain / ours, detail, 10)


def solver():
    """Time links on both sides of the balance. HTT is left out, since it has no chain to solve."""
    grid = itertools.product(
        (2, 3, 4, 6, 10, 30), (1e-7, 1e-5, 1e-3, math.inf), (1, 2, 4), ("fb-ftt", "fb-ftut")
    )
    evaluate(device(charger_power=5))  # compile
    points = ((device(charger_power=p, battery=b, m=m), protocol) for p, b, m, protocol in grid)
    median_point("Devices", points)


def devices():
    for protocol in ("fb-ftt", "fb-ftut", "htt"):
        # Here every part changes the result, and outages are common enough to count.
        strained = device(charger_power=3.5, battery=1e-6, peak_power=5e-5, self_discharge_time=1)
        check_agreement(strained.replace(saturation_power=3e-5), protocol)
        simulator(device(), protocol)
    solver()
