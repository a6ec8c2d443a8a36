"""The general solver on policies as users write them."""

import sys

import numpy as np
from measure import median_point, record
from whole_runs import peak_megabytes

from wpcn import Link, evaluate


def inversion(charge, gain):
    return 7.3e-6 / gain


def two_levels(charge, gain):
    return np.where(charge > 3e-7, 8e-6, 5e-6) / gain * (gain > 0.02)


def capped(charge, gain):
    return np.minimum(0.2 * charge / 2e-3, 8e-6 / gain)


POINTS = [
    (Link(battery=battery), policy)
    for battery in np.geomspace(1e-8, 1e-3, 11)
    for policy in (inversion, two_levels, capped)
]


def own_policy():
    evaluate(*POINTS[0])  # compile
    median_point("Own policy", POINTS, least=5)
    peak = peak_megabytes([sys.executable, __file__])
    record("Own policy: memory, all those points in one process", peak, "", most=500, unit=" MB")


if __name__ == "__main__":  # the process whose memory is measured
    for point in POINTS:
        evaluate(*point)
