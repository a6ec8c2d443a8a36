"""Every job sees the config that was asked for, and a cluster gets only batches."""

import re
from pathlib import Path

import pytest
from ruamel.yaml import YAML
from yte import process_yaml

from wpcn.conductor.project import Project
from wpcn.conductor.settings import typed_overrides
from wpcn.inputs.config import config_text, load_config, restore_config
from wpcn.support.errors import InputError

from support import ROOT, SMALL, Workspace, python, rows_of

ONE = "scans: {one: {x: {n: [150]}, fixed: {battery: 1e-7}}}\n"
HOST = """
module radio:
    snakefile: {snakefile!r}
    config: {{"link": {{"k": 64}}, "scans": {{"one": {{"x": {{"n": (150,)}}}}}}}}
    {more}

use rule * from radio as radio_*
"""


def test_every_config_option_is_merged_in_order():
    typed = ["--config", "link={k: 64, m: 3}", "-nC", "link={m: 4}", "--config=link={n: 150}"]
    link = load_config([SMALL], *typed_overrides(["bin/snakemake", *typed])).link
    assert (link.k, link.m, link.n) == (64, 4, 150)
    assert typed_overrides(["another-program", *typed]) == []


@pytest.mark.parametrize(
    "typed", ["--configfile a --configfiles b", "--config k --config aa=1", "-C aa={b,b}"]
)
def test_no_earlier_option_is_dropped_in_silence(typed):
    with pytest.raises(InputError, match="--config"):
        typed_overrides(["snakemake/__main__.py", *typed.split()])


def test_a_job_restores_the_same_config(shipped):
    restored = restore_config(config_text(shipped).encode())
    assert (restored.tree, restored.link) == (shipped.tree, shipped.link)
    assert list(restored.everything) == list(shipped.everything)


@pytest.mark.slow
def test_jobs_in_their_own_processes_see_the_leaders_config(tmp_path):
    workspace = Workspace(tmp_path, "link: {m: 4}\n")
    (tmp_path / "other.yaml").write_text(ONE)
    options = ["--workflow-profile", "none", "--replace-workflow-config"]
    options += ["--configfile", "other.yaml", "-C", "link={k: 64}", "-C", "link={v: 900}"]
    workspace.run("one", *options)
    (row,) = rows_of(tmp_path / "results/scans/one.csv")
    assert (row["m"], row["k"], row["v"]) == ("2.0", "64", "900")


@pytest.mark.slow
def test_a_module_takes_its_config_and_not_the_hosts(tmp_path):
    (tmp_path / "config.yaml").write_text("samples: [a, b]\n")

    def host(more=""):
        text = HOST.format(snakefile=str(ROOT / "Snakefile"), more=more)
        (tmp_path / "Snakefile").write_text(text)
        options = "--cores", 1, "--force-use-threads", "--config", "threshold=3"
        return python("-m", "snakemake", "radio_one", *options, cwd=tmp_path)

    done = host()
    assert done.returncode == 0, done.stderr
    assert [row["k"] for row in rows_of(tmp_path / "results/scans/one.csv")] == ["64"]
    assert (tmp_path / "results/provenance.json").exists()
    assert "cannot take a prefix" in host('prefix: "sub"').stderr


@pytest.mark.slow
def test_forced_points_are_batched_and_computed_again(workspace, monkeypatch):
    monkeypatch.chdir(workspace.folder)

    def run_batches(forced):
        project = Project(load_config([SMALL]))
        project.jobs.is_forced = lambda: forced
        before, inputs = workspace.stamps(), project.jobs.inputs("lengths", True)
        for done in inputs:
            project.compute_batch(Path(done).stem)
        return len(inputs), len(workspace.stamps() - before)

    assert [run_batches(forced) for forced in (False, False, True)] == [(1, 3), (0, 0), (1, 3)]
    plan = workspace.run("lengths", "--forceall", "--dry-run", "--resources", "batched=1")
    assert re.findall(r"(?m)^(batch|point) +(\d+)$", plan) == [("batch", "1")] * 2


@pytest.mark.parametrize("name", ["default", "slurm"])
def test_our_profiles_leave_a_sites_rate_limit_alone(name):
    profile = YAML(typ="safe").load(ROOT / "profiles" / name / "config.yaml")
    assert not [key for key in profile if key.startswith("max-")]


@pytest.mark.parametrize(
    ("words", "site", "threads", "is_set"),
    [
        (["--cores", "2", "--workflow-profile", "x"], None, 100_000, True),
        (["--profile=site"], None, 100_000, False),
        (["--executor", "slurm"], None, 100_000, False),
        ([], "site", 100_000, False),
        ([], None, 4096, False),
    ],
)
def test_only_a_plain_local_run_gets_a_long_timespan(monkeypatch, words, site, threads, is_set):
    monkeypatch.setattr("sys.argv", ["snakemake", *words])
    monkeypatch.setattr("resource.getrlimit", lambda _: (threads, threads))
    monkeypatch.delenv("SNAKEMAKE_PROFILE", raising=False)
    if site:
        monkeypatch.setenv("SNAKEMAKE_PROFILE", site)
    profile = process_yaml((ROOT / "profiles/default/config.yaml").read_text())
    assert ("max-jobs-per-timespan" in profile) == is_set
