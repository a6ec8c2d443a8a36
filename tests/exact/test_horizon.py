import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from wpcn import AccuracyWarning, InputError, Link, evaluate, simulate
from wpcn.exact import refinement
from wpcn.model.protocols import PROTOCOLS, Chain

from support import links, protocols

DESIGN = Link(n=350, v=650, battery=1e-5)
METRICS = ("error", "outage", "mean_power")


@pytest.mark.parametrize(
    ("protocol", "horizon", "expected", "tolerance"),
    [
        ("fb-ftt", 100, (3.002194e-02, 3.002097e-02, 5.306154e-06), 5e-3),
        ("fb-ftut", 10_000, (1.714477e-03, 2.680700e-03, 6.241231e-06), 5e-2),
    ],
)
def test_reference_values(protocol, horizon, expected, tolerance):
    """The values, and their uncertainties, are from a separate implementation's simulation."""
    result = evaluate(DESIGN, protocol, horizon=horizon)
    assert result.status == "converged"
    assert [getattr(result, name) for name in METRICS] == pytest.approx(expected, rel=tolerance)


@pytest.mark.parametrize("charge", [0.0, 5e-8, 7e-6, 1e-5])
def test_one_round_has_a_closed_form(charge):
    chain = Chain.of(DESIGN, PROTOCOLS["fb-ftt"])
    expected = chain.fading.cdf(chain.least_gain(charge / DESIGN.harvest_energy))
    found = evaluate(DESIGN, horizon=1, initial_charge=charge)
    assert found.outage == pytest.approx(expected, rel=1e-9)


def test_the_start_up_costs_a_fixed_number_of_outages():
    long_run = evaluate(DESIGN).outage
    extra = [
        rounds * (evaluate(DESIGN, horizon=rounds, tolerance=1e-7).outage - long_run)
        for rounds in (123_457, 10**7)
    ]
    assert 1 < extra[0] == pytest.approx(extra[1], rel=1e-4)
    assert evaluate(DESIGN, horizon=10**9).outage == pytest.approx(long_run + extra[0] / 1e9, 1e-4)


@pytest.mark.filterwarnings("ignore::wpcn.errors.AccuracyWarning")
@settings(max_examples=40)
@given(links, protocols, st.sampled_from([2, 30, 1000]), st.sampled_from([0, 0.3, 1]))
def test_it_agrees_with_the_simulator(link, protocol, horizon, share):
    start = {"horizon": horizon, "initial_charge": share * min(link.battery, 1e-6)}
    exact, run = evaluate(link, protocol, **start), simulate(link, protocol, 1_000_000, **start)
    # An outage that a draining battery has yet to meet is only bounded, near rounding error.
    assert exact.status != "not converged" or exact.outage == exact.outage_uncertainty < 1e-13
    for metric in METRICS:  # 2.5 intervals are 5 standard errors
        estimate, (low, high) = getattr(run, metric), getattr(run, f"{metric}_interval")
        assert (
            2.5 * (low - estimate) <= getattr(exact, metric) - estimate <= 2.5 * (high - estimate)
        )


def test_failure_to_converge_is_reported(monkeypatch):
    monkeypatch.setattr(refinement, "DEGREES", (3, 4))
    with pytest.warns(AccuracyWarning):
        assert evaluate(DESIGN, horizon=1000).status == "not converged"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"horizon": 0}, "horizon must"),
        ({"horizon": 2e9}, "horizon must"),
        ({"initial_charge": 1e-6}, "needs a horizon"),
        ({"horizon": 5, "initial_charge": 1.0}, "must not exceed"),
    ],
)
def test_bad_options_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        evaluate(DESIGN, **options)
