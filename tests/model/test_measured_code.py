"""A measured code in both evaluators, and in studies."""

import numpy as np
import pytest
from scipy import integrate, stats

from wpcn import CodeCurve, InputError, Link, evaluate, simulate
from wpcn.model.cautions import cautions
from wpcn.model.codes import Converse
from wpcn.model.harvester import Linear
from wpcn.model.protocols import PROTOCOLS

from devices import assert_agree, made_up_curve

SNRS, ERRORS = [1.5, 2.5, 3, 3.5, 6], [0.3, 0.1, 0.1, 0.02, 4e-3]
LINK = Link(code=CodeCurve(SNRS, ERRORS), k=200, battery=1e-6, target_error=0.01)


def test_the_least_snr_meets_each_error():
    snrs = LINK.channel_code.required_snr(np.array([0.5, 0.3, 0.1, 0.002**0.5, 4e-3, 3e-3]))
    assert snrs == pytest.approx([1.5, 1.5, 2.5, 10.5**0.5, 6, np.inf])


@pytest.mark.parametrize("gap", [0, 1.3])
def test_htt_is_the_integral_of_the_curve(gap):
    link = LINK.replace(battery=np.inf, coding_gap=gap)
    scale = link.snr_scale / 10 ** (gap / 10)
    law, edges = stats.gamma(2, scale=0.5), np.sqrt(np.array(SNRS) / scale)
    assert edges[0] > link.sensitivity_gain

    def lost(gain):
        return np.exp(np.interp(np.log(scale * gain**2), np.log(SNRS), np.log(ERRORS)))

    inside = integrate.quad(lambda g: lost(g) * law.pdf(g), *edges[[0, -1]], points=edges)[0]
    expected = law.cdf(edges[0]) + inside + ERRORS[-1] * law.sf(edges[-1])
    assert evaluate(link, "htt").error == pytest.approx(expected, rel=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize("protocol", PROTOCOLS)
@pytest.mark.parametrize(
    "changes",
    [{}, {"target_error": 0.5, "coding_gap": 0.7}, {"target_error": 4e-3, "reciprocal": False}],
)
def test_the_solver_agrees_with_the_simulator(protocol, changes):
    link = LINK.replace(**changes)
    exact = evaluate(link, protocol)
    assert exact.status == "converged"
    assert_agree(exact, simulate(link, protocol, rounds=1_000_000, seed=1))


@pytest.mark.parametrize(("k", "n"), [(312, 200), (8, 4), (10**6, 10**6)])
def test_a_curve_beyond_the_converse_is_refused(k, n):
    curve = CodeCurve(10 ** np.array([-0.9, -0.7]), [0.1, 1e-3])
    with pytest.raises(InputError, match=rf"converse no code of k={k} and n={n}.*kind of SNR"):
        Link(code=curve, k=k, n=n)


@pytest.mark.parametrize(("k", "n"), [(32, 432), (312, 200), (4000, 2000)])
def test_sampling_noise_on_the_converse_is_accepted_and_one_decibel_beyond_is_not(k, n):
    errors = np.geomspace(0.99, 1e-6, 30)
    snrs = Converse(k, n).required_snr(errors)
    blocks = np.ceil(5 / errors).astype(int)  # about five are lost at each SNR
    counted = np.random.default_rng(1).binomial(blocks, errors) / blocks
    assert Link(code=(snrs, counted), k=k, n=n).channel_code.floor < 1e-5
    with pytest.raises(InputError, match="converse"):
        Link(code=(snrs / 10**0.1, errors), k=k, n=n)


def test_rows_so_far_apart_that_the_line_between_them_is_impossible_get_a_warning():
    (caution,) = cautions(Link(code=CodeCurve([0.1, 3.2], [1, 1e-6])))
    assert "between two rows" in caution
    assert not cautions(LINK)


def test_a_target_beyond_the_rows():
    assert PROTOCOLS["fb-ftt"].rule(LINK.replace(target_error=0.5))[:2] == (1.5, 0.3)
    strict = LINK.replace(target_error=1e-3)
    with pytest.raises(InputError, match=r"ends at a block error of 0\.004"):
        evaluate(strict)
    assert evaluate(strict, "ftt") == evaluate(LINK, "ftt")


@pytest.mark.parametrize(
    ("study", "words"),
    [
        ("x: {n: [200, 300]}, fixed: {delay: 1000}", "varies n"),
        ("x: {v: [500, 600]}, curves: {k: [100, 200]}", "varies k"),
        ("x: {v: [500, 600]}, parts: {a: {fixed: {n: 150}}, b: {}}", "varies n"),
        ("kind: optimum, x: {delay: [500, 600]}", "chooses n"),
        ("x: {delay: [500, 600]}", None),
        ("x: {v: [500, 600]}, curves: [{}, {code: normal, n: [100, 150]}]", None),
    ],
)
def test_a_study_keeps_a_curve_at_one_size(load, tmp_path, study, words):
    (tmp_path / "c.csv").write_text("SNR (dB),FER\n4,0.5\n9,1e-7\n")
    text = f"link: {{code: c.csv}}\nstudies: {{s: {{{study}}}}}"
    if words:
        with pytest.raises(InputError, match=f"{words}, but c.csv is a measured curve"):
            load(text)
    else:
        assert "2 rows" in load(text).read[0]


def test_no_parameter_is_ignored_in_silence():
    assert Link(fading="rician", rician_factor=3, m=3).inert == {"m": "fading=nakagami"}
    assert Link(m=3, code_series="A").inert == {"code_series": "code=FILE"}
    assert Link(harvester=made_up_curve(), saturation_power=1e-6).harvester_curve.output(1) == 1e-6
    with pytest.raises(InputError, match="saturation_power cannot cap"):
        Link(harvester=Linear(0.1, 0.0), saturation_power=1e-6)


def test_a_study_refuses_a_target_only_where_it_is_used(load, tmp_path):
    (tmp_path / "c.csv").write_text("SNR (dB),FER\n4,0.5\n9,1e-3\n")
    text = "link: {code: c.csv}\nstudies: {s: {x: {v: [500, 600]}, protocols: [%s]}}"
    assert "s" in load(text % "htt").studies
    with pytest.raises(InputError, match=r"in s: c\.csv: the curve ends"):
        load(text % "htt, fb-ftt")
