"""A plan writes nothing, and is the same whatever the order of the targets and the hash seed."""

import re
from pathlib import Path

import pytest

from wpcn.conductor.jobs import Batch
from wpcn.conductor.outcome import Outcome
from wpcn.conductor.project import Project
from wpcn.support.errors import WpcnError

from support import ROOT, Workspace

TABLES = "design_map fig3 best_design distance fig4 fig8 fig7 fig5 fig9 fig6 fig2"
OVERLAPPING = """
studies:
  a: {x: {m: {from: 1, to: 5, points: 201}}, protocol: htt}
  b: {x: {m: {from: 1, to: 3, points: 101}}, protocol: htt}
  c: {x: {m: [1, 2]}, protocol: htt}
"""


@pytest.fixture
def opened(load, tmp_path, monkeypatch):
    """Return a function that starts a run, in an empty folder."""
    (tmp_path / "run").mkdir()
    monkeypatch.chdir(tmp_path / "run")
    return lambda **options: Project(load(OVERLAPPING), **options)


def files():
    return {path: path.stat().st_mtime_ns for path in Path().rglob("*")}


@pytest.mark.slow
def test_many_tables_at_once_from_an_empty_cache(tmp_path):
    workspace = Workspace(tmp_path, (ROOT / "tests/data/v1/config.yaml").read_text())
    targets = [f"results/{name}.csv" for name in TABLES.split()]

    def plan(seed, order):
        output = workspace.run("--dry-run", *order, env={"PYTHONHASHSEED": seed})
        assert not (tmp_path / "results").exists()
        return set(re.findall(r"(?m)^rule (?:batch|table) \S+|^\w+ +\d+$", output))

    first = plan("5", targets)
    assert sum(line.startswith("rule table") for line in first) == len(targets)
    assert any(line.startswith("rule batch") for line in first)
    assert plan("6", targets[::-1]) == first


@pytest.mark.parametrize("batched", [False, True])
def test_a_tables_jobs_do_not_depend_on_the_other_targets(opened, batched):
    def plan(names):
        project = opened()
        return {name: project.table_inputs(name, batched) for name in names}

    assert plan("abc") == plan("cba") == plan("a") | plan("b") | plan("c")
    assert not files()


def test_a_job_finds_its_batch_by_name_alone(opened):
    leader, job = opened(), opened(leads=False)
    batches = [Batch.named(Path(done).stem) for done in leader.jobs.inputs("a", batched=True)]
    keys = [point.key for batch in batches for point in job.jobs.points(batch)]
    assert len(batches) == 3
    assert sorted(keys) == sorted(leader.catalogue.points("a"))


def test_a_damaged_point_stays_until_a_job_replaces_it(opened):
    project = opened()
    good, bad = project.catalogue.points("c").values()
    project.compute_point(good.key)
    Path(project.cache.path(bad.key)).write_text("damaged")
    before = files()
    kept, done = project.jobs.inputs("c", batched=False)
    assert (kept, files()) == (project.cache.path(good.key), before)
    project.compute_batch(Path(done).stem)
    assert project.cache.holds(bad)


def test_a_table_reports_why_its_batch_failed(opened, monkeypatch):
    monkeypatch.setattr("wpcn.pipeline.compute.compute", lambda point: 1 / 0)
    (done,) = opened().jobs.inputs("c", batched=True)
    opened(leads=False).compute_batch(Path(done).stem)
    with pytest.raises(WpcnError, match=r"m=1\.0 .* failed: ZeroDivisionError"):
        opened(leads=False).write_table("c")


def test_only_a_file_that_is_there_and_fresh_is_listed(opened):
    def listed(project):
        outcome = Outcome.of(project.products.asked_for)
        return outcome.made, outcome.kept

    first, table = opened(), Path("results/c.csv")
    first.figure_inputs("c")
    assert listed(first) == ([], [])
    for key in first.jobs.missing("c"):
        first.compute_point(key)
    first.write_table("c")
    assert listed(first) == ([table], [])

    second = opened()
    second.figure_inputs("c")
    assert listed(second) == ([], [table])
    table.unlink()
    assert listed(second) == ([], [])


def test_a_run_that_cannot_be_planned_ends_with_its_error(workspace):
    output = workspace.run("results/lengths.csv", "results/absent.csv", fails=True)
    assert "No rule to produce results/absent.csv" in output.strip().splitlines()[-1]
    assert "Up to date" not in output
