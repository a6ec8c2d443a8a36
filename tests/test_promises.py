"""What was released keeps working: its names and arguments, its config and its tables.

tests/data/v1 holds the released config.yaml, a few rows of each released table, and the signature
of all that the released manual names. tests/data/v1-ea263b5 holds the same of that later release,
and a policy table. Never regenerate these files.
"""

import ast
import inspect
import math
import pkgutil
from dataclasses import replace

import numpy as np
import pytest

from wpcn import Design, Link, PolicyTable, evaluate
from wpcn.claims.agreement import require_agreement
from wpcn.inputs.config import load_config
from wpcn.model.protocols import PROTOCOLS, Chain, Protocol
from wpcn.model.protocols.base import Rule
from wpcn.pipeline.compare import differences
from wpcn.pipeline.compute import compute
from wpcn.pipeline.plan import expand
from wpcn.pipeline.tables import read_table
from wpcn.simulation import kernel
from wpcn.support.files import csv_text

from support import ROOT, rows_of

RELEASED = ROOT / "tests/data/v1"
LATER = ROOT / "tests/data/v1-ea263b5"
INTERFACE = {
    line for each in (RELEASED, LATER) for line in (each / "interface.txt").read_text().splitlines()
}
TABLES = [path for each in (RELEASED, LATER) for path in sorted(each.glob("*.csv"))]
TABLES = [path for path in TABLES if path.stem not in ("agreement", "claims", "policy")]
ROWS = {
    "fig2": 294,
    "fig3": 636,
    "fig4": 6660,
    "fig5": 546,
    "fig6": 284,
    "fig7": 456,
    "fig8": 427,
    "fig9": 540,
    "distance": 124,
    "design_map": 240,
    "best_design": 33,
}
"""The length of each whole released table."""


@pytest.fixture(scope="module")
def config():
    return load_config([RELEASED / "config.yaml"])


@pytest.mark.parametrize("line", sorted(INTERFACE))
def test_a_released_name_takes_its_released_arguments(line):
    name, called, rest = line.partition("(")
    found = pkgutil.resolve_name(f"wpcn.{name}")
    if not called:
        assert found is not None
        return
    was, now = ast.parse(f"def f({rest}: ...").body[0].args, inspect.signature(found)
    ordered, named = ([each.arg for each in group] for group in (was.args, was.kwonlyargs))
    new_names = getattr(found, "__renamed__", {})
    ordered = [new_names.get(each, each) for each in ordered]
    assert list(now.bind(*ordered, **dict.fromkeys(named)).arguments)[: len(ordered)] == ordered
    now.bind(**dict.fromkeys(ordered + named))
    required = ordered[: len(ordered) - len(was.defaults)]
    required += [each for each, default in zip(named, was.kw_defaults, strict=True) if not default]
    now.bind(**dict.fromkeys(required))
    if was.kwarg:
        now.bind(*ordered, distance=None)


@pytest.mark.parametrize(("first", "second"), [(True, False), (False, True)])
def test_renamed_fields_keep_their_released_keywords_and_attributes(first, second):
    chain = Chain(Link().fading_law, 1.0, 0.1, 5.0, drains=first, keeps=second)
    rule = Rule(1.0, 0.1, drains=first, keeps=second)
    for each in (chain, rule):
        assert (each.transmits_when_short, each.accumulates) == (first, second)
        assert (each.drains, each.keeps) == (first, second)
    assert (chain.price, chain.unhindered) == (chain.target_energy, chain.full_battery_means)
    assert replace(chain, drains=second).transmits_when_short is second
    assert rule._replace(keeps=first).accumulates is first
    protocol = Protocol("mine", accumulates=True, drains=first, uses_target=True)
    assert protocol.drains is protocol.transmits_when_short is first
    assert replace(PROTOCOLS["ftt"], drains=first).rule(Link()).drains is first


@pytest.mark.parametrize("drains", [True, False])
def test_advance_takes_its_released_keyword(monkeypatch, drains):
    played = []
    monkeypatch.setattr(kernel, "play", lambda *arguments: played.append(arguments[-1]))
    kernel.advance(*[np.empty(0)] * 8, (0.1, 5.0, 1.0), 1.0, drains=drains)
    assert played == [drains]


def test_a_design_is_built_as_before_and_claims_no_slack():
    design = Design(1e-6, 0.0, 1e-5, 0.0, 0.0, 0.0, "converged", Link(), False)
    assert (design.n, design.bound, design.margin, design.fragile) == (200, False, 0, False)
    assert math.isnan(design.slack)


@pytest.mark.parametrize("path", TABLES, ids=lambda path: f"{path.parent.name} {path.stem}")
def test_a_released_table_opens_whole(path):
    rows, table = rows_of(path), read_table(path)
    for row, (_, read) in zip(rows, table.iterrows(), strict=True):
        for column, cell in row.items():
            if isinstance(read[column], str):
                assert read[column] == cell
            else:
                assert read[column] == pytest.approx(float(cell or "nan"), 0, 0, nan_ok=True)


@pytest.mark.parametrize("folder", [RELEASED, LATER])
def test_the_released_summaries_open(folder):
    require_agreement(folder / "agreement.csv")


def test_the_released_tables_can_be_compared():
    assert not list(differences(RELEASED, RELEASED))


def test_the_later_config_opens_with_all_its_studies():
    drawn = load_config([LATER / "config.yaml"]).drawn
    assert set(drawn) == {path.stem for path in TABLES if path.parent == LATER}


def test_a_released_policy_table_plays_as_it_did():
    table = PolicyTable.read(LATER / "policy.csv")
    assert evaluate(Link(battery=1e-7), table).error == pytest.approx(0.054436, rel=1e-3)


def recomputed(entries, row):
    """Compute the one row of a study that stands where a released row stood."""

    def stands_there(point, cells):
        place = {**point.settings, **cells}
        return (
            point.protocol in ("", row.get("protocol"))
            and bool(point.sampling) == (row["method"] == "simulate")
            and all(str(cells.get(key, "")) == row.get(key, "") for key in ("part", "curve"))
            and all(float(row[key]) == place[key] for key in ("delay", *axes) if key in place)
        )

    axes = {"charger_power", "distance", "n", "target_error"}
    if "harvest_energy" in row:
        axes.remove("charger_power")  # there it is a result
    ((point, cells),) = (entry for entry in entries if stands_there(*entry))
    assert all(float(row[axis]) in values for axis, values in point.axes.items())
    (found,) = compute(replace(point, axes={axis: [float(row[axis])] for axis in point.axes}))
    return found | cells


@pytest.mark.parametrize("name", ROWS)
def test_the_released_config_gives_what_it_gave(config, name, tmp_path):
    entries = expand(config.drawn[name])
    assert sum(math.prod(map(len, point.axes.values())) for point, _ in entries) == ROWS[name]
    old = rows_of(RELEASED / f"{name}.csv")
    columns = [column for column in old[0] if column != "point"]  # a name in the cache
    for folder, rows in (("old", old), ("new", [recomputed(entries, row) for row in old])):
        (tmp_path / folder).mkdir()
        text = csv_text({column: row.get(column, "") for column in columns} for row in rows)
        (tmp_path / folder / "table.csv").write_text(text, "utf-8")
    assert not list(differences(tmp_path / "old", tmp_path / "new"))
