import os
import pty
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import assume, given, settings

from wpcn import AccuracyWarning, InputError, Link, evaluate, simulate
from wpcn.model.protocols import PROTOCOLS, Chain

from support import ROOT, links, protocols

METRICS = ("error", "outage", "mean_power")


def covers(run, metric, value, widened=1.0):
    estimate, (low, high) = getattr(run, metric), getattr(run, f"{metric}_interval")
    return widened * (low - estimate) <= value - estimate <= widened * (high - estimate)


@pytest.mark.filterwarnings("ignore::wpcn.errors.AccuracyWarning")
@settings(max_examples=150)
@given(links, protocols)
def test_solver_and_simulator_agree(link, protocol):
    run, exact = simulate(link, protocol, rounds=2_000_000), evaluate(link, protocol)
    assume(run.mixed)
    for metric in METRICS:  # 2.5 intervals are 5 standard errors
        assert covers(run, metric, getattr(exact, metric), widened=2.5), metric


@pytest.mark.slow
@pytest.mark.parametrize(
    ("link", "protocol", "rounds"),
    [
        pytest.param(Link(battery=1e-7), "fb-ftt", 100_000, id="small battery"),
        pytest.param(Link(charger_power=10, battery=1e-5), "fb-ftt", 1_000_000, id="rare outages"),
        pytest.param(Link(charger_power=10, battery=1e-5), "fb-ftut", 300_000, id="rare bursts"),
        pytest.param(Link(m=0.5), "fb-ftt", 1_000_000, id="m = 0.5"),
        pytest.param(Link(), "fb-ftt", 2_000_000, id="slow mixing"),
        pytest.param(Link(m=1.2, charger_power=30), "fb-ftt", 100_000, id="heavy-tailed power"),
        pytest.param(Link(), "htt", 100_000, id="htt"),
    ],
)
def test_intervals_cover_the_exact_value(link, protocol, rounds):
    exact = evaluate(link, protocol)
    runs = [simulate(link, protocol, rounds, seed) for seed in range(200)]
    for metric in METRICS:
        assert np.mean([covers(run, metric, getattr(exact, metric)) for run in runs]) >= 0.9, metric


def test_intervals_are_no_wider_than_the_scatter_needs():
    runs = [simulate(Link(battery=1e-6), rounds=500_000, seed=seed) for seed in range(100)]
    width = np.mean([np.diff(run.outage_interval) for run in runs])
    assert width == pytest.approx(2 * 1.96 * np.std([run.outage for run in runs]), rel=0.3)


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_the_seed_alone_decides_the_result(protocol):
    link = Link(battery=1e-6)
    one, two = (simulate(link, protocol, 100_003, seed=5, threads=count) for count in (1, 2))
    assert one == two != simulate(link, protocol, 100_003, seed=6)
    assert one.rounds == 100_003


@pytest.mark.parametrize(
    "link",
    [
        pytest.param(Link(target_error=8e-6), id="at the balance"),
        pytest.param(Link(m=1, sensitivity=6e-4, noise_power=1e-18), id="harvests are rare"),
    ],
)
def test_a_run_that_has_not_mixed_says_so(link):
    with pytest.warns(AccuracyWarning, match="mixed"):
        assert not simulate(link, rounds=1_000_000).mixed


def test_no_outage_seen_gives_an_upper_bound():
    run = simulate(Link(charger_power=10, battery=1e-3), rounds=1_000_000)
    assert run.outage == run.outage_interval[0] == 0
    assert 3.68e-6 < run.outage_interval[1] < 1e-5


def test_it_stops_at_a_precision_and_says_why():
    link = Link(battery=1e-7)
    precise = simulate(link, rounds=10**10, precision=0.002)
    assert (precise.stop_reason, precise.rounds < 10**8) == ("precision", True)
    assert np.diff(precise.error_interval) / 2 <= 0.002 * precise.error
    assert simulate(link, rounds=3_000_000, precision=1e-5).stop_reason == "rounds"


@pytest.mark.parametrize("charge", [0.0, 5e-8, 1e-6])
def test_a_horizon_of_one_round_has_a_closed_form(charge):
    link = Link(battery=1e-6)
    chain = Chain.of(link, PROTOCOLS["fb-ftt"])
    run = simulate(link, rounds=2_000_000, horizon=1, initial_charge=charge)
    expected = chain.fading.cdf(chain.least_gain(charge / link.harvest_energy))
    assert covers(run, "outage", expected, widened=2)


def test_the_start_matters_less_over_a_longer_horizon():
    link = Link(charger_power=10)
    horizons = 10, 1000, 2_000_000
    short, long, longest = (simulate(link, rounds=640_000, horizon=at) for at in horizons)
    assert short.outage > 10 * long.outage > 100 * longest.outage > 0
    assert longest.rounds == 64 * 2_000_000


@pytest.mark.parametrize(
    "options",
    [
        {"rounds": 0},
        {"rounds": 1000.5},
        {"seed": -1},
        {"lanes": 100},
        {"precision": 0},
        {"horizon": 0},
        {"initial_charge": 1.0},
        {"threads": 0},
    ],
)
def test_bad_options_are_refused(options):
    with pytest.raises(InputError, match=next(iter(options))):
        simulate(Link(battery=1e-6), **options)


def test_progress_shows_on_a_terminal_and_ctrl_c_stops_the_run():
    reader, terminal = pty.openpty()
    # A test run in a shell's background would hand down an ignored SIGINT.
    code = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
    code += "import wpcn; wpcn.simulate(wpcn.Link(), rounds=1e11)"
    env = os.environ | {"TERM": "xterm", "PYTHONPATH": str(ROOT / "workflow")}
    with subprocess.Popen([sys.executable, "-c", code], stderr=terminal, env=env) as process:
        os.close(terminal)
        shown = b""
        while b"%" not in shown:
            shown += os.read(reader, 4096)
        process.send_signal(2)
        assert process.wait(60) != 0
    os.close(reader)
    assert b"Simulating" in shown


@pytest.mark.parametrize("product", [100, 300, 2000])
def test_the_tiniest_harvest_of_a_steep_logistic_harvester_is_sent(product):
    curve = {"harvester_midpoint": 3e-5, "harvester_steepness": product / 3e-5}
    link = Link(harvester="logistic", saturation_power=1e-5, sensitivity=0, **curve)
    run = simulate(link, "htt", rounds=200_000, seed=1)
    assert run.outage == 0
    assert run.mean_power == pytest.approx(evaluate(link, "htt").mean_power, rel=0.01)
