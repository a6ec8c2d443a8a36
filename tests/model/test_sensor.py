"""The parameters that describe a sensor by its data sheets."""

import json
import math
import pickle

import numpy as np
import pytest

from wpcn import InputError, Link, ModelWarning, evaluate
from wpcn.model.cautions import cautions, cautions_among
from wpcn.model.fit import check_varied
from wpcn.model.path_gain import nearest_distance
from wpcn.model.paths import is_tuned, refuse_new_rules
from wpcn.model.protocols import PROTOCOLS

# fmt: off
VALUES = {
    "carrier": 915e6, "reference_loss": "free-space", "path_loss_exponent": 2, "distance": 8,
    "downlink_gain": 6, "charger_duty": 1, "period": 1, "capacitance": 0.05, "max_voltage": 1.25,
    "turn_on_voltage": 1.25, "min_voltage": 1.02, "boot_energy": 1e-4, "reciprocal": False,
    "uplink_carrier": 2.44e9, "uplink_gain": 0, "code": "oqpsk", "k": 240, "bit_rate": 250e3,
    "receiver_sensitivity": 1e-12, "transmit_power": 1e-3, "transmit_draw": 0.015, "attempts": 3,
}
# fmt: on
SENSOR = Link(**VALUES)


def decibels(ratio):
    return 10 * math.log10(ratio)


def test_the_link_budget_is_that_of_friis():
    # 20·log10(d/m) + 20·log10(f/MHz) − 27.552 dB
    assert decibels(SENSOR.path_loss) == pytest.approx(2 * decibels(8 * 915) - 27.552 - 6, abs=1e-3)
    assert decibels(SENSOR.uplink_loss) == pytest.approx(2 * decibels(8 * 2440) - 27.552, abs=1e-3)
    assert SENSOR.harvest_energy == pytest.approx(0.11 * 3 / SENSOR.path_loss)
    assert Link(downlink_gain=3).uplink_loss == Link(downlink_gain=3).path_loss


def test_the_times_of_a_round():
    assert (SENSOR.n, SENSOR.channel_use_time, SENSOR.harvest_time) == (240, 4e-6, 1)
    assert Link(bit_rate=1e4).channel_use_time * 200 == pytest.approx(312 / 1e4)
    link = Link(attempts=3)
    assert (link.delay, link.round_time, link.harvest_time) == pytest.approx((1400, 0.014, 0.008))
    assert link.replace(charger_duty=0.5).harvest_time == pytest.approx(0.007)
    assert link.replace(charger_duty=1, period=0.006).harvest_time == 0.006


@pytest.mark.parametrize("code", ["oqpsk", "fsk"])
@pytest.mark.parametrize("gap", [0, 3])
def test_a_packet_at_the_sensitivity_has_the_stated_error(code, gap):
    link = SENSOR.replace(code=code, coding_gap=gap, k=64, sensitivity_bits=64)
    assert link.channel_code.error(1e-12 / link.noise_power) == pytest.approx(0.01)


def test_the_levels_of_the_capacitor():
    assert SENSOR.turn_on_level == SENSOR.battery
    lower = SENSOR.replace(turn_on_voltage=1.1)
    charges = np.array([lower.charge_floor, 0, lower.turn_on_level, lower.battery])
    assert lower.voltage_at(charges) == pytest.approx([0, 1.02, 1.1, 1.25], abs=1e-7)
    by_charge = SENSOR.replace(turn_on_charge=1e-3)
    assert (by_charge.turn_on_level, by_charge.charge_floor) == (1e-3, 0)
    with pytest.raises(InputError, match="needs a capacitor"):
        Link().voltage_at(0.0)


@pytest.mark.parametrize(
    "change",
    [
        {"carrier": 868e6},
        {"bit_rate": 1e6},
        {"k": 80},
        {"code": "fsk"},
        {"coding_gap": 2},
        {"capacitance": 1e-3},
    ],
    ids=str,
)
def test_derived_values_follow_a_change(change):
    wanted = Link(**VALUES | change)
    assert wanted.derived != SENSOR.derived
    assert SENSOR.replace(distance=3).replace(distance=8, **change) == wanted
    assert Link(**pickle.loads(pickle.dumps(SENSOR.as_dict())) | change) == wanted
    assert pickle.loads(pickle.dumps(SENSOR)).replace(**change) == wanted


def test_a_link_is_rebuilt_from_its_values_and_from_its_text():
    copies = Link(**json.loads(json.dumps(SENSOR.as_dict()))), eval(repr(SENSOR))
    assert {SENSOR, *copies} == {SENSOR}
    assert {type(getattr(SENSOR, name)) for name in SENSOR.derived} == {int, float}


def test_a_capacitor_tells_links_apart_only_where_it_has_a_floor():
    one = {"capacitance": 1.0, "max_voltage": 5.0, "min_voltage": 4.0}
    other = {"capacitance": 1.0, "max_voltage": 3.0, "min_voltage": 0.0}
    assert Link(**one).as_dict() == Link(**other).as_dict() == Link(battery=4.5).as_dict()
    assert Link(**one, turn_on_voltage=5) != Link(**other, turn_on_voltage=3)
    assert Link(**one).replace(distance=3).replace(capacitance=2).battery == 9
    assert Link(**one).replace(battery=1).capacitor == {}
    assert Link(**one).replace(capacitance=None) == Link()
    assert Link().replace(battery=math.inf, **one).battery == 4.5


@pytest.mark.parametrize(
    ("change", "gone"),
    [
        ({"noise_power": 1e-13}, "receiver_sensitivity"),
        ({"channel_use_time": 1e-6}, "bit_rate"),
        ({"amplifier_efficiency": 0.2}, "transmit_draw"),
        ({"turn_on_charge": 1e-3}, "turn_on_voltage"),
    ],
)
def test_a_value_replaces_the_other_way_to_give_it_and_is_refused_beside_it(change, gone):
    link = SENSOR.replace(**change)
    assert (getattr(link, gone), link.as_dict() | change) == (None, link.as_dict())
    assert link.replace(**{gone: VALUES[gone]}) == SENSOR
    with pytest.raises(InputError, match=f"either {next(iter(change))}.* or {gone}"):
        Link(**VALUES | change)


def test_extra_loss_acts_on_both_paths():
    lossy = SENSOR.with_extra_loss(10).replace(distance=8)
    wanted = 10 * SENSOR.path_loss, 10 * SENSOR.uplink_loss
    assert (lossy.path_loss, lossy.uplink_loss) == pytest.approx(wanted)
    assert lossy.replace(reference_loss=SENSOR.reference_loss) == SENSOR


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"turn_on_charge": 1}, "turn_on_charge must be at most the capacity"),
        ({"turn_on_charge": 1e-4}, "turn_on_charge must be above boot_energy"),
        ({"capacitance": 1e-4}, "turn_on_voltage at this capacitance must be above boot_energy"),
        ({"turn_on_voltage": 1.3}, "at most max_voltage"),
        ({"turn_on_voltage": 1.02}, "above min_voltage"),
        ({"battery": 1}, "turn_on_voltage needs a capacitor"),
        ({"reciprocal": True}, "uplink_carrier needs reciprocal=false"),
        ({"reciprocal": True, "uplink_carrier": None, "hopping": True}, "hopping needs recip"),
        ({"carrier": None, "reference_loss": 1e3}, "uplink_carrier needs a carrier"),
        ({"carrier": None, "uplink_carrier": None}, "free-space needs a carrier"),
        ({"carrier": 915}, "check the unit of the carrier, 915 Hz"),
        ({"transmit_draw": 1e-4}, "transmit_draw must be at least the transmit_power"),
        ({"retry_boost": -3}, "no retry_boost.*transmit_draw=none"),
        ({"peak_power": 1e-4}, "transmit_power must be at most peak_power"),
        ({"period": 2e-3}, "0.00288 s of attempts·n"),
        ({"period": 5e-3, "charger_duty": None}, r"0.00608 s of v \+ attempts·n"),
        ({"code": "normal"}, "receiver_sensitivity needs code=oqpsk"),
        ({"n": 200}, "makes it k = 240, not 200"),
        ({"sensitivity_bits": 1, "sensitivity_error": 0.6}, "sensitivity_error must be below 0.5"),
        ({"downlink_gain": 50}, "path gain is above 1.*downlink_gain=50 dB"),
        ({"uplink_gain": 60}, "path gain is above 1.*uplink_gain=60 dB"),
        ({"fading": "none", "correlation": 0.5}, "not fading=none"),
        ({"attempts": 9}, "attempts must be at least 1 and at most 8"),
    ],
)
def test_a_contradiction_is_refused_by_name(change, words):
    with pytest.raises(InputError, match=words):
        SENSOR.replace(**change)


@pytest.mark.parametrize("gain", [0, 30])
def test_the_nearest_distance_is_the_least_that_is_allowed(gain):
    link = SENSOR.replace(uplink_gain=gain)
    nearest = link.replace(distance=nearest_distance(link))
    assert min(nearest.path_loss, nearest.uplink_loss) == pytest.approx(1)


def test_a_data_sheets_value_does_not_follow_a_sweep():
    check_varied(SENSOR, ["distance"])
    check_varied(SENSOR.replace(circuit_power=0.01), ["transmit_power"])
    with pytest.raises(InputError, match="transmit_draw holds for one transmit_power"):
        check_varied(SENSOR, ["transmit_power"])
    with pytest.warns(ModelWarning, match="holds for one bit rate"):
        check_varied(SENSOR, ["bit_rate"])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"charger_duty": None}, "the charger is on for only 0.32 % of the period"),
        ({"v": 100}, "v has no effect"),
        ({"turn_on_voltage": None}, "boot_energy has no effect"),
        ({"transmit_power": None}, "transmit_draw has no effect"),
        ({"attempts": 1, "acknowledged": False}, "acknowledged has no effect"),
        ({"hopping": True, "fading": "none"}, "hopping has no effect"),
        ({"circuit_power": 0.01, "retry_boost": 3, "peak_power": 2e-3}, "only 2 of 3 attempts"),
        ({"receiver_sensitivity": 3e6}, "check its sign"),
    ],
)
def test_a_likely_slip_gets_one_caution(change, words):
    assert cautions(SENSOR) == []
    [caution] = cautions(SENSOR.replace(**change))
    assert words in caution


def test_a_boot_on_one_link_of_a_sweep_excuses_the_others():
    assert not list(cautions_among([SENSOR, SENSOR.replace(turn_on_charge=0)]))


def test_the_tuned_solver_honours_the_link_budget():
    shared = {"battery": 1e-6, "period": 0.02, "idle_power": 1e-8, "reciprocal": False}
    budget = {"downlink_gain": 10, "uplink_gain": -10, "carrier": 1e9, "uplink_carrier": 2e9}
    link = Link(**shared, **budget, charger_duty=0.5, bit_rate=312e3)
    plain = Link(**shared, charger_power=30, channel_use_time=5e-6, v=2000)
    plain = plain.replace(noise_power=40 * plain.noise_power)
    assert is_tuned(link, PROTOCOLS["fb-ftt"])
    ours, wanted = evaluate(link), evaluate(plain)
    assert 1e-3 < ours.error < 0.99
    assert (ours.error, ours.mean_power) == pytest.approx((wanted.error, wanted.mean_power))


@pytest.mark.parametrize("change", [{"attempts": 2}, {"leakage_power": 1e-9}, {"fading": "none"}])
def test_a_new_rule_is_kept_from_the_tuned_code(change):
    assert not is_tuned(Link(**change), PROTOCOLS["fb-ftt"])
    with pytest.raises(InputError, match=next(iter(change))):
        refuse_new_rules(Link(**change), "the optimal policy")


@pytest.mark.parametrize(
    "harvester",
    [{}, {"saturation_power": 1e-6}, {"sensitivity": 1e-3}, {"harvester": lambda rf: 0.3 * rf}],
)
def test_without_fading_every_gain_is_that_of_the_antennas(harvester):
    link = Link(fading="none", antennas=2, **harvester)
    law, curve = link.fading_law, link.harvester_curve.scaled(link.received_power, 1e-6)
    assert law.quantile(np.array([1e-9, 0.9])).tolist() == [2, 2]
    assert law.cdf(np.array([1.9, 2.1])).tolist() == [0, 1]
    output = float(curve.output(2.0))
    assert curve.moments(law) == pytest.approx([float(output > 0), output, output**2, output**3])
