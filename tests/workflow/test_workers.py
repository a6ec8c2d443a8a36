"""Work in other processes, and the order of jobs."""

import sys
from dataclasses import dataclass, field
from types import SimpleNamespace

import pytest

from wpcn.conductor import pacing, workers
from wpcn.conductor.drawing import draw_apart
from wpcn.conductor.project import Project
from wpcn.plots.spec import PlotSpec
from wpcn.support.errors import WpcnError

from support import ROOT


def test_one_process_draws_alike_before_and_after_a_failure(shipped, tmp_path, monkeypatch):
    monkeypatch.setattr(workers, "_idle", {})
    spec, table = PlotSpec.of(shipped.drawn["fig3"]), ROOT / "results/fig3.csv"
    first, second, log = (tmp_path / name for name in ("a.png", "b.png", "log"))
    draw_apart("s", spec, table, [first], log)
    with pytest.raises(WpcnError, match=r"drawing s failed: .*absent\.csv"):
        draw_apart("s", spec, tmp_path / "absent.csv", [second], log)
    draw_apart("s", spec, table, [second], log)
    assert first.read_bytes() == second.read_bytes()
    assert not log.read_text()
    assert [len(idle) for idle in workers._idle.values()] == [1]
    workers._close_all()


def test_a_large_study_takes_a_job_a_curve_in_either_process(load, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study = "{x: {m: {from: 1, to: 5, points: 21}}, curves: {n: [200, 300]}, protocols: [htt]}"
    assert len(Project(load(f"figures: {{s: {study}}}")).jobs.inputs("s", batched=False)) == 42
    project = Project(load(f"studies: {{s: {study}}}"))
    keys = [done.split("/")[-1].removesuffix(".done") for done in project.jobs.inputs("s", False)]
    assert len(keys) == 2

    def computed():
        for key in keys:
            project.compute_batch(key)
        files = {path: path.read_bytes() for path in project.cache.folder.iterdir()}
        project.cache.prune([])
        return files

    here = computed()
    project.spare_process.release()
    monkeypatch.setattr(project.batches, "run", None)
    assert computed() == here
    assert len(here) == 42


@dataclass(eq=False)
class Job:
    name: str
    wildcards: dict = field(default_factory=dict)
    priority: int = 0


@pytest.mark.parametrize(("rate", "is_kept"), [(100, False), (5, True)])
def test_long_jobs_go_first_beside_one_apart_and_a_chosen_rate_stays(monkeypatch, rate, is_kept):
    class Scheduler:
        job_rate_limiter = SimpleNamespace(max_jobs=rate, timespan=1)

    monkeypatch.setattr(pacing, "collect_seldom", lambda: None)
    monkeypatch.setattr(sys, "setswitchinterval", lambda _: None)
    scheduler = Scheduler()
    scheduler.resources, scheduler.running = {"_cores": 2}, set()
    short, long, batch = (
        Job("point", {"key": 1}),
        Job("point", {"key": 9}),
        Job("batch", {"key": 3}),
    )
    dag = SimpleNamespace(ready_jobs={short, long, batch, Job("figure")})
    pacing.pace(SimpleNamespace(scheduler=scheduler, dag=dag), lambda _, key: key)
    assert scheduler.open_jobs == [long, batch]
    scheduler.running.add(Job("figure"))
    assert scheduler.open_jobs == [long, short]
    assert (scheduler.job_rate_limiter is not None) == is_kept
