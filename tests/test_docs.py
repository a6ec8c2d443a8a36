"""The manual's examples run, and its names and links exist."""

import ctypes
import doctest
import json
import os
import pkgutil
import re
import shlex
import shutil
import subprocess
import sys
from collections import Counter
from unittest import mock

import numpy as np
import pytest

from wpcn import Link, PolicyTable
from wpcn.claims.corrections import corrections
from wpcn.claims.readings import READINGS
from wpcn.claims.tally import VERDICTS, tally
from wpcn.cli.app import main
from wpcn.model.parts import CAPACITOR, LINK_PARAMETERS

from support import ROOT, Workspace, rows_of, wpcn

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]
NOTEBOOKS = sorted(DOCS.glob("*.ipynb"))
NUMBER = r"(-?\d+(?:,\d{3})*(?:\.\d+)?)(?:e([-+]?\d+))?"
LABELLED = rf'[^:"]+: {NUMBER}(?: \S+)?'


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text("utf-8"))


def commands(page, program):
    """Return a page's commands, with the variables that it sets expanded."""
    script = "".join(blocks(page, "sh")).replace("envs/run ", "")
    for name, value in re.findall(r'(?m)^(\w+)="([^"]*)"$', script):
        script = re.sub(rf"\${name}\b", " ".join(value.split()), script)
    return [line for line in script.splitlines() if line.startswith(f"{program} ")]


COMMANDS = [line for page in PAGES for line in commands(page, "wpcn")]


def missing(comment, output):
    """Return what a comment promises and the output lacks.

    `label: number; label: number` promises each number, which a unit may follow. The output may
    give it more decimals, but no other sign or exponent. Any other comment is a substring.
    """
    parts = [re.fullmatch(LABELLED, part) for part in comment.split("; ")]
    if not all(parts):
        return [] if comment in output else [comment]
    printed = [(number[1], number[2]) for number in re.finditer(rf"(?<![\w.]){NUMBER}", output)]

    def is_printed(digits, exponent):
        return any(
            (seen == digits or ("." in digits and seen.startswith(digits)))
            and int(seen_exponent or 0) == int(exponent or 0)
            for seen, seen_exponent in printed
        )

    return [part[0] for part in parts if not is_printed(part[1], part[2])]


@pytest.mark.parametrize(
    ("comment", "lacks"),
    [
        ("error: 8.75e-8; n: 299; power, in W: 12.46 W", []),
        ("rounds: 1,004,800; as printed: -0.26", []),
        ("error: 8.75e-8; n: 29", ["n: 29"]),
        ("error: 8.75e-9; n: 99", ["error: 8.75e-9", "n: 99"]),
        ("error: 8.75; as printed: 0.26", ["error: 8.75", "as printed: 0.26"]),
        ("at the margin", []),
        ("error: small", ["error: small"]),
    ],
)
def test_a_comment_is_held_to_each_of_its_numbers(comment, lacks):
    output = "n 299, error 8.7516e-08 at the margin\n12.46 W over 1,004,800 rounds, -0.2638"
    assert missing(comment, output) == lacks


@pytest.mark.filterwarnings("default")
@pytest.mark.parametrize("line", [line for line in COMMANDS if line.split()[1] != "explore"])
def test_a_command_prints_what_its_comment_says(line, tmp_path, monkeypatch, capsys):
    """`wpcn explore` serves until it is stopped, and has tests of its own."""
    command, comment = line.split(" # ")
    words = shlex.split(command)
    if words[1] == "reproduce":  # Snakemake prints from a process of its own.
        done = wpcn(*words[1:], cwd=tmp_path)
        status, output = done.returncode, done.stdout + done.stderr
    else:
        (tmp_path / "docs").symlink_to(DOCS)
        (tmp_path / "workflow").symlink_to(ROOT / "workflow")
        monkeypatch.chdir(tmp_path)
        monkeypatch.setattr(sys, "argv", words)
        with mock.patch.dict(os.environ), pytest.raises(SystemExit) as stop:
            main()
        status, output = stop.value.code, "".join(capsys.readouterr())
    assert status == ("limits it" in comment), output
    assert not missing(comment, output), output


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name
)
def test_the_python_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in blocks(page, "python"):
        if not block.startswith(">>>"):
            exec(block, names)
    assert not doctest.testfile(str(page), False, globs=names, encoding="utf-8").failed


@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda notebook: notebook.name)
def test_a_tutorial_is_stored_without_outputs(notebook):
    """docs/build runs it."""
    cells = json.loads(notebook.read_text("utf-8"))["cells"]
    assert {len(cell["outputs"]) for cell in cells if cell["cell_type"] == "code"} == {0}


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
def test_the_look_up_in_c_gives_the_tables_powers(tmp_path):
    link = Link(circuit_power=0.1, amplifier_efficiency=0.6, peak_power=3.0)
    block = link.n * link.channel_use_time
    cells = [[block, 1, 4, 2], [block, 4, 0.5, 0.5], [4 * block, 0.2, 0, 0], [4 * block, 0.5, 8, 0]]
    constants = {"BLOCK_TIME": block} | {name.upper(): value for name, value in link.parts.items()}
    command = ["cc", "-shared", "-fPIC", "-include", "math.h", "-o", tmp_path / "table.so"]
    command += [*(f"-D{name}={value}" for name, value in constants.items()), "-xc", "-", "-lm"]
    subprocess.run(command, input=blocks(DOCS / "policy.md", "c")[0], text=True, check=True)
    look_up, single = ctypes.CDLL(str(tmp_path / "table.so")).transmit_power, ctypes.c_float
    look_up.argtypes, look_up.restype = (ctypes.c_void_p, ctypes.c_int, single, single), single

    rows, table = np.array(cells, np.float32), PolicyTable(*np.transpose(cells))
    charges, gains = np.random.default_rng(1).uniform(0, [8 * block, 6], (500, 2)).T
    found = [look_up(rows.ctypes.data, len(rows), *at) for at in zip(charges, gains, strict=True)]
    assert 0 < np.count_nonzero(found) < len(found)
    assert found == pytest.approx(table.power(link, charges, gains), rel=1e-5)


@pytest.mark.slow
def test_the_studies_and_overrides(tmp_path):
    workspace = Workspace(tmp_path, (ROOT / "config.yaml").read_text())
    for block in blocks(DOCS / "study.md", "yaml"):
        (tmp_path / block.split()[1]).write_text(block, "utf-8")
    for line in commands(DOCS / "study.md", "snakemake"):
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
    described |= LINK_PARAMETERS.keys() | CAPACITOR.keys()  # the page refers to their own
    columns = {name for table in (ROOT / "results").glob("*.csv") for name in rows_of(table)[0]}
    assert {re.sub(r".*(_uncertainty|_low|_high)$", r"*\1", name) for name in columns} <= described


def test_the_readme_counts_the_verdicts():
    counts = tally(rows_of(ROOT / "results/claims.csv"))
    counts["all"] = sum(counts.values(), Counter())
    rows = re.findall(r"(?m)^\|[^|]+((?:\| \d+ ){4})\|$", PAGES[0].read_text("utf-8"))
    assert [list(map(int, row.split("|")[1:])) for row in rows] == [
        [count[verdict] for verdict in VERDICTS] for count in counts.values()
    ]


def test_the_differences_give_the_readings_and_the_corrections_in_rank_order():
    text = " ".join((DOCS / "differences.md").read_text("utf-8").split())
    assert all(reading in text for reading in READINGS.values())
    ranked = corrections(rows_of(ROOT / "results/claims.csv"))
    places = [text.index(each.title) for each in ranked]
    assert places == sorted(places)
    for each, place in zip(ranked, places, strict=True):
        assert each.command in text[place:]


def test_the_readme_quotes_fig7():
    rows = [row for row in rows_of(ROOT / "results/fig7.csv") if row["method"] == "exact"]

    def at(dbm, battery, column="error", protocol="fb-ftt"):
        return next(
            float(row[column])
            for row in rows
            if (row["protocol"], float(row["battery"])) == (protocol, battery)
            and float(row["charger_power"]) == pytest.approx(10 ** (dbm / 10 - 3))
        )

    def gain(dbm, battery):
        return at(dbm, battery, protocol="htt") / at(dbm, battery)

    def printed(dbm, battery):
        return at(dbm, battery, "theorem3_printed_power") / at(dbm, battery, "mean_power")

    powers = range(20, 61)
    close = 1 + max(dbm for dbm in powers if abs(printed(dbm, 1e-3) - 1) > 0.01)
    beaten = 1 + max(dbm for dbm in powers if gain(dbm, 1e-7) > 1)
    text = " ".join(PAGES[0].read_text("utf-8").split())
    for words in (
        f"{at(35, 1e-3):.0e} at 35 dBm".replace("e-0", "e-"),
        f"HTT's {at(35, 1e-3, protocol='htt'):.2f}. At 30 dBm it is only {gain(30, 1e-3):.1f}×",
        f"{printed(30, 1e-3):.0f}× too high at 30 dBm",
        f"{1 / printed(50, 1e-7):.0f}× too low at 50 dBm",
        f"within 1 % from {close} dBm",
        f"HTT beats FB-FTT from {beaten} dBm",
    ):
        assert words in text


def test_the_readme_quotes_the_real_parts():
    rows = {(row["part"], row["label"]): row for row in rows_of(ROOT / "results/real_parts.csv")}
    amplifier = rows["this_part_alone", "Amplifier efficiency 50 %"]
    peak = rows["this_part_alone", "Peak power 0 dBm"]
    text = " ".join(PAGES[0].read_text("utf-8").split())
    assert f"to {float(amplifier['error']):.2f}, and a charger " in text
    assert f"charger of {float(amplifier['needed_power']):.1f} W" in text
    assert (peak["needed_power"], peak["limit"]) == ("inf", "peak_power")


def test_the_commented_parts_of_the_config_are_valid(load):
    text = (ROOT / "config.yaml").read_text("utf-8").partition("\nsimulation:")[0]
    examples = re.findall(r"(?m)^  # ([a-z_]+): ([^#\n]+)", text)
    parts = {name: value.strip() for name, value in examples}
    assert len(parts) > 10
    curve = next(value for name, value in examples if name == "harvester")
    assert (ROOT / curve).is_file()
    assert load("", link=parts).link.parts.keys() == parts.keys() - CAPACITOR.keys()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r'(?:\]\(|src=")(?!http)([^)"]+)', page.read_text("utf-8")):
        path, _, anchor = target.partition("#")
        linked = page.parent / path if path else page
        assert linked.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", linked.read_text("utf-8").lower())
            assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]
