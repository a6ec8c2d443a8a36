"""A sensor's rules and the answers in time, from the general solver and the general simulator."""

import csv
import math

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from scipy import stats

import wpcn
from wpcn import InputError, Link, ModelWarning
from wpcn.exact.evaluation import solve
from wpcn.examples import SENSOR
from wpcn.model.protocols import protocol_of
from wpcn.model.sustain import obstacle, sustained_share
from wpcn.simulation import run
from wpcn.simulation.path import SamplePath
from wpcn.timing_answers import solve_timing

from devices import assert_agree
from sensors import link_of, sensors
from support import ROOT

TIMES = "mean_gap", "mean_age", "first_delivery", "deadline_miss"
with (ROOT / "tests/data/sensor-values.csv").open() as file:
    ROWS = list(csv.DictReader(file))


@pytest.fixture(scope="module")
def sensor():
    return wpcn.load_link(SENSOR)


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row['quantity']} {row['settings']}")
def test_the_values_of_a_separate_implementation(row):
    link, quantity = link_of(row["settings"]), row["quantity"]
    if quantity in TIMES:
        found, ours = wpcn.timing(link, row["protocol"], float(row["deadline"])), 1e-2
    else:
        found, ours = wpcn.evaluate(link, row["protocol"]), 1e-3
    allowed = ours + float(row["tolerance"])
    assert getattr(found, quantity) == pytest.approx(float(row["value"]), rel=allowed)


@pytest.mark.parametrize("harvests", [0.5, 3, 40])
def test_a_battery_of_one_attempt_has_poisson_gaps(harvests):
    ideal = Link(m=1, sensitivity=0, noise_power=1e-25, reciprocal=False)
    battery = harvests * ideal.harvest_energy
    link = ideal.replace(battery=battery, transmit_power=battery / 2e-3)
    deadline = 1.3 * harvests + 1
    found, period = wpcn.timing(link, deadline=deadline * link.round_time), link.round_time
    counts = np.arange(400)
    late = stats.poisson(harvests).pmf(counts) @ (counts + 1 - deadline).clip(0)
    age = (1 + 3 * harvests + harvests**2) / (2 * (1 + harvests))
    expected = period * (1 + harvests), period * age, period * (1 + harvests), late / (1 + harvests)
    assert [getattr(found, name) for name in TIMES] == pytest.approx(expected, rel=3e-3)


def test_a_deadline_of_one_period_is_missed_as_often_as_a_message(sensor):
    link = sensor.replace(distance=11)
    error = wpcn.evaluate(link).error
    assert 0.01 < error < 0.99
    assert wpcn.timing(link, deadline=2).deadline_miss == pytest.approx(error, rel=1e-2)
    assert wpcn.timing(link, deadline=1).deadline_miss == pytest.approx((1 + error) / 2, rel=1e-2)
    assert wpcn.timing(link).deadline_miss is None


def test_a_miss_that_is_too_small_is_a_bound(sensor):
    found = wpcn.timing(sensor, deadline=1e9)
    assert found.status == "bound"
    assert 0 < found.deadline_miss == found.deadline_miss_uncertainty < 1e-5


def agree_in_everything(link, name):
    protocol = protocol_of(link, name)
    exact = solve(link, protocol)
    assert exact.error_uncertainty < 1e-2 * exact.error + 1e-12
    assert abs(exact.budget.residual) + abs(exact.budget.stored) < 1e-3 * exact.budget.harvested
    assert_agree(exact, run.sample(link, protocol, 400_000, 1))
    cold = run.sample(link, protocol, 200_000, 1, run.Options(horizon=50))
    assert_agree(solve(link, protocol, horizon=50), cold)

    deadline = 2.5 * link.round_time
    solved = solve_timing(link, protocol, deadline)
    played = solve_timing(link, protocol, deadline, simulate=True, rounds=400_000)
    assert solved.status != "not converged" or solved.mean_gap > 1e6 * link.round_time
    for name in TIMES:
        doubts = [getattr(each, f"{name}_uncertainty") for each in (solved, played)]
        slack = doubts[0] + 2.5 * doubts[1]
        assert getattr(solved, name) == pytest.approx(getattr(played, name), abs=slack), name


@pytest.mark.slow
@settings(max_examples=10, phases=[Phase.generate])
@given(sensors())
def test_the_solver_and_the_simulator_agree_on_random_sensors(case):
    agree_in_everything(*case)


def test_they_agree_on_a_sensor_that_hops_and_browns_out():
    settings = "battery=1e-6 turn_on_charge=5e-7 boot_energy=5e-8 transmit_power=1e-5 attempts=3"
    settings += " hopping=true reciprocal=false checks_charge=false retry_boost=2dB"
    agree_in_everything(link_of(settings), None)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"leakage_power": 1e-3}, "never turns on.*below its leak"),
        ({"distance": 1e3}, "never turns on.*gives nothing"),
        ({"wake_energy": 1.0}, "never delivers: an attempt costs"),
        ({"wake_energy": 4e-3, "boot_energy": 4e-3}, "browns out after every boot"),
        ({"uplink_distance": 1e6}, "never delivers: the uplink"),
    ],
)
def test_a_sensor_that_never_delivers_says_why(sensor, changes, words):
    link = sensor.replace(**changes)
    with pytest.warns(ModelWarning, match=words):
        assert wpcn.evaluate(link).error == pytest.approx(1)
    with pytest.warns(ModelWarning, match=words):
        found = wpcn.timing(link, deadline=10, simulate=True)
    assert (found.first_delivery, found.deadline_miss) == (math.inf, 1)
    assert obstacle(sensor) is None


def test_the_sustained_share_is_the_tail_of_the_fading():
    link = Link(transmit_power=1e-5, wake_energy=1e-9, leakage_power=1e-7, idle_power=2e-7)
    needed = (2e-8 + 1e-9 + 3e-9) / link.harvest_energy
    assert sustained_share(link) == pytest.approx(stats.gamma(2, scale=0.5).sf(needed), rel=1e-6)
    assert sustained_share(link.replace(fading="none")) == (needed <= 1)


def test_without_fading_the_first_packet_comes_when_the_store_has_filled(sensor):
    link = sensor.replace(fading="none")
    income = float(link.harvester_curve.output(link.received_power)) - link.leakage_power
    rounds = math.ceil(link.capacitance * link.turn_on_voltage**2 / 2 / income / link.period)
    found = wpcn.timing(link, rounds=200_000)
    assert found.simulated
    assert found.first_delivery == pytest.approx(rounds * link.period)
    with pytest.raises(InputError, match="fading=none, use method simulate"):
        wpcn.evaluate(link)


def test_a_path_turns_on_browns_out_and_leaks_down_to_the_floor():
    link = Link(
        **{"capacitance": 2.0, "max_voltage": 3.0, "turn_on_voltage": 2.0, "min_voltage": 1.0},
        **{"transmit_power": 500.0, "boot_energy": 0.5, "leakage_power": 25.0},
        checks_charge=False,
    )
    rounds = SamplePath(link, None, 1).play(np.array([2, 2.75, 0, 0, 0, 0, 0, 0, 0, 20]))
    assert rounds.charge == pytest.approx([0.75, 1.75, 0.5, 0, -0.25, -0.5, -0.75, -1, -1, 6.5])
    assert list(np.flatnonzero(rounds.delivered)) == [1, 2, 9]
    assert list(np.flatnonzero(rounds.turned_off)) == [3]


def test_a_path_does_not_depend_on_how_it_is_cut():
    link, harvests = Link(transmit_power=1e-5, reciprocal=False), np.full(9000, 1e-7)
    whole, path = SamplePath(link, None, 3).play(harvests), SamplePath(link, None, 3)
    assert 0.1 < whole.delivered.mean() < 0.95
    assert (whole == np.hstack([path.play(part) for part in np.split(harvests, [7, 5000])])).all()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda link: wpcn.evaluate(Link(), "fixed"), "needs a transmit_power"),
        (lambda link: wpcn.evaluate(link.replace(hopping=True), "htt"), "hopping needs .* fixed"),
        (lambda link: wpcn.simulate(link.replace(hopping=True), "htt"), "hopping needs .* fixed"),
        (lambda link: wpcn.evaluate(Link(attempts=2), "optimal"), "does not take attempts"),
        (lambda link: wpcn.simulate(link, rare=True), "does not take .*leakage_power"),
        (lambda link: wpcn.simulate(Link(transmit_power=1e-5), rare=True), "protocol fixed"),
        (lambda link: wpcn.timing(Link(), "optimal"), "protocol optimal"),
        (lambda link: wpcn.timing(link, deadline=-1), "deadline must be"),
    ],
)
def test_what_cannot_be_answered_is_refused_by_name(sensor, call, words):
    with pytest.raises(InputError, match=words):
        call(sensor)
