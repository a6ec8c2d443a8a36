"""Searches on a sensor, where the error is not monotone."""

import math

import numpy as np
import pytest

import wpcn
from wpcn import Infeasible, InputError, Link, ModelWarning, evaluate, optimize, size
from wpcn.design.search import first_negative
from wpcn.examples import SENSOR

EXAMPLE = wpcn.load_link(SENSOR)
AMPLIFIED = EXAMPLE.replace(circuit_power=0.01, amplifier_efficiency=0.2)


def miss_of(link, protocol=None, deadline=10):
    return wpcn.timing(link, protocol, deadline).deadline_miss


@pytest.mark.parametrize(
    ("link", "name", "frugal"),
    [
        (EXAMPLE, "period", 0.999),
        pytest.param(EXAMPLE, "distance", 1.001, marks=pytest.mark.slow),
        pytest.param(EXAMPLE, "capacitance", 0.99, marks=pytest.mark.slow),
        pytest.param(AMPLIFIED, "transmit_power", 0.99, marks=pytest.mark.slow),
    ],
)
def test_a_sized_value_is_the_edge(link, name, frugal):
    design = size(link, name, 1e-3)
    value = getattr(design.link, name)
    assert design.link == link.replace(**{name: value})
    assert design.link.derived.keys() == link.derived.keys()
    assert design.timing is None
    assert design.error <= 1e-3 < evaluate(link.replace(**{name: frugal * value})).error


def test_the_shortest_period_of_a_deadlines_window():
    design = size(EXAMPLE.replace(distance=11.5), "period", deadline=10, miss=1e-2)
    link = design.link
    assert design.timing.deadline_miss == miss_of(link) <= 1e-2
    assert miss_of(link.replace(period=0.99 * link.period)) > 1e-2
    assert miss_of(link.replace(period=11)) > 1e-2


def test_a_small_capacitor_meets_a_deadline_that_a_larger_one_misses():
    starved = EXAMPLE.replace(distance=10, turn_on_voltage=2.5)
    design = size(starved, "capacitance", deadline=60, miss=1e-2)
    assert design.link.battery == pytest.approx(150e-6 + 12e-6 + 6e-6 + 18e-3 * 1.024e-3, rel=1e-4)
    assert design.timing.deadline_miss <= 1e-2 < miss_of(starved, deadline=60)


def test_the_least_value_that_a_link_allows_is_said_to_be_that():
    with pytest.warns(ModelWarning, match=r"least period allowed, 0\.01 s"):
        design = size(Link(battery=1e-5, charger_power=5), "period", 1e-3)
    assert design.link.period == 0.01


def test_a_capacitance_stores_what_a_sized_battery_does():
    link = Link(capacitance=1e-5, max_voltage=3, min_voltage=2, charger_power=5)
    capacitor, battery = (size(link, name, 1e-4).link for name in ("capacitance", "battery"))
    assert capacitor.battery == pytest.approx(battery.battery, rel=1e-4)
    assert (capacitor.max_voltage, capacitor.min_voltage) == (3, 2)


@pytest.mark.slow
def test_a_deadline_gets_a_laxer_target_than_an_error_would():
    design = size(Link(battery=1e-6), "charger_power", deadline=0.05, miss=1e-4)
    assert design.timing.deadline_miss <= 1e-4 < design.target_error
    weaker = design.link.replace(charger_power=0.99 * design.link.charger_power)
    for target in design.target_error * np.array([0.5, 0.8, 1, 1.25, 2]):
        assert miss_of(weaker.replace(target_error=target), deadline=0.05) > 1e-4


def test_a_margin_and_a_horizon_hold_on_a_sensor():
    design = size(EXAMPLE, "distance", 0.2, margin=1, horizon=1000)
    assert design.link.derived == EXAMPLE.derived
    worst = evaluate(design.link.with_extra_loss(1), horizon=1000).error
    assert design.error < worst == pytest.approx(0.2, rel=2e-3)


@pytest.mark.parametrize(
    ("link", "name", "goal", "limit"),
    [
        (EXAMPLE.replace(distance=30), "capacitance", {"error": 1e-3}, "leakage_power"),
        (EXAMPLE.replace(distance=10), "capacitance", {"error": 1e-3}, "harvest"),
        (EXAMPLE, "charger_power", {"deadline": 1, "miss": 1e-3}, "period"),
        pytest.param(EXAMPLE, "period", {"error": 1e-9}, "uplink", marks=pytest.mark.slow),
    ],
)
def test_what_limits_a_sensor_is_named(link, name, goal, limit):
    with pytest.raises(Infeasible, match=f"the {limit} limits it") as failure:
        size(link, name, **goal)
    assert failure.value.limit == limit
    assert failure.value.least_error > goal.get("error", goal.get("miss"))


def test_a_scan_ends_where_two_levels_coincide():
    values = {1.0: 2.0, 9.0: 1.0, 9.0 + 2e-15: 1.0}
    assert first_negative(lambda at: values.get(at, 1.0), values, rough=True) is None


@pytest.mark.parametrize(
    ("link", "name", "goal", "words"),
    [
        (EXAMPLE, "period", {}, "needs a goal"),
        (EXAMPLE, "period", {"error": 0.1, "deadline": 1, "miss": 0.1}, "one goal"),
        (EXAMPLE, "period", {"deadline": 1}, "needs miss"),
        (EXAMPLE, "period", {"miss": 0.1}, "needs a deadline"),
        (EXAMPLE, "period", {"deadline": 1, "miss": 0.1, "horizon": 9}, "no horizon"),
        (EXAMPLE, "transmit_power", {"error": 0.1}, "transmit_draw"),
        (EXAMPLE, "v", {"error": 0.1}, "charger_duty"),
        (EXAMPLE, "battery", {"error": 0.1}, "size the capacitance"),
        (Link(), "capacitance", {"error": 0.1}, "no capacitor"),
        (Link(), "transmit_power", {"error": 0.1, "protocol": "htt"}, "not used by htt"),
    ],
)
def test_size_refuses_by_name(link, name, goal, words):
    with pytest.raises(InputError, match=words):
        size(link, name, **goal)


@pytest.mark.slow
def test_the_best_transmit_power_beats_a_scan():
    link = AMPLIFIED.replace(distance=8.5, uplink_gain=-25)
    best = optimize(link)
    powers = best.link.transmit_power * np.array([1e-2, 0.3, 0.9, 1.1, 3, 100])
    assert best.error < min(evaluate(link.replace(transmit_power=at)).error for at in powers)


@pytest.mark.slow
def test_attempts_are_chosen_with_the_delay_held():
    link = Link(battery=1e-6, reciprocal=False)
    best = optimize(link, delay=1000, choose="attempts")
    assert best.link.delay == 1000
    assert best.error <= 1.005 * optimize(link, delay=1000).error
    assert math.isfinite(best.slack)


@pytest.mark.parametrize(
    ("link", "options", "words"),
    [
        (EXAMPLE, {}, "transmit_draw pins"),
        (EXAMPLE, {"choose": "transmit_power"}, "transmit_draw"),
        (EXAMPLE, {"choose": ["attempts", "retry_boost"]}, "transmit_draw"),
        (AMPLIFIED, {"choose": "n", "delay": 1000}, "n is k"),
        (AMPLIFIED, {"choose": "v", "delay": 1000}, "charger_duty"),
        (AMPLIFIED, {"delay": 1000}, "n is k"),
        (Link(), {"choose": "retry_boost"}, "without attempts"),
        (Link(), {"choose": "atempts"}, "did you mean 'attempts'"),
    ],
)
def test_optimize_refuses_by_name(link, options, words):
    with pytest.raises(InputError, match=words):
        optimize(link, **options)
