import math

import pytest

from wpcn import Link, ModelWarning, Simulation, Timing, evaluate, load_link
from wpcn.examples import SENSOR
from wpcn.explain import bottleneck_of, explain_point, link_budget_of, sentences
from wpcn.explain.words import one_in, quantity, with_prefixes


@pytest.mark.parametrize(
    ("value", "unit", "rounding", "text"),
    [
        (9.0199, "m", "down", "9.01 m"),
        (0.55971, "s", "up", "0.56 s"),
        (0.0557, "s", "up", "55.7 ms"),
        (9.991e-4, "F", "up", "1 mF"),
        (86_400, "s", "nearest", "86,400 s (24 h)"),
        (1e-30, "W", "nearest", "1e-30 W"),
        (0, "W", "nearest", "0 W"),
        (math.inf, "s", "nearest", "inf s"),
    ],
)
def test_a_quantity_is_written_with_a_prefix(value, unit, rounding, text):
    assert quantity(value, unit, rounding) == text


def test_shares_and_messages_are_written_for_an_engineer():
    shares = 0, 1, 1 - 1e-9, 0.01, 9.999e-7, 1e-18
    written = "0 %", "100 %", "over 99.9 %", "1 %", "1 in 1 million", "1 in 1e+18"
    assert tuple(map(one_in, shares)) == written
    assert with_prefixes("0.001 of 5e-06 W, -3 dB, 0.02 J") == "0.001 of 5 µW, -3 dB, 20 mJ"


def test_the_link_budget_is_that_of_friis_and_of_the_data_sheets():
    link = load_link(SENSOR)
    result = evaluate(link)
    budget = link_budget_of(link, result=result)

    def path_gain(carrier):
        return (299_792_458 / carrier / (4 * math.pi * 6)) ** 2

    assert budget.rf_power == pytest.approx(4 * 10**0.3 * path_gain(915e6))
    assert budget.uplink_margin == pytest.approx(92 + 10 * math.log10(path_gain(2.44e9)))
    assert budget.dc_power == pytest.approx(result.budget.harvested / 2, rel=1e-3)
    assert budget.need == pytest.approx(4e-6 + (12e-6 + 6e-6 + 18e-3 * 256 / 250e3) / 2)
    assert budget.draw == pytest.approx(budget.need, rel=1e-3)
    parts = [row.label for row in budget.rows() if row.is_part]
    assert parts[:2] == ["radio's circuit", "waking up"]
    assert "booting" not in parts


def test_a_beacon_needs_all_of_its_attempts():
    link = load_link(SENSOR, acknowledged=False, attempts=3, ack_energy=0)
    assert link_budget_of(link).needs["transmitting"] == pytest.approx(3 * 18e-3 * 1.024e-3 / 2)
    assert sentences.sustained(link, 0.5, 0).endswith("one of its 3 attempts in every round.")


def test_the_budget_of_a_protocol_that_adapts_its_power():
    budget = link_budget_of(Link(charger_power=10), result=evaluate(Link(charger_power=10)))
    assert budget.need == pytest.approx(budget.draw, rel=1e-4)
    assert (budget.uplink_margin, budget.charger_duty) == (None, pytest.approx(0.8))
    assert link_budget_of(Link(peak_power=1e-3)).uplink_margin > 0
    assert link_budget_of(Link(m=1)).rows()[2].value == "no limit"
    assert link_budget_of(Link(), "htt").need is None


@pytest.mark.parametrize(
    ("changes", "name"), [({}, "uplink"), ({"distance": 10}, "harvest")], ids=["near", "far"]
)
def test_the_bottleneck_is_the_change_that_helps_most(changes, name):
    link = load_link(SENSOR, **changes)
    found = bottleneck_of(link, evaluate(link))
    assert found.name == name
    stronger = evaluate(link.replace(charger_power=8)).error
    assert found.errors["harvest"] == pytest.approx(stronger, rel=1e-2)


@pytest.mark.parametrize(
    ("changes", "name"),
    [({"battery": 1e-7, "reciprocal": False}, {"store", "uplink"}), ({}, {"target_error"})],
)
def test_the_bottleneck_of_the_papers_link_with_ample_harvest(changes, name):
    link = Link(charger_power=100, **changes)
    found = bottleneck_of(link, evaluate(link))
    assert found.name in name
    assert "twice the charger" not in found.sentence


def run(error, outage, low):
    return Simulation(error, outage, 0, (low, 2e-3), (0, 1), (0, 1), 1000, 0, 1, True, "rounds")


def test_a_simulation_is_judged_by_whether_its_lost_messages_were_sent():
    runs = run(1e-3, 9e-4, 5e-4), run(1e-3, 1e-5, 5e-4), run(0, 0, 0)
    assert [bottleneck_of(Link(), each, "ftt").name for each in runs] == ["energy", "uplink", None]
    assert bottleneck_of(Link(), runs[1]).name == "target_error"
    assert sentences.loses(runs[-1]) == "loses at most 1 in 500 of its messages"


@pytest.mark.parametrize(
    ("miss", "doubt", "words"),
    [
        (0.25, 1e-4, "for 25 % of the time"),
        (1e-9, 1e-9, "for at most 1 part in 1 billion of the time"),
        (0, 1e-3, "for at most 0.1 % of the time"),
    ],
)
def test_a_miss_that_is_not_resolved_is_given_as_a_bound(miss, doubt, words):
    timing = Timing(1, 1, 1, miss, 0, 0, 0, doubt, "converged")
    assert sentences.staleness(timing, 10).endswith(words)


def test_a_tiny_error_comes_with_the_sustained_share():
    link = load_link(SENSOR)
    first, second = explain_point(link, evaluate(link)).sentences
    assert "1 in 24.9 million of its messages, at 6 m from a 4 W charger" in first
    assert first.endswith("if the fade changes every round.")
    assert "only 75.9 % of fixed positions" in second


def test_a_sensor_that_never_turns_on_says_why():
    link = load_link(SENSOR, leakage_power=1e-3)
    with pytest.warns(ModelWarning):
        result = evaluate(link)
    found = explain_point(link, result)
    assert found.summary.startswith("The sensor in practice never turns on")
    assert found.summary.endswith("is below its leak of 1 mW.")
    assert found.bottleneck is None
