"""Work that is spread over processes survives what a notebook or a script does around it."""

import os
import signal
import subprocess
import sys
import threading

import pytest

from wpcn.support import parallel

from support import ROOT

PRELUDE = """
import os, signal, sys, threading, time
from wpcn.support import parallel
parallel._START_SECONDS, parallel.usable_cores = 0, lambda: 2
"""


@pytest.fixture
def eager(monkeypatch):
    """Start two workers, however little there is to do."""
    monkeypatch.setattr(parallel, "_START_SECONDS", 0)
    monkeypatch.setattr(parallel, "usable_cores", lambda: 2)


def answers(function, count):
    found = list(parallel.on_all_cores(function, int, range(count)))
    assert sorted(index for index, _ in found) == list(range(count))
    return dict(found)


def run_script(folder, text):
    """Run a script that has no main guard, and return what it prints."""
    (script := folder / "script.py").write_text(PRELUDE + text)
    environment = os.environ | {"PYTHONPATH": str(ROOT / "workflow")}
    done = subprocess.run(
        [sys.executable, script], env=environment, capture_output=True, text=True, timeout=300
    )
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.split()


def test_little_work_starts_no_process():
    assert set(answers(lambda _: os.getpid(), 200).values()) == {os.getpid()}


@pytest.mark.slow
def test_a_lambda_reaches_the_workers(eager):
    found = answers(lambda index: (index**2, os.getpid()), 50)
    assert all(square == index**2 for index, (square, _) in found.items())
    assert found[49][1] != os.getpid()


@pytest.mark.slow
def test_a_worker_that_dies_loses_only_the_task_that_killed_it(eager):
    found = answers(lambda index: os._exit(1) if index == 30 else index, 100)
    assert found == {index: None if index == 30 else index for index in range(100)}


@pytest.mark.slow
def test_what_cannot_be_sent_or_loaded_is_done_here(eager):
    class Fatal:
        def __reduce__(self):
            return os._exit, (1,)

    for held in threading.Lock(), Fatal():
        assert set(answers(lambda _, held=held: os.getpid(), 20).values()) == {os.getpid()}


@pytest.mark.slow
def test_a_sweep_ends_beside_a_thread_and_with_sigchld_ignored(tmp_path):
    text = """
import wpcn
signal.signal(signal.SIGCHLD, signal.SIG_IGN)
def busy():
    while True:
        wpcn.evaluate(wpcn.Link(battery=1e-6))
        time.sleep(0.01)
threading.Thread(target=busy, daemon=True).start()
print(wpcn.sweep(wpcn.Link(), "htt", m=range(1, 41), progress=False).error.count())
dying = lambda index: os._exit(1) if index == 5 else index
print(*(index for index, answer in parallel.on_all_cores(dying, int, range(9)) if answer is None))
"""
    assert run_script(tmp_path, text) == ["40", "5"]


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(signal, "pause"), reason="needs POSIX signals")
def test_ctrl_c_stops_the_workers_and_the_next_call_works(tmp_path):
    text = """
signal.signal(signal.SIGINT, signal.default_int_handler)
caller = os.getpid()
def interrupt(index):
    if index == 4:
        print(os.getpid(), flush=True)
        os.kill(caller, signal.SIGINT)
        signal.pause()
try:
    list(parallel.on_all_cores(interrupt, int, range(9)))
except KeyboardInterrupt:
    print(sum(answer for _, answer in parallel.on_all_cores(abs, int, range(9))))
"""
    worker, total = run_script(tmp_path, text)
    assert total == "36"
    with pytest.raises(ProcessLookupError):
        os.kill(int(worker), 0)
