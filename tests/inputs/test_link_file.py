"""A link from a file and from the words that change it."""

import pytest

from wpcn import InputError, Link, load_link, parse_link
from wpcn.inputs.link_file import read_link

from support import ROOT

SENSOR = """\
link:
  carrier: 915 MHz
  reference_loss: free-space
  downlink_gain: 6 dBi
  harvester: curves/a harvester.csv
  code: oqpsk
  k: 30 bytes
  bit_rate: 250 kbit/s
  receiver_sensitivity: -90 dBm
  transmit_power: 0 dBm
  transmit_draw: 5 mA at 3 V
"""


@pytest.fixture
def path(tmp_path):
    (tmp_path / "curves").mkdir()
    (tmp_path / "curves/a harvester.csv").write_text("Pin (dBm),PCE (%)\n-20,5\n-10,30\n0,45\n")
    (tmp_path / "sensor.yaml").write_text(SENSOR)
    return tmp_path / "sensor.yaml"


def test_a_file_is_read_with_its_units_and_its_own_paths(path):
    link = load_link(str(path))
    assert (link.downlink_gain, link.n, link.bit_rate, link.transmit_draw) == (6, 240, 25e4, 0.015)
    assert link.harvester.name == "a harvester.csv"
    assert load_link(path, distance="3 m", carrier=868e6) == link.replace(distance=3, carrier=868e6)


def test_a_whole_config_is_a_link_file_whose_defaults_give_way():
    assert load_link(ROOT / "config.yaml") == Link()
    sensor = {"code": "fsk", "bit_rate": 1e5, "receiver_sensitivity": 1e-12}
    assert load_link(ROOT / "config.yaml", **sensor) == Link(**sensor)


def test_defaults_that_stay_listed_in_a_config_give_way(load):
    listed = "link: {n: 200, noise_power: -76 dBm, channel_use_time: 10 us, code: fsk, "
    link = load(listed + "bit_rate: 1e5, receiver_sensitivity: -90 dBm}").link
    assert link == Link(code="fsk", bit_rate=1e5, receiver_sensitivity=1e-12)


def test_a_later_layer_replaces_the_other_way_to_give_a_value(load):
    later = {"code": "fsk", "receiver_sensitivity": 1e-12, "circuit_power": 1e-3}
    text = "link: {n: 350, noise_power: -80 dBm, transmit_draw: 1 mW}"
    assert load(text, link=later).link == Link(**later)


@pytest.mark.parametrize(
    ("words", "change"),
    [
        ("transmit_draw=none", {"transmit_draw": None}),
        ("circuit_power=4 mA at 3 V", {"transmit_draw": None, "circuit_power": 0.012}),
        ("noise_power=-100dBm", {"receiver_sensitivity": None, "noise_power": 1e-13}),
        ("reference_loss=30dB carrier=1GHz", {"reference_loss": 1e3, "carrier": 1e9}),
        ("k=80 speed=1", {"k": 80}),
    ],
)
def test_pairs_change_the_file(path, words, change):
    assert read_link(path, words.split())[0] == load_link(path).replace(**change)


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        ("n=200", "either n, or an uncoded radio"),
        ("noise_power=-76dBm receiver_sensitivity=-90dBm", "either noise_power, or receiver_sens"),
        ("circuit_power=1mW transmit_draw=9mW", "transmit_draw=none unsets it"),
        ("reference_loss=freespace", "a number or free-space"),
        ("distance=none", "distance must be a number"),
        ("idle_power=1uA", "that is a current, so add its voltage"),
        ("idle_power=1uA at 3", "each with its unit"),
        ("idle_power=-1uA at -3V", "each with its unit"),
        ("coding_gap=2dBi", "wrong unit"),
    ],
)
def test_pairs_that_make_no_sense_are_refused(path, words, complaint):
    with pytest.raises(InputError, match=complaint):
        read_link(path, words.split())


@pytest.mark.parametrize("text", ["5 mA at 3 V", "5mA@3V", "5000 µA AT 3000 mV", "0.005 A @ 3 V"])
def test_a_power_may_be_a_current_at_a_voltage(text):
    assert parse_link(idle_power=text).idle_power == 0.015
    assert read_link(None, f"idle_power={text}".split())[0].idle_power == 0.015


def test_a_range_may_be_of_currents(load):
    axis = "{idle_power: {from: 1 uA at 2 V, to: 3 uA at 2 V, step: 1 uA at 2 V}}"
    study = load(f"studies: {{s: {{x: {axis}}}}}").studies["s"]
    assert study.parts[0].axes[0].values == [2e-6, 4e-6, 6e-6]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("", "has no `link:`"),
        ("distance: 3", "yaml:1: distance belongs under `link:`"),
        ("link: 3", "yaml:1: link must hold"),
        ("link:\n  distnce: 3", "yaml:2: .*did you mean 'distance'"),
    ],
)
def test_a_file_without_a_link_says_so(path, text, complaint):
    path.write_text(text)
    with pytest.raises(InputError, match=complaint):
        load_link(path)
