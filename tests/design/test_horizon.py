import json
import math

import numpy as np
import pytest

from wpcn import Infeasible, InputError, Link, evaluate, optimize, size
from wpcn.cli.answers import optimize_answer, size_answer
from wpcn.cli.output import show
from wpcn.kinds import KINDS
from wpcn.model.parameters import PARAMETERS
from wpcn.pipeline.queries import OPTIMUM, answer

SMALL = Link(battery=1e-6)


@pytest.mark.parametrize("charge", [None, 5e-7])
def test_no_target_on_a_grid_beats_the_one_chosen(charge):
    start = {"horizon": 20, "initial_charge": charge}
    best = optimize(SMALL, **start)
    grid = [SMALL.replace(target_error=target) for target in np.geomspace(1e-9, 0.1, 17)]
    assert best.error <= min(evaluate(link, **start).error for link in grid)
    assert best.error == evaluate(best.link, **start).error
    assert "the first 20 rounds" in str(best)


@pytest.mark.slow
def test_no_split_on_a_grid_beats_the_one_chosen():
    best = optimize(SMALL, delay=600, horizon=20)
    grid = [
        SMALL.replace(n=n, v=600 - n, target_error=target)
        for n in (*range(100, 500, 50), best.n - 1, best.n + 1)
        for target in (*np.geomspace(1e-4, 0.3, 8), best.target_error)
    ]
    assert best.error <= (1 + 1e-5) * min(evaluate(link, horizon=20).error for link in grid)


@pytest.mark.slow
def test_the_search_beats_a_known_design_over_the_papers_rounds():
    link = Link(battery=1e-3)
    known = evaluate(link.replace(n=300, v=700, target_error=2e-7), horizon=50_000_000).error
    assert known == pytest.approx(4.48e-7, rel=2e-3)
    assert optimize(link, delay=1000, horizon=50_000_000).error <= known


def test_margin_and_slack_are_over_the_same_horizon():
    design = size(SMALL, "charger_power", 1e-2, target_error=1e-3, margin=1, horizon=10)

    def error(loss):
        return evaluate(design.link.with_extra_loss(loss), horizon=10).error

    assert design.error == error(0)
    assert design.error_at_margin == pytest.approx(error(1), rel=1e-6)
    assert 0.9999e-2 < design.error_at_margin <= 1e-2
    assert error(design.slack) == pytest.approx(2 * design.error, rel=5e-3)


def test_a_sized_battery_holds_the_initial_charge(capsys):
    start = {"horizon": 100, "initial_charge": 1e-7}
    design = size(Link(battery=1e-9), "battery", 3e-2, target_error=1e-4, **start)
    smaller = design.link.replace(battery=0.999 * design.link.battery)
    assert design.error <= 3e-2 < evaluate(smaller, **start).error

    words = ["target_error=1e-4"]
    found = size_answer(words, "fb-ftt", "battery", "1e-2", horizon="100", initial_charge="3uJ")
    assert found["battery"] == found["initial_charge"]
    show(found, as_json=False)
    assert "No smaller battery holds the initial charge" in capsys.readouterr().out


def test_a_start_from_empty_is_named_as_the_limit():
    with pytest.raises(Infeasible, match=r"over the first 10 rounds.*long run") as failure:
        size(Link(charger_power=5), "battery", 1e-4, target_error=1e-5, horizon=10)
    assert failure.value.limit == "horizon"


def test_an_initial_charge_may_need_no_charger():
    with pytest.raises(InputError, match="on its initial charge"):
        size(Link(), "charger_power", 0.1, target_error=1e-3, horizon=2, initial_charge=1e-5)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"protocol": "optimal", "horizon": 10}, "optimal is only for the long run, not a horizon"),
        ({"initial_charge": 1e-7}, "initial_charge needs a horizon"),
        ({"horizon": 10, "initial_charge": 1.0}, "must not exceed the battery"),
        ({"horizon": 10, "initial_charge": math.nan}, "initial_charge"),
        ({"horizon": 0}, "horizon"),
        ({"horizon": 2.5}, "horizon"),
        ({"horizon": 1e10}, "horizon"),
    ],
)
def test_both_searches_refuse(options, words):
    with pytest.raises(InputError, match=words):
        optimize(SMALL, delay=1000, **options)
    with pytest.raises(InputError, match=words):
        size(SMALL, "v", 1e-2, **options)


def test_the_command_and_the_query_say_which_rounds(capsys):
    found = optimize_answer(["battery=1e-6"], "fb-ftt", None, "1", horizon="1e1")
    asked = OPTIMUM.ask(answer, SMALL, horizon=10)
    show(found, as_json=True)
    printed = json.loads(capsys.readouterr().out)
    assert (printed["horizon"], printed["error"]) == (asked.horizon, asked.error)
    show(found, as_json=False)
    assert "the first 10 rounds, from an empty battery" in capsys.readouterr().out


@pytest.mark.slow
def test_the_kinds_that_search_take_a_horizon():
    start = {"horizon": 10, "initial_charge": 1e-7}
    settings = {name: getattr(SMALL, name) for name in PARAMETERS} | start
    assert all(start.keys() <= KINDS[kind].variables.keys() for kind in ("optimum", "recovery"))
    (row,) = KINDS["optimum"].compute([settings | {"delay": 1000}])
    chosen = SMALL.replace(**{name: row[name] for name in ("n", "v", "target_error")})
    assert row["error"] == evaluate(chosen, **start).error

    (row,) = KINDS["recovery"].compute([settings | {"goal": 1e-2, "held_target": 1e-3}])
    sized = SMALL.replace(charger_power=row["needed_power"], target_error=1e-3)
    assert row["error"] == evaluate(SMALL, **start).error
    assert evaluate(sized, **start).error == pytest.approx(1e-2, rel=1e-4)
