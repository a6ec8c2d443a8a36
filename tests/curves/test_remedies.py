"""Every statement that a refusal suggests reads the file, and the true one is among them."""

import re
from pathlib import Path

import pytest

from wpcn import CodeCurve, HarvesterCurve, InputError
from wpcn.curves import CurveFile
from wpcn.curves.code import read_code
from wpcn.curves.harvester import read_harvester

HARVESTER = HarvesterCurve([1e-5, 1e-4, 1e-3], [0.1, 0.25, 0.4])
CODE = CodeCurve([1, 10, 100], [0.5, 0.03, 0.001])


def read(part, text, stated=None):
    file = CurveFile(Path("c.csv"), text.replace(" / ", "\n").encode())
    if part == "code":
        return read_code(file, columns=stated)
    return read_harvester(file, columns=stated, load=1e4)


def remedies(part, text, stated=None):
    with pytest.raises(InputError) as refusal:
        read(part, text, stated)
    return re.findall(rf'{part}_columns="([^"]*)"', str(refusal.value))


@pytest.mark.parametrize(
    ("part", "text", "stated"),
    [
        ("harvester", "Pin (dBm),eta / -20,0.1 / -10,0.25 / 0,0.4", None),
        ("harvester", "Pin,eta / 0.01,0.1 / 0.1,0.25 / 1,0.4", None),
        ("harvester", "Pin,eta / 0.01,0.1 / 0.1,0.25 / 1,0.4", "input mW"),
        ("harvester", "Pin (?W),PCE (%) / 10,10 / 100,25 / 1000,40", None),
        ("harvester", "Pin (dBm),Pdc / -20,1 / -10,25 / 0,400", None),
        ("harvester", "Pin (dBm),Vout / -20,100 / -10,500 / 0,2000", None),
        ("harvester", "Pin (dBm),Board / -20,10 / -10,25 / 0,40", None),
        ("harvester", "Pin (dBm),RF (dBm),PCE (%) / -20,3,10 / -10,13,25 / 0,23,40", None),
        ("harvester", "-20,1 / -10,25 / 0,400", None),
        ("code", "0,0.5 / 10,0.03 / 20,0.001", None),
        ("code", "0.5,0 / 0.03,10 / 0.001,20", None),
        ("code", "SNR,FER / 1,0.5 / 10,0.03 / 100,0.001", None),
        ("code", "# BPSK / Es/N0 (dB),FER / 0,0.5 / 10,0.03 / 20,0.001", None),
        ("code", "SNR (dB),Polar,Mbps / 0,0.5,1 / 10,0.03,2 / 20,0.001,3", None),
        ("code", "Rapport (dB),FER / 0,0.5 / 10,0.03 / 20,0.001", None),
        ("code", "SNR dB,FE,FRA,frames / 0,500,1e3,1e4 / 10,30,1e3,1e4 / 20,1,1e3,1e4", None),
    ],
)
def test_each_remedy_reads_the_file_and_one_is_right(part, text, stated):
    curves = [read(part, text, each) for each in remedies(part, text, stated)]
    assert (CODE if part == "code" else HARVESTER) in curves


@pytest.mark.parametrize(
    ("part", "text"),
    [
        ("code", "EP,FER / 0.2,0.9 / 0.1,0.4 / 0.04,1e-5"),
        ("code", "0.2,0.9 / 0.1,0.9 / 0.04,0.9"),
        ("code", "Distance (m),PER / 30,0.5 / 20,0.1 / 10,0.01"),
        ("code", "Iterations,FER / 1,0.5 / 5,0.1 / 20,0.01"),
        ("code", "Attenuation (dB),PER / 10,0.01 / 20,0.1 / 30,0.5"),
        ("code", "RSSI,PER / -99,0.5 / -97,0.1 / -95,0.01"),
        ("code", "SNR (dB),Throughput / 0,0.1 / 1,0.5 / 2,0.9"),
        ("code", "SNR (dB),FER / 0,500 / 1,120 / 2,3"),
        ("harvester", "Pin (dBm),Iout (mA) / -20,1 / -10,2 / 0,5"),
        ("harvester", "Distance,PCE (%) / 1,40 / 2,25 / 4,10"),
        ("harvester", "S (uW/cm2),PCE (%) / 1,10 / 2,25 / 4,40"),
    ],
)
def test_nothing_is_suggested_for_a_file_that_holds_something_else(part, text):
    assert remedies(part, text) == []


def test_an_error_above_1_may_be_in_percent():
    text = "SNR (dB),FER / 0,50 / 10,0.1"
    (remedy,) = remedies("code", text)
    assert read("code", text, remedy).error == (0.5, 0.001)


def test_a_unit_that_the_values_rule_out_is_not_suggested():
    assert remedies("harvester", "Pin (dBm),eta / -20,0.1 / -10,0.5 / 0,1.5") == ["efficiency %"]
