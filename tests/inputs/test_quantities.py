import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from wpcn import InputError, Link
from wpcn.inputs import units
from wpcn.inputs.assignments import parse_assignments
from wpcn.inputs.quantities import parse_quantity
from wpcn.model.parameters import LINK_KEYS, SAMPLING, Parameter, by_name

KNOWN = LINK_KEYS | SAMPLING
KNOWN |= by_name(*(Parameter(unit, "", unit) for unit in ("F", "V", "1/W", "ratio")))


@pytest.mark.parametrize(
    ("name", "value", "spellings"),
    [
        ("target_error", 1e-6, ["1e-6", "1.0e-6", "1E-6", "0.000001", "1e−6", " +1e-06 "]),
        ("charger_power", 3, ["3", "3 W", "3W", "3000 mW", "3\xa0W", "0.003 kW"]),
        ("charger_power", 1, ["30 dBm", "30dbm", "0 dBW"]),
        ("sensitivity", 4e-6, ["4 uW", "4 µW", "4 μW", "4000 nW"]),
        ("battery", math.inf, ["inf", ".inf", "Inf", "∞", "inf J", "+.INF"]),
        ("battery", 1e-5, ["10 µJ", "0.01 mJ", "1e-5 J"]),
        ("battery", 3.6, ["1 mWh", "1 mW*h", "1 mW·h", "1 mW h", "1e-6 kWh", "3.6 Ws", "1 mAh*V"]),
        ("battery", 1.602176634e-19, ["1eV", "1e-3 keV"]),
        ("distance", 9.144, ["30 ft", "30 feet", "10 yd", "360in"]),
        ("speed", 4.4704, ["10 mph", "10 mi/h", "10 miles per hour", "4.4704 m s^-1"]),
        ("channel_use_time", 60, ["1 min", "60 seconds"]),
        ("charger_power", 1e-3, ["1 mJ/s", "1 g*m^2/s**3", "30 dBµW", "1 milliwatt"]),
        ("k", 312, ["39 bytes", "39B", "312 bits", "0.312 kbit", "39 octets"]),
        ("n", 200, ["200 channel uses", "200 symbols"]),
        ("F", 4.7e-5, ["47 µF", "47 microfarad"]),
        ("V", 3.3, ["3300 mV", "3.3 volts"]),
        ("1/W", 150, ["150", "150 1/W", "150/W", "0.15 /mW", "150 W^-1", "0.15 mW⁻¹", "150 per W"]),
        ("ratio", 0, ["0", "0 linear", "-inf dB"]),
        ("ratio", 1, ["0 dB", "100 %"]),
        ("noise_power", Link().noise_power, ["-76 dBm", "−76 dBm", "–76dBm", "-106 dBW"]),
        ("reference_loss", 100, ["20 dB", "100 linear"]),
        ("channel_use_time", 1e-5, ["10 us", "0.01 ms"]),
        ("distance", 9.8, ["9.8 m", "980 cm"]),
        ("efficiency", 0.11, ["11 %", ".11"]),
        ("speed", 1, ["3.6 km/h", "1 m/s"]),
        ("rounds", 50_000_000, ["5e7", "50_000_000", "50000000.0"]),
    ],
)
def test_spellings_of_one_value(name, value, spellings):
    assert [parse_quantity(KNOWN[name], text) for text in spellings] == [value] * len(spellings)


@pytest.mark.parametrize(
    ("name", "text", "hint"),
    [
        ("noise_power", "-76", "'-76 dBm'"),
        ("reference_loss", "20", "'20 dB' or '20 linear'"),
        ("distance", "9,8", "decimal point"),
        ("distance", "3 W", "wrong unit"),
        ("charger_power", "30 dB", "wrong unit"),
        ("charger_power", "3 nan", "wrong unit"),
        ("noise_power", "-174dBm/Hz", "multiply it by the bandwidth"),
        ("battery", "200 mAh", "multiply it by the voltage"),
        ("battery", "3 dBm*s", "wrong unit"),
        ("charger_power", "3 dB*W", "wrong unit"),
        ("carrier", "3 rad/s", "wrong unit"),
        ("distance", "3 m^9^9^9", "must be a number"),
        ("k", "39.1 bytes", "whole number"),
        ("reference_loss", "0", "needs a unit"),
        ("m", "İnf", "must be a number"),
        ("m", "2 m", "no unit"),
        ("n", "200.5", "whole number"),
        ("m", "nan", "not nan"),
        ("n", "10²", "must be a number"),
        ("battery", "1e999", "too large"),
        ("charger_power", "9999 dBm", "out of range"),
        ("k", "2**8", "must be a number"),
    ],
)
def test_mistakes_name_the_key_and_the_cause(name, text, hint):
    with pytest.raises(InputError) as failure:
        parse_quantity(KNOWN[name], text)
    assert str(failure.value).startswith(name)
    assert hint in str(failure.value)


def test_common_units_agree_with_pint_and_do_not_load_it(monkeypatch):
    for base, sizes in units._COMMON.items():
        for unit in (unit for unit in sizes if not unit.endswith(("b", "b/s"))):  # Pint's barn
            assert units._size_by_pint(unit, base) == pytest.approx(sizes[unit], abs=0), unit
    monkeypatch.setattr(units, "_registry", pytest.fail)
    words = ["speed=3.6", "km/h", "battery=1", "mWh", "efficiency=5", "%", "charger_power=0dBW"]
    assert list(parse_assignments(words, KNOWN).values()) == [1, 3.6, 0.05, 1]


@given(st.sampled_from(list(KNOWN)), st.text("0123456789.e-+ /%∞WJmsdBhkuinfa_", max_size=10))
def test_any_text_gives_a_valid_value_or_one_line(name, text):
    try:
        value = parse_quantity(KNOWN[name], text)
    except InputError as error:
        assert "\n" not in str(error)
    else:
        assert KNOWN[name].check(value) == value
