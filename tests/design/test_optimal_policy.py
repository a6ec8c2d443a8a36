"""Searches with the optimal policy."""

import pytest

from wpcn import Infeasible, InputError, Link, evaluate, optimize, size
from wpcn.exact.optimal.bounds import error_bounds

LINK = Link(battery=1e-7)


def error_of(link):
    return evaluate(link, "optimal").error


@pytest.mark.slow
def test_the_best_split_beats_its_neighbours_in_few_solves():
    error_bounds.cache_clear()
    design = optimize(LINK, "optimal", delay=1000)
    assert error_bounds.cache_info().misses < 25
    assert design.lower_bound <= design.error < optimize(LINK, delay=1000).error
    for n in (design.n - 15, design.n + 15):
        assert design.error < error_of(LINK.replace(n=n, v=1000 - n))
    doubled = error_of(design.link.with_extra_loss(design.slack))
    assert doubled == pytest.approx(2 * design.error, rel=3e-3)


@pytest.mark.parametrize(
    ("parameter", "thriftier", "margin"),
    [("battery", 0.99, 0), ("distance", 1.01, 1), ("peak_power", 0.99, 0)],
)
def test_a_sized_value_just_meets_the_error_at_its_margin(parameter, thriftier, margin):
    design = size(LINK, parameter, 0.1, "optimal", margin=margin)
    lossy = design.link.with_extra_loss(margin)
    assert error_of(lossy) == pytest.approx(design.error_at_margin)
    less = lossy.replace(**{parameter: thriftier * getattr(lossy, parameter)})
    assert design.error_at_margin <= 0.1 < error_of(less)


def test_what_cannot_be_sized_says_why():
    with pytest.raises(Infeasible) as failure:
        size(LINK, "battery", 1e-6, "optimal")
    assert failure.value.limit == "harvest"
    assert failure.value.least_error == pytest.approx(4.4546e-6, rel=2e-3)
    with pytest.raises(InputError, match="down to 1e-14"):
        size(LINK, "charger_power", 1e-15, "optimal")
    with pytest.raises(InputError, match="reciprocal"):
        size(LINK.replace(reciprocal=False), "battery", 0.1, "optimal")
    with pytest.raises(InputError, match="give a delay"):
        optimize(LINK, "optimal")
