import pytest

from wpcn import InputError, Link, evaluate
from wpcn.cli.answers import optimize_answer, point_answer, size_answer
from wpcn.cli.output import show


def test_an_exact_horizon_has_no_theorems_beside_it(capsys):
    start = {"horizon": "10", "initial_charge": "0.1uJ"}
    answer = point_answer(["battery=1e-6"], "fb-ftt", "exact", start)
    assert answer["error"] == evaluate(Link(battery=1e-6), horizon=10, initial_charge=1e-7).error
    show(answer, as_json=False)
    text = capsys.readouterr().out
    assert "the first 10 rounds, from a charge of 1e-07 J" in text
    assert "theorem" not in text
    with pytest.raises(InputError, match="--seed needs --method simulate"):
        point_answer([], "fb-ftt", "exact", start | {"seed": "1"})


def test_only_a_fragile_design_is_called_so(capsys):
    show(optimize_answer(["battery=1e-5"], "fb-ftt", None, "1"), as_json=False)
    plain = capsys.readouterr().out
    show(size_answer(["target_error=1e-7"], "fb-ftt", "distance", "1e-6", "1 dB"), as_json=False)
    sturdy = capsys.readouterr().out
    for words, shown in (("slack", (1, 1)), ("fragile", (1, 0)), ("error_at_margin", (0, 1))):
        assert (words in plain, words in sturdy) == shown


def test_a_distance_is_sized_though_the_default_one_is_impossible():
    words = ["reference_loss=0dB", "path_loss_exponent=1.5", "antennas=64"]
    assert size_answer(words, "htt", "distance", "0.1")["distance"] > 16


def test_a_size_at_the_limit_of_its_code_says_so(capsys):
    show(size_answer(["code=achievable"], "fb-ftt", "charger_power", "1e-12"), as_json=False)
    assert "at the end of the code's range" in capsys.readouterr().out
