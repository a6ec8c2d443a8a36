"""The HTML report."""

import re
from html import unescape

import pytest

from wpcn.pipeline.provenance import write_provenance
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
    added = dict.fromkeys(["fault", "kindest_reading", "kindest_value", "kindest_verdict"], "")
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


def test_what_stands_comes_first_and_slips_last(render):
    page = render(
        [
            claim("typo", "fails", "slip", fault="A typo"),
            claim("near", "partly", section="VI", fault="A small fault"),
            claim("first", "fails", "formula", fault="One <b>fault", assumption="Only at 60 dBm."),
            claim("second", "partly", "formula", fault="One <b>fault"),
            claim("sure", "holds", "identity"),
            claim("main", "holds", section="VI", assumption="Only above the balance."),
        ]
    )
    places = [page.index(f'id="{name}"') for name in ("stands", "differences", "slips")]
    assert page.index("(harvest then transmit, HTT)") < places[0] < places[1] < places[2]
    stands, differences = words(page, "stands"), words(page, "differences")
    assert "holds holds in part fails Results 1 1 0 Formulas 0 0 1 Slips" in stands
    assert "Claim main. Sec. VI We find value of main Caveat Only above the balance." in stands
    assert re.findall(r"Claim (\w+)", stands) == ["main", "near", "sure"]
    assert "no evidence (1) identity Claim sure." in stands
    assert re.findall(r"One <b>fault|A small fault|Claim \w+|Only at 60", differences) == [
        "One <b>fault",
        "Claim first",
        "Only at 60",
        "Claim second",
        "A small fault",
        "Claim near",
    ]
    assert "<b>" not in page
    assert "Claim typo" in words(page, "slips")
    assert not dead_links(page)


@pytest.mark.parametrize(("kindest", "counts"), [("holds", "1 (0) 0"), ("partly", "0 1 (0)")])
def test_both_readings_are_shown(render, kindest, counts):
    reading = {"kindest_reading": "Every 5 dB.", "kindest_value": "from 35 dBm"}
    page = render([claim("grid", "fails", kindest_verdict=kindest, **reading)])
    for text in (words(page, "differences"), words(page, "claim-grid")):
        assert "Our reading fails value of grid Kindest reading holds" in text
        assert "Every 5 dB. from 35 dBm" in text
    assert f"Results {counts} 0 (1) Formulas" in words(page, "stands")
    assert ("vanish on the kindest reading (1)" in page) == (kindest == "holds")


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
    assert "Claim any" in words(page, "figure-fig7")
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
    assert "Results 1 0 1" in words(page, "stands")
    assert "Claim old" in words(page, "differences")


def test_the_gap_to_the_best_policy_is_read_from_its_table(render, tmp_path):
    extra = "  far: {kind: gap, x: {battery: 1e-7}}\n"
    assert "Beyond the paper" not in render([claim("a", "holds")], extra=extra)
    errors = {"error": 0.01, "fb_ftt_error": 0.025, "htt_error": 0.3}
    row = {"battery": 1e-7, "charger_power": 3, "m": 2, "n": 200, "v": 800, "status": "converged"}
    row |= errors | {f"{name}_uncertainty": 0 for name in errors}
    (tmp_path / "far.csv").write_text(csv_text([row]), "utf-8")
    page = render([claim("a", "holds")], extra=extra)
    said = words(page, "stands")
    assert "has 2.5× the least long-run error of any power policy, where HTT has up to 30×" in said
    assert not dead_links(page)
