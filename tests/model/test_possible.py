"""Links that nature does not allow are refused, and those that stretch the model are named."""

import math
import re

import pytest
from scipy import special

from wpcn import InputError, Link, ModelWarning, evaluate
from wpcn.cli.answers import optimize_answer, point_answer, size_answer
from wpcn.model.cautions import cautions

APART = {"reciprocal": False}
MOVING = ["speed=20km/h", "carrier=2GHz"]


@pytest.mark.parametrize(
    ("change", "name"),
    [
        ({"distance": 0.05}, "distance"),
        ({"reference_loss": 1e-3}, "distance"),
        ({"distance": 0.5, "antennas": 13}, "distance"),
        ({"uplink_distance": 0.2, **APART}, "uplink_distance"),
        ({"uplink_distance": 0.5, "antennas": 13, **APART}, "uplink_distance"),
        ({"distance": 0.2, "uplink_distance": 5, **APART}, "distance"),
    ],
)
def test_a_path_gain_above_one_is_refused_with_the_least_distance(change, name):
    with pytest.raises(InputError, match=f"path gain is above 1.*: {name} must be") as refusal:
        Link(**change)
    least = float(re.search(r"at least (\S+) m", str(refusal.value))[1])
    link = Link(**change | {name: least})
    assert link.antennas / min(link.path_loss, link.uplink_loss) == pytest.approx(1, abs=3e-3)


def test_a_path_gain_of_one_is_allowed():
    assert Link(distance=1, reference_loss=4, antennas=4).path_loss == 4


def test_a_config_is_refused_at_the_near_end_of_an_axis(load):
    with pytest.raises(InputError, match="in s: the mean path gain is above 1"):
        load("studies: {s: {x: {distance: {from: 0.1, to: 9, points: 5}}}}")


def test_each_path_below_the_reference_distance_warns(load):
    assert cautions(Link(distance=1, uplink_distance=1, **APART)) == []
    with pytest.warns(ModelWarning, match="^distance 0.5 m is below the 1 m reference"):
        evaluate(Link(distance=0.5))
    with pytest.warns(ModelWarning) as caught:
        load(
            "link: {reciprocal: false}\nstudies: {s: {kind: optimum, x: {distance: [0.5, 2]},"
            " fixed: {delay: 1000, uplink_distance: 0.7, k: 40}}}"
        )
    assert [str(each.message).split()[1] for each in caught] == ["distance", "uplink_distance"]


def test_a_loss_with_the_wrong_sign_warns():
    (caution,) = cautions(Link(reference_loss=0.01))
    assert "-20 dB" in caution


def test_a_logistic_harvester_that_gives_more_than_it_receives_warns():
    link = Link(
        harvester="logistic",
        saturation_power=0.024,
        harvester_steepness=150,
        harvester_midpoint=0.014,
    )
    assert cautions(link) == []
    (caution,) = cautions(link.replace(harvester_steepness=1500, harvester_midpoint=0.0022))
    assert "efficiency of 1" in caution


def test_nothing_moves_faster_than_light():
    with pytest.raises(InputError, match="speed must be"):
        point_answer(["speed=4e8", "carrier=1"], "htt", "exact", {})


@pytest.mark.parametrize("period", [None, 10.0])
@pytest.mark.parametrize("phase", [0.1, 1.52, 1.53, 2.33, 3.8, 7.0, 100])
def test_a_round_warns_once_its_correlation_is_below_a_half(phase, period):
    speed = phase * 299_792_458 / (2 * math.pi * 2e9 * 0.01)
    found = [each for each in cautions(Link(period=period), speed, 2e9) if "constant" in each]
    assert len(found) == (special.j0(phase) < 0.5)
    assert all(f"{special.j0(phase):.3g}" in each for each in found)


@pytest.mark.parametrize(
    "answer",
    [
        lambda: point_answer(MOVING, "htt", "exact", {}),
        lambda: optimize_answer(MOVING, "htt", "1000", "1"),
        lambda: size_answer(MOVING, "htt", "v", "0.2"),
        lambda: size_answer(MOVING, "fb-ftt", "battery", "1e-6"),
    ],
    ids=["point", "optimize", "size", "infeasible"],
)
def test_each_command_warns_of_a_channel_that_changes_within_a_round(answer):
    with pytest.warns(UserWarning) as caught:
        said = answer()["warnings"]
    assert said == [str(each.message) for each in caught]
    assert "correlation across a round" in said[0]


def test_a_study_of_optima_is_judged_by_its_delay(load):
    text = "link: {speed: 20 km/h, carrier: 2 GHz, v: 100, period: 1 s}\n"
    text += "studies: {s: {kind: optimum, x: {delay: [400, DELAY]}, fixed: {period: null}}}"
    with pytest.warns(ModelWarning) as caught:
        load(text.replace("DELAY", "1000"))
    assert any(str(each.message).startswith("s: v + n = 1000 is so long") for each in caught)
