"""Random real devices, and the reference values for them."""

import math

import numpy as np
import pytest
from hypothesis import strategies as st

from wpcn import Link
from wpcn.model.harvester.measured import Measured

from support import ROOT, log_uniform, rows_of

METRICS = ("error", "outage", "mean_power")
REFERENCE = rows_of(ROOT / "tests/data/device-values.csv")
"""From a separate implementation. `tolerance` is that implementation's own uncertainty."""


def made_up_curve(rows=60, seed=0, first=-28.0):
    """A rectifier's hump with measurement noise, so that the output is not monotone."""
    levels = first + 30 * np.arange(rows) / rows
    hump = 0.45 * np.exp(-(((levels + 8) / 12) ** 2))
    noisy = hump * (1 + 0.08 * np.random.default_rng(seed).standard_normal(rows))
    return Measured(tuple((10 ** (levels / 10 - 3)).tolist()), tuple(noisy.tolist()))


harvesters = st.one_of(
    st.fixed_dictionaries({}, optional={"saturation_power": log_uniform(3e-6, 1e-3)}),
    st.fixed_dictionaries(
        {
            "harvester": st.just("logistic"),
            "saturation_power": log_uniform(1e-5, 1e-3),
            "harvester_steepness": log_uniform(1e4, 3e5),
            "harvester_midpoint": log_uniform(1e-5, 2e-4),
        }
    ),
    st.fixed_dictionaries(
        {"harvester": st.builds(made_up_curve, st.sampled_from([5, 60]), st.integers(0, 3))}
    ),
)
parts = st.fixed_dictionaries(
    {
        "charger_power": log_uniform(1, 100),
        "sensitivity": st.sampled_from([4e-6, 0.0]),
        "m": st.just(2) | log_uniform(0.5, 30),
        "battery": log_uniform(1e-8, 1e-3) | st.just(math.inf),
        "target_error": log_uniform(1e-9, 0.1),
    },
    optional={
        "period": log_uniform(0.01, 1),
        "self_discharge_time": log_uniform(0.1, 1e4),
        "idle_power": log_uniform(1e-9, 1e-6),
        "circuit_power": log_uniform(1e-8, 1e-5),
        "amplifier_efficiency": log_uniform(0.2, 1),
        "peak_power": log_uniform(1e-5, 1e-1),
    },
)
laws = st.fixed_dictionaries(
    {"fading": st.just("rician"), "rician_factor": log_uniform(0.1, 1000) | st.just(0)}
)
arrays = st.fixed_dictionaries({"antennas": st.sampled_from([2, 3, 8, 64])})
uplinks = st.fixed_dictionaries(
    {"reciprocal": st.just(False)}, optional={"uplink_distance": log_uniform(5, 20)}
)


def _device(*groups):
    given = {name: value for group in groups for name, value in group.items()}
    given["charger_power"] /= given.get("antennas", 1) ** 2  # or an array would never fall short
    given["sensitivity"] /= given.get("antennas", 1)
    return Link(n=350, v=650, **given)


devices = st.builds(
    _device, parts, harvesters, *(st.just({}) | each for each in (laws, arrays, uplinks))
)
any_period = pytest.mark.filterwarnings("ignore:the charger is on for only:wpcn.ModelWarning")


def assert_agree(exact, run):
    """2.5 intervals are 5 standard errors.

    A run too short to deliver one block cannot see the power that such blocks take.
    """
    sees_a_block = (1 - exact.error) * run.rounds >= 1
    for metric in METRICS if sees_a_block else METRICS[:2]:
        value, estimate = getattr(exact, metric), getattr(run, metric)
        slack, (low, high) = (
            getattr(exact, f"{metric}_uncertainty"),
            getattr(run, f"{metric}_interval"),
        )
        assert (
            2.5 * (low - estimate) - slack <= value - estimate <= 2.5 * (high - estimate) + slack
        ), metric
