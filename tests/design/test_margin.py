import math

import pytest

from wpcn import Infeasible, InputError, Link, evaluate, optimize, size
from wpcn.design import margin
from wpcn.design.objective import Objective
from wpcn.model.protocols import PROTOCOLS


def error_with(link, decibels, protocol="fb-ftt"):
    lossy = link.replace(reference_loss=link.reference_loss * 10 ** (decibels / 10))
    return evaluate(lossy, protocol).error


@pytest.mark.parametrize(
    ("link", "protocol"),
    [
        (Link(battery=1e-3, target_error=1e-5), "fb-ftt"),
        (Link(charger_power=1000), "fb-ftt"),
        (Link(battery=1e-7), "fb-ftut"),
        (Link(m=0.7, charger_power=20), "fb-ftt"),
        (Link(), "htt"),
    ],
)
def test_the_slack_doubles_the_error(link, protocol):
    result = evaluate(link, protocol)
    slack, uncertainty = margin.slack_of(link, Objective(PROTOCOLS[protocol]), result)
    less, more = (error_with(link, slack + side * uncertainty, protocol) for side in (-1, 1))
    assert less < 2 * result.error < more
    assert uncertainty < 0.01 * slack


def test_an_error_of_one_half_never_doubles():
    design = optimize(Link(), "ftt", delay=1000)
    assert (design.slack, design.fragile) == (math.inf, False)


@pytest.mark.parametrize(
    ("link", "protocol"),
    [
        pytest.param(Link(m=100, charger_power=1e6), "htt", id="the error"),
        pytest.param(
            Link(m=100, battery=1e-3, charger_power=30, target_error=1e-100),
            "fb-ftt",
            id="its double",
        ),
    ],
)
def test_the_slack_of_an_unresolved_error_is_not_known(link, protocol):
    slack, uncertainty = margin.slack_of(
        link, Objective(PROTOCOLS[protocol]), evaluate(link, protocol)
    )
    assert math.isnan(slack)
    assert math.isnan(uncertainty)


def test_a_margin_is_the_optimum_of_the_lossier_link():
    link = Link(battery=1e-5)
    design, plain = optimize(link, margin=0.2), optimize(link)
    assert design.link == link.replace(target_error=design.target_error)
    assert plain.error == plain.error_at_margin < design.error == evaluate(design.link).error
    assert design.error_at_margin == error_with(design.link, 0.2) < error_with(plain.link, 0.2)
    assert plain.slack < design.slack
    assert plain.fragile


@pytest.mark.parametrize(
    ("parameter", "meaner"), [("charger_power", 0.999), ("distance", 1.001), ("battery", 0.999)]
)
def test_a_size_just_meets_the_error_at_its_margin(parameter, meaner):
    link = Link(charger_power=16, battery=1e-6)
    design = size(link, parameter, 1e-3, target_error=1e-4, margin=2)
    assert design.link.reference_loss == link.reference_loss
    assert design.error < design.error_at_margin == error_with(design.link, 2) <= 1e-3
    worse = design.link.replace(**{parameter: getattr(design.link, parameter) * meaner})
    assert error_with(worse, 2) > 1e-3


def test_a_margin_that_cannot_be_met_is_named():
    with pytest.raises(Infeasible, match="at a margin of 3 dB") as failure:
        size(Link(charger_power=4), "battery", 1e-6, margin=3)
    assert failure.value.limit == "harvest"


@pytest.mark.parametrize("bad", [-0.1, math.nan, math.inf, "0.1dB", None, True])
def test_a_margin_is_a_number_of_decibels(bad):
    with pytest.raises(InputError, match="margin must be"):
        optimize(Link(), margin=bad)
    with pytest.raises(InputError, match="margin must be"):
        size(Link(), "distance", 1e-3, margin=bad)
