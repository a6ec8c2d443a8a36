import itertools
import pickle

import matplotlib as mpl
import numpy as np
import pint
import pytest

import wpcn
from wpcn.pipeline import gathering
from wpcn.support import parallel

from support import ROOT

UNITS = pint.UnitRegistry()


def test_a_sweep_equals_evaluate_and_marks_a_failure():
    with pytest.warns(wpcn.AccuracyWarning, match='1 of 2 .*"failed".*row 1: charger_p') as said:
        table = wpcn.sweep(wpcn.Link(), charger_power=["30 dBm", -1], battery=1e-6)
    assert [each.filename for each in said] == [__file__]
    assert table.error[0] == wpcn.evaluate(wpcn.Link(charger_power=1, battery=1e-6)).error
    assert list(table.status) == ["converged", "failed"]
    assert "charger_power" in table.message[1]
    with pytest.raises(wpcn.InputError, match="did you mean 'battery'"):
        wpcn.sweep(wpcn.Link(), batery=1)


@pytest.mark.parametrize("cores", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_a_row_depends_on_neither_its_neighbours_nor_the_cores(monkeypatch, cores):
    monkeypatch.setattr(parallel, "usable_cores", lambda: cores)
    monkeypatch.setattr(parallel, "_START_SECONDS", 0)
    protocols, powers, batteries = ["htt", "fb-ftt"], np.linspace(1, 9, 35), [1e-6, 1e-5]
    table = wpcn.sweep(wpcn.Link(), protocols, charger_power=powers, battery=batteries)
    assert list(table.error) == [
        wpcn.evaluate(wpcn.Link(charger_power=power, battery=battery), protocol).error
        for protocol, power, battery in itertools.product(protocols, powers, batteries)
    ]


def test_a_sweep_takes_a_horizon_and_the_optimal_policy():
    link = wpcn.Link(battery=1e-6)
    table = wpcn.sweep(link, horizon=[1, 10])
    assert list(table.error) == [wpcn.evaluate(link, horizon=each).error for each in (1, 10)]
    table = wpcn.sweep(link, "optimal", m=[1, 2])
    assert table.error[1] == wpcn.evaluate(link, "optimal").error


def test_a_sweep_takes_measured_curves():
    curves = [ROOT / "docs" / "example-harvester.csv", ([1e-6, 1e-2], [0.2, 0.4]), "linear"]
    table = wpcn.sweep(wpcn.Link(battery=1e-6), harvester=curves)
    links = (wpcn.Link(battery=1e-6, harvester=each) for each in curves)
    assert list(table.error) == [wpcn.evaluate(link).error for link in links]


def test_a_sweep_simulates_what_the_solver_refuses():
    link = wpcn.Link(battery=1e-6)
    with pytest.warns(wpcn.AccuracyWarning, match="failed"):
        assert "simulate" in wpcn.sweep(link, correlation=[0, 0.5]).message[1]
    with pytest.warns(wpcn.AccuracyWarning, match="failed"):
        table = wpcn.sweep(link, method="simulate", rounds=10**6, seed=3, correlation=[0, 0.5, 2])
    run = wpcn.simulate(link.replace(correlation=0.5), rounds=10**6, seed=3)
    assert (table.error_low[1], table.error_high[1]) == run.error_interval
    assert list(table.status) == ["mixed", "mixed", "failed"]
    assert set(table.method) == {"simulate"}
    for wrong in {"method": "both"}, {"rare": True}, {"method": "simulate", "rounds": 0}:
        with pytest.raises(wpcn.InputError, match=list(wrong)[-1]):
            wpcn.sweep(link, m=2, **wrong)


def test_a_sweep_warns_once_of_each_sort():
    link = wpcn.Link(rician_factor=3, battery=1e-6)
    with pytest.warns(wpcn.ModelWarning, match="below 100") as said:
        wpcn.sweep(link, "htt", n=[200, 50, 80], fading=["nakagami", "rician"])
    assert [each.filename for each in said] == [__file__]
    with pytest.warns(wpcn.AccuracyWarning, match='1 of 1 points have the status "not mixed"'):
        wpcn.sweep(wpcn.Link(), method="simulate", rounds=10**6, target_error=8e-6)


def test_the_table_holds_whole_numbers_as_such():
    table = wpcn.sweep(wpcn.Link(), "htt", n=[100.0, np.float32(200)], delay=1000.0)
    assert table[["n", "v", "delay"]].to_numpy().tolist() == [[100, 900, 1000], [200, 800, 1000]]
    assert {table[name].dtype.kind for name in ("n", "v", "delay")} == {"i"}


def test_a_nearly_whole_number_becomes_whole():
    table = wpcn.sweep(wpcn.Link(), "htt", n=np.geomspace(100, 1600, 5))
    assert table.n.tolist() == [100, 200, 400, 800, 1600]
    assert set(table.status) == {"converged"}


def swept(name, values):
    return wpcn.sweep(wpcn.Link(), "htt", **{name: values})[name].tolist()


@pytest.mark.parametrize("library", ["pint", "astropy"])
@pytest.mark.parametrize(
    ("name", "numbers", "unit", "expected"),
    [
        ("battery", [1, 10], "uJ", [1e-6, 1e-5]),
        ("charger_power", [500, 2000], "mW", [0.5, 2]),
        ("charger_power", [30, 40], "dBm", [1, 10]),
        ("reference_loss", [20, 30], "dB", [100, 1000]),
        ("distance", [0.005, 0.01], "km", [5, 10]),
        ("efficiency", [10, 20], "%", [0.1, 0.2]),
        ("m", [2, 3], "", [2, 3]),
    ],
)
def test_an_axis_keeps_its_units(library, name, numbers, unit, expected):
    make = UNITS.Quantity
    if library == "astropy":
        units = pytest.importorskip("astropy.units")
        unit = units.dB(units.mW) if unit == "dBm" else units.Unit(unit)

        def make(number, unit):
            return number * unit

    assert swept(name, make(np.array(numbers), unit)) == expected
    assert swept(name, [make(number, unit) for number in numbers]) == expected
    assert swept(name, make(numbers[0], unit)) == expected[:1]


MASKED = np.ma.array([1.0, 2.0], mask=[False, True])


@pytest.mark.parametrize(
    ("name", "values", "words"),
    [
        ("battery", UNITS.Quantity([1, 2], "mW"), "wrong unit 'mW'"),
        ("m", UNITS.Quantity([1, 2], "m"), "wrong unit 'm'"),
        ("distance", UNITS.Quantity([1, 2], ""), "must be in m"),
        ("harvester", UNITS.Quantity(np.ones((1, 2, 2)), "mW"), "no array with units"),
        ("distance", MASKED, "masked"),
        ("distance", list(MASKED), "masked"),
        ("distance", UNITS.Quantity(MASKED, "m"), "masked"),
        ("period", np.array([10**9], "timedelta64[ns]"), "time spans"),
    ],
)
def test_an_axis_is_refused_rather_than_stripped(name, values, words):
    with pytest.raises(wpcn.InputError, match=f"{name} .*{words}"):
        swept(name, values)


def test_astropys_columns_keep_their_units_and_masks():
    table, masked = (pytest.importorskip(f"astropy.{name}") for name in ("table", "utils.masked"))
    column = table.MaskedColumn([500, 900], unit="cm")
    assert swept("distance", column) == [5, 9]
    column.mask = [False, True]
    for values in column, masked.Masked(column.quantity, mask=column.mask):
        with pytest.raises(wpcn.InputError, match="masked"):
            swept("distance", values)


@pytest.mark.parametrize("progress", [True, False])
def test_long_work_shows_its_progress(monkeypatch, capsys, progress):
    monkeypatch.setattr(gathering, "_QUIET_SECONDS", -1)
    wpcn.sweep(wpcn.Link(), "htt", m=[1, 2, 3], progress=progress)
    assert capsys.readouterr().err.endswith("3 of 3 points\n") == progress


def test_a_plot_leaves_the_settings_alone(tmp_path):
    table = wpcn.sweep(wpcn.Link(), "htt", charger_power=[1, 3, 10], m=[2, 3])
    before = dict(dict.items(mpl.rcParams))
    figure = wpcn.plot(table)
    figure.savefig(tmp_path / "a.png")
    assert "power" in figure.axes[0].get_xlabel().lower()
    assert dict(dict.items(mpl.rcParams)) == before


def test_a_plot_pickles():
    table = wpcn.sweep(wpcn.Link(), "htt", charger_power=[1, 3, 10], m=[2, 3])
    for figure in wpcn.plot(table), wpcn.plot(table, "charger_power", "m"):
        assert pickle.loads(pickle.dumps(figure))._repr_png_() == figure._repr_png_()


def test_a_plot_takes_one_part_of_a_result_table():
    path = ROOT / "results" / "robustness.csv"
    assert "loss" in wpcn.plot(path, part="loss").axes[0].get_xlabel().lower()
    with pytest.raises(wpcn.InputError, match="parts loss, start; choose one"):
        wpcn.plot(path)
    for other in "claims.csv", "absent.csv":
        with pytest.raises(wpcn.InputError, match="as a result table"):
            wpcn.plot(path.with_name(other))


def test_links_and_results_print_with_units():
    link = wpcn.Link(battery=1e-6, idle_power=1e-9)
    assert eval(repr(link), {"Link": wpcn.Link}) == link
    assert str(link) == "the paper's link with battery 1e-06 J, idle_power 1e-09 W"
    assert str(wpcn.evaluate(link, "htt")).endswith(" W (converged)")
