"""What a run says, and how it stops."""

import contextlib
import os
import pty
import re
import signal
import subprocess
import sys
import time

import pytest

from wpcn.conductor.console import Meter
from wpcn.conductor.outcome import warnings_of

from support import ROOT, Workspace

STUCK = """
simulation: {rounds: 1e4}
studies:
  stuck:
    x: {n: [299]}
    fixed: {v: 701, battery: 1e-3, target_error: 8.37e-8}
    method: simulate
"""
ENDLESS = """
simulation: {rounds: 1e12}
scans:
  endless: {x: {m: [1, 2]}, fixed: {battery: 1e-7}, method: simulate}
"""


@pytest.mark.slow
def test_a_log_is_short_and_ends_with_the_files_and_warnings(tmp_path):
    workspace = Workspace(tmp_path, STUCK)
    assert "table stuck, reason: Missing output files: results/stuck.csv" in workspace.run("-n")
    files = "  figures/stuck.pdf  figures/stuck.png  figures/stuck.txt  results/stuck.csv"
    unmixed = "warning: results/stuck.csv: 1 of 1 results did not mix; see its status column"
    lines = workspace.run("stuck").splitlines()
    assert len(lines) < 15
    assert lines[lines.index(f"Made in {tmp_path}:") + 1] == files
    assert lines[-1] == unmixed
    assert "localrule table:" in max(tmp_path.glob(".snakemake/log/*")).read_text()

    (tmp_path / "results/logs/figures/stuck.log").write_text("chatter\nwarning: no [b]font\n")
    drawing = "warning: figures/stuck.pdf: no [b]font"
    lines = workspace.run("stuck").splitlines()
    assert lines[-4:] == [f"Up to date in {tmp_path}:", files, drawing, unmixed]


def test_progress_in_a_log_does_not_grow_with_the_jobs(capsys):
    meter = Meter(5000)
    for done in range(1, 5001):
        meter.update(done, 5000)
    lines = capsys.readouterr().err.splitlines()
    assert len(lines) == 5
    assert re.fullmatch(r"4,000 of 5,000 jobs done, about \d:\d\d:\d\d left", lines[-1])


def test_only_doubtful_results_are_warned_of(tmp_path):
    table = tmp_path / "t.csv"
    table.write_text("note,status\nnot mixed,converged\n,bound\n,not converged\n,mixed\n")
    (warning,) = warnings_of([table], [tmp_path / "absent.log"])
    assert "1 of 4 results did not converge" in warning


@pytest.mark.slow
@pytest.mark.parametrize("program", ["snakemake", "wpcn"])
def test_a_terminal_gets_a_bar_and_ctrl_c_ends_a_simulation_that_would_take_hours(
    tmp_path, program
):
    options = "endless", "--max-jobs-per-timespan", "100/1h"
    command = [sys.executable, *Workspace(tmp_path, ENDLESS).command(*options, cores=1)]
    if program == "wpcn":
        command[2:] = ["wpcn", "reproduce", "--", *options, "--cores", "1"]
    screen, terminal = pty.openpty()
    with subprocess.Popen(
        command,
        cwd=tmp_path,
        env=os.environ | {"TERM": "xterm", "PYTHONPATH": str(ROOT / "workflow")},
        stdout=terminal,
        stderr=terminal,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            os.close(terminal)
            shown = b""
            while b"left" not in shown:
                shown += os.read(screen, 4096)
            time.sleep(3)
            process.send_signal(signal.SIGINT)
            assert process.wait(60) != 0
        finally:
            process.kill()
    with contextlib.suppress(OSError), open(screen, "rb", buffering=0) as rest:
        while more := rest.read(4096):
            shown += more
    assert b"0/4" in shown
    assert b"Interrupted." in shown
    assert b"Traceback" not in shown
    assert not list(tmp_path.glob(".snakemake/locks/*"))
