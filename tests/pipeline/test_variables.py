"""The variables that a study has beyond the link's parameters, from its config to its rows."""

import pytest

from wpcn import InputError, Link, evaluate, optimize, simulate
from wpcn.claims.agreement import agreement_text
from wpcn.conductor.project import Project
from wpcn.kinds import link_of
from wpcn.model.protocols import PROTOCOLS, Chain
from wpcn.pipeline.compute import compute
from wpcn.pipeline.plan import expand
from wpcn.support.files import csv_rows, csv_text


@pytest.fixture
def entries_of(load):
    return lambda body: expand(load(f"studies:\n  s: {body}").studies["s"])


def rows(entries):
    return [
        row | cells | {"point": point.key} for point, cells in entries for row in compute(point)
    ]


def test_extra_loss_multiplies_the_reference_loss_and_stays_in_decibels(entries_of):
    found = rows(entries_of("{x: {extra_loss: {from: 0, to: 10 dB, step: 10 dB}}, protocol: htt}"))
    assert [(row["extra_loss"], row["reference_loss"]) for row in found] == [(0, 100), (10, 100)]
    lossy = evaluate(Link(reference_loss=1000), "htt")
    assert float(found[1]["error"]) == pytest.approx(lossy.error)


def test_cliff_points_find_a_balance_next_to_zero_decibels(entries_of):
    entries = entries_of("{x: {extra_loss: [0, 3]}, fixed: {charger_power: 5}, cliff: 3}")
    balances = [Chain.of(link_of(p.settings), PROTOCOLS["fb-ftt"]).balance for p, _ in entries]
    assert len(balances) == 8
    assert 0.97 < balances[4] < 1 < balances[3] < 1.03


def test_both_methods_take_a_horizon_and_are_compared_over_it(entries_of, tmp_path):
    fixed = "{battery: 1e-5, initial_charge: 50 nJ, extra_loss: 1 dB}"
    body = f"{{x: {{horizon: 5}}, fixed: {fixed}, method: both, simulation: {{rounds: 1e5}}}}"
    exact, sampled = found = rows(entries_of(body))
    link, start = Link(battery=1e-5).with_extra_loss(1), {"horizon": 5, "initial_charge": 5e-8}
    assert float(exact["error"]) == pytest.approx(evaluate(link, **start).error)
    assert float(sampled["error"]) == pytest.approx(simulate(link, rounds=100_000, **start).error)
    assert "theorem3_printed_power" not in exact
    (tmp_path / "s.csv").write_text(csv_text(found))
    compared = csv_rows(agreement_text({"s": tmp_path / "s.csv"}))
    assert float(compared[0]["exact"]) == pytest.approx(float(exact["error"]))
    assert {(row["verdict"], row["horizon"]) for row in compared} == {("agrees", "5")}


def test_a_held_sensitivity_stays_in_watts(entries_of):
    body = "{kind: curvature, x: {target_error: 1e-3}, curves: {harvest_energy: [1e-8, 1e-6]}%s}"
    free, held = (
        [link_of(point.settings) for point, _ in entries_of(body % more)]
        for more in ("", ", fixed: {held_sensitivity: 4 uW}")
    )
    assert [link.sensitivity_gain for link in free] == pytest.approx([Link().sensitivity_gain] * 2)
    assert held == [link.replace(sensitivity=4e-6) for link in free]


def test_an_optimum_has_its_slack_and_its_error_at_the_margin(entries_of):
    fixed = "{k: 128, battery: 1e-8, margin: 1 dB}"
    (row,) = rows(entries_of(f"{{kind: optimum, x: {{delay: 500}}, fixed: {fixed}}}"))
    best = optimize(Link(k=128, battery=1e-8), delay=500, margin=1)
    for name in ("n", "margin", "error", "error_at_margin", "slack"):
        assert float(row[name]) == pytest.approx(getattr(best, name))


def test_parts_may_sweep_different_parameters(entries_of):
    entries = entries_of("{parts: {a: {x: {extra_loss: 1}}, b: {x: {horizon: 9}}}}")
    assert [point.settings.get("horizon") for point, _ in entries] == [None, 9]


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("{x: {initial_charge: 1e-6}}", "needs a horizon"),
        ("{x: {battery: [1e-7, 1]}, fixed: {horizon: 9, initial_charge: 1e-6}}", "must not exceed"),
        ("{x: {horizon: 2e9}}", "horizon must be"),
        ("{x: {extra_loss: 3 dBm}}", "it takes dB"),
        ("{x: {margin: 1}}", "unknown parameter 'margin'"),
        ("{parts: {a: {x: {n: 200}}, b: {x: {m: 2}}}, markers: 2}", "takes no markers"),
        ("{parts: {a: {x: {n: 200}}, b: {x: {m: 2}}}, y: {k: 9}}", "the same parameters"),
        (
            "{kind: curvature, x: {target_error: 0.1}, "
            "fixed: {held_sensitivity: 0, sensitivity_gain: 0}}",
            "sets both held_sensitivity and sensitivity_gain",
        ),
    ],
)
def test_a_variable_that_cannot_apply_is_refused(entries_of, body, words):
    with pytest.raises(InputError, match=words):
        entries_of(body)


@pytest.mark.parametrize(
    ("section", "other", "jobs"),
    [
        ("figures", "", {"csv": 6, "done": 0}),
        ("studies", "", {"csv": 0, "done": 2}),
        ("studies", "  line: {x: {n: 200}}", {"csv": 1, "done": 2}),
    ],
)
def test_a_heat_map_takes_a_job_a_row_unless_it_is_the_papers(
    load, tmp_path, monkeypatch, section, other, jobs
):
    monkeypatch.chdir(tmp_path)
    config = load(f"{section}:\n  s: {{x: {{n: [100, 200, 300]}}, y: {{m: [2, 3]}}}}\n{other}")
    inputs = Project(config).table_inputs("s", batched=False)
    assert {end: sum(path.endswith(f".{end}") for path in inputs) for end in jobs} == jobs
