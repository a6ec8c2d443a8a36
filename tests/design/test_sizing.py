import numpy as np
import pytest

from wpcn import Infeasible, Link, ModelWarning, evaluate, size


@pytest.mark.parametrize(
    ("parameter", "meaner"), [("charger_power", 0.999), ("distance", 1.001), ("battery", 0.999)]
)
@pytest.mark.parametrize(
    ("protocol", "error", "fixed"),
    [("fb-ftt", 1e-3, None), ("fb-ftt", 1e-3, 1e-4), ("fb-ftut", 1e-3, None), ("htt", 0.2, None)],
)
def test_the_answer_meets_the_target_and_nothing_meaner_does(
    parameter, meaner, protocol, error, fixed
):
    design = size(
        Link(charger_power=8, battery=1e-6), parameter, error, protocol, target_error=fixed
    )
    assert evaluate(design.link, protocol).error == design.error <= error
    assert fixed in (None, design.target_error)
    worse = design.link.replace(**{parameter: getattr(design.link, parameter) * meaner})
    targets = [fixed] if fixed else [*np.geomspace(1e-3 * error, error, 40), design.target_error]
    assert min(evaluate(worse.replace(target_error=x), protocol).error for x in targets) > error


def test_an_unlimited_battery_needs_just_the_energy_balance():
    design = size(Link(), "charger_power", 1e-6, target_error=1e-6)
    assert design.error == 1e-6
    assert (
        evaluate(design.link.replace(charger_power=design.link.charger_power * 0.9999)).outage > 0
    )


@pytest.mark.parametrize(
    ("link", "parameter", "options", "limit"),
    [
        (Link(battery=1e-7), "charger_power", {}, "battery"),
        (Link(), "battery", {}, "harvest"),
        (Link(), "distance", {"target_error": 1e-3}, "target_error"),
        (Link(), "distance", {"protocol": "ftt"}, "protocol"),
    ],
)
def test_an_unreachable_target_names_its_limit(link, parameter, options, limit):
    with pytest.raises(Infeasible, match=f"the {limit} limits it") as failure:
        size(link, parameter, 1e-6, **options)
    assert failure.value.limit == limit
    assert failure.value.least_error > 1e-6


@pytest.mark.parametrize(
    ("parts", "margin"),
    [
        ({}, 0),
        ({"antennas": 4}, 0),
        ({"battery": 1e-3}, 3),
        ({"reciprocal": False, "uplink_distance": 5}, 0),
    ],
)
def test_the_distance_stops_where_the_path_gain_is_one(parts, margin):
    link = Link(charger_power=1e-7, **parts)
    least = (link.antennas / link.reference_loss) ** (1 / 3)
    with pytest.raises(Infeasible, match=f"down to {least:.4g} m, where the mean path") as failure:
        size(link, "distance", 1e-3, "htt", margin=margin)
    assert failure.value.limit == "path_gain"


@pytest.mark.parametrize("margin", [0, 3])
@pytest.mark.parametrize("start", [0.21544346900319, 9.8])
def test_an_edge_just_short_of_that_limit_is_found_with_a_warning(start, margin):
    edge = Link(charger_power=1e-4, distance=0.2156)
    with pytest.warns(ModelWarning, match="reference distance"):
        goal = evaluate(edge.with_extra_loss(margin), "htt").error
    with pytest.warns(ModelWarning, match="reference distance"):
        found = size(edge.replace(distance=start), "distance", goal, "htt", margin=margin)
    assert found.link.distance == pytest.approx(0.2156, rel=1e-4)
