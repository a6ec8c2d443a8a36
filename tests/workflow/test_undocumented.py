"""Snakemake still has what `support.undocumented` reads, and wpcn has a way on without it."""

import json
from pathlib import Path

import pytest

from wpcn.conductor import settings
from wpcn.support.undocumented import Invocation

from support import ROOT, Workspace, python

PROBE = """
import json
from wpcn.support.undocumented import Invocation

class Strict(Invocation):
    def _read(self, name, fallback):
        found = super()._read(name, ...)
        assert found is not ..., name
        return found

run = Strict(workflow)

def facts(wildcards):
    files, values = run.config_layers
    print("FACTS", json.dumps([
        run.leads("PATH"), run.is_remote, "batched" in run.resources, run.forces("probe"),
        run.forces("other"), [file.name for file in files], values, run.replaces_config,
        run.has_moved, run.is_module, run.has_module_config, run.output_path("results/"),
    ]))
    return []

rule probe:
    input: facts
"""


def test_snakemake_says_how_it_was_started(tmp_path):
    (tmp_path / "Snakefile").write_text(PROBE)
    (tmp_path / "a.yaml").write_text("aa: 1")
    options = "-n -d out -R probe --resources batched=1 --configfile a.yaml --config bb=2"
    done = python("-m", "snakemake", *options.split(), "--replace-workflow-config", cwd=tmp_path)
    assert done.returncode == 0, done.stdout + done.stderr
    facts = json.loads(done.stdout.split("FACTS")[1].splitlines()[0])
    assert facts[:5] == [True, False, True, True, False]
    assert facts[5:] == [["a.yaml"], {"bb": 2}, True, True, False, False, "results/"]


@pytest.mark.slow
def test_a_finished_run_does_not_wait_out_its_rate_limit(tmp_path):
    workspace = Workspace(tmp_path, "studies: {s: {x: {m: [2]}, protocols: [htt]}}")
    workspace.run("results/s.csv", "--max-jobs-per-timespan", "100/1h")
    assert (tmp_path / "results/s.csv").exists()


def test_without_any_of_it_a_run_is_local_and_reads_its_config(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    bare = Invocation(object())
    assert not (bare.is_remote or bare.resources or bare.forces("point") or bare.is_module)
    assert bare.leads("WPCN_CONFIG_test")
    monkeypatch.setenv("WPCN_CONFIG_test", "")
    assert not bare.leads("WPCN_CONFIG_test")
    Path("config.yaml").write_text("link: {m: 3, k: 32}")
    link = settings.read(bare, {"link": {"k": 64}}, ROOT).link
    assert (link.m, link.k) == (3, 64)
