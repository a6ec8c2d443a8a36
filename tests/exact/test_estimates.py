"""Imperfect channel knowledge and combining."""

import csv
import functools

import numpy as np
import pytest
from scipy import special

import wpcn
from wpcn import InputError, Link
from wpcn.model.protocols import protocol_of
from wpcn.model.reception import fill_failures
from wpcn.model.system import System

from devices import assert_agree
from sensors import link_of
from support import ROOT

AMPLE = Link(n=350, v=650, charger_power=3000)
with (ROOT / "tests/data/estimate-values.csv").open() as file:
    ROWS = list(csv.DictReader(file))


@functools.cache
def solved(settings):
    return wpcn.evaluate(link_of(settings))


@pytest.mark.slow
@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row['quantity']} {row['settings']}")
def test_the_values_of_a_separate_implementation(row):
    found, allowed = solved(row["settings"]), 1e-3 + float(row["tolerance"])
    assert getattr(found, row["quantity"]) == pytest.approx(float(row["value"]), rel=allowed)


@pytest.mark.parametrize(
    ("m", "csi_error", "margin"), [(2, 1e-4, 0), (2, 1e-2, 10), (1.5, 1, 3), (20, 0.1, 0)]
)
def test_with_ample_charge_the_error_follows_the_ratio_of_the_gains(m, csi_error, margin):
    link = AMPLE.replace(m=m, csi_error=csi_error, fade_margin=margin)
    logs = np.linspace(-25, 8, 100_001)
    ratios, aim = np.exp(logs), link.channel_code.required_snr(1e-6) * 10 ** (margin / 10)
    densities = m * (np.log(csi_error) + logs) + np.log1p(ratios) - special.betaln(m, m)
    densities -= (m + 0.5) * np.log((1 - ratios) ** 2 + 4 * csi_error * ratios)
    expected = np.trapezoid(np.exp(densities) * link.channel_code.error(aim * ratios), logs)
    found = wpcn.evaluate(link)
    assert found.error == pytest.approx(expected, rel=1e-3)

    # The estimate has the law of the gain, so only the margin costs power.
    perfect = wpcn.evaluate(AMPLE.replace(m=m)).mean_power
    assert found.mean_power == pytest.approx(perfect * 10 ** (margin / 10), rel=1e-3)


def steps(charge, gain):
    return np.where(charge > 3e-7, 8e-6, 5e-6) / gain * (gain > 0.02)


@pytest.mark.parametrize(
    ("settings", "protocol"),
    [
        ("csi_error=0.05 reciprocal=false", "fb-ftt"),
        pytest.param("csi_error=0.02", steps, marks=pytest.mark.slow),
        pytest.param("csi_error=1 battery=3e-8", "fb-ftut", marks=pytest.mark.slow),
        pytest.param(
            "csi_error=0.1 fading=rician rician_factor=7dB", "ftt", marks=pytest.mark.slow
        ),
        ("attempts=3 combining=incremental transmit_power=4e-6 reciprocal=false", "fixed"),
    ],
)
def test_the_solver_and_the_simulator_agree(settings, protocol):
    link = link_of(f"n=350 v=650 charger_power=5 battery=1e-6 {settings}")
    assert_agree(wpcn.evaluate(link, protocol), wpcn.simulate(link, protocol, 1_100_000))


def test_a_policy_that_ignores_the_gain_needs_no_estimate():
    link = Link(battery=1e-6, transmit_power=1e-5)
    for protocol in ("fixed", "htt"):
        perfect, poor = (wpcn.evaluate(link.replace(csi_error=at), protocol) for at in (0, 0.5))
        assert poor.error == pytest.approx(perfect.error, rel=1e-3)


def test_pilots_set_the_estimate_and_cost_time_and_energy():
    link = AMPLE.replace(pilots=20, csi_error=0.1, receive_power=1e-4)
    link = link.replace(sensor_noise_power=5 * link.received_power)
    assert link.estimate_correlation**2 == pytest.approx(0.9 * 4 / 5)
    assert (link.delay, link.harvest_time) == (1020, pytest.approx(650e-5))
    assert link.replace(charger_duty=1).harvest_time == pytest.approx(1000e-5)
    assert wpcn.evaluate(link).budget.pilots == pytest.approx(1e-4 * 20e-5)


@pytest.mark.parametrize(
    ("combining", "gap", "expected"),
    [("chase", 0, 0.398), ("incremental", 0, 2.14e-4), ("incremental", 3, 2.14e-4)],
)
def test_two_attempts_at_0_db(combining, gap, expected):
    link = Link(attempts=2, combining=combining, coding_gap=gap)
    system, failures = System(link, protocol_of(link)), np.zeros(2)
    power = 10 ** (gap / 10) / system.sensor.snr_per_watt
    fill_failures(system.sensor, system.code, power, np.ones(1), failures)
    assert failures == pytest.approx([1, expected], rel=3e-3)


def test_hopping_with_combining_is_left_to_the_simulator():
    link = Link(transmit_power=5e-6, attempts=2, reciprocal=False, hopping=True, charger_power=30)
    combined = link.replace(combining="chase")
    with pytest.raises(InputError, match="hopping and combining, use method simulate"):
        wpcn.evaluate(combined)
    assert wpcn.simulate(combined, rounds=100_000).error < 0.7 * wpcn.evaluate(link).error


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ("csi_error=0.1 m=2.2", "csi_error needs Rician fading or a whole 2m, not m = 2.2"),
        ("csi_error=0.1 fading=none", "csi_error needs .* not fading=none"),
        ("pilots=10 reciprocal=false", "pilots need a reciprocal"),
        ("attempts=2 combining=incremental code=converse", "needs code=normal"),
        ("pilots=10 period=0.01", r"v \+ pilots \+ n"),
    ],
)
def test_contradictions_are_refused_by_name(settings, words):
    with pytest.raises(InputError, match=words):
        link_of(settings)


def test_the_optimal_policy_refuses_an_estimate():
    with pytest.raises(InputError, match="optimal does not take csi_error"):
        wpcn.evaluate(Link(csi_error=0.01), "optimal")


def test_an_error_far_too_small_to_see_has_an_interval_from_0():
    run = wpcn.simulate(AMPLE.replace(csi_error=1e-4, fade_margin=10), rounds=1000)
    assert run.error < 1e-160
    assert run.error_interval[0] == 0 < 1e-3 < run.error_interval[1]
