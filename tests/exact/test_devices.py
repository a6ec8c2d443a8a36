import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import integrate, special, stats

from wpcn import Link, closed_forms, evaluate, parse_link, simulate
from wpcn.exact import mesh
from wpcn.model.blocklength import block_error, required_snr
from wpcn.model.protocols import PROTOCOLS, Chain

from devices import METRICS, REFERENCE, any_period, assert_agree, devices, made_up_curve
from support import protocols

pytestmark = pytest.mark.filterwarnings(
    "ignore::wpcn.errors.AccuracyWarning",
    "ignore:m has no effect:wpcn.ModelWarning",
    "ignore:the logistic harvester gives:wpcn.ModelWarning",
)
DESIGN = Link(n=350, v=650, battery=1e-5)
GAIN = stats.gamma(2, scale=0.5)


def settings_of(row):
    return dict(word.split("=") for word in row["settings"].split())


ROWS = [row for row in REFERENCE if row["protocol"] in PROTOCOLS]
DEEPEST = DESIGN.replace(fading="rician", rician_factor=3, antennas=4, distance=15)


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["settings"])
def test_reference_values(row):
    link = parse_link(**settings_of(row))
    if link.correlation:
        result = simulate(link, row["protocol"], 20_000_000, threads=1)
        assert result.mixed
    else:
        result = evaluate(link, row["protocol"], horizon=int(row["horizon"] or 0) or None)
        assert result.status == "converged"
    for metric in METRICS:
        if (link, metric) != (DEEPEST, "outage"):  # the next test has that one
            assert getattr(result, metric) == pytest.approx(
                float(row[metric]), float(row["tolerance"]), 0
            )


def test_an_outage_of_1e_14_against_a_count_of_its_two_causes():
    """The reference has 1.656918e-14, which is 1e-18 too low: twice its stated tolerance.

    An outage this rare is a fade that the usual, nearly full battery cannot pay for, or else it
    follows a fade that it only just paid for. Fades so deep harvest nothing.
    """
    chain, law = Chain.of(DEEPEST, PROTOCOLS["fb-ftt"]), stats.ncx2(8, 24, scale=1 / 8)
    generator, count = np.random.default_rng(0), 50_000
    strata = law.ppf((np.arange(count) + 0.5) / count)  # plain draws would be too noisy

    def play(charges, rounds):
        outages = 0
        for _ in range(rounds):
            gains = generator.permutation(strata)
            charges = np.minimum(charges + gains * (gains >= chain.sensitivity), chain.capacity)
            short = charges < chain.cost / gains
            charges = np.where(short, charges, charges - chain.cost / gains)
            outages += short.mean()
        return charges, outages

    usual, _ = play(np.full(count, chain.capacity), 8)
    deep = chain.cost / usual
    low = 25  # in harvests; from a greater charge, an outage is rare again
    _, after = play(np.linspace(0, low, count), 10)
    landing = np.mean(law.pdf(deep) * deep / usual)  # the density of the charge left, near 0
    expected = law.cdf(deep).mean() + landing * low * after
    assert evaluate(DEEPEST).outage == pytest.approx(expected, 3e-5, 0)


@pytest.mark.slow
@any_period
@settings(max_examples=120)
@given(devices, protocols)
def test_solver_and_simulator_agree_and_the_budget_sums_to_zero(link, protocol):
    exact, run = evaluate(link, protocol), simulate(link, protocol, 500_000, threads=1)
    budget = exact.budget
    assert abs(budget.residual) <= 1e-6 * budget.harvested
    block_time = link.n * link.channel_use_time
    slack = 1e-6 * budget.harvested + exact.mean_power_uncertainty * block_time
    assert budget.radiated == pytest.approx(exact.mean_power * block_time, abs=1.001 * slack)
    assume(run.mixed)
    assert_agree(exact, run)


@pytest.mark.slow
@any_period
@settings(max_examples=25)
@given(devices, protocols, st.sampled_from([1, 40]), st.sampled_from([0, 0.5]))
def test_so_they_do_over_the_first_rounds(link, protocol, horizon, share):
    start = {"horizon": horizon, "initial_charge": share * min(link.battery, 1e-6)}
    exact = evaluate(link, protocol, **start)
    assert abs(exact.budget.residual) <= 1e-4 * max(map(abs, exact.budget))
    assert_agree(exact, simulate(link, protocol, 500_000, threads=1, **start))


@pytest.mark.slow
@any_period
@settings(max_examples=40)
@given(devices, st.sampled_from(["fb-ftt", "fb-ftut"]))
def test_another_mesh_and_a_tighter_tolerance_agree(link, protocol):
    usual = evaluate(link, protocol)
    assert usual.status != "not converged" or usual.error > 0.999
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(mesh, "_GROWTH", 1.5)
        finer = evaluate(link, protocol, tolerance=2e-7)
    for metric in METRICS[:2]:
        assert getattr(usual, metric) == pytest.approx(getattr(finer, metric), rel=1e-5, abs=1e-21)


@pytest.mark.parametrize(("m", "power"), [(2, 3), (8, 300), (30, 30)])
def test_htt_with_two_gains_follows_the_law_of_their_product(m, power):
    """The product of two gamma gains has a Bessel density. The last two errors are below 1e-9."""
    link = Link(m=m, charger_power=power, sensitivity=0, reciprocal=False)
    logs = np.linspace(-30, 5, 20_001)
    product = m * m * np.exp(logs)
    density = 2 * product**m * special.k0(2 * np.sqrt(product)) / special.gamma(m) ** 2
    errors = block_error(link.snr_scale * np.exp(logs), link.k, link.n)
    result = evaluate(link, "htt")
    assert result.status == "converged"
    assert result.error == pytest.approx(np.trapezoid(density * errors, logs), 1e-6, 0)
    assert (result.error < 1e-9) == (m > 2)


def test_each_term_of_the_budget_has_its_closed_form():
    parts = {"idle_power": 1e-7, "circuit_power": 1e-6, "amplifier_efficiency": 0.4, "period": 0.02}
    link = DESIGN.replace(charger_power=100, sensitivity=0, battery=1.0, **parts)
    budget, snr = evaluate(link).budget, required_snr(1e-6, 312, 350)
    radiated = 2 * snr * link.n * link.cost_energy  # E[1/g] = 2
    expected = {
        "harvested": link.harvest_energy,
        "idle": 2e-9,
        "circuit": 3.5e-9,
        "radiated": radiated,
        "amplifier_loss": 1.5 * radiated,
    }
    assert {name: getattr(budget, name) for name in expected} == pytest.approx(expected, 1e-5, 0)
    assert budget.stored == budget.leaked == 0
    assert evaluate(link.replace(battery=math.inf)).budget.stored == pytest.approx(
        budget.overflowed, 1e-5, 0
    )


@pytest.mark.parametrize("protocol", ["fb-ftt", "fb-ftut"])
def test_with_ample_charge_only_the_peak_power_causes_outages(protocol):
    link = DESIGN.replace(charger_power=10, battery=math.inf, peak_power=1e-4)
    snr, per_gain = required_snr(1e-6, 312, 350), 1e-4 / (link.path_loss * link.noise_power)
    lost = outage = GAIN.cdf(snr / per_gain)
    if protocol == "fb-ftut":
        lost = integrate.quad(
            lambda g: block_error(per_gain * g, 312, 350) * GAIN.pdf(g),
            0,
            snr / per_gain,
            epsrel=1e-10,
        )[0]
    for battery in (math.inf, 1e-3):
        result = evaluate(link.replace(battery=battery), protocol)
        assert (result.outage, result.error) == pytest.approx(
            (outage, lost + 1e-6 * (1 - outage)), 1e-7
        )


@pytest.mark.parametrize("time", [100, 1e4, 1e6])
def test_with_self_discharge_an_unlimited_battery_has_outages(time):
    """The charge settles where the surplus leaks away, and one deep fade is then too costly."""
    link = DESIGN.replace(
        charger_power=1000, battery=math.inf, noise_power=1e-9, self_discharge_time=time
    )
    chain, result = Chain.of(link, PROTOCOLS["fb-ftt"]), evaluate(link)
    assert result.status == "converged"
    # The charge's relative variance is about the leak, and the outage goes as its inverse square.
    expected = GAIN.cdf(chain.cost / chain.settled_charge)
    assert result.outage == pytest.approx(expected, rel=1e-5 + 5 * chain.leak, abs=0)
    assert result.budget.leaked > 0.8 * result.budget.harvested


@pytest.mark.parametrize("protocol", PROTOCOLS)
@pytest.mark.parametrize(
    "parts",
    [
        {"circuit_power": 1.0},
        {"saturation_power": 1e-7, "idle_power": 1e-6},
        {"harvester": made_up_curve(first=40)},
    ],
)
def test_a_device_that_can_never_transmit(parts, protocol):
    result = evaluate(DESIGN.replace(**parts), protocol)
    assert (result.error, result.status) == (pytest.approx(1), "bound")
    assert 0 < result.mean_power < 1e-200


def test_the_theorems_appear_only_for_the_papers_model():
    policy, real = PROTOCOLS["htt"], DESIGN.replace(idle_power=1e-9)
    assert closed_forms.beside(DESIGN.replace(period=1), policy, 0.1)
    assert not closed_forms.beside(real, policy, 0.1)
    assert np.isnan([closed_forms.theorem1(real), closed_forms.theorem2(real)]).all()


@pytest.mark.parametrize("time", [2e-4, 1e-9])
def test_a_battery_that_leaks_all_lives_from_round_to_round(time):
    chain = Chain.of(Link(), PROTOCOLS["fb-ftt"])
    result = evaluate(Link(self_discharge_time=time))
    assert result.outage == pytest.approx(GAIN.cdf(math.sqrt(chain.cost)), rel=1e-6)


@pytest.mark.parametrize("power", np.linspace(10, 10.02, 5))
def test_a_step_that_lands_exactly_on_a_kink_keeps_its_panel(power):
    """Nodes lie on kinks, so from them a row of the curve leads exactly to an edge."""
    parts = {"idle_power": 1e-7, "circuit_power": 1e-5, "peak_power": 1e-2, "period": 0.02}
    link = DESIGN.replace(charger_power=power, m=1, harvester=made_up_curve(), **parts)
    assert evaluate(link.replace(self_discharge_time=100)).status == "converged"


@pytest.mark.parametrize("sensitivity", [0, 4e-6])
@pytest.mark.parametrize("steepness", [3e5, 1e6])
def test_htt_sends_at_the_foot_of_a_steep_harvester(steepness, sensitivity):
    curve = {"saturation_power": 1e-3, "harvester_steepness": steepness, "harvester_midpoint": 2e-4}
    link = Link(charger_power=40, sensitivity=sensitivity, harvester="logistic", **curve)
    below = GAIN.cdf(sensitivity * link.path_loss / link.charger_power)
    assert evaluate(link, "htt").outage == pytest.approx(below, 1e-6, 1e-15)
