"""Gauss–Markov gains: their law, their memory, and the intervals of a run on them."""

import numba
import numpy as np
import pytest
from scipy import stats

from wpcn import Link, evaluate, simulate
from wpcn.simulation.channel import channel_of, draw_gains, first_memory
from wpcn.simulation.draws import BLOCK, DRAWS, STEPS

from devices import METRICS, assert_agree

DESIGN = Link(n=350, v=650, battery=1e-5)
RICIAN = {"fading": "rician", "rician_factor": 3}


@numba.njit
def gains_of(channel, memory, streams, calls):
    scratch = np.empty(DRAWS, np.uint32)
    gains = np.empty((calls, 3 * DRAWS), np.float32)
    for call in range(calls):
        draw_gains(channel, memory, streams, STEPS, scratch, gains[call])
    return gains


@pytest.mark.parametrize("correlation", [0.8, -0.6])
@pytest.mark.parametrize(
    "law", [{"m": 0.5}, {"m": 1}, {"m": 1.5}, {"antennas": 64}, RICIAN, RICIAN | {"antennas": 4}]
)
def test_gains_keep_their_law_and_have_the_taps_autocorrelation(law, correlation):
    fading, seed = Link(**law).fading_law, np.random.SeedSequence(3)
    state = first_memory(fading.taps, seed), seed.generate_state(2 * BLOCK, np.uint64)
    drawn = gains_of(channel_of(fading, correlation), *state, 4000)
    gains = drawn[:, :DRAWS].reshape(-1, BLOCK).astype(float)
    assert stats.kstest(gains[::32].ravel(), fading.cdf).pvalue > 1e-3
    tails = np.mean(gains < fading.quantile(1e-2)), np.mean(gains > fading.upper_quantile(1e-2))
    assert tails == pytest.approx((1e-2, 1e-2), rel=0.08)
    sight = 2 * law.get("rician_factor", 0)
    for lag in (1, 2, 5):
        taps = correlation**lag
        found = np.corrcoef(gains[lag:].ravel(), gains[:-lag].ravel())[0, 1]
        assert found == pytest.approx((taps**2 + sight * taps) / (1 + sight), abs=0.01)


@pytest.mark.parametrize("law", [{"m": 0.5}, {}, RICIAN])
@pytest.mark.parametrize("reciprocal", [True, False])
def test_a_source_that_keeps_nothing_does_not_feel_it_even_in_the_first_round(law, reciprocal):
    link = DESIGN.replace(reciprocal=reciprocal, **law)
    exact = evaluate(link, "htt")
    assert_agree(exact, simulate(link.replace(correlation=0.9), "htt", 500_000, threads=1))
    still = link.replace(correlation=0.999999)
    assert_agree(exact, simulate(still, "htt", 2048, lanes=2048, horizon=1, threads=1))


def test_each_direction_has_its_own_memory():
    """Compare with complex taps, each advanced by itself."""
    link = DESIGN.replace(battery=1e-6, reciprocal=False, correlation=0.9, **RICIAN)
    generator, lanes, rounds = np.random.default_rng(0), 10_000, 50
    cost = evaluate(DESIGN.replace(battery=np.inf)).mean_power / 2 / link.power_scale  # E[1/g] = 2

    def scattered():
        return generator.normal(0, 8**-0.5, (2, lanes, 2)) @ [1, 1j]

    taps, charges, outages = scattered(), np.zeros(lanes), np.zeros(lanes)
    for _ in range(rounds):
        taps = 0.9 * taps + 0.19**0.5 * scattered()
        down, up = np.abs(0.75**0.5 + taps) ** 2
        charges = np.minimum(charges + down * (down >= link.sensitivity_gain), link.saturation_gain)
        short = charges < cost / up
        charges -= ~short * cost / up
        outages += short / rounds
    run = simulate(link, rounds=5_000_000, horizon=rounds, threads=1)
    assert run.outage == pytest.approx(outages.mean(), abs=4 * outages.std() / lanes**0.5)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("power", "protocol", "correlation", "horizon"),
    [(300, "htt", 0.999, None), (30, "fb-ftt", 0.999, 100), (6, "fb-ftut", 0.97, 1000)],
)
def test_intervals_cover_the_mean_of_many_runs(power, protocol, correlation, horizon):
    link = DESIGN.replace(charger_power=power, correlation=correlation)
    runs = [
        simulate(link, protocol, 100_000, seed, horizon=horizon, threads=1) for seed in range(200)
    ]
    for metric in METRICS:
        mean = np.mean([getattr(run, metric) for run in runs])
        low, high = np.transpose([getattr(run, f"{metric}_interval") for run in runs])
        assert np.mean((low <= mean) & (mean <= high)) >= 0.9, metric
