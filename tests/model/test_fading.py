"""Rician fading and arrays, against a Poisson mixture of gamma laws."""

import math

import numpy as np
import pytest
from scipy import special, stats

from wpcn import Link, evaluate
from wpcn.model.fading.rician import Rician


@pytest.mark.parametrize("factor", [0, 0.01, 1, 10, 100, 1000])
@pytest.mark.parametrize("antennas", [1, 2, 7, 64])
def test_the_law_in_both_tails(factor, antennas):
    law, sight, rate = Rician(factor, antennas), factor * antennas, factor + 1
    reach = 20 * math.sqrt(sight) + 100
    counts = np.arange(max(int(sight - reach), 0), int(sight + reach))
    weights, shapes = stats.poisson.pmf(counts, sight), antennas + counts
    shares = np.array([1e-30, 1e-16, 1e-8, 1e-3, 0.4])
    for quantile, tail, gamma_tail in (
        (law.quantile, law.cdf, special.gammainc),
        (law.upper_quantile, law.sf, special.gammaincc),
    ):
        gains = quantile(shares)
        expected = gamma_tail(shapes, rate * gains[:, None]) @ weights
        np.testing.assert_allclose(tail(gains), expected, rtol=1e-8)
        np.testing.assert_allclose(shares, expected, rtol=1e-8)
    assert law.moment(1) == pytest.approx(antennas, 1e-10)
    assert law.moment(2) == pytest.approx(antennas**2 * (1 + law.spread**2), 1e-10)
    inverse = rate * weights @ (1 / (shapes - 1)) if antennas > 1 else math.inf
    assert law.inverse_mean == pytest.approx(inverse, 1e-8)


@pytest.mark.parametrize("protocol", ["htt", "fb-ftt", "fb-ftut"])
@pytest.mark.parametrize("more", [{}, {"antennas": 3, "distance": 14}, {"reciprocal": False}])
def test_no_line_of_sight_is_rayleigh_fading(protocol, more):
    laws = {"m": 1}, {"fading": "rician", "rician_factor": 0}
    one, other = (evaluate(Link(battery=1e-6, **more, **law), protocol) for law in laws)
    for metric in ("error", "outage", "mean_power"):
        assert getattr(one, metric) == pytest.approx(getattr(other, metric), 1e-6, 0)
