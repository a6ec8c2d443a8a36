import math

import numpy as np
import pytest

from wpcn import Infeasible, InputError, Link, evaluate, optimize, size
from wpcn.design.margin import slack_of
from wpcn.design.objective import Objective
from wpcn.model.harvester.measured import Measured
from wpcn.model.protocols import PROTOCOLS

from devices import made_up_curve

pytestmark = pytest.mark.filterwarnings(
    r"ignore:n = \d+ is below 100:wpcn.ModelWarning",
    "ignore:the charger is on for only:wpcn.ModelWarning",
)

TWO_HUMPS = Measured(
    (1e-6, 1e-5, 2e-5, 4e-5, 2e-4, 6e-4, 2e-3, 1e-2), (0.1, 0.5, 0.5, 0.01, 0.002, 0.1, 1e-4, 1e-5)
)
HUMPED = Link(harvester=TWO_HUMPS, m=20, battery=1e-6, target_error=1e-4)


def errors(link, name, values, protocol="fb-ftt"):
    return np.array([evaluate(link.replace(**{name: x}), protocol).error for x in values])


def errors_with(link, losses, protocol):
    return np.array([evaluate(link.with_extra_loss(x), protocol).error for x in losses])


def random_device(seed):
    draw = np.random.default_rng(seed)
    ranges = {
        "period": (0.02, 0.1),
        "self_discharge_time": (1, 1e3),
        "idle_power": (1e-9, 3e-7),
        "circuit_power": (1e-8, 3e-6),
        "amplifier_efficiency": (0.4, 1),
        "peak_power": (1e-4, 1e-2),
        "saturation_power": (1e-5, 1e-3),
    }
    ranges = {name: ends for name, ends in ranges.items() if draw.random() < 0.5}
    ranges |= {"charger_power": (3, 30), "battery": (1e-7, 3e-6), "m": (1, 8)}
    values = {name: math.exp(draw.uniform(*np.log(ends))) for name, ends in ranges.items()}
    curve = made_up_curve(5, seed) if draw.random() < 0.5 else "linear"
    return Link(**values, harvester=curve, target_error=1e-3)


@pytest.mark.parametrize("protocol", ["fb-ftt", "fb-ftut", "htt", "ftt"])
@pytest.mark.parametrize(
    ("seed", "name"), list(enumerate(["charger_power", "distance", "battery", "v", "peak_power"]))
)
def test_no_meaner_value_works_on_a_random_device(seed, name, protocol):
    link = random_device(seed)
    goal = min(1.02 * evaluate(link, protocol).error, 0.99)
    design = size(link, name, goal, protocol, target_error=link.target_error)
    assert evaluate(design.link, protocol).error == design.error <= goal
    value, shares = getattr(design.link, name), np.geomspace(0.05, 0.9999, 6)
    meaner = value / shares if name == "distance" else value * shares
    meaner = np.floor(meaner).clip(1) if name == "v" else meaner
    assert errors(design.link, name, meaner, protocol).min() > goal


@pytest.mark.parametrize("start", [0.01, 60, 1e5])
def test_the_first_of_two_windows_is_found_from_any_start(start):
    powers = np.geomspace(0.3, 1000, 40)
    works = errors(HUMPED, "charger_power", powers, "htt") <= 0.05
    assert np.diff(works).sum() >= 3
    found = size(HUMPED.replace(charger_power=start), "charger_power", 0.05, "htt").link
    assert powers[works.argmax() - 1] < found.charger_power <= powers[works.argmax()]


def test_a_margin_wider_than_a_window_skips_it():
    plain = size(HUMPED, "charger_power", 0.05, "htt")
    design = size(HUMPED, "charger_power", 0.05, "htt", margin=4)
    assert design.link.charger_power > 10 * plain.link.charger_power
    assert errors_with(design.link, np.linspace(0, 4, 13), "htt").max() <= 0.05


def test_the_slack_is_the_first_doubling():
    link = HUMPED.replace(charger_power=60, noise_power=1e-11)
    result = evaluate(link, "htt")
    slack, _ = slack_of(link, Objective(PROTOCOLS["htt"]), result)
    found = errors_with(link, slack * np.append(np.linspace(0, 0.99, 12), 1.01), "htt")
    assert found[:-1].max() < 2 * result.error < found[-1]


def test_a_peak_can_meet_what_an_unlimited_one_misses():
    goal = 0.95 * evaluate(Link()).error
    design = size(Link(), "peak_power", goal, target_error=1e-6)
    assert design.error <= goal < errors(Link(), "peak_power", [0.999 * design.link.peak_power])[0]


def test_the_least_error_is_the_best_of_a_curve_not_its_end():
    with pytest.raises(Infeasible) as failure:
        size(HUMPED, "charger_power", 1e-15, "htt")
    least = errors(HUMPED, "charger_power", np.geomspace(0.3, 1e4, 60), "htt").min()
    assert failure.value.limit == "harvester"
    assert 0 < failure.value.least_error <= least


@pytest.mark.parametrize(
    ("name", "limit", "value"),
    [
        ("charger_power", "peak_power", 1e-4),
        ("charger_power", "saturation_power", 1e-6),
        ("v", "period", 0.01),
        ("battery", "idle_power", 3e-5),
        ("battery", "circuit_power", 1e-4),
        ("battery", "self_discharge_time", 0.01),
        ("battery", "amplifier_efficiency", 0.2),
    ],
)
def test_the_part_that_limits_is_named_among_harmless_ones(name, limit, value):
    harmless = {"peak_power": 1.0, "circuit_power": 1e-9, "amplifier_efficiency": 0.99}
    link = Link(charger_power=2 if name == "v" else 6, **harmless | {limit: value})
    with pytest.raises(Infeasible, match=f"the {limit} limits it") as failure:
        size(link, name, 1e-5, target_error=1e-6)
    assert failure.value.limit == limit
    assert failure.value.least_error > 1e-5


def test_v_fills_the_period_and_stops_at_one():
    least = size(Link(), "v", 1e-6).v
    assert size(Link(period=(least + 200) * 1e-5), "v", 1e-6).v == least
    assert size(Link(charger_power=1e5), "v", 1e-3).v == 1


@pytest.mark.parametrize("protocol", ["fb-ftt", "fb-ftut", "htt"])
@pytest.mark.parametrize("part", [{"circuit_power": 2e-5}, {"peak_power": 3e-6}])
def test_the_joint_optimum_of_a_device_beats_a_grid(part, protocol):
    link = Link(k=24, battery=4e-9, charger_power=5, **part)
    best = optimize(link, protocol, delay=60)
    targets = [0.3, 0.03, 0.003, best.target_error] if "fb" in protocol else [1e-6]
    for n in {*range(3, 60, 8), best.n - 1, min(best.n + 1, 59)}:
        found = errors(link.replace(n=n, v=60 - n), "target_error", targets, protocol)
        assert best.error <= found.min() * (1 + 2e-5)


def test_a_period_shorter_than_the_delay_is_refused():
    with pytest.raises(InputError, match=r"period must be at least the 0\.02 s of a delay of 2000"):
        optimize(Link(period=0.01), delay=2000)
