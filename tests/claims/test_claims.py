import pytest

from wpcn import Link
from wpcn.claims.agreement import agreement_text, require_agreement
from wpcn.claims.claim import Finding, minima
from wpcn.claims.evidence import Evidence
from wpcn.claims.table import CLAIMS, check, claims_text
from wpcn.errors import WpcnError
from wpcn.pipeline.files import csv_rows, csv_text
from wpcn.simulation.run import sample

from support import ROOT, rows_of

TABLES = {f"fig{number}": ROOT / f"results/fig{number}.csv" for number in range(2, 10)}
BY_ID = {claim.check.__name__: claim for claim in CLAIMS}


def rewritten(folder, function, names=TABLES):
    for name in names:
        (folder / f"{name}.csv").write_text(csv_text(function(rows_of(TABLES[name]))), "utf-8")
    return {name: folder / f"{name}.csv" for name in names}


def test_the_table_covers_the_paper_and_confirms_its_failures():
    rows = csv_rows(claims_text(Link(), TABLES))
    assert len(rows) == len(BY_ID) >= 25
    assert {row["figure"] for row in rows} >= set(TABLES)
    assert {row["verdict"] for row in rows} == {"holds", "partly", "fails"}
    assert {row["confirmed"] for row in rows if row["verdict"] == "fails"} == {"yes"}


def test_a_verdict_follows_the_results(tmp_path):
    def slower(rows):
        return [row | {"iterations": 12} for row in rows]

    tables = rewritten(tmp_path, slower, ["fig5"])
    for name, verdict in (("three_iterations", "fails"), ("bisection", "partly")):
        assert check(BY_ID[name], Evidence(Link(), TABLES))["verdict"] == "holds"
        assert check(BY_ID[name], Evidence(Link(), tables))["verdict"] == verdict


def test_changed_parameters_make_claims_not_applicable(tmp_path):
    def moved(rows):
        return [row | {"distance": 5} if "distance" in row else row for row in rows]

    rows = csv_rows(claims_text(Link(distance=5), rewritten(tmp_path, moved)))
    applicable = {row["figure"] for row in rows if row["verdict"] != "not applicable"}
    assert applicable == {"fig2", "fig3", "fig5"}


@pytest.mark.parametrize("kept", [slice(1), slice(-1, None), slice(0, None, 7), slice(3, None, 31)])
def test_thinned_sweeps_still_give_a_table(tmp_path, monkeypatch, kept):
    monkeypatch.setattr(
        "wpcn.claims.sampling.sample",
        lambda link, protocol, _, seed: sample(link, protocol, 100, seed),
    )
    rows = csv_rows(claims_text(Link(), rewritten(tmp_path, lambda rows: rows[kept])))
    assert len(rows) == len(CLAIMS)


def test_verdict_rules():
    cases = [True, True], [True, False], [False], []
    assert [Finding("", each).verdict for each in cases] == [
        "holds",
        "partly",
        "fails",
        "not applicable",
    ]
    assert [minima(values) for values in ([3, 1, 2], [1, 2], [1, 1], [2, 1, 2, 1])] == [1, 1, 1, 2]


@pytest.mark.parametrize(("status", "fails"), [("mixed", True), ("not mixed", False)])
def test_a_simulation_beyond_chance_fails_the_run_unless_it_had_not_mixed(tmp_path, status, fails):
    def biased(rows):
        row = next(
            row for row in rows if row["method"] == "simulate" and row["protocol"] == "fb-ftt"
        )
        shift = 4 * (float(row["error_high"]) - float(row["error"]))
        ends = ("error", "error_low", "error_high")
        return [row | {name: float(row[name]) + shift for name in ends} | {"status": status}]

    path = tmp_path / "agreement.csv"
    path.write_text(agreement_text(rewritten(tmp_path, biased, ["fig6"])))
    assert rows_of(path)[0]["verdict"] == ("disagrees" if fails else "not mixed")
    if fails:
        with pytest.raises(WpcnError, match="error of fb-ftt in fig6"):
            require_agreement(path)
    else:
        require_agreement(path)
