import pandas as pd
import pytest

from wpcn import Link, closed_forms
from wpcn.claims.agreement import agreement_text, require_agreement
from wpcn.claims.claim import Finding, accepting, lower, minima
from wpcn.claims.evidence import Evidence
from wpcn.claims.htt import ramp_is_whole
from wpcn.claims.readings import READINGS
from wpcn.claims.sampling import excludes, link_in
from wpcn.claims.table import CLAIMS, REMARKS, check, claims_text
from wpcn.claims.tally import NATURES, VERDICTS, tally
from wpcn.support.errors import WpcnError
from wpcn.support.files import csv_rows, csv_text

from support import ROOT, rows_of

TABLES = {f"fig{number}": ROOT / f"results/fig{number}.csv" for number in range(2, 10)}
BY_ID = {claim.check.__name__: claim for claim in CLAIMS}


def rewritten(folder, function, names=TABLES):
    for name in names:
        (folder / f"{name}.csv").write_text(csv_text(function(rows_of(TABLES[name]))), "utf-8")
    return {name: folder / f"{name}.csv" for name in names}


@pytest.mark.slow
def test_the_table_covers_the_paper_and_confirms_its_failures():
    rows = csv_rows(claims_text(Link(), TABLES))
    assert len(rows) == len(BY_ID) >= 25
    assert {row["figure"] for row in rows} >= set(TABLES)
    assert {row["verdict"] for row in rows} == set(VERDICTS)
    assert {row["confirmed"] for row in rows if row["verdict"] == "fails"} == {"yes"}
    assert "no" not in {row["confirmed"] for row in rows}
    assert {row["nature"] for row in rows} == set(NATURES)

    def verdicts(rows):
        return [(row["id"], row["verdict"]) for row in rows]

    assert verdicts(rows) == verdicts(rows_of(ROOT / "results/claims.csv"))


def test_each_claim_has_one_reading_one_verdict_and_a_condition():
    assert READINGS.keys() == TABLES.keys()
    for row in rows_of(ROOT / "results/claims.csv"):
        assert bool(row["fault"]) == (row["verdict"] in ("partly", "fails"))
        assert row["condition"].endswith(".")
        assert row["kindest_reading"] == READINGS.get(row["figure"], "")
        assert (row["kindest_value"], row["kindest_verdict"]) == (row["our_value"], row["verdict"])


@pytest.mark.parametrize(
    ("power", "v", "n", "deviation"),
    [(1, 3000, 1000, 0.11), (0.3, 1000, 1000, 0.50), (0.5, 2000, 500, 1.29), (3, 3000, 1000, 0.01)],
)
def test_theorem1_is_accurate_where_the_ramp_is_whole(power, v, n, deviation):
    link = Link(charger_power=power, v=v, n=n)
    ratio = closed_forms.theorem1(link) / Evidence(Link(), {}).link_error(link)
    assert abs(ratio - 1) == pytest.approx(deviation, abs=0.006)
    assert ramp_is_whole(link) == (deviation <= 0.05)


def test_what_the_paper_never_claims_has_no_row_but_can_be_checked():
    assert not set(REMARKS) & set(CLAIMS)
    found = [remark.check(Evidence(Link(), {})).verdict for remark in REMARKS]
    assert found == ["partly", "fails", "partly"]


def test_a_table_that_holds_the_sensitivity_gain_says_so(tmp_path):
    """Fig. 9 of a config without `held_sensitivity`, with the one setup that has two minima."""
    evidence, rows = Evidence(Link(), TABLES), pd.read_csv(TABLES["fig9"])
    gain = Link().sensitivity_gain
    rows["sensitivity"] *= gain / rows["sensitivity_gain"]
    rows["sensitivity_gain"] = gain
    for index, row in rows.query("harvest_energy == 1e-6 and battery == 1e-7").iterrows():
        rows.loc[index, "error"] = evidence.solution(link_in(row)).error
    rows.to_csv(tmp_path / "fig9.csv", index=False)

    held = check(BY_ID["unique_minimum"], Evidence(Link(), {"fig9": tmp_path / "fig9.csv"}))
    assert held["verdict"] == "partly"
    assert "Υ = 1e-6 J" in held["condition"]
    assert held["our_value"].startswith("with ϖ* held")
    assert check(BY_ID["unique_minimum"], evidence)["verdict"] == "holds"


def test_a_tie_is_no_case_unless_all_are():
    pairs = ([1, 2], [2, 2]), ([3, 2], [2, 2]), ([1, 3], [2, 2]), ([2], [2 + 1e-9])
    verdicts = [Finding("", lower(*pair)[0]).verdict for pair in pairs]
    assert verdicts == ["holds", "fails", "partly", "fails"]
    assert lower([1, 2, 2, 3], 2)[1] == "lower in 1, equal in 2 and higher in 1 of 4 cases"


def test_a_second_method_allows_what_the_criterion_allows():
    near = 1.03 * Evidence(Link(), {}).solution(Link(), "htt").error
    assert excludes(near, Link(), "htt", "error", 1_000_000)[0]
    assert not excludes(accepting(near, 0.05), Link(), "htt", "error", 1_000_000)[0]


def test_the_tally_counts_each_row_once_by_its_verdict():
    names = ("nature", "verdict", "fault", "kindest_verdict")
    rows = [
        ("formula", "partly", "one fault", ""),
        ("formula", "fails", "one fault", ""),
        ("result", "fails", "our grid", "holds"),
        ("result", "unsettled", "", ""),
        ("identity", "holds", "", ""),
    ]
    assert tally(dict(zip(names, row, strict=True)) for row in rows) == {
        "result": {"fails": 1, "unsettled": 1},
        "formula": {"partly": 1, "fails": 1},
        "slip": {},
        "identity": {"holds": 1},
    }
    assert tally([{"verdict": "fails"}] * 2)["result"] == {"fails": 2}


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


@pytest.mark.slow
@pytest.mark.parametrize("kept", [slice(1), slice(-1, None), slice(0, None, 7), slice(3, None, 31)])
def test_thinned_sweeps_still_give_a_table(tmp_path, monkeypatch, kept):
    simulation = Evidence.simulation
    monkeypatch.setattr(
        Evidence, "simulation", lambda self, link, name, *_: simulation(self, link, name, 100)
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
    assert Finding("", [False], is_settled=False).verdict == "unsettled"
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
