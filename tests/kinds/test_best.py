import pytest

from wpcn import InputError, Link, evaluate
from wpcn.claims.agreement import agreement_text
from wpcn.conductor.project import Project
from wpcn.plots.render import draw, house_style
from wpcn.plots.spec import PlotSpec
from wpcn.report.best import findings
from wpcn.support.files import csv_rows

from support import ROOT

STUDY = """
studies:
  s:
    kind: best
    fixed: {delay: 1000, battery: 0.2 uJ}
    x: {charger_power: [3 W, 6 W]}
    curves:
      - {choose: n target_error}
      - {protocol: htt}
    method: both
    simulation: {rounds: 2e5}
"""


@pytest.mark.slow
def test_the_settings_are_found_and_then_simulated(load, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    project = Project(load(STUDY))
    project.table_inputs("s", batched=False)
    for entry in project.entries("s"):
        project.compute_point(entry.point.key)
    project.write_table("s")
    path, study = project.table_path("s"), project.config.studies["s"]
    exact, simulated, *_ = rows = csv_rows(path.read_text("utf-8"))
    assert [row["method"] for row in rows] == ["exact", "simulate"] * 4
    chosen = {name: float(exact[name]) for name in ("n", "v", "target_error")}
    assert chosen == {name: float(simulated[name]) for name in chosen}
    assert chosen["n"] + chosen["v"] == 1000
    assert float(exact["error"]) == pytest.approx(evaluate(Link(battery=2e-7, **chosen)).error)
    assert float(exact["error"]) < 0.9 * evaluate(Link(battery=2e-7)).error

    assert not project.catalogue.twins
    assert [row["verdict"] for row in csv_rows(agreement_text({"s": path}))] == ["agrees"] * 12
    assert "lower" in findings(rows, study)[0]
    with house_style():
        assert len(draw(path, PlotSpec.of(study)).axes) == 1


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("n target_error", "pilot", "did you mean 'pilots'"),
        ("delay: 1000, ", "", "chooses n, which needs a delay"),
        ("{choose:", "{n: [100, 200], choose:", "cannot sweep it too"),
        ("both", "simulate", "method: both"),
        ("method: both", "cliff: 2", "takes no cliff"),
    ],
)
def test_what_cannot_be_searched_is_refused(load, old, new, words):
    with pytest.raises(InputError, match=words):
        load(STUDY.replace(old, new))


def test_hopping_with_combining_needs_a_simulated_study(load):
    study = """
studies:
  s:
    fixed: {reciprocal: false, hopping: true, transmit_power: 10 uW, attempts: 2, combining: chase}
    x: {distance: [5 m, 6 m]}
"""
    with pytest.raises(InputError, match=r"hopping with combining.*method: simulate"):
        load(study)
    assert not Project(load(f"{study}    method: simulate\n")).catalogue.twins


@pytest.mark.parametrize("name", ["imperfect_csi", "harq"])
def test_each_part_of_a_shipped_study_has_a_finding(shipped, name):
    rows = csv_rows((ROOT / f"results/{name}.csv").read_text("utf-8"))
    assert len(findings(rows, shipped.studies[name])) == len(shipped.studies[name].parts)
