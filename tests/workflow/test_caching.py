"""What the real workflow recomputes, and what it does not."""

import json
import os
import re
import shutil
import time

import pytest

from support import Workspace, copy_project, edit, rows_of

pytestmark = pytest.mark.slow

POINTS = 4 + 12 + 4 + 2
"""fig3 has 4 curves; fig7 has 12 exact and 4 simulated points; `lengths` shares one of its 3."""
TABLE = "results/lengths.csv"
"""A target that spares the seconds that a drawing takes."""


def asked_by_claims(workspace):
    return [path for path, *_ in workspace.stamps() if path.read_text().startswith("query,")]


def test_a_full_run_then_nothing_and_the_same_bytes_on_one_core(workspace, tmp_path):
    computed, asked = workspace.computed_by(), len(asked_by_claims(workspace))
    assert computed - asked == POINTS
    assert asked > 50
    before = workspace.stamps("[rf]*/**/*")
    assert "Nothing to be done" in workspace.run()
    assert workspace.stamps("[rf]*/**/*") == before

    workspace.run("prune")
    assert len(workspace.stamps()) == computed
    for rank, path in enumerate(sorted(workspace.folder.glob("[rf]*/**/*"))):
        os.utime(path, (time.time() + rank,) * 2)  # each table is now newer than its figure
    assert "Nothing to be done" in workspace.run()

    other = Workspace(tmp_path / "other")
    other.run(TABLE, cores=1)
    other.run(cores=1)
    assert other.products() == workspace.products()
    assert len(other.products()) == computed + 3 * 4 + 2  # a table, two pictures and a caption each

    provenance = json.loads((workspace.folder / "results/provenance.json").read_text())
    assert provenance["config"]["simulation"] == {"rounds": "2e5"}
    assert {"numpy", "numba", "snakemake"} <= provenance["libraries"].keys()
    assert provenance["revision"]
    workspace.run("--report", "snakemake.html")
    assert (workspace.folder / "snakemake.html").stat().st_size > 100_000


def test_only_new_points_are_computed_and_unused_ones_can_be_pruned(workspace):
    table = workspace.folder / TABLE
    assert workspace.computed_by(TABLE) == 3
    original = table.read_bytes()
    edit(workspace.config, "[150, 200, 300]", "[300, 200.0, 1.5e2]")
    assert "Nothing to be done" in workspace.run(TABLE)
    edit(workspace.config, "[300, ", "[250, 300, ")
    assert workspace.computed_by(TABLE) == 1
    assert [row["n"] for row in rows_of(table)] == ["150", "200", "250", "300"]

    edit(workspace.config, "[250, 300, ", "[300, ")
    shutil.rmtree(workspace.folder / ".snakemake")
    assert workspace.computed_by(TABLE) == 0
    assert table.read_bytes() == original
    workspace.run("prune")
    assert len(workspace.stamps()) == 3
    assert "Nothing to be done" in workspace.run(TABLE)


def test_a_clone_with_committed_outputs_computes_everything(workspace):
    workspace.run("lengths")
    expected = workspace.products()
    for name in (".snakemake", "results/cache"):
        shutil.rmtree(workspace.folder / name)
    for name in ("results/lengths.csv", "figures/lengths.png"):
        (workspace.folder / name).write_text("committed long ago")
        os.utime(workspace.folder / name, (time.time() + 3600,) * 2)
    assert workspace.computed_by("figures/lengths.png") == 3
    assert workspace.products() == expected


def test_a_copy_redraws_a_figure_whose_table_was_rebuilt_alone(workspace, tmp_path):
    workspace.run("fig3")
    old = (workspace.folder / "figures/fig3.png").read_bytes()
    edit(workspace.config, "[0.5, 1, 4]", "[0.5, 1, 2]")
    workspace.run("results/fig3.csv")
    copy = Workspace(tmp_path / "copy")
    shutil.copytree(workspace.folder, copy.folder, dirs_exist_ok=True)
    for path in copy.folder.glob("figures/*"):
        path.touch()
    assert copy.computed_by("fig3") == 0
    assert (copy.folder / "figures/fig3.png").read_bytes() != old


def test_a_style_edit_redraws_and_a_model_edit_recomputes(tmp_path):
    source = copy_project(tmp_path / "a copy")
    config = "simulation: {rounds: 1e5}\nstudies:\n  s: {x: {battery: [1e-7]}, method: both}\n"
    workspace, package = Workspace(source, config, source), source / "workflow/wpcn"
    workspace.run("s")
    picture, before = source / "figures/s.png", rows_of(source / "results/s.csv")
    drawn = picture.read_bytes()

    edit(package / "plots/ieee.mplstyle", "font.size: 8", "font.size: 9")
    assert workspace.computed_by("s") == 0
    assert picture.read_bytes() != drawn

    # The simulator's kernel calls this from another module, which numba's cache overlooks.
    edit(package / "simulation/draws.py", "start, cubic[0] + x", "start, x * cubic[0] + x")
    assert workspace.computed_by("s") == 2
    exact, simulated = rows_of(source / "results/s.csv")
    assert exact["outage"] == before[0]["outage"]
    assert float(simulated["outage"]) > 1.5 * float(before[1]["outage"])
    assert "disagree beyond chance" in workspace.run("agreed", fails=True)
    assert (source / "results/agreement.csv").exists()
    workspace.run("prune")
    assert len(workspace.stamps()) == 2


def test_a_scan_is_built_only_on_request(tmp_path):
    workspace = Workspace(tmp_path, "scans:\n  my-scan: {x: {n: [100, 150]}}\n")
    assert not re.search(r"(?m)^(scan|point|batch) +\d", workspace.run("--dry-run"))
    assert workspace.computed_by("my-scan") == 2
    assert len(rows_of(tmp_path / "results/scans/my-scan.csv")) == 2


def test_batches_are_few_and_fill_the_same_cache(workspace, tmp_path):
    many = Workspace(tmp_path / "many", "scans: {s: {x: {m: {from: 1, to: 9, points: 5000}}}}")
    assert re.search(r"(?m)^batch +50$", many.run("s", "--dry-run", "--resources", "batched=1"))
    assert workspace.computed_by(TABLE, "--resources", "batched=1") == 3
    assert "Nothing to be done" in workspace.run(TABLE)
