import math

import pytest
from hypothesis import given, settings

from wpcn import AccuracyWarning, InputError, Link, evaluate
from wpcn.exact import mesh, refinement
from wpcn.model.protocols import PROTOCOLS, Chain

from support import ROOT, links, protocols, rows_of

METRICS = ("error", "outage", "mean_power")


@pytest.mark.parametrize("row", rows_of(ROOT / "tests/data/reference-values.csv"))
def test_reference_values(row):
    """The values come from a separate implementation of the model."""
    link = Link(**{name: float(row[name]) for name in row.keys() - {"protocol", *METRICS}})
    result = evaluate(link, row["protocol"])
    assert result.status == "converged"
    for metric in METRICS:
        assert getattr(result, metric) == pytest.approx(float(row[metric]), rel=1e-5, abs=0)


@settings(max_examples=300)
@given(links, protocols)
def test_results_are_probabilities_and_power_is_within_the_harvest(link, protocol):
    result, chain = evaluate(link, protocol), Chain.of(link, PROTOCOLS[protocol])
    assert result.status != "not converged"
    assert 0 < result.error <= 1
    assert 0 <= result.outage <= 1
    if result.mean_power > result.mean_power_uncertainty:
        assert result.mean_power <= link.power_scale * chain.mean_harvest * (1 + 1e-12)


@settings(max_examples=60)
@given(links, protocols)
def test_another_mesh_and_a_tighter_tolerance_agree(link, protocol):
    usual = evaluate(link, protocol)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(mesh, "_GROWTH", 1.45)
        finer = evaluate(link, protocol, tolerance=1e-7)
    for metric in METRICS:
        assert getattr(usual, metric) == pytest.approx(getattr(finer, metric), rel=1e-5, abs=1e-21)


@pytest.mark.parametrize("m", [0.5, 2, 7.5, 12])
def test_a_battery_that_any_harvest_fills_has_a_closed_form(m):
    """With λ < ϖ* < ρ/λ, a round is an outage exactly when g < ρ/λ."""
    link = Link(m=m, charger_power=3000, sensitivity=6e-4, battery=5e-7)
    chain = Chain.of(link, PROTOCOLS["fb-ftt"])
    assert chain.capacity < chain.sensitivity < chain.cost / chain.capacity
    expected = chain.fading.cdf(chain.cost / chain.capacity)
    assert evaluate(link).outage == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize(("m", "battery"), [(2, 1.0), (2, 1e4), (3, 1e-2), (1.5, 100.0)])
def test_a_huge_battery_is_emptied_by_one_deep_fade(m, battery):
    """Far above the balance, outage tends to F(ρ/λ), plus the share of time spent refilling."""
    link = Link(m=m, charger_power=1e5, battery=battery)
    chain = Chain.of(link, PROTOCOLS["fb-ftt"])
    single_fade = chain.fading.cdf(chain.cost / chain.capacity)
    assert single_fade < 1e-13
    assert evaluate(link).outage == pytest.approx(single_fade, rel=1e-5, abs=0)


@pytest.mark.parametrize("protocol", ["fb-ftt", "fb-ftut"])
def test_both_regimes_of_the_unlimited_battery(protocol):
    edge = Link(sensitivity=0)
    edge = edge.replace(charger_power=3 / Chain.of(edge, PROTOCOLS[protocol]).balance)
    below, above = (edge.replace(charger_power=edge.charger_power * f) for f in (0.9999, 1.0001))
    assert evaluate(above, protocol).outage == 0
    assert 0 < evaluate(below, protocol).outage < 1e-4
    assert evaluate(below, protocol).mean_power == pytest.approx(below.power_scale)


def test_ftt_loses_half_of_what_it_sends():
    result = evaluate(Link(battery=1e-7), "ftt")
    assert result.error == pytest.approx(0.5 + result.outage / 2)


@pytest.mark.parametrize(
    "link", [Link(m=100, battery=1e-5), Link(m=1, charger_power=1000), Link(battery=1e300, m=3)]
)
def test_an_unresolved_outage_is_a_bound_and_not_zero(link):
    result = evaluate(link)
    assert result.status == "bound"
    assert 0 < result.outage == result.outage_uncertainty < 1e-20


@pytest.mark.parametrize("protocol", PROTOCOLS)
@pytest.mark.parametrize("power", [1e-2, 1e-3, 1e-9])
def test_a_link_that_all_but_never_harvests(protocol, power):
    result = evaluate(Link(charger_power=power, battery=1e-6), protocol)
    assert result.error == pytest.approx(1)
    assert result.mean_power > 0
    assert result.status != "not converged"


def test_failure_to_converge_is_reported(monkeypatch):
    monkeypatch.setattr(refinement, "DEGREES", (3, 4))
    with pytest.warns(AccuracyWarning):
        result = evaluate(Link())
    assert result.status == "not converged"
    assert result.outage_uncertainty > abs(result.outage - 3.657605e-3)


def test_bad_arguments():
    with pytest.raises(InputError, match="did you mean 'fb-ftt'"):
        evaluate(Link(), "fbftt")
    with pytest.raises(InputError, match="tolerance"):
        evaluate(Link(), tolerance=math.nan)
