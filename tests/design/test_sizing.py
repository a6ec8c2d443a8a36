import numpy as np
import pytest

from wpcn import Infeasible, Link, evaluate, size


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
