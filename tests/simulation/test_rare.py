"""The rare-event mode, against the solver."""

import math

import pytest

from wpcn import AccuracyWarning, InputError, Link, evaluate, simulate
from wpcn.claims.agreement import limit
from wpcn.cli.answers import point_answer
from wpcn.inputs.config import load_config
from wpcn.pipeline.compute import compute
from wpcn.pipeline.plan import expand

LINK = Link(charger_power=6, battery=1e-6, m=8)
METRICS = ("error", "outage", "mean_power")


def rare(link=LINK, protocol="fb-ftt", rounds=10**11, seed=1, **options):
    return simulate(link, protocol, rounds, seed, precision=0.1, rare=True, **options)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "protocol", "start_up"),
    [
        ({}, "fb-ftt", {}),
        ({"target_error": 1e-14, "charger_power": 10}, "fb-ftut", {}),
        ({"m": 2, "fading": "rician", "rician_factor": 20}, "ftt", {}),
        ({"m": 6, "charger_power": 100, "reciprocal": False}, "htt", {}),
        ({"peak_power": 1e-3, "circuit_power": 1e-6, "coding_gap": 1}, "fb-ftt", {}),
        ({"battery": math.inf, "self_discharge_time": 0.2}, "fb-ftt", {}),
        ({"battery": math.inf, "peak_power": 1e-3}, "fb-ftt", {}),
        ({}, "fb-ftt", {"horizon": 20, "initial_charge": 5e-7}),
    ],
)
def test_it_stops_early_at_the_exact_values(changes, protocol, start_up):
    link = LINK.replace(**changes)
    found, exact = rare(link, protocol, **start_up), evaluate(link, protocol, **start_up)
    assert (found.stop_reason, found.mixed, found.rare) == ("precision", True, True)
    assert found.rounds < 10**8
    assert 1e-15 < exact.outage < 1e-7
    for metric in METRICS:
        low, high = getattr(found, f"{metric}_interval")
        assert high - low < 0.25 * getattr(exact, metric)
        assert abs(getattr(found, metric) - getattr(exact, metric)) <= high - low


@pytest.mark.slow
def test_intervals_cover():
    link = Link(charger_power=30, battery=5e-7, m=6)
    exact = evaluate(link)
    runs = [simulate(link, rounds=1_500_000, seed=seed, rare=True) for seed in range(60)]
    for metric in METRICS:
        ends = [getattr(run, f"{metric}_interval") for run in runs]
        assert sum(low <= getattr(exact, metric) <= high for low, high in ends) >= 54


def test_the_seed_decides_and_the_threads_do_not():
    assert rare(threads=1) == rare(threads=3) != rare(seed=2)


def test_an_outage_beyond_the_draws_is_a_bound():
    with pytest.warns(AccuracyWarning, match="only below"):
        found = rare(LINK.replace(m=14))
    assert (found.outage_interval, found.stop_reason) == ((0.0, 1e-15), "resolution")


def test_a_slow_link_keeps_to_its_rounds_and_is_not_mixed():
    with pytest.warns(AccuracyWarning, match="mixed"):
        found = rare(LINK.replace(battery=1e-3, m=2), rounds=3_000_000)
    assert not found.mixed
    assert found.rounds + found.warm_up_rounds <= 3_000_000


def test_what_it_cannot_play_is_refused():
    with pytest.raises(InputError, match="no correlation"):
        rare(LINK.replace(correlation=0.5))
    with pytest.raises(InputError, match="policy table"):
        rare(Link(battery=1e-7), "optimal")
    with pytest.raises(InputError, match="horizon needs"):
        rare(horizon=10**9)
    with pytest.raises(InputError, match="--rare needs --method simulate"):
        point_answer([], "fb-ftt", "exact", {"rare": "true"})


def test_a_study_asks_for_it_and_its_rows_say_so(tmp_path):
    def point(simulation, more=""):
        path = tmp_path / "config.yaml"
        path.write_text(
            "studies:\n  deep:\n    x: {battery: [1e-7]}\n    method: simulate\n"
            f"    simulation: {{rounds: 1e6, {simulation}}}\n    {more}\n"
        )
        return expand(load_config([path]).drawn["deep"])[0].point

    assert point("rare: false").key == point("").key != point("rare: true").key
    assert compute(point("rare: true"))[0]["rare"] == 1
    assert "rare" not in compute(point(""))[0]
    for more in ("fixed: {correlation: 0.5}", "protocols: optimal"):
        with pytest.raises(InputError, match="rare: false"):
            point("rare: true", more)


def test_agreement_allows_for_the_few_replicas():
    assert limit(1, rare=True) == pytest.approx(4.073, abs=1e-3)  # Student's table, 15 degrees
