"""The optimal policy, against reference values and against what must hold of any optimum."""

import math
import random

import numpy as np
import pytest
from scipy import optimize, stats

from wpcn import AccuracyWarning, CodeCurve, InputError, Link, evaluate, parse_link
from wpcn.exact.optimal import bounds, iteration
from wpcn.model.protocols import PROTOCOLS

from devices import REFERENCE, made_up_curve

DESIGN = Link(n=350, v=650)
CURVE = CodeCurve([2, 2.5, 3, 3.5, 6], [0.3, 0.1, 0.1, 0.02, 4e-3])
ROWS = [row for row in REFERENCE if row["protocol"] == "optimal"]


def best(link, tolerance=1e-3):
    result = evaluate(link, "optimal", tolerance=tolerance)
    assert result.status == "converged"
    assert (1 - tolerance) * result.error <= result.lower_bound <= result.error
    assert result.outage <= result.error
    assert abs(result.budget.residual) <= 1e-6 * result.budget.harvested
    return result


def random_link(seed):
    draw = random.Random(seed)

    def between(low, high):
        return low * (high / low) ** draw.random()

    parts = {
        "self_discharge_time": between(1, 1e4),
        "idle_power": between(1e-9, 1e-6),
        "circuit_power": between(1e-8, 1e-5),
        "amplifier_efficiency": between(0.2, 1),
        "peak_power": between(1e-4, 1e-1),
        "harvester": made_up_curve(5),
    }
    laws = [{"m": between(0.5, 4)}, {"fading": "rician", "rician_factor": 3}, {"antennas": 2}]
    return DESIGN.replace(
        charger_power=between(1, 4),
        battery=between(1e-8, 1e-5),
        code=["normal", CURVE, "converse", "achievable"][seed % 4],
        **laws[seed % 3],
        **{name: value for name, value in parts.items() if draw.random() < 0.5},
    )


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["settings"])
def test_reference_values(row):
    result = best(parse_link(**dict(word.split("=") for word in row["settings"].split())))
    assert result.error == pytest.approx(float(row["error"]), float(row["tolerance"]), 0)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_no_protocol_target_or_smaller_battery_is_better(seed):
    link = random_link(seed)
    result = best(link)
    targets = np.clip(result.error * np.array([0.03, 0.3, 1]), link.channel_code.least_target, 0.5)
    for name, protocol in PROTOCOLS.items():
        for target in targets if protocol.uses_target else targets[:1]:
            other = evaluate(link.replace(target_error=target), name, tolerance=1e-4)
            assert result.lower_bound <= other.error + other.error_uncertainty
    larger = best(link.replace(battery=3 * link.battery), 1e-2)
    unlimited = evaluate(link.replace(battery=math.inf), "optimal")
    assert unlimited.status != "not converged"
    assert larger.lower_bound <= result.error
    assert unlimited.lower_bound <= min(larger.error, result.error)


def test_an_unlimited_battery_against_a_grid_of_gains_and_snrs():
    link = DESIGN.replace(code=CURVE, battery=math.inf, sensitivity=0)
    gains = stats.gamma(2, scale=0.5).ppf((np.arange(4000) + 0.5) / 4000)
    snrs = np.union1d(np.linspace(1.5, 6, 100), [0, 2.5, 3, 3.5])
    errors, draws = link.channel_code.error(snrs), snrs / (link.snr_scale * gains[:, None])
    dual = optimize.minimize_scalar(
        lambda price: price - (errors + price * draws).min(axis=1).mean(), bounds=(0, 1)
    )
    assert best(link).error == pytest.approx(-dual.fun, rel=1e-3)


def test_ample_energy_leaves_the_codes_floor():
    link = DESIGN.replace(code=CURVE, charger_power=100, battery=math.inf)
    assert best(link).error == pytest.approx(4e-3)


@pytest.mark.parametrize("idle_power", [5e-7, 2e-6], ids=["one price", "stays near empty"])
def test_a_huge_battery_with_parts_is_as_good_as_an_unlimited_one(idle_power):
    link = DESIGN.replace(idle_power=idle_power, circuit_power=2e-6, peak_power=1e-3)
    huge, unlimited = (best(link.replace(battery=at)) for at in (2, math.inf))
    assert huge.error == pytest.approx(unlimited.error, rel=1e-3)
    assert unlimited.lower_bound <= best(link.replace(battery=1e-6)).error


@pytest.mark.parametrize(
    "changes", [{"sensitivity": 1}, {"idle_power": 1e-4}, {"circuit_power": 1e-3}]
)
def test_a_hopeless_link_is_silent(changes):
    result = best(DESIGN.replace(battery=1e-8, **changes))
    assert (result.error, result.outage) == pytest.approx((1, 1))


def test_a_tiny_error_is_resolved_and_a_tinier_one_is_a_bound():
    assert 1e-14 < best(DESIGN.replace(m=4, battery=3e-5, charger_power=30)).error < 1e-11
    result = evaluate(DESIGN.replace(charger_power=100, battery=math.inf), "optimal")
    assert result.status == "bound"
    assert 0 <= result.lower_bound < result.error == result.error_uncertainty < 1e-14
    assert result.outage == result.outage_uncertainty == result.error


@pytest.mark.slow
def test_a_tiny_error_with_a_battery_that_leaks_its_surplus():
    losses = {"self_discharge_time": 619, "idle_power": 8.81e-8, "circuit_power": 6.02e-7}
    limits = {"amplifier_efficiency": 0.56, "peak_power": 0.0214, "saturation_power": 6.79e-6}
    link = DESIGN.replace(charger_power=15, m=3.18, battery=6.77e-4, **losses, **limits)
    assert 1e-13 < best(link).error < 1e-12


def test_bounds_that_stay_apart_say_so_and_still_hold(monkeypatch):
    link = Link(battery=1.1e-5)
    true = best(link)
    monkeypatch.setattr(iteration, "_ITERATIONS", (1, 1))
    monkeypatch.setattr(iteration, "MAX_REFINEMENTS", 0)
    monkeypatch.setattr("wpcn.exact.evaluation.error_bounds", bounds.error_bounds.__wrapped__)
    with pytest.warns(AccuracyWarning):
        rough = evaluate(link, "optimal")
    assert rough.status == "not converged"
    assert rough.lower_bound < true.lower_bound < true.error < rough.error


@pytest.mark.parametrize(
    ("changes", "horizon", "cause"),
    [
        ({"reciprocal": False}, None, "reciprocal"),
        ({"correlation": 0.9}, None, "independent"),
        ({}, 100, "horizon"),
    ],
)
def test_what_it_is_not_for_is_refused(changes, horizon, cause):
    with pytest.raises(InputError, match=f"optimal is only for .*{cause}"):
        evaluate(Link(**changes), "optimal", horizon=horizon)


def test_an_error_below_what_is_resolved_needs_only_part_of_the_battery():
    result = evaluate(Link(m=5, battery=1e-3), "optimal")
    assert result.status == "bound"
    assert result.lower_bound <= result.error < 1e-14
