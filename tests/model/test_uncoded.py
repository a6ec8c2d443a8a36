"""The codes `oqpsk` and `fsk`."""

import math
from decimal import Decimal, localcontext

import numpy as np
import pytest
from numpy.polynomial.polynomial import polyval

from wpcn import Link, evaluate
from wpcn.model.codes import UNCODED
from wpcn.model.piecewise import COEFFICIENTS, EDGE, ORIGIN, SCALE


def exact_error(name, snr, k):
    """Return the packet's error from the printed formulas, in 400 digits."""
    with localcontext(prec=400):
        snr = Decimal(snr)
        if name == "fsk":
            ber = (-snr / 2).exp() / 2
        else:
            powers = {j: (20 * snr * (1 / Decimal(j) - 1)).exp() for j in range(2, 17)}
            ber = sum((-1) ** j * math.comb(16, j) * at for j, at in powers.items()) / 30
        return float(1 - (1 - ber) ** k)


@pytest.mark.parametrize(
    ("decibels", "cut", "step"),
    [
        (5, 7.38e-14, 1e-16),
        (2, 5.13e-7, 1e-9),
        (-1, 1.14e-3, 1e-5),
        (-4, 0.0391, 1e-4),
        (-7, 0.175, 1e-3),
    ],
)
def test_the_bit_error_is_that_of_ns3s_tests_cut_to_three_digits(decibels, cut, step):
    assert cut <= UNCODED["oqpsk"](1, 1).error(10 ** (decibels / 10)) < cut + step


@pytest.mark.parametrize("name", UNCODED)
@pytest.mark.parametrize("k", [1, 240])
def test_the_packets_error_is_accurate_however_small(name, k):
    snrs = np.array([1e-6, 0.1, 1, 4, 60]) * (1 if name == "oqpsk" else 20)
    wanted = [exact_error(name, snr, k) for snr in snrs]
    assert wanted[-1] < 1e-250
    assert UNCODED[name](k, k).error(snrs) == pytest.approx(wanted, rel=1e-11, abs=0)


@pytest.mark.parametrize("name", UNCODED)
@pytest.mark.parametrize("k", [1, 8, 240, 10**9])
def test_the_required_snr_and_the_table_agree_with_the_error(name, k):
    code, errors = UNCODED[name](k, k), np.array([0.49, 1e-2, 1e-9, 1e-100, 1e-300])
    snrs = code.required_snr(errors)
    assert code.error(snrs) == pytest.approx(errors, rel=1e-10, abs=0)
    rows = code.table[np.searchsorted(code.table[:, EDGE], snrs, "right") - 1].T
    tabulated = polyval((snrs - rows[ORIGIN]) * rows[SCALE], rows[COEFFICIENTS:], tensor=False)
    assert tabulated == pytest.approx(np.log(errors), rel=1e-9)
    assert (code.error(0.0), code.error(math.inf)) == (1, 0)


@pytest.mark.parametrize("name", UNCODED)
@pytest.mark.parametrize("protocol", ["htt", "fb-ftt", "fb-ftut"])
def test_a_coding_gap_is_as_much_more_noise(name, protocol):
    link = Link(code=name, k=240, battery=1e-6, charger_power=10, target_error=1e-3)
    gap, noise = link.replace(coding_gap=3), link.replace(noise_power=link.noise_power * 10**0.3)
    error = evaluate(gap, protocol).error
    assert error == pytest.approx(evaluate(noise, protocol).error, rel=1e-4)
    assert evaluate(link, protocol).error < error < 1
