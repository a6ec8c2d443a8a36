import math

import mpmath
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import optimize, special

from wpcn import Link, evaluate, simulate
from wpcn.model.codes import Achievable, Converse
from wpcn.model.codes.achievable import log_density_ratio
from wpcn.model.codes.chi_square import log_law
from wpcn.support.errors import InputError

from devices import any_period, assert_agree, devices
from support import log_uniform

CORNERS = [(1, 10), (60, 10), (100, 10_000), (30_000, 10_000)]


def log_bessel(n, z):
    """ln ₀F₁(; n; z): its greatest term in mpmath, and the others as ratios to that."""
    peak = int((math.sqrt(n * n + 4 * z) - n) / 2)
    reach = 40 + 12 * math.isqrt(peak)
    up, down = np.arange(peak, peak + reach), np.arange(peak - 1, max(peak - reach, -1), -1)
    others = np.cumprod(float(z) / (up + 1) / (up + n)).sum()
    others += np.cumprod((down + 1) * (down + n) / float(z)).sum()
    greatest = mpmath.mpf(z) ** peak / mpmath.factorial(peak) / mpmath.rf(n, peak)
    return mpmath.log(greatest * (1 + others))


def log_tail(n, x, s, upper):
    """ln P(S > s) or ln P(S ≤ s), by integrating the Bessel form of the density in mpmath."""
    mean = mpmath.mpf(n) * x

    def log_density(t):
        return (n - 1) * mpmath.log(t) - t - mean - mpmath.loggamma(n) + log_bessel(n, mean * t)

    top = log_density(s)
    slope = (log_density(s * (1 + 1e-9)) - top) / 1e-9  # against ln t
    assert (slope < 0) == upper
    nodes, weights = special.roots_laguerre(24)
    places = [s * mpmath.exp(-node / slope) for node in nodes]
    terms = [t * mpmath.exp(log_density(t) - top + z) for t, z in zip(places, nodes, strict=True)]
    return float(top + mpmath.log(mpmath.fdot(terms, weights) / abs(slope)))


def bessel_log_ratio(n, snr):
    def ratio(s):
        return float(
            log_bessel(n, n * snr * s) + n * mpmath.log1p(snr) - n * snr - s * snr / (1 + snr)
        )

    ends = n * (1 + snr), (n + 2) * (1 + snr)
    return -optimize.minimize_scalar(lambda s: -ratio(s), bounds=ends, method="bounded").fun


@pytest.mark.parametrize(
    ("k", "n", "snr"), [(312, 200, 2.917575), (312, 1000, 0.3573028), (32, 100, 0.649791)]
)
def test_the_converse_has_the_values_of_a_separate_implementation(k, n, snr):
    assert Converse(k, n).required_snr(1e-6) == pytest.approx(snr, rel=2e-7)


@pytest.mark.parametrize(
    ("uses", "converse", "kappa_beta"),
    [(120, 1.501, 1.384), (220, 1.552, 1.487), (420, 1.596, 1.56)],
)
def test_the_rates_are_those_of_spectres_manual(uses, converse, kappa_beta):
    """Its converse takes one more real use, to allow unequal powers, so ours is lower."""

    def bits(bound):
        def excess(k):
            return bound(k, uses // 2).exact_level(np.array(10.0)) + special.ndtri(1e-3)

        return optimize.brentq(excess, 1.3 * uses, 1.7 * uses)

    assert converse * uses - 2 < bits(Converse) < converse * uses
    assert bits(Achievable) - 1 == pytest.approx(kappa_beta * uses, abs=1e-3 * uses)


@pytest.mark.parametrize(("k", "n"), [(8, 10), (60, 10), (2000, 10_000), (20_000, 10_000)])
@mpmath.workdps(30)
def test_the_corners_agree_with_mpmath(k, n):
    snr = float(Achievable(k, n).required_snr(1e-12))
    threshold = (k - 1) * math.log(2) + bessel_log_ratio(n, snr)
    ball = mpmath.mpf(n * math.log1p(snr) + n - threshold) / snr
    missed = log_tail(n, 1 / snr, ball * (1 + snr), upper=True)
    confused = threshold + log_tail(n, 1 + 1 / snr, ball, upper=False)
    assert np.logaddexp(missed, confused) == pytest.approx(math.log(1e-12), abs=1e-6)

    snr = float(Converse(k, n).required_snr(1e-12))
    x = np.array(1 / snr)
    u = math.exp(
        optimize.brentq(
            lambda t: log_law(n, x, np.array(t)).above + 12 * math.log(10), 1e-4, 3, xtol=1e-15
        )
    )
    ball = mpmath.mpf(n * (u + u * u / snr))
    assert log_tail(n, 1 / snr, ball, upper=True) == pytest.approx(math.log(1e-12), abs=1e-6)
    beta = log_tail(n, 1 + 1 / snr, ball / (1 + snr), upper=False)
    assert beta == pytest.approx(-k * math.log(2), abs=1e-5)


@pytest.mark.parametrize("n", [10, 300])
def test_the_law_holds_in_the_bulk_and_the_ratio_at_its_peak(n):
    x = np.array([1e-3, 1.0, 50.0])
    for level in (-3, -1e-9, 0, 0.5, 3):
        tilt = level / np.sqrt(n * (1 + 2 * x))
        s = n * (np.exp(tilt) + x * np.exp(2 * tilt))
        expected = special.chndtr(2 * s, 2 * n, 2 * n * x)
        assert np.exp(log_law(n, x, tilt).below) == pytest.approx(expected, rel=1e-9)
    assert log_density_ratio(n, x) == pytest.approx([bessel_log_ratio(n, g) for g in x], abs=1e-8)


def check_curves(k, n):
    levels = np.linspace(-8.3, 37, 200)
    assert np.all(Converse(k, n).snr_at(levels) <= Achievable(k, n).snr_at(levels) * (1 + 1e-12))
    for bound in (Converse(k, n), Achievable(k, n)):
        snrs = np.geomspace(bound.knots[0], bound.knots[-1], 100)[1:-1]
        logs, exact = bound.log_error(snrs), bound.exact_level(snrs)
        assert np.all(np.diff(logs) < 0)
        assert -special.ndtri_exp(logs) == pytest.approx(exact, abs=1e-8)
        assert bound.log_error(bound.snr_at(exact)) == pytest.approx(logs, rel=1e-7)
        assert bound.error(np.array([0, np.inf])).tolist() == [1, 0]
        assert np.isfinite(bound.table[:-2]).all()


@pytest.mark.parametrize(("k", "n"), [*CORNERS, (1, 10_000), (1000, 10), (10**6, 10_000)])
def test_the_curves_are_ordered_monotone_and_accurate_at_the_corners(k, n):
    check_curves(k, n)


@settings(max_examples=15)
@given(log_uniform(1e-3, 100), log_uniform(10, 10_000))
def test_so_they_are_between_them(rate, n):
    check_curves(math.ceil(rate * round(n)), round(n))


@pytest.mark.parametrize("code", ["converse", "achievable"])
def test_what_is_out_of_range_is_refused(code):
    for n in (9, 10_001):
        with pytest.raises(InputError, match=f"code={code} needs n from 10 to 10000, not {n}"):
            evaluate(Link(code=code, n=n))
    link = Link(code=code, target_error=1e-13, coding_gap=1)
    assert (link.channel_code.lengths, link.channel_code.least_target) == ((10, 10_000), 1e-12)
    for method in (evaluate, simulate):
        with pytest.raises(InputError, match="target_error of at least 1e-12, not 1e-13"):
            method(link)
    assert evaluate(link, "htt").error == evaluate(link.replace(target_error=0.1), "htt").error


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:m has no effect", "ignore::wpcn.AccuracyWarning")
@any_period
@settings(max_examples=20)
@given(
    devices,
    st.sampled_from(["converse", "achievable"]),
    st.sampled_from(["htt", "ftt", "fb-ftt", "fb-ftut"]),
    st.sampled_from([(312, 350), (2, 100), (32, 100)]),
)
def test_solver_and_simulator_agree(link, code, protocol, size):
    link = link.replace(code=code, k=size[0], n=size[1])
    run = simulate(link, protocol, 500_000, threads=1)
    assume(run.mixed)
    assert_agree(evaluate(link, protocol), run)
