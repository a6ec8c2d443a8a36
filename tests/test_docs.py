"""The manual's examples run, and its names and links exist."""

import doctest
import pkgutil
import re
import shlex
from collections import Counter

import pytest

from support import ROOT, Workspace, rows_of, wpcn

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text("utf-8"))


def commands(page, program):
    lines = "".join(blocks(page, "sh")).replace("envs/run ", "").splitlines()
    return [line for line in lines if line.startswith(f"{program} ")]


@pytest.mark.parametrize("line", [line for page in PAGES for line in commands(page, "wpcn")])
def test_a_command_prints_what_its_comment_says(line, tmp_path):
    command, expected = line.split(" # ")
    done = wpcn(*shlex.split(command)[1:], cwd=tmp_path)
    assert done.returncode == ("limits it" in expected), done.stderr
    assert expected in done.stdout + done.stderr


def test_the_python_examples():
    failed, attempted = doctest.testfile(str(DOCS / "python.md"), False, encoding="utf-8")
    assert attempted > 10
    assert not failed


def test_the_studies_and_overrides(tmp_path):
    workspace = Workspace(tmp_path, (ROOT / "config.yaml").read_text())
    for block in blocks(DOCS / "studies.md", "yaml"):
        (tmp_path / block.split()[1]).write_text(block, "utf-8")
    for line in commands(DOCS / "studies.md", "snakemake"):
        workspace.run(*shlex.split(line)[3:])

    def column(table, name):
        return {row[name] for row in rows_of(tmp_path / f"results/{table}.csv")} - {""}

    assert column("reach", "charger_power") == {"5.0"}
    assert column("fading_map", "m") == {"1.0", "2.0", "4.0"}
    assert column("fig5", "k") == {"128"}
    assert (column("checked", "seed"), column("checked", "m")) == ({"2"}, {"3.0"})
    assert max(map(float, column("fig3", "rate"))) == 4


def test_the_map_of_equations_names_real_code():
    names = re.findall(r"`(\w+\.[\w.]+)`", (DOCS / "equations.md").read_text("utf-8"))
    assert len(names) > 25
    assert all(pkgutil.resolve_name(f"wpcn.{name}") is not None for name in names)


def test_every_column_is_described():
    described = set(re.findall(r"`([\w*]+)`", (DOCS / "tables.md").read_text("utf-8")))
    columns = {name for table in (ROOT / "results").glob("*.csv") for name in rows_of(table)[0]}
    assert {re.sub(r".*(_uncertainty|_low|_high)$", r"*\1", name) for name in columns} <= described


def test_the_readme_counts_the_verdicts():
    count = Counter(row["verdict"] for row in rows_of(ROOT / "results/claims.csv"))
    words = f"{count['holds']} hold, {count['partly']} hold in part and {count['fails']} fail"
    assert f"Of {count.total()} statements checked, {words}" in PAGES[0].read_text("utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r'(?:\]\(|src=")(?!http)([^)"]+)', page.read_text("utf-8")):
        path, _, anchor = target.partition("#")
        assert (page.parent / path).exists()
        if anchor:
            text = (page.parent / path).read_text("utf-8").lower()
            assert f"# {anchor.replace('-', ' ')}\n" in text
