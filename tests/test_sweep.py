import itertools
import os
import pickle
import signal

import matplotlib as mpl
import numpy as np
import pytest

import wpcn
from wpcn.pipeline import gathering
from wpcn.pipeline import sweep as sweeping
from wpcn.support import parallel

from support import ROOT

forks = pytest.mark.skipif(not parallel.FORKS, reason="needs forked workers")


def test_a_sweep_equals_evaluate_and_marks_a_failure():
    table = wpcn.sweep(wpcn.Link(), charger_power=["30 dBm", -1], battery=1e-6)
    assert table.error[0] == wpcn.evaluate(wpcn.Link(charger_power=1, battery=1e-6)).error
    assert list(table.status) == ["converged", "failed"]
    assert "charger_power" in table.message[1]
    with pytest.raises(wpcn.InputError, match="did you mean 'battery'"):
        wpcn.sweep(wpcn.Link(), batery=1)


@pytest.mark.parametrize(("cores", "in_forks"), [(1, True), (3, True), (2, False)])
def test_a_row_depends_on_neither_its_neighbours_nor_the_cores(monkeypatch, cores, in_forks):
    monkeypatch.setattr(parallel, "usable_cores", lambda: cores)
    monkeypatch.setattr(parallel, "FORKS", parallel.FORKS and in_forks)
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
    assert "simulate" in wpcn.sweep(link, correlation=[0, 0.5]).message[1]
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


def signal_at(monkeypatch, power, send):
    row = sweeping._row

    def signalling(settings, *how):
        if settings["charger_power"] == power:
            send()
        return row(settings, *how)

    monkeypatch.setattr(sweeping, "_row", signalling)


@forks
def test_a_worker_that_dies_loses_its_own_point_alone(monkeypatch):
    signal_at(monkeypatch, 3, lambda: os._exit(1))
    table = wpcn.sweep(wpcn.Link(), "htt", charger_power=range(1, 8))
    assert list(table.charger_power[table.status == "failed"]) == [3]
    assert table.message[2] == "its process died"
    assert table.error.notna().sum() == 6


@forks
def test_ctrl_c_stops_a_sweep_and_its_workers(monkeypatch, tmp_path):
    def interrupt():
        (tmp_path / "worker").write_text(str(os.getpid()))
        os.kill(os.getppid(), signal.SIGINT)
        signal.pause()

    signal_at(monkeypatch, 4, interrupt)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            wpcn.sweep(wpcn.Link(), "htt", charger_power=range(1, 8))
    finally:
        signal.signal(signal.SIGINT, before)
    with pytest.raises(ChildProcessError):
        os.waitpid(int((tmp_path / "worker").read_text()), os.WNOHANG)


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
