import numpy as np
import pytest
from matplotlib.figure import Figure

from wpcn.plots.overlap import take_turns

X = np.linspace(0, 1, 11)


def drawn(*curves):
    panel = Figure().subplots()
    lines = [panel.plot(X, y)[0] for y in curves]
    return lines, take_turns(panel, lines)


@pytest.mark.parametrize("count", [2, 3, 5])
def test_lines_that_coincide_each_get_a_share_and_leave_no_gap(count):
    lines, same = drawn(*[X] * count)
    visible = np.array([np.isfinite(line.get_ydata()) for line in lines])
    assert same.all()
    assert (visible.sum(axis=0) == 1).all()
    assert visible.mean(axis=1) == pytest.approx(1 / count, abs=0.05)


def test_lines_that_part_are_whole_from_there_on():
    lines, same = drawn(np.zeros(11), np.maximum(X - 0.5, 0))
    assert not same[0, 1]
    for line in lines:
        x = line.get_xdata()
        assert np.isnan(x).any()
        assert np.nanmax(x) == pytest.approx(1)
        assert x[np.flatnonzero(np.isnan(x))[-1] + 1] < 0.51


def test_lines_that_cross_or_are_empty_are_left_alone():
    lines, same = drawn(X, 1 - X, np.full(11, np.nan))
    assert same is None
    assert all(np.array_equal(line.get_xdata(), X) for line in lines)
