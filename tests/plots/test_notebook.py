"""`plot`, on the tables that a notebook makes."""

import sys
from types import ModuleType, SimpleNamespace

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.backend_bases import FigureManagerBase
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import QuadMesh

import wpcn
from wpcn.plots.faults import FigureWarning


def sweep(powers=(1, 2, 4), **axes):
    return wpcn.sweep(wpcn.Link(), "htt", charger_power=powers, **axes)


def curves(figure):
    return [line.get_ydata().tolist() for line in figure.axes[0].lines if line.get_marker() != "+"]


def legend(figure):
    return [text.get_text() for text in figure.legends[0].texts]


@pytest.mark.parametrize(
    ("one", "other", "named"),
    [
        ({}, {"distance": 5}, "$d = 5$ m"),
        ({}, {"circuit_power": 1e-6}, r"$P_\mathrm{circuit} = 1$ µW"),
        ({}, {"fading": "rician", "rician_factor": 10}, "Rician, $K = 10$ dB"),
        ({}, {"extra_loss": 3}, r"$\Delta = 3$ dB"),
        ({"v": 300}, {"delay": 2000}, "$n + v = 2000$"),
        ({}, {"harvester": [([1e-6, 1e-2], [0.2, 0.4])]}, "Harvester: no. 1"),
    ],
)
def test_joined_sweeps_are_told_apart_by_what_differs(one, other, named):
    tables = sweep(**one), sweep((1.5, 3, 5), **other)
    figure = wpcn.plot(pd.concat(tables))
    assert sorted(curves(figure)) == sorted(table.error.tolist() for table in tables)
    assert named in legend(figure)


def test_labels_tell_curves_apart_and_so_does_a_number_if_nothing_else_does():
    one = sweep()
    other = one.assign(error=one.error / 10)
    assert legend(wpcn.plot(pd.concat([one, other])))[:2] == ["Set: $1$", "Set: $2$"]
    assert legend(wpcn.plot(pd.concat([one.assign(label="mine"), other])))[:2] == ["mine", "HTT"]
    assert curves(wpcn.plot(pd.concat([one, one]))) == [one.error.tolist()]


def test_a_map_takes_repeated_values_and_both_methods():
    exact = sweep((1, 2, 1), m=[2, 3])
    simulated = sweep((1, 2), m=[2, 3], method="simulate", rounds=10**4)
    figure = wpcn.plot(pd.concat([exact, simulated]), "charger_power", "m")
    assert [panel.get_title() for panel in figure.axes[:2]] == ["HTT, exact", "HTT, simulated"]
    cells = figure.axes[0].findobj(QuadMesh)[0].get_array()
    assert cells.T.ravel().tolist() == exact.error[:4].tolist()
    with pytest.raises(wpcn.InputError, match="both m"):
        wpcn.plot(exact, "m", "m")


@pytest.mark.parametrize("finite", [[1e-7, 1e-6, 1e-5], [1e-7, 2e-7], [1e-7]])
def test_infinity_has_a_place_of_its_own(finite):
    (panel,) = wpcn.plot(sweep(30, battery=[*finite, np.inf])).axes
    *x, last = panel.lines[0].get_xdata()
    assert x == finite
    assert x[-1] < last < panel.get_xlim()[1] < 10 * x[-1]
    assert (panel.get_xticks()[-1], panel.get_xticklabels()[-1].get_text()) == (last, r"$\infty$")


@pytest.mark.parametrize(
    ("n", "most", "marked"), [(350, 1e-2, True), (300, 1e-2, False), (350, np.inf, False)]
)
def test_the_papers_design_is_marked_only_on_its_link_and_before_a_break(n, most, marked):
    table = wpcn.sweep(wpcn.Link(n=n, v=650), battery=[1e-6, most], m=[1, 2])
    assert ("Paper's design" in legend(wpcn.plot(table, "battery", "m"))) == marked


def test_rows_that_are_left_out_are_warned_of():
    with pytest.warns(wpcn.AccuracyWarning):
        table = sweep((1, 2, -1))
    with pytest.warns(FigureWarning, match="1 of 3 rows are left out: they failed"):
        wpcn.plot(table)
    with pytest.warns(FigureWarning, match="1 of 3 rows are left out: they have no delay"):
        wpcn.plot(pd.concat([sweep(1), sweep(1, delay=[500, 900])]), "delay")


@pytest.fixture
def on_screen(monkeypatch):
    """The figures that a backend with windows was asked to show."""
    shown = []

    class Manager(FigureManagerBase):
        def show(self):
            self.canvas.draw()
            shown.append(self.canvas.figure)

    backend = ModuleType("windows")
    backend.FigureCanvas = type("Canvas", (FigureCanvasAgg,), {"manager_class": Manager})
    monkeypatch.setitem(sys.modules, "windows", backend)
    pyplot.switch_backend("module://windows")
    yield shown
    pyplot.switch_backend("agg")


def test_show_opens_a_window_each_time_and_leaves_no_figure(on_screen):
    figure = wpcn.plot(sweep())
    assert not pyplot.get_fignums()
    figure.show()
    figure.show()
    assert len(on_screen) == 2
    assert all(each is figure or each.axes[0].images for each in on_screen)
    assert not pyplot.get_fignums()


def test_show_displays_once_in_a_notebook(monkeypatch):
    figure, displayed = wpcn.plot(sweep()), []
    monkeypatch.setattr(mpl, "get_backend", lambda: "module://matplotlib_inline.backend_inline")
    monkeypatch.setitem(sys.modules, "IPython.display", SimpleNamespace(display=displayed.append))
    assert figure.show() is None
    assert displayed == [figure]
    assert not pyplot.get_fignums()


def test_show_says_so_if_there_is_no_display(monkeypatch):
    monkeypatch.setattr(mpl, "get_backend", lambda: "agg")
    with pytest.warns(FigureWarning, match="no window.*savefig"):
        wpcn.plot(sweep()).show()
