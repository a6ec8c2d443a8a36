"""Traces as loggers and spreadsheets save them, and as Python holds them."""

import re
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pandas as pd
import pytest

from wpcn import InputError
from wpcn.traces import file, text, trace
from wpcn.traces.arrays import read_arrays

TIMES = [0.0, 0.25, 1.5, 2.0, 3.25]
MILLIWATTS = [1.5, 0.5, 2.25, 4.0, 1.0]
HARVESTS = [0.75e-3, 1.375e-3, 4e-3]
START = datetime(2024, 2, 29, 23, 59, 58)
DATES = [START + timedelta(seconds=each) for each in TIMES]


@pytest.fixture
def read(tmp_path):
    def read(contents, stated=None, load=None, period=1.0, encoding="utf-8"):
        (tmp_path / "log.csv").write_bytes(contents.encode(encoding))
        return file.read_file(tmp_path / "log.csv", stated, load, period, lambda *_: None)

    return read


def table(header, times=TIMES, values=MILLIWATTS, row="{},{}"):
    return "\n".join([header, *map(row.format, times, values)]) + "\n"


def harvests(found, period=1.0):
    return found.integrals(found.power, period, 0, found.rounds)


@pytest.mark.parametrize(
    ("heading", "times"),
    [
        ("Time (s)", TIMES),
        ("t_ms", [1e3 * each + 77 for each in TIMES]),
        ("time [µs]", [1e6 * each for each in TIMES]),
        ("minutes", [each / 60 for each in TIMES]),
        ("time", [f"{1e3 * each} ms" for each in TIMES]),
        *(("timestamp", [(1722522590 + t) * 10**n for t in TIMES]) for n in (0, 3, 6, 9)),
        ("when", [each.isoformat() for each in DATES]),
        ("Date", [f"{each}Z" for each in DATES]),
        ("Date", [f"{each:%Y/%m/%d %H:%M:%S.%f}" for each in DATES]),
        ("Date,Time", [f"{each:%d.%m.%Y,%H:%M:%S.%f}" for each in DATES]),
        ("Date", [f"{each:%Y%m%dT%H%M%S.%f}" for each in DATES]),
        ("Date", [f"{each} +0100" for each in DATES]),
        ("Time", [f"9:00:0{each}" for each in TIMES]),
        ("utc", [f"{d + timedelta(hours=h):%FT%T.%f}+0{h}:00" for h, d in enumerate(DATES)]),
    ],
)
def test_time_in_any_form(read, heading, times):
    found = read(table(f"{heading},DC output (mW)", times))
    assert harvests(found) == pytest.approx(HARVESTS, rel=1e-9)
    assert not found.is_rf
    assert not found.cautions


@pytest.mark.parametrize(
    "contents",
    [
        table("Bench 3\n\ntime;Pout\ns;mW", row="{};{}").replace(".", ","),
        table("time;Pout (mW)", DATES, row="{};{}").replace(".", ","),
        table("# time_s  output_mW", row="  {}   {}"),
        table("time  Pout (mW)", DATES, row="{} {}"),
        table('"Pout (mW)","note","time (s)"', row='"{1}","a, b","{0}"\n'),
        table("time_s,pout_mw", row="{},{},\n# a remark").replace("\n", "\r"),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_layouts(read, contents, encoding):
    assert harvests(read(contents, encoding=encoding)) == pytest.approx(HARVESTS)


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in [("Time", "Pin (mW)"), *zip(DATES, MILLIWATTS, strict=True)]:
        book.active.append(row)
    book.save(tmp_path / "log.xlsx")
    found = file.read_file(tmp_path / "log.xlsx", None, None, 1.0, lambda *_: None)
    assert harvests(found) == pytest.approx(HARVESTS)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-le", "utf-32"])
def test_blocks_lose_no_row_and_keep_the_lines_numbers(read, monkeypatch, encoding):
    monkeypatch.setattr(text, "BLOCK", 4100)
    values = [*range(900), "", *range(99)]
    contents = table("t (s),Pout (µW),note", range(1000), values, "{},{},é")
    found = read(contents.replace("\n", "\r\n"), encoding=encoding)
    assert harvests(found) == pytest.approx(1e-6 * np.array([*range(900), 899, *range(98)]))
    assert [each.partition(":")[0] for each in found.cautions] == ["log.csv, line 902"]


def test_a_power_that_is_not_named_is_rf_in_dbm_and_dc_beside_its_load(read):
    found = read(table("timestamp_s,dbm", values=[-10, "-inf", 0, 10, 0]))
    assert found.is_rf
    assert found.power == pytest.approx([1e-4, 0, 1e-3, 1e-2, 1e-3])
    contents = table("t_s,buffer_voltage_mv,resistance,pwr_pw", row="{},42,1000000,{}")
    assert not read(contents).is_rf
    assert harvests(read(contents)) == pytest.approx(1e-9 * np.array(HARVESTS))
    assert harvests(read(contents, load=1e6)) == pytest.approx([0.042**2 / 1e6] * 3)


@pytest.mark.parametrize(
    ("header", "row", "doubt"),
    [
        ("", "{}\t{}", "unit of time in column 1, or the quantity and unit in column 2"),
        ("time,Pin (mW)", "{},{}", "unit of time in column 1"),
        ("time (s),power (mW)", "{},{}", "whether column 2"),
        ("time (s),output", "{},{}", "unit in column 2"),
        ("Pin (mW),time (s),Pout (mW)", "{1},{0},{1}", "which column to play"),
        ("a,b", "{},{}", "which is the time"),
    ],
)
def test_what_cannot_be_told_is_refused_with_remedies_that_work(read, header, row, doubt):
    with pytest.raises(InputError, match=doubt) as refusal:
        read(table(header, row=row), period=1e-3)
    remedies = re.findall('trace_columns="(.*?)"', str(refusal.value))
    assert remedies
    for stated in remedies:
        assert read(table(header, row=row), stated, 3e4 if "V" in stated else None, 1e-6).rounds


@pytest.mark.parametrize(
    ("stated", "row"),
    [
        ("time s, output mW", "{},{}"),
        ("output mW, time s", "{1},{0}"),
        ("skip, time s, output mW", "7,{},{}"),
        ("3=time s, 1=output mW", "{1},7,{0}"),
    ],
)
def test_columns_as_stated(read, stated, row):
    assert harvests(read(table("", row=row), stated)) == pytest.approx(HARVESTS)


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        (table("t_s,Pout_mW", [0, 1, 3, 2, 4]), "line 5: time runs backwards, by 1 s from line 4"),
        (table("t_s,Pout_mW", values=[1, 2, "high", 4, 5]), "line 4: 'high' in column 2"),
        (table("t_s,Pout_mW", values=[1, 2, "3,5", 4, 5]), "line 4: more cells"),
        (table("t_s,Pout_W", values=[1, 2, 3e9, 4, 5]), "line 4: 3e.09 W is over the limit"),
        (table("t_s,Pin_mW", values=[-1, -2, -9, -4, -5]), "line 4: .* too negative"),
        (table("t_s,Vout (V)"), "trace_load=30kohm"),
        (table("t_ms,Pout_mW"), "less than one round"),
        (table("t_s,Pout_mW", [0, 1, 2, 3, 1e12]), "over the limit of 40,000,000"),
        (table("t,Pout_mW", [f"01/02/2024 10:0{n}" for n in range(5)]), "line 2: .* not an ISO"),
        (table("t_s,Pout_mW") + table("t_ms,Pout_uW"), "line 7: another table"),
        ("t_s,Pout_mW\n0,1\n", "needs two rows"),
    ],
)
def test_refusals_name_their_place(read, contents, message):
    with pytest.raises(InputError, match=message):
        read(contents)


@pytest.mark.parametrize(
    ("contents", "caution"),
    [
        (table("t_s,Pout_mW", [0, 1, 2, 90, 91]), "line 5: a hole of 88 s"),
        (table("t_s,Pout_mW", [0, 1, 1, 2, 3]), "line 4: the time is that of the row before"),
        (table("t_s,Pout_mW", values=[1, "nan", "", 4, 5]), "line 3 and 1 more: left out"),
        (table("t_s,Pout_mW", values=[1, -0.01, 3, 4, 5]), "line 3: a negative power"),
        (table("t_s,Pout_mW") + "Total,9.25\n", "line 7: left out"),
    ],
)
def test_doubts_name_their_place(read, contents, caution):
    (found,) = read(contents).cautions
    assert caution in found


def test_a_first_row_of_0_and_1_is_kept_unless_it_is_the_header_of_pandas(read):
    assert harvests(read("0,1\n1,2\n2,0\n", "time s, output W")).tolist() == [1, 2]
    found = read("0,1\n500,2\n501,0\n", "time s, output W")
    assert harvests(found).tolist() == [2]
    assert "line 1: left out" in found.cautions[0]


def test_the_limits_refuse_before_the_rows_are_read(read, monkeypatch):
    monkeypatch.setattr(text, "BLOCK", 4100)
    monkeypatch.setattr(file, "assemble", None)
    contents = table("t_s,Pout_mW", range(3000), range(3000))
    with pytest.raises(InputError, match="rounds of 1e-05 s, over the limit"):
        read(contents, period=1e-5)
    monkeypatch.setattr(trace, "MAX_ROWS", 100)
    with pytest.raises(InputError, match="over the limit of 100 rows"):
        read(contents)


@pytest.mark.parametrize("start", [0, 103717.744, 1722522590.065])
@pytest.mark.parametrize("period", [0.1, 0.04, 0.007])
def test_rounding_neither_loses_nor_adds_a_round(read, start, period):
    for rounds in range(3, 30, 2):
        for short, expected in ((0, rounds), (1e-5, rounds - 1)):
            times = [f"{start + t:.6f}" for t in (0, period, rounds * period - short)]
            assert read(table("t_s,Pout_mW", times), period=period).rounds == expected


def test_integrals_match_a_sum_over_every_tick():
    random = np.random.default_rng(1)
    steps, powers = random.choice([0, 1, 2, 3, 19], 400), random.random(400)
    found = read_arrays((np.cumsum(steps) - steps, powers), "time ms, output W", None, 0.007)
    ticks = np.repeat(powers, steps)[: 7 * found.rounds]
    parts = [found.integrals(found.power, 0.007, *span) for span in ((0, 50), (50, found.rounds))]
    assert np.concatenate(parts) == pytest.approx(1e-3 * ticks.reshape(-1, 7).sum(1), rel=1e-9)


WATTS = 1e-3 * np.array(MILLIWATTS)


@pytest.mark.parametrize(
    ("given", "stated"),
    [
        ({"time": TIMES, "output_power": WATTS}, None),
        ((TIMES, WATTS), "output W"),
        (np.column_stack([TIMES, MILLIWATTS]), "time s, output mW"),
        (pd.DataFrame({"Pout (mW)": MILLIWATTS, "t (s)": TIMES}), None),
        (pd.DataFrame({"when": DATES, "output_power": WATTS}), None),
        (pd.DataFrame({"when": map(str, DATES), "output_power": WATTS}), None),
        (pd.Series(WATTS, pd.DatetimeIndex(DATES, tz="UTC"), name="output_power"), None),
        (pd.Series(MILLIWATTS, pd.to_timedelta(TIMES, "s")), "output mW"),
        ({"time": 1722522590 * 10**9 + (1e9 * np.array(TIMES)).astype(int), "Pout_W": WATTS}, None),
    ],
)
def test_tables_and_arrays(given, stated):
    assert harvests(read_arrays(given, stated, None, 1.0)) == pytest.approx(HARVESTS, rel=1e-9)


def test_arrays_with_units_are_converted_and_left_as_they_were():
    units = pytest.importorskip("astropy.units")
    times = 1e3 * np.array(TIMES) + 5
    found = read_arrays((times * units.ms, MILLIWATTS * units.mW), "output", None, 1.0)
    assert harvests(found) == pytest.approx(HARVESTS)
    read_arrays((times, WATTS), "time ms, output W", None, 1.0)
    assert times[0] == 5


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ((TIMES, WATTS), "quantity and unit in column 2"),
        ((TIMES, WATTS[1:]), "columns of one length"),
        ({"time": [0, 2, 1], "input_power": [1, 1, 1]}, "index 2: time runs backwards"),
        ({"time": [0, 1, 2], "input_power": [1, "x", 1]}, "index 1: 'x'"),
        ({"time": [], "input_power": []}, "the trace"),
        (7, "a path, a DataFrame"),
    ],
)
def test_bad_arrays(given, message):
    with pytest.raises(InputError, match=message):
        read_arrays(given, None, None, 1.0)
