"""Work in other processes."""

import os
import signal
import threading
import time
from pathlib import Path

import pytest

from wpcn.conductor.drawing import draw_apart
from wpcn.conductor.interrupts import Interrupts
from wpcn.conductor.project import Project
from wpcn.conductor.workers import Workers
from wpcn.plots.spec import PlotSpec
from wpcn.support.errors import WpcnError

from support import ROOT


@pytest.fixture
def workers():
    yield (started := Workers())
    started.stop()


def test_a_failed_drawing_gives_its_cause(shipped, tmp_path):
    spec, log = PlotSpec.of(shipped.drawn["fig3"]), tmp_path / "log"
    with pytest.raises(WpcnError, match=r"drawing s failed: .*absent\.csv"):
        draw_apart("s", spec, tmp_path / "absent.csv", [tmp_path / "s.png"], log)
    assert "Traceback" in log.read_text()


@pytest.mark.slow
def test_a_figure_does_not_depend_on_what_its_worker_drew_before(shipped, workers, tmp_path):
    def drawn(name):
        spec, table = PlotSpec.of(shipped.drawn[name]), ROOT / f"results/{name}.csv"
        outputs = [tmp_path / "s.pdf", tmp_path / "s.png"]
        draw_apart(name, spec, table, outputs, tmp_path / "log", workers)
        return [path.read_bytes() for path in outputs]

    first, other, again = map(drawn, ["fig3", "fig7", "fig3"])
    assert first == again != other


def test_a_process_serves_job_after_job_and_a_killed_one_fails_only_its_own(workers):
    first = workers.run(os.getpid)
    with pytest.raises(ValueError, match="invalid literal"):
        workers.run(int, "text")
    assert os.getpid() != first == workers.run(os.getpid)
    with pytest.raises(WpcnError, match="was killed"):
        workers.run(os.kill, first, signal.SIGKILL)
    assert workers.run(os.getpid) != first


def test_stopping_ends_a_job_that_would_take_hours(workers):
    workers.run(os.getpid)
    threading.Timer(0.1, workers.stop).start()
    with pytest.raises(WpcnError, match="was killed"):
        workers.run(time.sleep, 36_000)


def test_one_press_of_ctrl_c_stops_every_module_once():
    usual, stopped = signal.signal(signal.SIGINT, signal.default_int_handler), []
    try:
        modules = Interrupts(lambda: stopped.append("a")), Interrupts(lambda: stopped.append("b"))
        assert not any(each.pressed for each in modules)
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
        signal.raise_signal(signal.SIGINT)
        assert sorted(stopped) == ["a", "b"]
        assert all(each.pressed for each in modules)
    finally:
        signal.signal(signal.SIGINT, usual)


@pytest.mark.slow
def test_a_large_study_takes_a_job_a_curve_in_either_process(load, workers, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study = "{x: {m: {from: 1, to: 5, points: 21}}, curves: {n: [200, 300]}, protocols: [htt]}"
    assert len(Project(load(f"figures: {{s: {study}}}")).jobs.inputs("s", batched=False)) == 42
    project = Project(load(f"studies: {{s: {study}}}"))
    keys = [Path(done).stem for done in project.jobs.inputs("s", False)]
    assert len(keys) == 2

    def computed():
        for key in keys:
            project.compute_batch(key)
        files = {path: path.read_bytes() for path in project.cache.folder.iterdir()}
        project.cache.prune([])
        return files

    here = computed()
    project.workers = workers
    assert computed() == here
    assert len(here) == 42
