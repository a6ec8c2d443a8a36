import dataclasses
import math

import numpy as np
import pytest
from scipy import integrate, stats

from wpcn import InputError, Link, ModelWarning, evaluate
from wpcn.model import piecewise
from wpcn.model.fading import Nakagami
from wpcn.model.harvester import Linear
from wpcn.model.harvester.logistic import Logistic
from wpcn.model.parts import PARTS, Text

from devices import made_up_curve

HARVESTERS = [
    Linear(0.3, 4e-6, 2e-5),
    Linear(0.3, 1e-4, 1e-6),
    Logistic(2e-5, 5e4, 7e-5),
    Logistic(2e-5, 1e7, 3e-5, 4e-6),
    made_up_curve(),
    dataclasses.replace(made_up_curve(), saturation=2e-5),
]


@pytest.mark.parametrize("harvester", HARVESTERS, ids=lambda each: type(each).__name__)
def test_a_harvesters_table_is_its_output_and_monotone_in_each_cell(harvester):
    table = harvester.table
    edges = np.minimum(table[:, piecewise.EDGE], 1.0)
    powers = edges[:-1, None] + np.diff(edges)[:, None] * np.linspace(1e-4, 1 - 1e-4, 30)
    places = (powers - table[:-1, [piecewise.ORIGIN]]) * table[:-1, [piecewise.SCALE]]
    rows = zip(places, table[:-1, piecewise.COEFFICIENTS :], strict=True)
    values = np.array([np.polynomial.polynomial.polyval(*row) for row in rows])
    np.testing.assert_allclose(values, harvester.output(powers), rtol=1e-8, atol=1e-19)
    steps = np.diff(values, axis=1)
    assert ((steps >= -1e-15).all(axis=1) | (steps <= 1e-15).all(axis=1)).all()


@pytest.mark.parametrize("harvester", HARVESTERS, ids=lambda each: type(each).__name__)
def test_a_harvesters_mean_matches_adaptive_quadrature(harvester):
    scaled, law = harvester.scaled(3e-5, 1e-5), stats.gamma(2, scale=0.5)
    expected = integrate.quad(
        lambda g: scaled.output(g) * 4 * g * math.exp(-2 * g),
        0,
        60,
        points=scaled.knots.clip(0, 60),
        limit=500,
        epsrel=1e-10,
    )[0]
    share, mean, *_ = scaled.moments(Nakagami(2))
    assert (share, mean) == pytest.approx((law.sf(scaled.knots[0]), expected), rel=1e-7)


def test_the_logistic_harvester_is_its_formula():
    most, a, b, power = 2e-5, 5e4, 7e-5, 5e-5
    expected = most * (1 - math.exp(-a * power)) / (1 + math.exp(-a * (power - b)))
    assert Logistic(most, a, b).output(power) == pytest.approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize("sensitivity", [0, 4e-6])
@pytest.mark.parametrize("product", [100, 300, 2000, 1e5])
def test_the_tiniest_harvest_of_a_steep_logistic_harvester_is_sent(product, sensitivity):
    curve = {"harvester_midpoint": 3e-5, "harvester_steepness": product / 3e-5}
    link = Link(harvester="logistic", saturation_power=1e-5, sensitivity=sensitivity, **curve)
    result, below = evaluate(link, "htt"), stats.gamma(2, scale=0.5).cdf(link.sensitivity_gain)
    assert (result.outage, result.status) == (pytest.approx(below, 1e-6, 1e-15), "converged")


@pytest.mark.parametrize("name", PARTS)
@pytest.mark.parametrize("value", [math.nan, -700, "3 cats"])
def test_a_bad_part_is_refused_by_name(name, value):
    if isinstance(PARTS[name], Text) and isinstance(value, str):
        value = " "
    with pytest.raises(InputError, match=name):
        Link(**{name: value})


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ({"period": 0.009}, "at least the 0.01 s"),
        ({"harvester": "logistic"}, "needs saturation_power"),
        ({"capacitance": 1e-6, "max_voltage": 3}, "min_voltage is missing"),
        ({"capacitance": 1e-6, "max_voltage": 1, "min_voltage": 2}, "below max_voltage"),
        ({"capacitance": 1e-6, "max_voltage": 3, "min_voltage": 2, "battery": 1}, "either"),
        ({"idle_power": 1e200}, "600 dB"),
    ],
)
def test_parts_that_do_not_fit_together(parts, words):
    with pytest.raises(InputError, match=words):
        Link(**parts)


def test_a_capacitor_is_a_battery():
    capacitor = {"capacitance": 4e-6, "max_voltage": 3, "min_voltage": 2}
    assert Link(**capacitor) == Link(battery=1).replace(**capacitor) == Link(battery=1e-5)


def test_a_link_lists_only_the_parts_that_are_set():
    link = Link(idle_power=1e-7, circuit_power=0, peak_power=math.inf)
    assert link.as_dict() == Link().as_dict() | {"idle_power": 1e-7}
    assert Link(**link.as_dict()) == link


def test_a_parameter_without_effect_is_named():
    with pytest.warns(ModelWarning, match="harvester_midpoint has no effect"):
        evaluate(Link(harvester_midpoint=1e-5))
