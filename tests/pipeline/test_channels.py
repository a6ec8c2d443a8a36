"""Channels in configs, tables and commands."""

import re

import pytest

from wpcn import InputError, Link
from wpcn.claims.agreement import agreement_text
from wpcn.cli.answers import optimize_answer, point_answer
from wpcn.cli.output import show
from wpcn.conductor.project import Project
from wpcn.inputs.config import load_config
from wpcn.model.cautions import cautions
from wpcn.plots.labels import QUANTITIES
from wpcn.support.files import csv_rows

from support import ROOT, rows_of


def config_of(**study):
    return load_config([], {"studies": {"s": study}})


@pytest.mark.parametrize(
    ("study", "fix"),
    [
        ({"curves": {"correlation": [0, 0.9]}}, "`method: both` to keep"),
        ({"x": {"correlation": [0, 0.9]}}, "`method: simulate`"),
        ({"fixed": {"correlation": 0.9}, "method": "both"}, "`method: simulate`$"),
        ({"kind": "optimum", "x": {"delay": 900}, "fixed": {"correlation": 0.9}}, "cannot simul"),
    ],
)
def test_exact_values_of_correlated_rounds_are_refused_at_load(study, fix):
    with pytest.raises(InputError, match=fix):
        config_of(**{"x": {"n": 200}} | study)


def test_so_is_a_correlation_in_the_default_link():
    with pytest.raises(InputError, match="move correlation from `link`"):
        load_config([ROOT / "config.yaml"], {"link": {"correlation": 0.97}})


def built(**study):
    project = Project(config_of(method="both", simulation={"rounds": 100_000}, **study))
    for point in project.catalogue.points("s").values():
        project.cache.compute(point)
    project.write_table("s")
    return project


@pytest.mark.slow
def test_the_optimal_policy_agrees_where_a_hopeless_block_and_silence_tie(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    project = built(x={"battery": 1e-8}, protocols=["optimal"])
    compared = csv_rows(agreement_text({"s": project.table_path("s")}))
    assert [(row["metric"], row["verdict"]) for row in compared] == [("error", "agrees")]


def test_both_solves_and_compares_the_curves_that_it_can(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    project = built(x={"battery": 1e-7}, curves={"correlation": [0, 0.9]})
    rows = rows_of(project.table_path("s"))
    found = [(float(row["correlation"]), row["method"]) for row in rows]
    assert found == [(0, "exact"), (0, "simulate"), (0.9, "simulate")]
    compared = {row["point"] for row in csv_rows(agreement_text({"s": project.table_path("s")}))}
    assert compared == project.catalogue.twins.keys() == {rows[1]["point"]}


def test_curves_are_labelled_in_words():
    values = {"fading": "rician", "reciprocal": False, "rician_factor": 0.0}
    labels = [QUANTITIES[name].equals(value) for name, value in values.items()]
    assert labels == ["Rician", "not reciprocal", "$K = 0$"]


def test_the_commands_name_the_simulator():
    with pytest.raises(InputError, match="add --method simulate"):
        point_answer(["correlation=0.97"], "fb-ftt", "exact", {})
    with pytest.raises(InputError, match="leave correlation out"):
        optimize_answer(["correlation=0.97"], "fb-ftt", None, "1")


def test_a_rician_link_is_placed_by_its_working_balance(capsys):
    words = ["fading=rician", "rician_factor=20dB", "battery=1e-6"]
    show(answer := point_answer(words, "fb-ftt", "exact", {}), as_json=False)
    assert answer["balance"] == 0
    assert re.search("is above the energy balance.*\n.*deepest 1e-9", capsys.readouterr().out)


@pytest.mark.parametrize(
    ("speed", "period", "advised"),
    [(3, None, 0.97), (3, 0.11, -0.4), (0.1, None, 0.999966), (0, None, 0.999999), (3, 1, None)],
)
def test_motion_names_the_correlation_until_it_is_set(speed, period, advised):
    link, motion = Link(period=period, charger_duty=period and 1), (speed / 3.6, 2e9)
    named = re.findall(r"correlation=(\S+)", " ".join(cautions(link, *motion)))
    assert named == ([str(advised)] if advised else [])
    assert not cautions(link.replace(correlation=advised or 0), *motion)
    assert "do not match" in cautions(link.replace(correlation=0.6), *motion)[0]
