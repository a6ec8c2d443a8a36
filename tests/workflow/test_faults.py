"""The real workflow after things go wrong."""

import os
import re
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from support import ROOT, Workspace, copy_project, edit, python, rows_of

LONG = """
simulation: {rounds: 3e7}
scans:
  long: {x: {m: {from: 1, to: 5, points: 60}}, fixed: {battery: 1e-7}, method: simulate}
"""


@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGKILL])
@pytest.mark.slow
def test_an_interrupted_run_resumes_without_losing_a_point(tmp_path, sent):
    workspace = Workspace(tmp_path, LONG)
    command = [sys.executable, *workspace.command("long")]
    options = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    options["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # under `&` too
    with subprocess.Popen(command, cwd=tmp_path, start_new_session=True, **options) as process:
        while len(workspace.stamps()) < 10 and process.poll() is None:
            time.sleep(0.02)
        os.killpg(process.pid, sent)
        assert process.wait(120) != 0
    finished = workspace.stamps()
    assert 5 < len(finished) < 60
    if sent == signal.SIGKILL:
        workspace.run("--unlock")
    workspace.run("long")
    assert finished <= workspace.stamps()
    assert len(rows_of(tmp_path / "results/scans/long.csv")) == 60


@pytest.mark.slow
def test_damaged_points_tables_and_figures_are_rebuilt(workspace):
    workspace.run("lengths")
    expected = workspace.products()
    point = min(workspace.stamps())[0]
    for path in (
        point,
        workspace.folder / "results/lengths.csv",
        workspace.folder / "figures/lengths.pdf",
    ):
        path.write_bytes(path.read_bytes()[:-40])
        assert workspace.computed_by("lengths") == (path == point)
        assert workspace.products() == expected


@pytest.mark.slow
def test_a_failed_write_leaves_no_part_and_keeps_the_points(tmp_path):
    source = copy_project(tmp_path / "source")
    workspace = Workspace(tmp_path / "work", source=source)
    full_disk = (
        "        if path.name == 'fig3.csv':\n"
        "            partial.write_bytes(b'half')\n"
        "            raise OSError(28, 'No space left on device')\n"
    )
    files = source / "workflow/wpcn/support/files.py"
    edit(files, "        os.replace(", full_disk + "        os.replace(")
    assert "cannot write results/fig3.csv: No space" in workspace.run("fig3", fails=True)
    assert [path.name for path, *_ in workspace.stamps("results/*")] == ["provenance.json"]
    edit(files, full_disk, "")
    assert workspace.computed_by("fig3") == 0


@pytest.mark.slow
def test_one_failing_point_is_named_and_other_figures_finish(tmp_path):
    source = copy_project(tmp_path / "source")
    workspace = Workspace(tmp_path / "work", source=source)
    line = "    (outage, lost, uncertainty), approximation = "
    edit(source / "workflow/wpcn/kinds/theorem1.py", line, f"    assert link.m != 3\n{line}")
    with workspace.config.open("a") as config:
        config.write(
            "  doomed: {kind: theorem1, x: {v: [100, 200]}, y: {n: 100}, curves: {m: [2, 3]}}\n"
        )
    output = workspace.run("doomed", "fig3", fails=True)
    assert "m=3.0" in output
    assert "AssertionError" in output
    assert "Error in rule point" in output
    assert "  figures/fig3.pdf" in output
    assert re.match(r"error: the run is not complete: .*m=3\.0", output.splitlines()[-1])
    assert "doomed.csv" not in output
    assert {path.name for path, *_ in workspace.stamps("figures/*")} == {
        "fig3.pdf",
        "fig3.png",
        "fig3.txt",
    }
    assert len(workspace.stamps()) == 4 + 1


@pytest.mark.parametrize(
    "override",
    [
        "link={batery: 1}",
        pytest.param("link={m: 0.1}", marks=pytest.mark.slow),
        pytest.param("link={m: .nan}", marks=pytest.mark.slow),
    ],
)
def test_bad_input_stops_before_any_job(workspace, override):
    lines = workspace.run("--config", override, fails=True).splitlines()
    assert lines[-1].startswith("error: --config: ")
    assert len(lines) <= 2  # Snakemake first names its profile
    assert not (workspace.folder / "results").exists()


@pytest.mark.slow
def test_a_read_only_install_and_home(tmp_path):
    """A file in a folder's place stops even root, whom permissions do not."""
    source = copy_project(tmp_path / "source", without="__pycache__")
    for folder in [path.parent for path in (source / "workflow").rglob("__init__.py")]:
        (folder / "__pycache__").touch()
    (tmp_path / "home").touch()
    before = set(source.rglob("*"))
    workspace = Workspace(tmp_path / "work")
    env = {"HOME": str(tmp_path / "home"), "XDG_CACHE_HOME": "", "NUMBA_CACHE_DIR": ""}
    done = python("-m", "wpcn", "reproduce", workspace.folder, "--", "fig3", env=env, source=source)
    assert done.returncode == 0, done.stderr
    assert (workspace.folder / "figures/fig3.pdf").exists()
    assert python("-m", "wpcn", "point", env=env, source=source).returncode == 0
    assert set(source.rglob("*")) == before


@pytest.mark.slow
def test_eight_cold_processes_share_one_numba_cache(tmp_path):
    script = tmp_path / "square.py"
    script.write_text("from wpcn.support.jit import kernel\nprint(kernel(lambda x: x * x)(7))")

    def start(_):
        return python(script, env={"NUMBA_CACHE_DIR": str(tmp_path / "kernels")})

    with ThreadPoolExecutor(8) as pool:
        runs = [*pool.map(start, range(8)), start("warm")]
    assert [run.stderr for run in runs] == [""] * 9
    assert {run.stdout for run in runs} == {"49\n"}
    assert len(list(tmp_path.rglob("*.nbc"))) == 1


PROBE = """
import threading, time

def native_threads():
    tasks = set(os.listdir("/proc/self/task"))
    time.sleep(0.5)  # Python's own threads finish starting
    python = {str(thread.native_id) for thread in threading.enumerate()}
    time.sleep(0.5)  # and finish ending
    return (tasks & set(os.listdir("/proc/self/task"))) - python

before = native_threads()

include: SNAKEFILE

rule probe:
    input: "results/lengths.csv"
    run:
        import scipy.linalg
        print("new native threads:", len(native_threads() - before))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.slow
def test_a_job_starts_no_blas_threads(workspace):
    probe = workspace.folder / "probe.smk"
    probe.write_text(PROBE.replace("SNAKEFILE", repr(str(ROOT / "Snakefile"))))
    options = "--snakefile", "probe.smk", "--workflow-profile", str(ROOT / "profiles/default")
    output = workspace.run("probe", *options, env={"OPENBLAS_NUM_THREADS": "4"})
    assert "new native threads: 0" in output
