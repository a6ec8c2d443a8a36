"""The blocked elimination, against LAPACK."""

import numpy as np
import pytest

from wpcn.exact.linear import solve_both, solve_scaled
from wpcn.support.vectors import aligned


@pytest.mark.parametrize("band", [2, 100])
def test_both_systems_are_solved_at_every_remainder_of_a_block_and_a_vector(band):
    generator = np.random.default_rng(1)
    for size in [*range(1, 20), 61]:
        matrix = np.tril(generator.normal(size=(size, size)), band) + np.eye(size)
        matrix[:, -1] = 1.0
        scales = generator.uniform(0.1, 10, size)
        sides, weights = generator.normal(size=(3, size)), generator.normal(size=size)
        whole = matrix * scales
        expected = np.linalg.solve(whole, sides.T).T, np.linalg.solve(whole.T, weights)
        for solve, given in (solve_scaled, (matrix, scales)), (solve_both, (whole.T.copy(),)):
            found = sides.copy(), weights.copy()
            solve(*given, *found)
            for ours, theirs in zip(found, expected, strict=True):
                assert ours == pytest.approx(theirs, abs=1e-7 * np.abs(theirs).max())


def test_a_failed_solve_leaves_nothing_in_the_memory_that_the_next_reuses():
    solve_both(np.full((30, 30), np.nan), np.ones((2, 30)), np.ones(30))
    sides, weights = np.ones((1, 9)), np.ones(9)
    solve_both(2 * np.eye(9), sides, weights)
    assert [*sides[0], *weights] == [0.5] * 18


def test_an_aligned_array_starts_on_a_cache_line():
    arrays = [aligned(size) for size in range(1, 20)]
    assert [(len(each), each.ctypes.data % 64) for each in arrays] == [(n, 0) for n in range(1, 20)]
