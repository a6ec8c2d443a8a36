"""Which products are stale, and which of the claims' points are computed. Snakemake is not run."""

from pathlib import Path

import pytest

from wpcn import Link, evaluate, optimize
from wpcn.claims import table
from wpcn.claims.claim import Finding, claim
from wpcn.claims.evidence import Evidence
from wpcn.conductor.project import Project
from wpcn.conductor.shares import SHARES
from wpcn.exact.curvature import curvature
from wpcn.model.protocols import PROTOCOLS
from wpcn.pipeline.cache import PointCache
from wpcn.simulation.run import sample
from wpcn.support import fingerprint
from wpcn.support.files import write_whole

from support import edit, rows_of

CONFIG = """
simulation: {rounds: 1e4}
figures:
  fig3: {kind: snr_ratio, x: {rate: [1, 4]}}
studies:
  s: {x: {battery: [1e-7]}, method: simulate}
"""
CLAIMED = {"evidence", "claims", "report"}


@claim("", "", "The best design is never in outage.", "", "")
def adaptive(evidence):
    best = evidence.optimum(evidence.link(battery=1e-7))
    return Finding("", [False], lambda: evidence.excludes(0, best.link, "fb-ftt", "outage", 10**4))


def steps(project):
    products, drawn = project.products, project.config.drawn
    yield from ((f"{name}.csv", products.table(name)) for name in drawn)
    yield from ((f"{name}.png", products.figure(name)) for name in drawn)
    yield from (("evidence", products.evidence(index)) for index in SHARES)
    yield from (
        (name, products.summary(name)) for name in ("agreement", "agreed", "claims", "report")
    )


def stale(project):
    return {name for name, step in steps(project) if step.stale}


def build(project):
    """Do every job but the drawings and the page, which get stand-ins. Count the new points."""
    before = {(path, path.stat().st_ino) for path in project.cache.folder.glob("*")}
    for name in (*project.config.drawn, "agreement"):
        for key in project.jobs.missing(name):
            project.compute_point(key)
    for name in project.config.drawn:
        project.write_table(name)
    for index in SHARES:
        project.write_evidence(index)
    for name in ("agreement", "claims"):
        project.write_summary(name)
    project.require_agreement()
    for name, step in steps(project):
        if name.endswith((".png", "report")):
            for path in step.product.outputs:
                write_whole(path, name)
            step.product.record()
    return len({(path, path.stat().st_ino) for path in project.cache.folder.glob("*")} - before)


@pytest.fixture
def opened(load, tmp_path, monkeypatch):
    """Build `CONFIG`, with one claim. Return a function that starts another run."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(table, "CLAIMS", [adaptive])
    assert build(Project(load(CONFIG))) == 5  # two in tables, one exact twin, two for the claim
    yield lambda text=CONFIG: Project(load(text))
    fingerprint.fingerprint.cache_clear()


def test_all_that_reads_an_edited_file_is_stale_and_nothing_else(opened):
    assert not stale(opened())
    for path, expected in {
        "results/s.csv": {"s.csv", "s.png", "agreement", "agreed", "report"},
        "figures/fig3.pdf": {"fig3.png", "report"},
        "results/agreement.csv": {"agreement", "agreed", "report"},
        "results/claims.csv": {"claims", "report"},
        "results/cache/evidence/0.json": CLAIMED,
    }.items():
        whole = Path(path).read_bytes()
        Path(path).write_bytes(whole[:-1])
        assert stale(opened()) == expected
        Path(path).write_bytes(whole)
    assert not stale(opened())


def test_a_table_that_was_rebuilt_alone_leaves_its_readers_stale(opened):
    changed = CONFIG.replace("[1, 4]", "[1, 2]")
    project = opened(changed)
    project.compute_point(*project.jobs.missing("fig3"))
    project.write_table("fig3")
    assert stale(opened(changed)) == {"fig3.png", "agreement", "agreed", *CLAIMED}


@pytest.mark.parametrize(
    ("library", "expected"),
    [
        ("pillow", {"fig3.png", "s.png", "report"}),
        ("pandas", {"fig3.png", "s.png", *CLAIMED}),
        ("jinja2", {"report"}),
    ],
)
def test_a_new_library_makes_stale_what_it_made(opened, monkeypatch, library, expected):
    version = fingerprint.library_version
    monkeypatch.setattr(
        fingerprint, "library_version", lambda name: "0" if name == library else version(name)
    )
    fingerprint.fingerprint.cache_clear()
    assert stale(opened()) == expected


def test_the_claims_points_are_kept_and_only_a_damaged_one_is_computed_again(opened):
    claims = Path("results/claims.csv").read_bytes()
    assert not {"evidence", "claims"} & stale(opened(CONFIG.replace("1e-7", "1e-6")))
    opened().prune()
    assert build(opened(CONFIG.replace("[1, 4]", "[1, 2]"))) == 1
    assert build(opened()) == 0

    (path,) = (each for each in opened().cache.folder.iterdir() if "optimum" in each.read_text())
    edit(path, "converged", "bound")
    assert stale(opened()) == CLAIMED
    assert build(opened()) == 1
    assert Path("results/claims.csv").read_bytes() == claims


def test_a_cached_answer_is_the_computed_one(tmp_path):
    evidence, link = Evidence(Link(), {}, PointCache(tmp_path).obtain), Link(battery=1e-7)
    assert evidence.solution(link, horizon=10) == evaluate(link, horizon=10)
    assert evidence.curvature(link) == curvature(link)
    assert evidence.simulation(link, "htt", 1000) == sample(link, PROTOCOLS["htt"], 1000, 1)
    cached, computed = evidence.optimum(link, margin=0.5), optimize(link, margin=0.5)
    assert repr(cached) == repr(computed)  # NaN is equal


@pytest.mark.parametrize(
    ("figure", "reason"),
    [
        ("fig4: {x: {v: [100]}, curves: {battery: inf}}", "no fig4 of kind theorem1"),
        ("fig7: {kind: curvature, x: {target_error: [1e-6]}}", "no fig7 of kind link"),
        ("fig6: {x: {n: [100, 200]}, fixed: {horizon: 5}}", "fig6 without horizon"),
    ],
)
def test_a_figure_with_the_papers_name_alone_is_not_applicable(
    load, tmp_path, monkeypatch, figure, reason
):
    monkeypatch.chdir(tmp_path)
    names = ("htt_error_at_3w", "htt_ignores_battery", "theorem3_unlimited")
    monkeypatch.setattr(table, "CLAIMS", [c for c in table.CLAIMS if c.check.__name__ in names])
    build(Project(load(f"figures:\n  {figure}\n")))
    rows = rows_of("results/claims.csv")
    assert [row["verdict"] for row in rows] == ["not applicable"] * 3
    assert any(reason in row["our_value"] for row in rows)
