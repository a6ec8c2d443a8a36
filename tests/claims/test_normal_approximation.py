import pytest

from wpcn.claims.normal_approximation import random_coding_error
from wpcn.model.codes import Achievable, Converse


@pytest.mark.parametrize("n", [100, 1000])
@pytest.mark.parametrize("error", [1e-2, 1e-9])
def test_shannons_bound_is_inside_the_band(n, error):
    snr = float(Converse(312, n).required_snr(error))
    assert error < random_coding_error(snr, 312, n) < Achievable(312, n).error(snr)
