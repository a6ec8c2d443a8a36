"""The solver over Rician fading, arrays and separate uplinks."""

import itertools
import math

from measure import median_point

from wpcn import Link, evaluate

CHANNELS = (
    {"fading": "rician", "rician_factor": 2.414214},
    {"fading": "rician", "rician_factor": 10},
    {"fading": "rician", "rician_factor": 1000},
    {"fading": "rician", "rician_factor": 3, "antennas": 4, "distance": 15},
    {"antennas": 2, "distance": 12},
    {"antennas": 64, "distance": 40},
    {"reciprocal": False},
    {"reciprocal": False, "uplink_distance": 11, "fading": "rician", "rician_factor": 10},
)


def channels():
    """Time links on both sides of the balance. Building each law's tables is timed too."""
    evaluate(Link(reciprocal=False, battery=1e-6), "fb-ftut")  # compile
    grid = itertools.product(
        CHANNELS, (1, 3, 10), (1e-7, 1e-5, 1e-3, math.inf), ("fb-ftt", "fb-ftut")
    )
    points = (
        (Link(n=350, v=650, charger_power=power, battery=battery, **channel), protocol)
        for channel, power, battery, protocol in grid
    )
    median_point("Channels", points)
