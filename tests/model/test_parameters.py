"""Single values as a notebook makes them: nearly whole, with a unit, or masked."""

import numpy as np
import pandas as pd
import pint
import pytest

from wpcn import InputError, Link
from wpcn.kinds.variables import VARIABLES
from wpcn.model.parameters import MARGIN, SAMPLING

KNOWN = VARIABLES | SAMPLING
WHOLE = [each for each in KNOWN.values() if each.whole]


@pytest.fixture(scope="module")
def with_pint():
    return pint.UnitRegistry().Quantity


@pytest.fixture(params=["pint", "astropy"])
def quantity(request, with_pint):
    if request.param == "pint":
        return with_pint
    units = pytest.importorskip("astropy.units")
    return lambda value, unit: value * units.Unit(unit.replace("dBm", "dB(mW)"))


@pytest.mark.parametrize("parameter", WHOLE, ids=lambda each: each.name)
def test_a_nearly_whole_number_is_whole_also_at_the_ends_of_its_range(parameter):
    for end in (int(parameter.low), int(min(parameter.high, 1e9))):
        for side in (-np.inf, np.inf):
            found = parameter.check(np.nextafter(end, side))
            assert (found, type(found)) == (end, int)
    for fraction in (parameter.low + 1e-4, min(parameter.high, 1e12) - 0.5):
        with pytest.raises(InputError, match="whole number"):
            parameter.check(fraction)


def test_a_geometric_range_gives_blocklengths():
    assert [Link(n=n).n for n in np.geomspace(100, 1600, 5)] == [100, 200, 400, 800, 1600]


@pytest.mark.parametrize(
    ("name", "number", "unit", "expected"),
    [
        ("charger_power", 500, "mW", 0.5),
        ("charger_power", 30, "dBm", 1),
        ("distance", 980, "cm", 9.8),
        ("battery", 10, "uJ", 1e-5),
        ("period", 1, "min", 60),
        ("harvester_steepness", 2, "1/mW", 2000),
        ("efficiency", 11, "percent", 0.11),
        ("reference_loss", 30, "dB", 1000),
        ("reference_loss", 30, "", 30),
        ("coding_gap", 3, "dB", 3),
        ("k", 39, "byte", 312),
        ("k", 39, "", 39),
        ("n", 300, "", 300),
    ],
)
def test_a_quantity_is_converted(quantity, name, number, unit, expected):
    assert Link(**{name: quantity(number, unit)}) == Link(**{name: expected})


@pytest.mark.parametrize(
    ("name", "unit"),
    [("distance", "W"), ("distance", ""), ("m", "m"), ("n", "byte"), ("carrier", "rad/s")],
)
def test_a_quantity_of_another_kind_is_refused(quantity, name, unit):
    with pytest.raises(InputError, match=f"^{name} has a unit that cannot be converted"):
        KNOWN[name].check(quantity(25, unit))


def test_several_values_with_a_unit_are_not_one(quantity):
    with pytest.raises(InputError, match="margin must be a number"):
        MARGIN.check(quantity(np.ones(2), "dB"))


@pytest.mark.parametrize("time", [np.timedelta64(5, "ns"), pd.Timedelta(seconds=5)])
def test_a_time_is_not_taken_for_its_count(time):
    with pytest.raises(InputError, match="give a number in s"):
        Link(period=time)


def test_a_masked_value_is_refused_and_an_unmasked_one_is_not(with_pint):
    hidden = np.ma.masked_array(1e-6, mask=True)
    for value in (np.ma.masked, hidden, with_pint(hidden, "W")):
        with pytest.raises(InputError, match="sensitivity is masked"):
            Link(sensitivity=value)
    assert Link(sensitivity=np.ma.masked_array(1e-6, mask=False)).sensitivity == 1e-6
