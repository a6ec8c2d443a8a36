import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from wpcn import InputError, Link
from wpcn.inputs.quantities import parse_quantity
from wpcn.model.parameters import LINK_KEYS, SAMPLING

KNOWN = LINK_KEYS | SAMPLING


@pytest.mark.parametrize(
    ("name", "value", "spellings"),
    [
        ("target_error", 1e-6, ["1e-6", "1.0e-6", "1E-6", "0.000001", "1e−6", " +1e-06 "]),
        ("charger_power", 3, ["3", "3 W", "3W", "3000 mW", "3\xa0W", "0.003 kW"]),
        ("charger_power", 1, ["30 dBm", "30dbm", "0 dBW"]),
        ("sensitivity", 4e-6, ["4 uW", "4 µW", "4 μW", "4000 nW"]),
        ("battery", math.inf, ["inf", ".inf", "Inf", "∞", "inf J", "+.INF"]),
        ("battery", 1e-5, ["10 µJ", "0.01 mJ", "1e-5 J"]),
        ("battery", 3.6, ["1 mWh"]),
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


@given(st.sampled_from(list(KNOWN)), st.text("0123456789.e-+ /%∞WJmsdBhkuinfa_", max_size=10))
def test_any_text_gives_a_valid_value_or_one_line(name, text):
    try:
        value = parse_quantity(KNOWN[name], text)
    except InputError as error:
        assert "\n" not in str(error)
    else:
        assert KNOWN[name].check(value) == value
