import math

import numpy as np
import pytest

from wpcn import Link, evaluate
from wpcn.exact.curvature import curvature

BASE = Link(n=100, battery=1e-7)


def setup(harvest, cost, target):
    link = BASE.with_energies(harvest, cost, BASE.sensitivity_gain)
    return link.replace(target_error=target)


@pytest.mark.parametrize(
    ("link", "sign"),
    [
        (Link(target_error=1e-7), 1),
        (setup(1e-8, 1e-11, 1e-2), 1),
        (setup(1e-6, 1e-11, 2e-5), -1),
        (setup(1e-8, 1e-9, 0.09), -1),
    ],
)
def test_it_matches_plain_differences_of_the_error(link, sign):
    step = 0.03 * link.target_error
    errors = [
        evaluate(link.replace(target_error=link.target_error + at * step), tolerance=1e-8).error
        for at in (-1, 0, 1)
    ]
    found = curvature(link)
    assert found.status == "converged"
    assert np.sign(found.value) == sign
    assert found.value == pytest.approx(np.diff(errors, 2)[0] / step**2, rel=1e-2)


def test_an_outage_that_is_only_bounded_has_no_curvature():
    found = curvature(Link(m=100, battery=1e-5))
    assert math.isnan(found.value)
    assert found.status == "not converged"
