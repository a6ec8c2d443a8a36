"""Arrays that carry units or masks."""

import numpy as np
import pandas as pd
import pint
import pytest

from wpcn import CodeCurve, HarvesterCurve, InputError, Link

Quantity = pint.UnitRegistry().Quantity
WATTS, SHARES = np.array([1e-5, 1e-4, 1e-3]), np.array([0.1, 0.25, 0.4])
CURVE = HarvesterCurve(WATTS, SHARES)


class Milliwatts(np.ndarray):
    """An array with astropy's interface."""

    unit = "mW"

    def to_value(self, unit):
        if unit != "W":
            raise ValueError(unit)
        return np.asarray(self) / 1e3


class Labelled(np.ndarray):
    """An array that names a unit, and offers no conversion."""

    units = "mW"


@pytest.mark.parametrize(
    "arrays",
    [
        (Quantity(WATTS * 1e3, "mW"), Quantity(100 * SHARES, "percent")),
        (Quantity(np.array([-20.0, -10, 0]), "dBm"), SHARES),
        ([Quantity(10, "uW"), Quantity(0.1, "mW"), 1e-3], list(SHARES)),
        (pd.Series([Quantity(w, "uW") for w in (10, 100, 1000)]), pd.Series(SHARES)),
        [(Quantity(w * 1e6, "uW"), share) for w, share in zip(WATTS, SHARES, strict=True)],
        ((WATTS * 1e3).view(Milliwatts), SHARES),
    ],
)
def test_units_are_converted(arrays):
    assert Link(harvester=arrays).harvester == CURVE


def test_an_output_and_a_codes_levels_are_converted_too():
    assert HarvesterCurve(WATTS, output_power=Quantity(WATTS * SHARES * 1e6, "uW")) == CURVE
    code = CodeCurve(Quantity(np.array([0.0, 10]), "dB"), Quantity(np.array([50, 1]), "percent"))
    assert code == CodeCurve([1, 10], [0.5, 0.01])


@pytest.mark.parametrize(
    "arrays",
    [
        (Quantity(WATTS, "V"), SHARES),
        (Quantity(WATTS, "mW/cm**2"), SHARES),
        (WATTS, Quantity(SHARES, "mW")),
        (WATTS, SHARES.view(Milliwatts)),
        (WATTS.view(Labelled), SHARES),
        Quantity(np.column_stack([WATTS, SHARES]), "mW"),
    ],
)
def test_a_unit_that_cannot_be_converted_is_refused(arrays):
    with pytest.raises(InputError, match=r"has the unit .* cannot be converted"):
        Link(harvester=arrays)


def test_masked_rows_are_left_out_and_named():
    watts, shares = np.append(WATTS, 1e-2), np.ma.masked_greater([*SHARES, 0.99], 0.9)
    for arrays in (
        (watts, shares),
        (watts, list(shares)),
        np.ma.column_stack([watts, shares]),
        (watts, Quantity(100 * shares, "percent")),
    ):
        link = Link(harvester=arrays)
        assert link.harvester == CURVE
        assert link.what_was_read()[-1] == "left out index 3, where a value is masked"
    errors = np.ma.masked_less([0.5, 0.1, 1e-9], 1e-6)
    assert CodeCurve([1, 2, 3], errors) == CodeCurve([1, 2], [0.5, 0.1])


def test_astropys_quantities_columns_and_masks():
    units = pytest.importorskip("astropy.units")
    table = pytest.importorskip("astropy.table")
    masked = pytest.importorskip("astropy.utils.masked")
    assert HarvesterCurve(WATTS * 1e3 * units.mW, 100 * SHARES * units.percent) == CURVE
    assert HarvesterCurve([-20, -10, 0] * units.dB(units.mW), SHARES) == CURVE
    hidden = masked.Masked([10, 100, 1000, 5] * units.uW, mask=[0, 0, 0, 1])
    assert Link(harvester=(hidden, [*SHARES, 0.9])).harvester == CURVE
    for wrong in (WATTS * units.V, table.Column(WATTS, unit="mW")):
        with pytest.raises(InputError, match="cannot be converted"):
            HarvesterCurve(wrong, SHARES)
