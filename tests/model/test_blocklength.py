import mpmath
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wpcn.model import blocklength

from support import log_uniform


def printed_error(snr, k, n):
    """Equation (7), to 50 digits."""
    with mpmath.workdps(50):
        snr = mpmath.mpf(snr)
        dispersion = (1 - 1 / (1 + snr) ** 2) / mpmath.log(2) ** 2
        capacity = mpmath.log(1 + snr, 2)
        return float(mpmath.ncdf((mpmath.mpf(k) / n - capacity) / mpmath.sqrt(dispersion / n)))


@given(log_uniform(1e-200, 0.5), st.integers(1, 2000), st.integers(20, 100_000))
def test_the_required_snr_solves_equation_7(target, k, n):
    snr = float(blocklength.required_snr(target, k, n))
    assert printed_error(snr, k, n) == pytest.approx(target, rel=1e-10, abs=0)
    assert blocklength.block_error(snr, k, n) == pytest.approx(target, rel=1e-10, abs=0)


@given(st.floats(-9, 0), st.integers(1, 2000), st.integers(20, 100_000))
def test_negative_margins_invert_too(level, k, n):
    snr = blocklength.snr_at_margin(level, k, n)
    assert blocklength.margin(snr, k, n) == pytest.approx(level, abs=1e-9)


@given(log_uniform(1e-10, 0.1), st.sampled_from([100, 500, 1000]))
def test_algorithm_1_is_as_quick_as_section_v_b_says(target, n):
    snr, iterations = blocklength.algorithm1(target, 312, n)
    assert snr == pytest.approx(blocklength.required_snr(target, 312, n), abs=1e-3)
    assert 3 <= iterations <= 5
    assert blocklength.algorithm1(target, 312, n, 1e-2)[1] <= 3


def test_bisection_counts_of_section_v_b():
    assert [blocklength.bisection_iterations(4, step) for step in (1e-3, 1e-2)] == [11, 8]


@given(log_uniform(1e-10, 0.1), st.integers(100, 1000))
def test_delta_falls_to_its_limit(target, n):
    low, middle, high = (blocklength.snr_ratio(target, rate, n) for rate in (0.1, 4, 40))
    assert low > middle > high == pytest.approx(blocklength.snr_ratio_limit(target, n))
