"""A sensor played through traces whose outcome is known, in Python and as a command."""

import doctest
import json
import shutil

import numpy as np
import pandas as pd
import pytest
import typer

import wpcn
from wpcn.cli.replay import replay as command
from wpcn.examples import SENSOR
from wpcn.plots.render import house_style
from wpcn.plots.replay import draw_replay
from wpcn.traces import playing, result

from support import ROOT

TRACE = SENSOR.with_name("trace.csv")
RESULTS = "rounds", "delivered", "first_delivery", "longest_gap", "final_silence", "turn_offs"


@pytest.fixture(scope="module")
def sensor():
    """It turns on at 100 µJ, and each message costs 30 µJ and always arrives."""
    return wpcn.Link(
        reciprocal=False,
        fading="none",
        period=1,
        charger_duty=1,
        battery=1e-4,
        turn_on_charge=1e-4,
        checks_charge=False,
        transmit_power=1e-3,
        transmit_draw=1.5e-2,
        distance=1,
    )


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    app = typer.Typer()
    app.command()(command)

    def run(trace, *words):
        app([str(trace), "--link", str(SENSOR), *words], standalone_mode=False)
        return capsys.readouterr().out

    return run


def results(found):
    return tuple(getattr(found, name) for name in RESULTS)


@pytest.mark.parametrize("chunk", [5, 1 << 16])
def test_two_bursts_by_hand(sensor, monkeypatch, chunk):
    """Each burst fills the store in its third round, which then pays for three messages."""
    monkeypatch.setattr(playing, "CHUNK", chunk)
    trace = {"time": [0, 3, 10, 13, 20.9], "output_power": [4e-5, 0, 4e-5, 0, 0]}
    found = wpcn.replay(sensor, trace)
    table = pd.DataFrame(found.table())
    assert table.time[table.delivered].tolist() == [3, 4, 5, 13, 14, 15]
    assert results(found) == (20, 6, 3, 8, 5, 2)


def test_what_does_not_exist_is_none(sensor):
    silent = wpcn.replay(sensor, {"time": [0, 9], "output_power": [1e-6, 0]})
    assert results(silent) == (9, 0, None, None, None, 0)
    once = wpcn.replay(sensor, {"time": [0, 3], "output_power": [4e-5, 0]})
    assert results(once) == (3, 1, 3, None, 0, 0)


def test_the_harvester_acts_on_each_sample_and_a_voltage_on_its_load(sensor):
    link = sensor.replace(sensitivity=6e-4)
    found = wpcn.replay(link, {"time": [0, 0.5, 1], "input_power": [1e-3, 0, 0]})
    assert found.table()["harvest"] == pytest.approx([link.efficiency * 1e-3 * 0.5])
    found = wpcn.replay(link, {"time": [0, 1], "voltage": [3, 0]}, trace_load="30 kohm")
    assert found.table()["harvest"] == pytest.approx([9 / 3e4])
    with pytest.warns(wpcn.ModelWarning, match="at most -10 dBm, .* nothing below -2.22 dBm"):
        wpcn.replay(link, {"time": [0, 1], "input_power": [1e-4, 0]})


def test_a_reciprocal_uplink_follows_the_trace_into_a_users_policy():
    link, seen = wpcn.Link(battery=1e-3), []

    def mine(charge, gain):
        seen.append(gain)
        return np.where(gain > 1, 1e-6, 0.0)

    times, gains = link.round_time * np.arange(0, 3.5, 0.5), np.array([1, 3, 0, 0, 0.5, 1, 0])
    found = wpcn.replay(link, {"time": times, "input_power": gains * link.received_power}, mine)
    assert np.concatenate(seen)[-3:] == pytest.approx([2, 0, 0.75])
    assert (found.protocol, found.table()["attempts"].tolist()) == ("mine", [1, 0, 0])
    with pytest.raises(wpcn.InputError, match="reciprocal=false"):
        wpcn.replay(link, {"time": times, "output_power": gains})


def test_the_seed_decides_the_uplink():
    link = wpcn.load_link(SENSOR, transmit_power="-38 dBm")
    first, again, other = (wpcn.replay(link, TRACE, seed=seed).history for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first["delivered"], other["delivered"])


def test_the_command_gives_what_python_gives(run, tmp_path):
    found = wpcn.replay(wpcn.load_link(SENSOR, period=4), TRACE)
    words = "period=4", "s", "trace_columns=time s, input dBm", "--json", "--out", "new/rounds.csv"
    answer = json.loads(run(TRACE, *words))
    assert tuple(map(answer.get, RESULTS)) == results(found)
    written, table = pd.read_csv(tmp_path / "new/rounds.csv"), pd.DataFrame(found.table())
    assert list(written) == list(table)
    assert written.to_numpy(float) == pytest.approx(table.to_numpy(float), rel=1e-11)


def test_the_command_says_why_nothing_arrives(run, tmp_path):
    (tmp_path / "weak.txt").write_text("0\t0.5\n9000\t0.5\n")
    words = "weak.txt", "trace_columns=time ms, output V", "trace_load=30", "kohm"
    assert "no message arrives: the sensor never turns on" in run(*words).splitlines()[0]
    assert json.loads(run(*words, "--json"))["first_delivery"] is None


def test_no_file_of_the_users_is_lost(run, tmp_path):
    trace, notes = shutil.copy(TRACE, tmp_path), tmp_path / "notes.csv"
    (tmp_path / "alias.csv").symlink_to(trace)
    notes.write_text("mine")
    for path in ("trace.csv", "alias.csv", SENSOR.with_name("sensor-harvester.csv")):
        with pytest.raises(wpcn.InputError, match="is an input"):
            run(trace, "--out", str(path), "--force", "trace_load=1")
    with pytest.raises(wpcn.InputError, match="--force"):
        run(trace, "--out", "notes.csv")
    assert notes.read_text() == "mine"
    run(trace, "--out", "notes.csv", "--force")
    run(trace, "--out", "notes.csv", "period=4")
    assert len(pd.read_csv(notes)) == 600


def test_a_write_that_is_interrupted_leaves_the_old_file(sensor, tmp_path):
    def interrupt(stage, share):
        raise KeyboardInterrupt

    (path := tmp_path / "rounds.csv").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        result.write_rounds(wpcn.replay(sensor, TRACE), path, interrupt)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(("period", "capacitor"), [(20, True), (0.1, True), (4, False)])
def test_the_plot_spans_what_is_stored(sensor, period, capacitor):
    link = (wpcn.load_link(SENSOR) if capacitor else sensor).replace(period=period)
    found = wpcn.replay(link, TRACE)
    with house_style():
        store = draw_replay(link, found.history).axes[1]
    assert store.get_ylabel() == ("Stored voltage (V)" if capacitor else "Stored energy (µJ)")
    stored = found.table()["voltage"] if capacitor else 1e6 * found.table()["charge"]
    assert store.get_ylim()[0] < stored.min() < stored.max() < store.get_ylim()[1]
    assert len(store.lines[0].get_xdata()) <= 1500


@pytest.mark.slow
def test_the_command_draws(run, tmp_path):
    assert "Wrote run.png" in run(TRACE, "--plot", "run.png")
    assert (tmp_path / "run.png").read_bytes().startswith(b"\x89PNG")


def test_the_manuals_python_example():
    failed, attempted = doctest.testfile(str(ROOT / "docs/traces.md"), False, encoding="utf-8")
    assert attempted
    assert not failed
