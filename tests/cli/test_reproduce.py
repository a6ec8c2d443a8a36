"""The command that `wpcn reproduce` runs."""

import shlex
import signal
import sys
import tomllib
from pathlib import Path

import pytest
from snakemake.cli import parse_args
from typer.testing import CliRunner

from wpcn.cli.app import app
from wpcn.cli.reproduce import anchored, reproduce_in, run_to_end

from support import ROOT


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("--config include=a.yaml x=b.yaml", """--config 'include=["HERE/a.yaml"]' x=b.yaml"""),
        ("'-Cinclude=[a, inner]'", """'-Cinclude=["HERE/a", "HERE/out/inner"]'"""),
        ("--config=include=/a fig3", """'--config=include=["/a"]' fig3"""),
        ("--config include=null 'include={a: b}'", None),
        ("--configfile a b -n fig3", "--configfile HERE/a HERE/b -n fig3"),
        ("--report r.html fig3", "--report HERE/r.html fig3"),
        ("--report --report-styles=s.css", "--report --report-styles=HERE/s.css"),
        ("--archive a.tar --cores 2", "--archive HERE/a.tar --cores 2"),
        ("--profile=slurm", "--profile=ROOT/profiles/slurm"),
        ("--profile site --scheduler greedy", None),
        ("out/figures/fig3.pdf results/fig3.csv", "figures/fig3.pdf results/fig3.csv"),
    ],
)
def test_paths_are_relative_to_where_they_were_typed(typed, meant, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("out", "slurm"):
        (tmp_path / name).mkdir()
    (tmp_path / "out/inner").touch()
    words = shlex.split(meant or typed)
    expected = [word.replace("HERE", str(tmp_path)).replace("ROOT", str(ROOT)) for word in words]
    assert list(anchored(shlex.split(typed), Path("out"))) == expected


@pytest.mark.parametrize("rival", ["default", "profiles/default"])
def test_our_profile_applies_beside_another(rival, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / rival).mkdir(parents=True)
    (tmp_path / rival / "config.yaml").write_text("retries: 7\n")
    command = []
    monkeypatch.setattr("wpcn.cli.reproduce.run_to_end", command.extend)
    monkeypatch.setenv("PWD", str(tmp_path))
    with pytest.raises(SystemExit):
        reproduce_in(Path("out"), [])
    _, options = parse_args(command[command.index("snakemake") + 1 :])
    assert (options.force_use_threads, options.retries) == (True, 0)


@pytest.mark.parametrize(
    ("code", "status"),
    [
        ("raise SystemExit(3)", 3),
        ("import os, time; time.sleep(0.2); os.kill(os.getppid(), 15); time.sleep(60)", 128 + 15),
    ],
)
def test_signals_reach_snakemake_and_its_status_comes_back(code, status):
    usual = signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    try:
        assert run_to_end([sys.executable, "-c", code]) == status
    finally:
        signal.signal(signal.SIGCHLD, usual)


def test_the_version():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert CliRunner().invoke(app, ["--version"]).output == f"wpcn {version}\n"
