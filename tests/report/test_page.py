"""The HTML report."""

import re
from html import unescape

import pytest

from wpcn.claims.readings import READINGS
from wpcn.pipeline.provenance import write_provenance
from wpcn.report.opening import opening
from wpcn.report.page import report_text
from wpcn.support.files import csv_text

from support import SMALL, Workspace, rows_of

PAPER = "https://arxiv.org/abs/1705.09076"
RELEASED = {
    "figure": "fig7",
    "section": "V-C",
    "paper_value": "",
    "criterion": "",
    "assumption": "",
    "second_method": "",
    "confirmed": "",
}


def released(name, verdict, **cells):
    named = {"id": name, "claim": f"Claim {name}.", "our_value": f"value of {name}"}
    return RELEASED | named | {"verdict": verdict} | cells


def claim(name, verdict, nature="result", **cells):
    added = dict.fromkeys(["fault", "condition"], "")
    return released(name, verdict, nature=nature, **added | cells)


@pytest.fixture
def render(tmp_path, load):
    """Make the page of these claims and verdicts of agreement, without running the workflow."""

    def page(claims, agreement=(), extra=""):
        config = load(SMALL.read_text() + extra)
        for name in config.drawn:
            (tmp_path / f"{name}.png").touch()
            (tmp_path / f"{name}.csv").touch()
        compared = {"point": "a", "standard_errors": "1.5", "limit": "4"}
        rows = [compared | {"verdict": verdict} for verdict in agreement]
        (tmp_path / "agreement.csv").write_text(csv_text(rows, [*compared, "verdict"]), "utf-8")
        (tmp_path / "claims.csv").write_text(csv_text(claims), "utf-8")
        write_provenance(tmp_path / "provenance.json", config, "")
        return report_text(config, tmp_path, tmp_path)

    return page


def words(page, element):
    """Return the text of the element with this id, to its first closing tag."""
    found = re.search(rf'(?s)<(\w+)[^>]* id="{element}">(.*?)</\1>', page)
    return " ".join(unescape(re.sub(r"<[^>]+>", " ", found[2])).split())


def dead_links(page):
    return [name for name in re.findall(r'href="#([^"]+)', page) if f'id="{name}"' not in page]


@pytest.mark.slow
def test_the_page_is_whole_offline_and_shows_users_text_as_text(tmp_path):
    config = SMALL.read_text() + "    caption: <script>x & y</script>\nlink: {distance: 9}\n"
    Workspace(tmp_path, config).run()
    page = (tmp_path / "results/report.html").read_text("utf-8")
    targets = re.findall(r'(?:src|href)="([^"]{0,60})', page)
    assert [target for target in targets if not target.startswith(("data:", "#"))] == [PAPER]
    assert not dead_links(page)
    assert page.count("data:image/png") == 3
    assert "<script" not in page
    assert "&lt;script&gt;x &amp; y" in page
    assert "link is not the paper’s" in page
    claims = rows_of(tmp_path / "results/claims.csv")
    assert page.count("<article") == len(claims)
    assert {"holds", "not applicable"} == {claim["verdict"] for claim in claims}


def test_the_verdict_comes_first_and_each_claim_once(render):
    claims = [
        claim("typo", "fails", "slip", fault="A typo"),
        claim("near", "partly", fault="A small fault"),
        claim("theorem3_finite", "fails", "formula", fault="One <b>fault", condition="At 60 dBm."),
        claim("second", "partly", "formula", fault="One <b>fault"),
        claim("sure", "holds", "identity"),
        claim("main", "holds"),
        claim("open", "unsettled"),
    ]
    page = render(claims)
    order = "opening", "figure-fig7", "tally", "corrections", "figures", "details", "studies"
    places = [page.index(f'id="{name}"') for name in order]
    assert places == sorted(places)
    assert "2 hold, 2 hold in part, 2 fail and 1 cannot be settled" in words(page, "opening")
    assert "matters most: One <b>fault." in words(page, "opening")
    assert "Results 1 1 0 1 Formulas 0 1 1 0" in words(page, "tally")
    assert "All 2 2 2 1" in words(page, "tally")
    assert words(page, "corrections").startswith(
        "Corrections, the most important first One <b>fault The paper says Claim theorem3_finite. "
        "We find Value of theorem3_finite. Condition At 60 dBm. Command wpcn point"
    )
    assert "<b>" not in page
    assert sorted(re.findall(r'<article id="claim-(\w+)', page)) == sorted(c["id"] for c in claims)
    for fold, name in (("slips", "typo"), ("holding", "main"), ("unsettled", "open")):
        assert f'<details id="{fold}">' in page
        assert f"Claim {name}" in words(page, fold)
    assert not dead_links(page)


def test_a_figure_has_its_written_caption_and_its_reading(render, tmp_path):
    (tmp_path / "fig7.txt").write_text("Written <beside> it.\n", "utf-8")
    said = words(render([claim("any", "holds")]), "figure-fig7")
    assert "Fig. 7. Written <beside> it." in said
    assert READINGS["fig7"] in said


def test_the_notes_of_a_caption_fold_away(render, tmp_path, load):
    *_, name = load(SMALL.read_text()).studies
    (tmp_path / f"{name}.txt").write_text("Mine. Lines are exact.", "utf-8")
    page = render([claim("any", "holds")], extra="    caption: Mine\n")
    assert f"Mine {name}.csv Notes on the drawing Lines are exact." in words(page, f"figure-{name}")


def errors(power, htt, fb_ftt, status="converged"):
    row = {"method": "exact", "charger_power": power, "battery": "inf", "status": status}
    row["target_error"] = "1e-06"
    pairs = ("htt", htt), ("fb-ftt", fb_ftt)
    return [row | {"protocol": name, "error": at, "error_uncertainty": "0"} for name, at in pairs]


def test_the_opening_follows_the_table():
    claims = [claim("wrong", "fails")]
    wins, loses = errors("10", "0.3", "1e-6"), errors("1", "0.01", "0.02")
    loose = errors("100", "0.3", "1e-12", "not converged")
    _, best, worst, _, _ = opening(claims, wins + loses + loose, is_papers_link=True)
    assert "1e-6 against 0.3 at 40 dBm, with an unlimited battery" in best
    assert "held at 1e-6, it can lose: its error is 0.02 against 0.01 at 30 dBm" in worst
    assert "lose" not in " ".join(opening(claims, wins, is_papers_link=True))
    scope, message, *_ = opening(claims, loses, is_papers_link=False)
    assert "not the paper’s" in scope
    assert "gains little or nothing" in message


@pytest.mark.parametrize(
    ("confirmed", "said"), [("yes", "Finds the same difference"), ("no", "Does not find")]
)
def test_a_second_method_speaks_of_the_difference(render, confirmed, said):
    page = render([claim("wrong", "fails", second_method="simulated", confirmed=confirmed)])
    assert f"Second method {said}" in words(page, "claim-wrong")


def test_our_studies_stand_apart_under_their_titles(render):
    page = render([claim("any", "holds")], extra="    title: Short <blocks>\n")
    assert page.index('id="figure-fig7"') < page.index('id="studies"')
    assert "nothing about them. Short <blocks>" in words(page, "studies")
    assert "link is not the paper’s" not in page


@pytest.mark.parametrize(
    ("verdicts", "said"),
    [
        (["agrees", "not mixed"], ["They agree", "not judged"]),
        (["agrees", "disagrees"], ["do not trust", "They disagree"]),
        (["not mixed"], ["not judged"]),
        ([], ["simulated no points"]),
    ],
)
def test_agreement_is_claimed_only_where_it_was_seen(render, verdicts, said):
    page = render([claim("any", "holds")], verdicts)
    phrases = r"They \w*agree|do not trust|not judged|simulated no points"
    assert re.findall(phrases, page) == said


def test_a_released_table_without_natures_opens(render):
    page = render([released("old", "fails"), released("good", "holds")])
    assert "Results 1 0 1 0" in words(page, "tally")
    assert "Claim old" in words(page, "corrections")


def test_the_gap_to_the_best_policy_is_read_from_its_table(render, tmp_path):
    extra = "  far: {kind: gap, x: {battery: 1e-7}}\n"
    assert "least long-run error" not in render([claim("a", "holds")], extra=extra)
    errors = {"error": 0.01, "fb_ftt_error": 0.025, "htt_error": 0.3}
    row = {"battery": 1e-7, "charger_power": 3, "m": 2, "n": 200, "v": 800, "status": "converged"}
    row |= errors | {f"{name}_uncertainty": 0 for name in errors}
    (tmp_path / "far.csv").write_text(csv_text([row]), "utf-8")
    page = render([claim("a", "holds")], extra=extra)
    said = words(page, "studies")
    assert "has 2.5× the least long-run error of any power policy, where HTT has up to 30×" in said
    assert not dead_links(page)


def test_the_opening_says_how_many_failures_are_only_slips():
    rows = [{"id": "a", "claim": "A.", "our_value": "b", "verdict": "fails", "nature": "slip"}]
    assert "1 fails; of those that fail, 1 is only a slip" in opening(rows, [], True)[1]
