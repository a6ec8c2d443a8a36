"""The general solver and simulator, against the tuned ones and against each other."""

import math

import numpy as np
import pytest
from hypothesis import Phase, assume, given, settings
from hypothesis import strategies as st

import wpcn
from wpcn import AccuracyWarning, InputError, Link
from wpcn.exact import evaluation
from wpcn.model.protocols import PROTOCOLS, protocol_named
from wpcn.simulation import estimates, run

from devices import METRICS, assert_agree, devices, made_up_curve
from support import protocols

BLOCK_TIME = 2e-3


def thrifty(charge, gain):
    """It jumps in the charge and in the gain."""
    return np.where(charge > 3e-7, 8e-6, 5e-6) / gain * (gain > 0.02)


def generally(module, function, *arguments, **options):
    with pytest.MonkeyPatch.context() as patch:
        for each in module:
            patch.setattr(each, "is_tuned", lambda *_: False)
        return function(*arguments, **options)


def assert_solvers_agree(link, protocol, **start):
    tuned = evaluation.solve(link, PROTOCOLS[protocol], **start)
    general = generally([evaluation], evaluation.solve, link, PROTOCOLS[protocol], **start)
    assert general.status != "not converged"
    for metric in METRICS:
        doubt = getattr(tuned, f"{metric}_uncertainty")
        floor = 1e-12 * (link.power_scale if metric == "mean_power" else 1.0)
        assert getattr(general, metric) == pytest.approx(
            getattr(tuned, metric), rel=1e-3, abs=doubt + floor * (getattr(tuned, metric) < floor)
        ), metric
    for ours, theirs in zip(general.budget, tuned.budget, strict=True):
        assert ours == pytest.approx(theirs, abs=3e-3 * max(map(abs, tuned.budget)))


@settings(max_examples=40, phases=[Phase.generate])
@given(devices, protocols, st.none() | st.sampled_from([1, 30, 10**4]))
def test_the_two_solvers_agree_on_random_links(link, protocol, horizon):
    # Without a limit on the charge, the tuned solver counts fades that are rarer than 1e-20.
    assume(math.isfinite(link.battery) or link.fading_law.inverse_mean < 10)
    assert_solvers_agree(link, protocol, horizon=horizon)


@pytest.mark.parametrize(
    "changes",
    [
        {"battery": 1e-3, "target_error": 1e-5},
        {"battery": 1e-3, "n": 299, "v": 701, "target_error": 8.37e-8},
        {"battery": 1e-6, "m": 6, "charger_power": 8},
        {"battery": math.inf},
    ],
)
def test_they_agree_on_tiny_outages_and_beside_the_balance(changes):
    assert_solvers_agree(Link(**changes), "fb-ftt")


def test_they_agree_where_every_harvest_leaves_the_empty_battery():
    link = Link(
        n=350,
        v=650,
        m=12.841996682366199,
        self_discharge_time=0.19135328078623492,
        peak_power=0.014827726311571449,
        target_error=1.987204020214596e-09,
        battery=0.00013392242041098415,
        charger_power=26.344434610008182,
        harvester=made_up_curve(5, 2),
        uplink_distance=5.440297128444385,
        reciprocal=False,
    )
    assert_solvers_agree(link, "htt")


@pytest.mark.parametrize("uplink_distance", [8.7, 10.4, 17.6])
def test_they_agree_where_the_error_falls_just_above_an_empty_battery(uplink_distance):
    charger = {"charger_power": 26.3, "sensitivity": 0.0, "harvester": made_up_curve(5, 2)}
    uplink = {"reciprocal": False, "uplink_distance": uplink_distance}
    assert_solvers_agree(Link(n=350, v=650, m=0.5, battery=1.339e-4, **charger, **uplink), "htt")


def test_they_agree_from_a_charge():
    assert_solvers_agree(Link(battery=1e-5), "fb-ftut", horizon=1000, initial_charge=3e-6)


@pytest.mark.parametrize("battery", [1e-6, math.inf])
def test_the_uncertainty_covers_the_error_of_a_policy_with_jumps(battery):
    usual, fine = (
        wpcn.evaluate(Link(battery=battery), thrifty, tolerance=each) for each in (None, 1e-4)
    )
    assert usual.status == fine.status == "converged"
    for metric in METRICS:
        gap = abs(getattr(usual, metric) - getattr(fine, metric))
        assert gap <= getattr(usual, f"{metric}_uncertainty") <= 1e-3 * getattr(fine, metric)


def test_an_outage_below_the_resolution_is_a_bound():
    found = wpcn.evaluate(Link(battery=1e-6), lambda charge, gain: 0.2 * charge / BLOCK_TIME)
    assert found.status == "bound"
    assert 0 < found.outage == found.outage_uncertainty < 1e-12


def test_a_policy_that_is_noise_does_not_converge():
    draw = np.random.default_rng(1)
    with pytest.warns(AccuracyWarning):
        found = wpcn.evaluate(Link(battery=1e-7), lambda _, gain: 2e-5 * draw.random(gain.shape))
    assert found.status == "not converged"


@pytest.mark.parametrize("power", [0.0, 1.0, math.inf])
def test_silence_and_a_power_that_is_not_allowed_send_nothing(power):
    found = wpcn.evaluate(Link(battery=1e-7), lambda charge, gain: power)
    assert (found.error, found.outage) == pytest.approx((1, 1))
    assert found.mean_power < 1e-18


@settings(max_examples=12)
@given(devices, protocols)
def test_the_general_simulator_agrees_with_the_tuned_solver(link, protocol):
    policy, options = PROTOCOLS[protocol], run.Options(horizon=200)
    played = generally([run, estimates], run.sample, link, policy, 200_000, 1, options)
    assert_agree(evaluation.solve(link, policy, horizon=200), played)


@pytest.mark.parametrize("changes", [{}, {"reciprocal": False}])
def test_it_plays_a_function(changes):
    link = Link(battery=1e-6, **changes)
    played = wpcn.simulate(link, thrifty, 1_100_000)
    assert played.mixed
    assert_agree(wpcn.evaluate(link, thrifty), played)


def test_a_policy_may_take_the_link_and_change_its_arguments():
    def inverse(charge, gain, link):
        gain *= 1 / (link.uplink_loss * link.noise_power)
        return link.channel_code.required_snr(link.target_error) / gain

    link = Link(battery=1e-7)
    assert wpcn.evaluate(link, inverse).error == pytest.approx(wpcn.evaluate(link).error, rel=1e-3)


@pytest.mark.parametrize("evaluator", [wpcn.evaluate, wpcn.simulate])
@pytest.mark.parametrize(
    ("body", "words"),
    [
        (
            lambda charge, gain: np.where(gain > 1, np.nan, 0),
            r"power nan at .* gain of \d",
        ),
        (lambda charge, gain: -gain, "power -"),
        (lambda charge, gain: gain[1:], "shape"),
        (lambda charge, gain: None, "gave None"),
        (lambda charge, gain: 1e-5 if gain > 1 else 0, "np.vectorize"),
    ],
)
def test_a_bad_policy_is_named(evaluator, body, words):
    def mine(charge, gain):
        return body(charge, gain)

    with pytest.raises(InputError, match=f"the policy mine .*{words}"):
        evaluator(Link(battery=1e-7), mine)


def test_the_suggested_remedy_works_and_a_wrong_signature_is_refused():
    wrapped = np.vectorize(lambda charge, gain: 1e-5 if gain > 1 else 0, otypes=[float])
    assert 0 < wpcn.evaluate(Link(battery=1e-7), wrapped).error < 1
    with pytest.raises(InputError, match=r"must take \(charge, gain\)"):
        protocol_named(lambda gain: gain)


def test_an_snr_that_is_aimed_at_a_codes_step_reaches_it():
    assert_solvers_agree(Link(battery=1e-6, code=([3, 9], [1e-7, 9e-8])), "fb-ftt")


def test_a_policy_that_empties_the_battery_converges():
    def eager(charge, gain):
        return np.minimum((2.4 + charge / 1e-7) * 2.364e-6 / gain, charge / BLOCK_TIME)

    assert wpcn.evaluate(Link(battery=1e-7), eager).status == "converged"
