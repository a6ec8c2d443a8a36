import numpy as np
import pytest
from matplotlib.figure import Figure

from wpcn.plots import overlap

X = np.linspace(0, 1, 11)


def drawn(*curves):
    panel = Figure().subplots()
    return panel, [panel.plot(X, y)[0] for y in curves]


@pytest.mark.parametrize("count", [2, 3, 5])
def test_lines_that_coincide_stay_whole_and_the_wider_lies_beneath(count):
    panel, lines = drawn(*[X] * count)
    pairs = overlap.coinciding(panel, lines)
    assert [pair.whole for pair in pairs] == [True] * (count * (count - 1) // 2)
    assert overlap.nest(pairs, lines) == [overlap.NOTE]
    assert (np.diff([line.get_linewidth() for line in lines]) > 0).all()
    assert (np.diff([line.get_zorder() for line in lines]) < 0).all()
    assert all(np.array_equal(line.get_ydata(), X) for line in lines)


def test_lines_that_part_do_not_coincide_throughout():
    (pair,) = overlap.coinciding(*drawn(np.zeros(11), np.maximum(X - 0.5, 0)))
    assert not pair.whole


def test_lines_that_cross_or_are_empty_are_left_alone():
    panel, lines = drawn(X, 1 - X, np.full(11, np.nan))
    assert not overlap.nest(overlap.coinciding(panel, lines), lines)
    assert len({line.get_linewidth() for line in lines}) == 1


def test_each_spot_keeps_one_marker_and_each_curve_has_its_share():
    panel, lines = drawn(X, X, X + 1)
    assert overlap.stagger(panel, lines) == [overlap.MARKER_NOTE]
    shown = [line.get_markevery() for line in lines]
    assert shown == [[0, 2, 4, 6, 8, 10], [1, 3, 5, 7, 9], list(range(11))]
