"""The compiled sampler, fed chosen words, against SciPy's distribution functions."""

import numba
import numpy as np
import pytest
from scipy import stats

from wpcn.model.blocklength import block_error, margin, shannon_snr
from wpcn.model.fading import Nakagami
from wpcn.model.fading.rician import Rician
from wpcn.simulation.kernel import locate, look_up, next_word
from wpcn.simulation.sampler import gain_table, threshold_table


@numba.njit
def draws_of(words, table):
    places, draws = np.empty(words.size, np.uint32), np.empty(words.size, np.float32)
    for index in range(words.size):
        places[index] = locate(words[index])
    look_up(table, places, words.size, np.empty(words.size, np.complex128), draws)
    return draws


@numba.njit
def words_from(first, second, count):
    words = np.empty(count, np.uint64)
    for index in range(count):
        words[index], first, second = next_word(first, second)
    return words


def tail_draws(table, upper):
    """Return draws, and the share of all words that lie further out in the same tail."""
    ranks = np.unique(np.geomspace(1, 2**52, 100_000).astype(np.uint64)) - np.uint64(1)
    words = ranks << np.uint64(11) | np.uint64(upper << 63)
    return draws_of(words, table.view(np.complex128)).astype(float), (ranks + 0.5) / 2**53


@pytest.mark.parametrize("m", [0.5, 0.73, 1, 2, 2.7, 10, 100])
@pytest.mark.parametrize("upper", [0, 1])
def test_gains_have_the_right_probability_down_to_1e_16(m, upper):
    gains, shares = tail_draws(gain_table(Nakagami(m)), upper)
    law = stats.gamma(m, scale=1 / m)
    assert shares.min() < 1e-16
    np.testing.assert_allclose(law.sf(gains) if upper else law.cdf(gains), shares, rtol=2e-5)


@pytest.mark.parametrize("factor", [0, 2.4, 10, 1000, None])
@pytest.mark.parametrize("antennas", [1, 3, 64])
@pytest.mark.parametrize("upper", [0, 1])
def test_so_do_rician_gains_and_those_of_arrays(factor, antennas, upper):
    """Each probability is right to 2e-5, or else the gain is to the rounding of a float32."""
    if factor is None:
        fading, law = Nakagami(2 * antennas, antennas), stats.gamma(2 * antennas, scale=0.5)
    else:
        fading = Rician(factor, antennas)
        law = stats.ncx2(2 * antennas, 2 * antennas * factor, scale=0.5 / (factor + 1))
    gains, shares = (each[::37] for each in tail_draws(gain_table(fading), upper))
    assert shares.min() < 1e-16
    errors = np.abs((law.sf(gains) if upper else law.cdf(gains)) - shares)
    assert np.all(errors <= 2e-5 * shares + 2.0**-23 * gains * law.pdf(gains))


@pytest.mark.parametrize(("k", "n"), [(312, 200), (16, 100), (312, 1000), (1, 1000)])
def test_thresholds_reproduce_equation_7(k, n):
    snrs, shares = tail_draws(threshold_table(k, n), 1)
    np.testing.assert_allclose(block_error(snrs * shannon_snr(k, n), k, n), shares, rtol=1e-4)
    snrs, shares = tail_draws(threshold_table(k, n), 0)
    decoded = stats.norm.cdf(margin(snrs * shannon_snr(k, n), k, n))
    np.testing.assert_allclose(decoded, shares, rtol=1e-3)


def test_the_generator_is_xoroshiro128_plus_plus():
    def rotate(word, bits):
        return (word << bits | word >> 64 - bits) % 2**64

    first, second, expected = 1, 2, []
    for _ in range(100):
        expected.append((rotate((first + second) % 2**64, 17) + first) % 2**64)
        second ^= first
        first, second = rotate(first, 49) ^ second ^ (second << 21) % 2**64, rotate(second, 28)
    assert expected[0] == 393217  # (3 << 17) + 1
    assert words_from(np.uint64(1), np.uint64(2), 100).tolist() == expected


def test_generated_gains_follow_the_law():
    words = words_from(np.uint64(0x9E3779B97F4A7C15), np.uint64(7), 1_000_000)
    gains = draws_of(words, gain_table(Nakagami(2.7)).view(np.complex128)).astype(float)
    assert stats.kstest(gains, stats.gamma(2.7, scale=1 / 2.7).cdf).pvalue > 1e-3
