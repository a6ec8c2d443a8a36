"""The general solver holds BLAS to one thread, and leaves the caller's setting as it was."""

import pytest
import scipy.linalg  # noqa: F401  # its pool must be loaded before a limit is set
from threadpoolctl import threadpool_info, threadpool_limits

from wpcn.support.threads import one_blas_thread


def blas_threads():
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


@pytest.fixture(autouse=True)
def two_threads():
    with threadpool_limits(limits=2, user_api="blas"):
        if blas_threads() != {2}:
            pytest.skip("this BLAS has no pool of threads that can be set")
        yield


def test_the_setting_comes_back_after_an_error():
    with pytest.raises(ZeroDivisionError), one_blas_thread():
        assert blas_threads() == {1}
        raise ZeroDivisionError
    assert blas_threads() == {2}


def test_the_limit_lasts_until_the_last_of_overlapping_solves_ends():
    first, second = one_blas_thread(), one_blas_thread()
    first.__enter__(), second.__enter__()
    first.__exit__(None, None, None)
    during = blas_threads()
    second.__exit__(None, None, None)
    assert (during, blas_threads()) == ({1}, {2})
