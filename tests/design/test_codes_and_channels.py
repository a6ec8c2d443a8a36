"""The searches with other codes and channels, against brute force."""

import numpy as np
import pytest

from wpcn import CodeCurve, Infeasible, InputError, Link, evaluate, optimize, size
from wpcn.kinds import link_of

CODE = CodeCurve([2, 3, 4, 4.2, 7], [0.3, 0.02, 0.01, 1e-4, 1e-6])
RICIAN = {"fading": "rician", "rician_factor": 10.0}
APART = {"reciprocal": False, "uplink_distance": 12.0}


@pytest.mark.parametrize(
    "parts",
    [{"code": CODE}, {"code": CODE, "charger_power": 1.5}, {"code": "converse"}, RICIAN, APART],
)
def test_no_target_beats_the_optimum(parts):
    link = Link(battery=3e-6, **parts)
    targets = [*np.geomspace(1e-6, 0.5, 12), *CODE.error]
    least = min(evaluate(link.replace(target_error=each)).error for each in targets)
    assert optimize(link).error <= least * (1 + 1e-4)


@pytest.mark.parametrize("parts", [{"code": CODE}, RICIAN | {"antennas": 2}, APART])
def test_the_sized_distance_is_the_edge(parts):
    found = size(Link(battery=1e-5, **parts), "distance", 1e-3)
    assert (
        found.error
        <= 1e-3
        < optimize(found.link.replace(distance=1.001 * found.link.distance)).error
    )
    assert found.link.uplink_distance == parts.get("uplink_distance")


@pytest.mark.parametrize(("code", "least"), [(CODE, 1e-6), ("achievable", 1e-12)])
def test_the_least_target_of_a_code_is_a_limit(code, least):
    best = optimize(Link(code=code, charger_power=30, target_error=1e-15))
    assert best.bound
    assert best.target_error == pytest.approx(least, rel=1e-12, abs=0)
    with pytest.raises(Infeasible) as caught:
        size(Link(code=code), "charger_power", least / 2)
    assert (caught.value.limit, caught.value.least_error) == ("code", least)


@pytest.mark.parametrize(
    ("code", "error", "bound"),
    [(CODE, 1e-6, True), (CODE, 1e-3, False), (CodeCurve([3, 7], [0.02, 1e-6]), 0.3, True)],
)
def test_a_size_is_a_bound_at_either_end_of_a_curve(code, error, bound):
    link = Link(code=code)
    found = size(link, "charger_power", error)
    assert (found.bound, found.error <= error) == (bound, True)
    assert not size(link, "charger_power", error, target_error=found.target_error).bound


def test_n_stays_within_the_range_of_a_bound():
    best = optimize(Link(code="converse", k=4, charger_power=30), "htt", delay=12)
    assert (best.n, best.bound) == (10, True)
    assert link_of({"code": "converse", "k": 4, "delay": 100}).n == 10


@pytest.mark.parametrize(
    "part", [{"coding_gap": 6.0}, {"reciprocal": False, "uplink_distance": 40.0}, {"code": CODE}]
)
def test_a_code_or_channel_is_named_as_the_limit(part):
    with pytest.raises(Infeasible) as caught:
        size(Link(charger_power=2.5, **part), "battery", 2e-3)
    assert caught.value.limit == list(part)[-1]


def test_what_cannot_be_searched_is_refused():
    with pytest.raises(InputError, match="belongs to one k and n"):
        optimize(Link(code=CODE), delay=1000)
    for search in (optimize, lambda link: size(link, "v", 1e-3)):
        with pytest.raises(InputError, match="search without it"):
            search(Link(correlation=0.5))
