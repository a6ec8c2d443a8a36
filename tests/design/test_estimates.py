"""Designs for a link whose sensor only estimates the channel, or combines its attempts."""

import itertools

import pytest

from wpcn import Infeasible, InputError, Link, evaluate, optimize, size
from wpcn.design.aim import aim_of, least_aim, with_aim
from wpcn.design.choices import CHOICES
from wpcn.design.sizable import CHOSEN
from wpcn.explain import bottleneck_of, link_budget_of

AMPLE = Link(n=350, v=650, charger_power=30, csi_error=0.01)
SMALL = Link(n=350, v=650, battery=3e-7, charger_power=6)


def error(link, **changes):
    return evaluate(link.replace(**changes), tolerance=0.01).error


def test_a_config_can_name_every_choice():
    assert tuple(CHOICES) == CHOSEN


@pytest.mark.parametrize("aim", [-1.0, 0.0, 7.0])
def test_an_aim_is_a_margin_or_a_laxer_target(aim):
    link = with_aim(AMPLE, aim)
    assert aim_of(link, AMPLE.target_error) == pytest.approx(aim, abs=1e-6)
    assert (link.fade_margin, link.target_error > 1e-6) == (max(aim, 0), aim < 0)
    assert with_aim(AMPLE, least_aim(AMPLE)).target_error == pytest.approx(0.5, rel=1e-4)


def test_the_link_budget_has_the_margin_and_the_pilots():
    plain = link_budget_of(AMPLE).needs
    needs = link_budget_of(
        AMPLE.replace(fade_margin=10, v=640, pilots=10, receive_power=1e-4)
    ).needs
    assert needs["transmitting"] == pytest.approx(10 * plain["transmitting"])
    assert needs["pilots"] == pytest.approx(1e-6)


@pytest.mark.slow
def test_the_estimate_limits_a_link_with_ample_charge():
    found = bottleneck_of(AMPLE.replace(fade_margin=6), evaluate(AMPLE.replace(fade_margin=6)))
    assert found.name in ("estimate", "fade_margin")
    assert found.errors["estimate"] < found.errors["harvest"] / 3


@pytest.mark.slow
def test_no_charger_makes_up_for_the_estimate_but_a_margin_does():
    with pytest.raises(Infeasible, match=r"channel estimate limits it.*raise fade_margin") as no:
        size(AMPLE.replace(battery=1e-6), "charger_power", 1e-3, target_error=1e-6)
    assert no.value.limit == "estimate"
    assert error(AMPLE, battery=1e-5, fade_margin=5) < 1e-3


@pytest.mark.slow
@pytest.mark.parametrize("power", [1.5, 6])
def test_a_margin_or_a_laxer_target_is_chosen_unasked(power):
    link = SMALL.replace(csi_error=0.05, charger_power=power)
    best = optimize(link)
    assert not (best.link.fade_margin and best.target_error != link.target_error)
    scan = [error(with_aim(link, aim)) for aim in (-1.5, -1, -0.5, 0, 1, 2, 3)]
    assert best.error <= 1.005 * min(scan)


@pytest.mark.slow
def test_pilots_take_their_time_from_the_charging():
    link = SMALL.replace(sensor_noise_power=3e-5)
    best = optimize(link, target_error=1e-6, choose="pilots")
    assert (best.link.delay, best.n) == (1000, 350)
    scan = [error(link, pilots=count, v=650 - count) for count in (1, 30, 100, 200, 300)]
    assert best.error <= 1.005 * min(scan)


@pytest.mark.slow
def test_the_joint_choice_beats_a_grid():
    link = SMALL.replace(attempts=2, combining="incremental", ack_energy=1e-9)
    best = optimize(link, delay=1000, choose="retry_boost")
    grid = itertools.product((200, 275, 350), (1e-3, 0.03, 0.2), (0, 2))
    scan = [error(link, n=n, v=1000 - 2 * n, target_error=t, retry_boost=b) for n, t, b in grid]
    assert best.link.delay == 1000
    assert best.error <= 1.005 * min(scan)


HOPPING = Link(reciprocal=False, hopping=True, transmit_power=1e-5, attempts=2, combining="chase")


@pytest.mark.parametrize(
    ("link", "options", "words"),
    [
        (AMPLE, {"choose": "pilots"}, "without a sensor_noise_power"),
        (AMPLE, {"choose": "pilots", "protocol": "htt"}, "uses no estimate"),
        (AMPLE, {"choose": "fade_margin", "protocol": "htt"}, "not used by htt"),
        (HOPPING, {}, "search with combining=none"),
    ],
)
def test_optimize_refuses_by_name(link, options, words):
    with pytest.raises(InputError, match=words):
        optimize(link, **options)
