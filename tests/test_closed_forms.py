import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from scipy import integrate, stats

from wpcn import Link, closed_forms, evaluate
from wpcn.exact.evaluation import htt_errors
from wpcn.model.blocklength import block_error, required_snr, snr_at_margin

from support import links


def mean_over_harvests(link, function, snrs=()):
    """E[function(γ, stored)·1(g ≥ ϖ*)] by adaptive quadrature, split at these SNRs."""
    gain, full, beta = stats.gamma(link.m, scale=1 / link.m), link.saturation_gain, link.snr_scale
    cuts = [full, *gain.ppf([1e-9, 0.5]), *gain.isf([1e-9, 1e-40])]
    cuts += [max(math.sqrt(snr / beta), snr / beta / full) for snr in snrs]
    start = link.sensitivity_gain
    cuts = [start, *sorted(cut for cut in cuts if start < cut < math.inf), math.inf]

    def integrand(g):
        log_density = link.m * (math.log(link.m * g) - g) - math.lgamma(link.m)
        return function(beta * g * min(g, full), min(g, full)) * math.exp(log_density) / g

    # A negligible piece may miss its own tolerance, so it is the sum that is held to one.
    pieces = [
        integrate.quad(integrand, *piece, epsabs=1e-22, epsrel=1e-9, full_output=True)[:2]
        for piece in itertools.pairwise(cuts)
    ]
    total, uncertainty = np.sum(pieces, axis=0)
    assert uncertainty <= 1e-7 * total + 1e-20
    return total


@given(links)
def test_theorem_1_is_the_integral_of_the_ramp(link):
    theta, rate = 2**link.rate - 1, link.rate
    slope = math.sqrt(link.n / (2 * math.pi) / (2 ** (2 * rate) - 1)) / math.sqrt(2 * math.pi)
    corners = [max(theta - 0.5 / slope, 0), theta + 0.5 / slope]
    expected = mean_over_harvests(
        link, lambda snr, _: np.clip(0.5 - slope * (snr - theta), 0, 1), corners
    )
    assert closed_forms.theorem1(link) == pytest.approx(expected, rel=1e-6, abs=1e-15)


@given(links)
def test_theorem_2_is_the_mean_of_equation_5(link):
    expected = link.power_scale * mean_over_harvests(link, lambda _, stored: stored)
    assert closed_forms.theorem2(link) == pytest.approx(expected, rel=1e-6, abs=1e-20)


@pytest.mark.parametrize(
    "link", [Link(), Link(m=0.5, sensitivity=0, k=8), Link(m=30, battery=2e-8), Link(n=50_000)]
)
def test_equation_8_matches_adaptive_quadrature(link):
    snrs = snr_at_margin(np.array([-8, -3, 0, 3, 8]), link.k, link.n)
    expected = mean_over_harvests(link, lambda snr, _: block_error(snr, link.k, link.n), snrs)
    assert htt_errors(link)[1] == pytest.approx(expected, rel=1e-7, abs=1e-20)


def test_the_printed_theorem_1_differs_only_where_it_is_wrong():
    assert closed_forms.theorem1_printed(Link(battery=1e-7)) == closed_forms.theorem1(
        Link(battery=1e-7)
    )
    assert closed_forms.theorem1_printed(Link(charger_power=100, battery=1e-7, n=100, v=1e5)) < 0
    assert math.isnan(closed_forms.theorem1_printed(Link(k=16, n=100)))


@pytest.mark.parametrize("battery", [1e-7, math.inf])
def test_theorem_3_is_the_integral_of_appendix_e(battery):
    link, gain = Link(m=2.5, battery=battery), stats.gamma(2.5, scale=0.4)
    snr = required_snr(link.target_error, link.k, link.n)
    inverse = integrate.quad(lambda g: gain.pdf(g) / g, 0, link.saturation_gain)[0]
    expected = 0.9 * snr * link.path_loss * link.noise_power * inverse
    assert closed_forms.theorem3_printed(link, 0.1, snr) == pytest.approx(expected, rel=1e-7)


def test_large_m_tends_to_the_unfaded_channel():
    results = [evaluate(Link(m=m, battery=1e-7)) for m in (1, 2, 5, 20, 100)]
    outages = [result.outage for result in results]
    assert outages == sorted(outages, reverse=True)
    link = Link(m=100)
    unfaded = required_snr(1e-6, 312, 200) * link.path_loss * link.noise_power  # eq. 25
    assert results[-1].mean_power == pytest.approx(unfaded, rel=0.02)
    assert closed_forms.theorem2(link) == pytest.approx(link.power_scale, rel=1e-6)  # eq. 14
