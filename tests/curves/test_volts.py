"""A harvester's output in volts, and statements that contradict a heading."""

from pathlib import Path

import pytest

import wpcn
from wpcn import HarvesterCurve, InputError, Link
from wpcn.curves import CurveFile
from wpcn.inputs.quantities import parse_quantity
from wpcn.model.cautions import cautions
from wpcn.model.harvester.choice import curve_of
from wpcn.model.parts import PARTS

CURVE = HarvesterCurve([1e-5, 1e-4, 1e-3], [0.1, 0.25, 0.4])
VOLTS, MILLIVOLTS = "-20,0.1\n-10,0.5\n0,2\n", "-20,100\n-10,500\n0,2000\n"
"""That curve across 10 kΩ."""


def link_of(text, **options):
    return Link(harvester=CurveFile(Path("c.csv"), text.encode()), **options)


@pytest.mark.parametrize(
    ("text", "stated"),
    [
        ("Pin (dBm),Vout (mV)\n" + MILLIVOLTS, None),
        ("Pin (dBm),Vout (mV)\n" + MILLIVOLTS, "input dBm, output mV"),
        ("Pin dBm,Vout m V\n" + MILLIVOLTS, None),
        ("Power in dBm,Voltage in volts\n" + VOLTS, None),
        ("Pin,V_dc\ndBm,V\n" + VOLTS, None),
        ("Pin (dBm),Vout\n" + VOLTS, "output V"),
        ("Pin (dBm),Vout\n-20,100 mV\n-10,0.5 V\n0,2 V\n", None),
        ("Pin (dBm),Voc (V),Vload (V)\n-20,1,0.1\n-10,2,0.5\n0,4,2\n", None),
        ("Pin (dBm),PCE (%),Vout (V)\n-20,1,0.1\n-10,2,0.5\n0,4,2\n", "output V"),
        (MILLIVOLTS, "1=input dBm, 2=voltage mV"),
    ],
)
def test_volts_are_read_across_the_load(text, stated):
    link = link_of(text, harvester_columns=stated, harvester_load=1e4)
    assert curve_of(link) == CURVE
    assert link.what_was_read()[-1].endswith("across 10000 ohm")
    assert not cautions(link)
    with pytest.raises(InputError, match="is a voltage; give harvester_load"):
        link.replace(harvester_load=None)


@pytest.mark.parametrize(
    ("heading", "stated"),
    [
        ("Pin (dBm),Vout (mV)", "input dBm, output uW"),
        ("Pin (dBm),Vout (mV)", "2=output nW"),
        ("Pin (dBm),Vout (mV)", "input dBm, efficiency %, skip"),
        ("Pin (dBm),Vout", "2=output nW"),
        ("Pin (dBm),Iout (mA)", "2=output nW"),
        ("Pin (dBm),Pdc (nW)", "output mV"),
        ("Pin (mW/cm²),Pdc (nW)", "input dBm"),
        ("S (W m^-2),Pdc (nW)", "1=input dBm"),
        ("E (V/m),Pdc (nW)", "1=input dBm"),
        ("Level (dBµV),Pdc (nW)", "1=input dBm"),
    ],
)
def test_a_statement_cannot_change_a_headings_quantity(heading, stated):
    with pytest.raises(InputError, match=r"another quantity|does not say which column"):
        link_of(f"{heading}\n{MILLIVOLTS}", harvester_columns=stated, harvester_load=1e4)


def test_a_statement_may_correct_a_units_size_with_a_warning():
    link = link_of(
        "Pin (dBm),Vout (V)\n" + MILLIVOLTS, harvester_columns="output mV", harvester_load=1e4
    )
    assert curve_of(link) == CURVE
    assert "not as its heading does" in cautions(link)[0]


def test_a_wrong_or_needless_load_is_named():
    with pytest.raises(InputError, match=r"above 100 %.*harvester_load"):
        link_of("Pin (dBm),Vout (V)\n" + VOLTS, harvester_load=10)
    link = link_of("Pin (dBm),PCE (%)\n" + VOLTS, harvester_load=10)
    assert "harvester_load is not used" in cautions(link)[0]
    link = link_of("Pin (dBm),Vout at 10 kΩ (V)\n" + VOLTS, harvester_load=2e4)
    assert cautions(link) == ["c.csv speaks of 10000 ohm, but harvester_load is 20000 ohm"]
    assert not cautions(link.replace(harvester_load=1e4))


@pytest.mark.parametrize(
    "text", ["10000", "10k", "10 kOhm", "10k\u03a9", "0.01 M\u2126", "10 kiloohm"]
)
def test_a_load_is_written_in_ohms(text):
    assert parse_quantity(PARTS["harvester_load"], text) == 1e4


def test_a_load_is_swept_like_any_parameter():
    link = link_of("Pin (dBm),Vout (V)\n" + VOLTS, harvester_load=1e4)
    table = wpcn.sweep(link, "htt", progress=False, harvester_load=[1e4, 2e4])
    assert table.harvester_load.tolist() == [1e4, 2e4]
    assert table.mean_power[0] == pytest.approx(2 * table.mean_power[1])


def test_a_config_gives_the_load(load, tmp_path):
    (tmp_path / "c.csv").write_text("Pin (dBm),Vout (V)\n" + VOLTS)
    study = "studies: {s: {x: {harvester_load: [10 kohm, 20 kohm]}}}"
    config = load(f"link: {{harvester: c.csv, harvester_load: 10 kΩ}}\n{study}")
    assert curve_of(config.link) == CURVE
    assert [*config.studies["s"].parts[0].axes[0].values] == [1e4, 2e4]
