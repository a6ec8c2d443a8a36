import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wpcn import InputError, Link, evaluate, optimize
from wpcn.design.search import minimise

TARGETS = np.geomspace(1e-9, 0.5, 40)
pytestmark = pytest.mark.filterwarnings(r"ignore:n = \d+ is below 100:wpcn.ModelWarning")


@given(st.floats(-60, 60), st.floats(-50, 50), st.floats(0.01, 5), st.sampled_from([1, 2, 4]))
def test_minimise_finds_corners_and_limits(lowest, start, step, power):
    def lopsided(x):
        return (x - lowest) ** power if x > lowest else 30 * (lowest - x) ** power

    found = minimise(lopsided, start, step, (-50, 50), 1e-3)
    assert found == pytest.approx(np.clip(lowest, -50, 50), abs=1.1e-3)


@pytest.mark.parametrize("protocol", ["fb-ftt", "fb-ftut"])
@pytest.mark.parametrize(
    "link",
    [
        Link(battery=1e-7),
        Link(),
        Link(m=0.7, charger_power=20),
        Link(charger_power=0.3),
        pytest.param(Link(n=100, battery=1e-7).with_energies(1e-6, 1e-11, 0.1255), id="two minima"),
    ],
)
def test_the_best_target_beats_a_grid(link, protocol):
    best = optimize(link, protocol)
    near = np.clip(best.target_error * np.array([0.9, 0.99, 1.01, 1.1]), 0, 0.5)
    errors = [evaluate(link.replace(target_error=x), protocol).error for x in [*TARGETS, *near]]
    assert best.error <= min(errors) * (1 + 1e-5)
    assert (best.n, best.v, best.bound) == (link.n, link.v, False)


@pytest.mark.slow
@pytest.mark.parametrize("protocol", ["htt", "ftt", "fb-ftt", "fb-ftut"])
def test_the_joint_optimum_beats_every_split(protocol):
    link = Link(k=24, battery=4e-9, charger_power=5)
    best = optimize(link, protocol, delay=60)
    targets = [*TARGETS[20::2], best.target_error] if "fb" in protocol else [1e-6]
    errors = [
        evaluate(link.replace(n=n, v=60 - n, target_error=x), protocol).error
        for n in range(1, 60)
        for x in targets
    ]
    assert best.n + best.v == 60
    assert best.error == pytest.approx(min(errors), rel=1e-5)


def test_a_fixed_target_and_a_least_n_are_kept():
    best = optimize(Link(battery=1e-6), delay=1000, target_error=1e-4, min_n=500)
    assert (best.target_error, best.n) == (1e-4, 500)


@pytest.mark.parametrize("delay", [None, 1000])
def test_an_optimum_beyond_reach_is_a_bound(delay):
    best = optimize(Link(charger_power=1000), delay=delay)
    assert best.bound
    assert 0 < best.error == evaluate(best.link).error < 1e-19


def test_nothing_to_choose_is_an_error():
    with pytest.raises(InputError, match="nothing to optimise"):
        optimize(Link(), "htt")
    with pytest.raises(InputError, match="delay must exceed"):
        optimize(Link(), delay=3)
