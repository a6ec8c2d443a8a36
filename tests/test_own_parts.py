"""A user's own policy, fading, harvester and code, each written as a user would write it."""

import doctest
import functools
import math
import re
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import wpcn
from wpcn.model.blocklength import required_snr
from wpcn.plots.series import Series, styles_of
from wpcn.support import parallel

from support import ROOT

LINK = wpcn.Link(battery=1e-6)
GAMMA = stats.gamma(2, scale=0.5)
THRESHOLD = 4e-6


def fb_ftt(charge, gain, link):
    snr = required_snr(link.target_error, link.k, link.n)
    return snr * link.path_loss * link.noise_power / gain


def htt(charge, gain, link):
    return charge / (link.n * link.channel_use_time)


def linear(power):
    return np.where(power >= THRESHOLD, 0.11 * power, 0.0)


def normal_of_any_size(snr, k, n):
    dispersion = (1 - 1 / (1 + snr) ** 2) * np.log2(np.e) ** 2
    return stats.norm.sf((np.log2(1 + snr) - k / n) / np.sqrt(dispersion / n))


def normal(snr):
    return normal_of_any_size(snr, 312, 200)


def logistic(power):
    """As it is usually written, with rounding noise at small inputs."""
    foot = 1 / (1 + np.exp(150 * 0.014))
    return (0.024 / (1 + np.exp(-150 * (power - 0.014))) - 0.024 * foot) / (1 - foot)


class OnlyDensity(stats.rv_continuous):
    def _pdf(self, gain):
        return 4 * gain * np.exp(-2 * gain)


class OnlyDistribution(stats.rv_continuous):
    def _cdf(self, gain):
        return -np.expm1(-gain)


def assert_same(found, expected):
    for name in "error", "mean_power":
        assert getattr(found, name) == pytest.approx(getattr(expected, name), rel=1e-3, abs=0)


@pytest.mark.parametrize(("own", "name"), [(fb_ftt, "fb-ftt"), (htt, "htt")])
def test_a_policy_matches_the_built_in_one(own, name):
    assert_same(wpcn.evaluate(LINK, own), wpcn.evaluate(LINK, name))


@pytest.mark.parametrize(
    "protocol", ["fb-ftt", "htt", "fb-ftut", pytest.param("optimal", marks=pytest.mark.slow)]
)
@pytest.mark.parametrize("part", [{"fading": GAMMA}, {"harvester": linear}, {"code": normal}])
def test_a_part_matches_the_built_in_one(part, protocol):
    assert_same(wpcn.evaluate(LINK.replace(**part), protocol), wpcn.evaluate(LINK, protocol))


@pytest.mark.parametrize(
    ("own", "built_in"),
    [
        ({"harvester": linear, "saturation_power": 2e-6}, {"saturation_power": 2e-6}),
        ({"harvester": lambda power: 0.11 * power if power > 4e-6 else 0}, {}),
        ({"harvester": np.vectorize(lambda power: 0.11 * power if power > 4e-6 else 0)}, {}),
        ({"harvester": np.poly1d([0.11, 0])}, {"sensitivity": 0}),
        (
            {"harvester": logistic},
            {"harvester": "logistic", "saturation_power": 0.024, "sensitivity": 0}
            | {"harvester_steepness": 150, "harvester_midpoint": 0.014},
        ),
        ({"code": normal, "coding_gap": 2}, {"coding_gap": 2}),
        ({"code": lambda snr: 1 - (1 - normal(snr))}, {}),
        ({"code": normal_of_any_size, "n": 300}, {"n": 300}),
        ({"code": lambda snr: np.where(snr < 3, 1, 1e-7)}, {"code": ([3, 9], [1e-7, 9e-8])}),
    ],
)
def test_other_ways_to_write_a_part(own, built_in):
    assert_same(wpcn.evaluate(LINK.replace(**own)), wpcn.evaluate(LINK.replace(**built_in)))


def test_a_harvesters_jumps_and_corners_are_found():
    def kinked(power):
        return np.minimum(0.3 * power * (power > 1e-5) + 0.1 * power * (power > 7e-5), 1e-3)

    curve = wpcn.Link(harvester=kinked).harvester_curve
    assert curve.knots == pytest.approx([1e-5, 7e-5, 2.5e-3], rel=1e-6)
    powers = np.geomspace(1e-7, 1, 1001) * math.pi
    assert curve.output(powers) == pytest.approx(kinked(powers), rel=1e-7, abs=0)


def test_a_harvester_is_judged_only_at_inputs_that_can_occur():
    link = LINK.replace(harvester=lambda power: 0.5 * power - 20 * power**2)
    assert wpcn.evaluate(link).error < wpcn.evaluate(LINK).error
    with pytest.raises(wpcn.InputError, match="negative power"):
        link.replace(distance=1)


def test_a_changed_global_reaches_the_next_link(monkeypatch):
    link = LINK.replace(harvester=linear)
    wpcn.evaluate(link)
    for threshold in 4.01e-6, 8e-6:  # the first is within one step of the search's grid
        monkeypatch.setattr(sys.modules[__name__], "THRESHOLD", threshold)
        expected = wpcn.evaluate(LINK.replace(sensitivity=threshold)).error
        for new in LINK.replace(harvester=linear), link.replace():
            assert wpcn.evaluate(new).error == pytest.approx(expected, rel=1e-6)


def test_an_ideal_threshold_code_loses_only_the_outages():
    result = wpcn.evaluate(LINK.replace(code=lambda snr: snr < 3, target_error=0.1, coding_gap=1))
    assert result.error == result.outage > 0


@pytest.mark.parametrize(
    ("frozen", "same"),
    [
        (stats.gamma(0.3, scale=1 / 0.3), None),
        (stats.lognorm(0.7), None),
        (stats.lomax(1.5), None),
        (stats.beta(0.5, 30, scale=61), None),
        (OnlyDensity(a=0)(), GAMMA),
        (stats.rice(0), stats.rayleigh()),
    ],
)
def test_a_law_is_accurate_in_both_tails(frozen, same):
    law, same, tails = wpcn.Link(fading=frozen).fading_law, same or frozen, [1e-20, 1e-6, 0.3, 0.9]
    assert law.mean == pytest.approx(same.mean())
    assert same.cdf(law.quantile(tails)) == pytest.approx(tails, rel=1e-6, abs=0)
    assert same.sf(law.upper_quantile(tails)) == pytest.approx(tails, rel=1e-6, abs=0)


def test_a_law_may_be_bounded_or_give_only_its_distribution_function():
    law = wpcn.Link(fading=stats.uniform(0.5, 1)).fading_law
    assert law.quantile([0, 0.25, 1]) == pytest.approx([0.5, 0.75, 1.5])
    assert law.inverse_mean == pytest.approx(math.log(3))
    law = wpcn.Link(fading=OnlyDistribution(a=0)()).fading_law
    assert (law.mean, law.upper_quantile(1e-6)) == pytest.approx((1, math.log(1e6)), rel=1e-5)


def test_a_mean_gain_other_than_1_is_used_with_a_warning():
    with pytest.warns(wpcn.ModelWarning, match=r"gamma\(2\) has a mean gain of 2,"):
        found = wpcn.evaluate(LINK.replace(fading=stats.gamma(2)))
    assert_same(found, wpcn.evaluate(LINK.replace(reference_loss=50)))


def test_efficiency_has_no_effect_on_a_function():
    with pytest.warns(wpcn.ModelWarning, match="efficiency has no effect"):
        found = wpcn.evaluate(LINK.replace(harvester=linear, efficiency=0.5))
    assert_same(found, wpcn.evaluate(LINK))


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"fading": stats.poisson(1)}, "poisson is discrete"),
        ({"fading": stats.norm(1)}, r"norm\(1\) has values down to -inf"),
        ({"fading": stats.expon}, "expon is not frozen"),
        ({"fading": stats.halfcauchy()}, "no finite mean"),
        ({"fading": stats.pareto(1)}, "no finite mean"),
        ({"fading": stats.gamma(-1)}, "does not allow"),
        ({"fading": stats.gamma([1, 2])}, "arrays as parameters"),
        ({"fading": OnlyDensity(a=1)()}, "sums to 0.406"),
        ({"fading": linear}, "not a frozen"),
        ({"fading": GAMMA, "antennas": 2}, "antennas needs .*gamma"),
        ({"fading": GAMMA, "correlation": 0.5}, "correlation needs .*gamma"),
        ({"harvester": lambda power: power[1:]}, "lambda returned the shape .* input of"),
        ({"harvester": lambda power: None}, "lambda returned None"),
        ({"harvester": lambda power: 0.1 * power * np.sqrt(1 - 1e-5 / power)}, "NaN at an input"),
        ({"harvester": lambda power: 0.5 * power - 1e-6}, "negative power, at an input"),
        ({"harvester": np.sqrt}, "sqrt gives .* more than it gets, at an input"),
        ({"harvester": lambda power: {}[0]}, "lambda raised KeyError at an input"),
        ({"harvester": lambda power: power * np.random.default_rng().random(len(power))}, "random"),
        ({"harvester": GAMMA}, "harvester has the unknown value"),
        ({"code": lambda snr: 0.1}, r"lambda returned the shape \(\)"),
        ({"code": lambda snr: np.sqrt(1 - snr)}, "error of NaN at a linear SNR of 1.07"),
        ({"code": lambda snr: 2 * np.exp(-snr)}, r"error of 1\.\d+ at a linear SNR of 0.6"),
        ({"code": lambda snr: -normal(snr)}, "error of -0.9"),
        ({"code": lambda snr: 1 - normal(snr)}, "rises with the SNR"),
        ({"code": lambda snr: math.log(1 - snr)}, "raised ValueError at a linear SNR of 1"),
    ],
)
def test_a_faulty_part_is_refused(settings, words):
    with pytest.raises(wpcn.InputError, match=words):
        wpcn.Link(**settings)


def test_what_a_part_cannot_do_is_refused():
    with pytest.raises(wpcn.InputError, match=r"lambda .*no less than 0\.001.*target_error"):
        wpcn.evaluate(LINK.replace(code=lambda snr: np.maximum(normal(snr), 1e-3)))
    with pytest.raises(wpcn.InputError, match=r"optimal .*uniform.* bounded support"):
        wpcn.simulate(LINK.replace(fading=stats.uniform(0, 2)), "optimal")
    with pytest.raises(wpcn.InputError, match="chooses n, but the code normal belongs"):
        wpcn.optimize(LINK.replace(code=normal), delay=1000)
    with pytest.raises(wpcn.InputError, match="varies k, but the code normal belongs"):
        wpcn.sweep(LINK, code=["normal", lambda snr, k: normal(snr), normal], k=[200, 312])


@pytest.mark.slow
def test_the_optimal_policy_takes_one_step_and_refuses_more():
    link = LINK.replace(code=lambda snr: snr < 3)
    best, ruled = wpcn.evaluate(link, "optimal"), wpcn.evaluate(link)
    assert best.error < ruled.error
    for code in lambda snr: normal(snr) * (snr < 2.5), lambda snr: 0.1 ** np.floor(snr.clip(0, 9)):
        with pytest.raises(wpcn.InputError, match=r"one step.* lambda has another"):
            wpcn.evaluate(LINK.replace(code=code), "optimal")


@pytest.mark.parametrize("protocol", ["htt", "fb-ftut"])
def test_the_solver_and_the_simulator_agree_on_a_staircase(protocol):
    link = LINK.replace(code=lambda snr: np.select([snr < 1, snr < 3], [1, 0.2], 1e-7))
    expected = wpcn.evaluate(link, protocol).error
    assert wpcn.simulate(link, protocol, 10**7).error == pytest.approx(expected, rel=0.03)


def test_a_sweep_names_every_part():
    spend = [lambda charge, gain: charge / 2e-3, lambda charge, gain: charge / 4e-3]
    link = LINK.replace(code=normal_of_any_size)
    table = wpcn.sweep(link, ["htt", htt, *spend, {"$_mine": fb_ftt}])
    assert list(table.protocol) == ["htt", "htt (own)", "lambda 1", "lambda 2", "$_mine"]
    assert set(table.code) == {"normal_of_any_size"}
    assert list(table.error[2:4]) == [wpcn.evaluate(link, each).error for each in spend]
    table = wpcn.sweep(
        LINK, harvester=["linear", linear], fading={"mine": GAMMA}, code=functools.partial(normal)
    )
    assert table[["harvester", "fading", "code"]].to_numpy().tolist() == [
        [name, "mine", "normal (own)"] for name in ("linear", "linear (own)")
    ]


@pytest.mark.slow
def test_a_sweep_simulates_own_parts():
    link = LINK.replace(fading=GAMMA, harvester=linear, code=normal)
    table = wpcn.sweep(link, ["fb-ftt", fb_ftt], method="simulate", rounds=10**6)
    assert list(table.error) == pytest.approx([wpcn.evaluate(LINK).error] * 2, rel=0.1)
    assert list(table.protocol) == ["fb-ftt", "fb_ftt"]


@pytest.mark.parametrize(
    ("axes", "words"),
    [
        ({"protocol": ["htt", lambda charge, gain: -gain]}, "policy .*lambda"),
        ({"harvester": ["linear", np.sqrt]}, "harvester sqrt"),
        ({"harvester": np.poly1d([-20, 0.5, 0]), "distance": [9, 1]}, "negative power"),
        ({"fading": ["nakagami", stats.poisson(1)]}, "discrete"),
        ({"protocol": {1: htt}}, "names as a mapping's keys"),
    ],
)
def test_a_fault_in_a_function_ends_the_sweep(axes, words):
    with pytest.raises(wpcn.InputError, match=words):
        wpcn.sweep(LINK, **axes)


@pytest.mark.slow
def test_workers_get_lambdas_and_this_processs_globals(monkeypatch):
    monkeypatch.setattr(parallel, "usable_cores", lambda: 2)
    monkeypatch.setattr(parallel, "_START_SECONDS", 0)
    monkeypatch.setattr(sys.modules[__name__], "THRESHOLD", 8e-6)
    link, powers = LINK.replace(fading=GAMMA, harvester=linear, code=normal), [2, 3, 4, 5, 6]
    table = wpcn.sweep(link, lambda charge, gain: charge / 2e-3, charger_power=powers)
    expected = wpcn.sweep(LINK.replace(sensitivity=8e-6), "htt", charger_power=powers)
    assert list(table.error) == pytest.approx(list(expected.error), rel=1e-3)
    with pytest.raises(wpcn.InputError, match="negative power"):
        wpcn.sweep(LINK, harvester=np.poly1d([-20, 0.5, 0]), distance=[9, 8, 7, 6, 1])


@pytest.mark.slow
def test_a_plot_gives_each_policy_its_name_as_typed_and_its_own_line():
    names = ["fb-ftt", "_mine", r"$\oops$", "greedy"]
    table = wpcn.sweep(LINK, "htt", charger_power=[1, 2, 3])
    rows = pd.concat(
        table.assign(protocol=name, error=table.error / 2**at) for at, name in enumerate(names)
    )
    simulated = rows.assign(method="simulate", error_low=rows.error, error_high=rows.error)
    for each in rows, pd.concat([rows, simulated]):
        figure = wpcn.plot(each)
        assert figure._repr_png_()
        texts = {text.get_text() for legend in figure.legends for text in legend.get_texts()}
        assert texts >= {"FB-FTT", "_mine", r"\$\oops\$", "greedy"}
    styles = styles_of([Series(rows, name, "", "") for name in names], simulated=True, exact=True)
    assert len({style["linestyle"] for style in styles.lines.values()}) == len(names)


@pytest.mark.slow
def test_searches_take_own_parts():
    link = LINK.replace(harvester=linear, code=normal_of_any_size)
    assert_same(wpcn.optimize(link, delay=1000), wpcn.optimize(LINK, delay=1000))
    found, expected = (wpcn.optimize(LINK, each, delay=1000) for each in (htt, "htt"))
    assert found.error == pytest.approx(expected.error, rel=1e-3)
    found = wpcn.size(link.replace(fading=GAMMA), "charger_power", 1e-3, fb_ftt)
    expected = wpcn.size(LINK, "charger_power", 1e-3, target_error=LINK.target_error)
    assert found.link.charger_power == pytest.approx(expected.link.charger_power, rel=1e-3)
    with pytest.raises(wpcn.InputError, match="target_error is not used by htt"):
        wpcn.optimize(LINK, htt)


def test_a_search_says_where_a_harvester_ends():
    link = LINK.replace(harvester=lambda power: np.where(power < 1e-2, 0.1 * power, np.nan))
    with pytest.raises(wpcn.InputError, match="gives NaN"):
        wpcn.size(link.replace(battery=math.inf), "charger_power", 1e-9, "htt")


@pytest.mark.slow
def test_the_manuals_examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page, names = ROOT / "docs" / "own-parts.md", {}
    exec(re.findall(r"(?s)```python\n(.*?)```", page.read_text("utf-8"))[0], names)
    errors = names["table"].pivot(index="battery", columns="protocol", values="error")
    assert (errors["optimal"] < errors["mine"]).all()
    assert (errors["mine"] < errors["fb-ftt"]).all()
    assert (tmp_path / "mine.png").exists()
    failed, attempted = doctest.testfile(str(page), False, globs=names, encoding="utf-8")
    assert attempted > 5
    assert not failed
