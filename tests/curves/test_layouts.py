"""One made-up curve, written in many ways, and files that must be refused."""

import pickle
from pathlib import Path

import numpy as np
import pytest

from wpcn import HarvesterCurve, InputError, Link
from wpcn.curves import CurveFile
from wpcn.curves.file import MAX_BYTES
from wpcn.curves.harvester import read_harvester
from wpcn.curves.table import read_tables
from wpcn.model.cautions import cautions

POWERS, SHARES = (1e-5, 1e-4, 1e-3, 1e-2), (0.055, 0.305, 0.452, 0.4)


def rows(pattern, mark=".", scale=1):
    lines = []
    for i, (w, share) in enumerate(zip(POWERS, SHARES, strict=True)):
        eta = share * scale
        values = {"i": i, "dbm": 10 * i - 20, "w": w, "mw": w * 1e3, "uw": w * 1e6, "eta": eta}
        values |= {"pct": 100 * eta, "dc": w * eta * 1e6, "v": 0.3 + i, "half": 50 * eta}
        lines.append(pattern.format(**{k: f"{v:g}".replace(".", mark) for k, v in values.items()}))
    return "\n".join(lines) + "\n"


def read(text, **options):
    data = text if isinstance(text, bytes) else text.encode()
    return read_harvester(CurveFile(Path("c.csv"), data), **options)


PLAIN, OTHER = rows("{dbm},{pct}"), rows("{dbm},{half}")
HEAD = "Pin (dBm),PCE (%)\n"
LAYOUTS = [
    HEAD + PLAIN,
    PLAIN,
    rows("{pct}, {dbm}"),
    rows("{i},{dbm},{pct}"),
    rows("{dbm} {pct}", ","),
    rows("{dbm} dBm;{pct} %", ","),
    rows("{dbm} dBm  {dc} µW"),
    rows("{dc}uW\t{mw}mW"),
    "P_in [mW];Vout;PCE %;\n" + rows("{mw};{v};{pct};", ","),
    "sep=;\nRF power/µW;Pdc (uW)\n" + rows("{uw};{dc}", ","),
    "eta,Pin,Pdc\n-,W,uW\n" + rows("{eta},{w},{dc}"),
    "eff,level\n%,dBm\n" + rows("{pct},{dbm}"),
    "eff level\n% dBm\n" + rows("{pct} {dbm}"),
    "dBm,%\n" + PLAIN,
    "0,1\n" + PLAIN,
    "Pin (dBm)\tEfficiency [-]\n" + rows("{dbm}\t\t{eta}"),
    HEAD + PLAIN.replace("5", "\uff15") + "Total,121.2\n",
    "RF (uW);PCE (%)\n" + rows("{uw};{pct}", ",").replace("000;", ".000;"),
    '"Input\n(dBm)","Efficiency, %"\n' + rows('"{dbm}","{pct}"', ","),
    ",pin_dbm,efficiency\n" + rows("{i},{dbm},{pct}"),
    "#,PinDbm,EffPct\n" + rows("{i},{dbm},{pct}"),
    "Input power (dBm) DC output power (uW)\n" + rows("{dbm} {dc}"),
    "Pin [dBm]   Vout [V]   PCE [%]\n-----  ----  ----\n" + rows("  {dbm}   {v}   {pct}"),
    "# bench 2, run 3\n# pin_mw eff_percent\n" + rows("{mw} {pct}"),
    "Efficiency vs input power, board 2\n\nLoad,1000\n" + HEAD + "# warm\n" + PLAIN + "End\n",
    "Rectifier A\n" + PLAIN,
    "Date,2020,12\n3,4\n" + HEAD + PLAIN,
    HEAD + PLAIN.replace("\n", "\n,\n"),
    HEAD + "".join(reversed(PLAIN.splitlines(keepends=True))) + "0,45.2\n",
    HEAD + PLAIN.replace("\n0,", f"\n{HEAD}0,"),
    HEAD + PLAIN.replace("-", "−").replace("30.5", "30.5  # noisy"),
    "Pin (mW),PCE (%)\n0,#DIV/0!\n" + rows("{mw},{pct}"),
    "Pin (dBm),Pin (mW),Pdc (uW),PCE (%),PCE std (%)\n" + rows("{dbm},{mw},1,{pct},{v}"),
    "Ptx (dBm),Prx (dBm),Humidity (%),DC power in uW\n" + rows("{i},{dbm},4{i},{dc}"),
    "time,Power (dBm),Efficiency (0-1),note\n" + rows("2024-01-05 10:0{i},{dbm},{eta},ok"),
    "| Pin (dBm) | η (%) |\n|---|---|\n" + rows("| {dbm} | {pct} |"),
    "Pin (microwatts)\tPout (µW)\tnote\n" + rows("{uw}\t{dc}\tall is well"),
    '"Pin\nReferences : [\'Eff\']\nType : ?","Eff\nDependency : [Pin]\nType : Real",, \n'
    + rows("{dbm},{pct},,"),
    '"RF\ninput\n(mW)";"DC\noutput\n(uW)"\n' + rows("{mw};{dc}"),
    'Patch of 2"\nBoard of 3"\n' + HEAD + PLAIN,
    "# pin_mw,eff_percent\n" + "# 1,2\n" * 30 + rows("{mw},{pct}"),
    ("Pin (µW);η (%)\r\n" + rows("{uw};{pct}", ",")).encode("utf-16"),
    ("Pin (µW);PCE (%)\r\n" + rows("{uw};{pct}", ",")).encode("cp1252"),
]
AT_915, AT_B = {"frequency": 915e6}, {"series": "b"}
WITH_OPTIONS = [
    ("f_mhz,level_dbm,eff\n" + rows("868,{dbm},{half}\n915,{dbm},{pct}"), AT_915),
    ("freq,level_dbm,eff\n" + rows("0.868,{dbm},{half}\n0.915,{dbm},{pct}"), AT_915),
    ("868mhz,,915mhz,\nX,Y,X,Y\n" + rows("{dbm},{half},{dbm},{pct}") + "15,9,,\n", AT_915),
    (",915mhz,,868mhz\nY,X,Y,X\n" + rows("{pct},{dbm},{half},{dbm}"), AT_915),
    ("868,,915,\nX,Y,X,Y\n" + rows("{dbm},{half},{dbm},{pct}"), AT_915),
    ("Pin (dBm),868 MHz,915 MHz\n" + rows("{dbm},{half},{pct}"), AT_915),
    ("Pin (dBm),eff_868MHz,PCE @ 0.915 GHz (%)\n" + rows("{dbm},{half},{pct}"), AT_915),
    (f"868 MHz\n{HEAD}{OTHER}\n915 MHz\n{HEAD}{PLAIN}", AT_915),
    (f"{HEAD}# 915 MHz\n{PLAIN}# 868 MHz\n{OTHER}", AT_915),
    (f"Frequency (MHz),868\n{HEAD}{OTHER}Frequency (MHz),915\n{HEAD}{PLAIN}", AT_915),
    (f"Board A\n{HEAD}{OTHER}Board B\n{HEAD}{PLAIN}", AT_B),
    ("board," + HEAD + rows("a,{dbm},{half}\nb,{dbm},{pct}"), AT_B),
    ("load," + HEAD + rows("100,{dbm},{half}\n200,{dbm},{pct}"), {"series": "200"}),
    (f"{OTHER}\n{PLAIN}", {"series": "2"}),
    (rows("{mw},{eta}"), {"columns": "input mW, efficiency fraction"}),
    (rows("{uw},{dc}"), {"columns": "uW, uW"}),
    ("eta,Pin\n" + rows("{eta},{mw}"), {"columns": "input mW, efficiency fraction"}),
    ("a,b,c\n" + rows("{dc},{v},{w}"), {"columns": "output uW, skip, input W"}),
    ("a,b,c\n" + rows("{dc},{v},{w}"), {"columns": "3=input W, a=output uW"}),
]


@pytest.mark.parametrize(("text", "options"), [*((each, {}) for each in LAYOUTS), *WITH_OPTIONS])
def test_every_layout_gives_the_same_curve(text, options):
    assert read(text, **options) == HarvesterCurve(POWERS, SHARES)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Pin (dBm),eta\n" + rows("{dbm},{eta}"), "% or a fraction.*harvester_columns"),
        ("Pin (dBm),eta\n" + rows("{dbm},{eta}") + "12,45\n", "% or a fraction"),
        ("Pin,PCE (%)\n" + rows("{mw},{pct}"), "dBm, W, mW or uW"),
        ("Pin (mW/cm2),PCE (%)\n" + rows("{mw},{pct}"), "density.*effective area"),
        ("Pin (?W),PCE (%)\n" + rows("{uw},{pct}"), "dBm, W, mW or uW"),
        ("Pin (10^-3 W),PCE (%)\n" + rows("{mw},{pct}"), "dBm, W, mW or uW"),
        (rows("{mw},{pct}"), "which column is the input"),
        ("-20,2\n-15,10\n-10,40\n", "may not be an efficiency"),
        (rows("{i},{dbm}"), "may not be an efficiency"),
        (HEAD + "(25),1\n" + PLAIN, "line 2.*not a number"),
        (rows("{dbm},{v},{pct}"), "which column"),
        ("Pin (dBm),Vout\n" + rows("{dbm},{v}"), "V or mV"),
        ("Pin (dBm),RF (dBm),PCE (%)\n" + rows("{dbm},{i},{pct}"), "input may be any"),
        (HEAD + PLAIN + "12,100.5\n", "line 6.*above 100"),
        (HEAD + PLAIN + "12,-8\n", "line 6.*too negative"),
        (HEAD + PLAIN + "0,44\n", "line 6.*line 4"),
        (HEAD + PLAIN + "12,4O\n", "line 6.*not a number"),
        (HEAD + PLAIN + "12;40\n", "line 6"),
        (HEAD + PLAIN + "1e9,40\n", "line 6.*outside"),
        (HEAD + rows("{dbm},{pct}", ","), "line 2.*more cells"),
        ("Pin (uW)\tPCE (%)\n10\t3\n1,000\t40\n", "line 3.*thousands"),
        ("Pin_dBm V PCE\n" + rows("{dbm} {v} {pct}") + "12 4\n", "line 6"),
        (f"868 MHz\n{HEAD}{OTHER}915 MHz\n{PLAIN}", "868 MHz, 915 MHz.*harvester_frequency"),
        (HEAD + "0,40\n", "2 to 10,000"),
        ("", "no rows"),
        (b"PK\x03\x04", "workbook"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        read(text)


def test_a_damaged_first_row_is_no_header():
    text = "a,b,c\nabout 1,0.3,1e-6\n" + rows("{dc},{v},{w}")
    assert "line 2" in read(text, columns="3=input W, a=output uW").cautions[0]


def test_a_frequency_that_is_not_there_is_refused():
    with pytest.raises(InputError, match="it has 921 MHz"):
        read("f (MHz)," + HEAD + rows("921,{dbm},{pct}"), frequency=915e6)


def test_the_answer_says_what_was_read_inferred_and_changed(tmp_path):
    (path := tmp_path / "c.csv").write_text("-25,-0.1\n-22,\n" + PLAIN)
    link = Link(harvester=path, harvester_frequency=1e9, harvester_series="a", efficiency=0.5)
    assert link.what_was_read() == [
        "c.csv: 5 rows from -25 to 10 dBm, peak efficiency 45.2 % at 0 dBm",
        "input: column 1, in dBm (inferred from the values)",
        "efficiency: column 2, in % (inferred from the values)",
    ]
    said = "\n".join(cautions(link))
    for words in ("line 1: a negative", "line 2: left out", "frequency has no", "series has no"):
        assert words in said
    assert "efficiency has no effect" in said
    assert "needs harvester=FILE" in cautions(Link(harvester_columns="input mW"))[0]


def test_a_link_keeps_the_contents_that_it_read(tmp_path):
    (path := tmp_path / "c.csv").write_text(PLAIN)
    (copy := tmp_path / "d.csv").write_text(PLAIN)
    link = Link(harvester=str(path))
    assert {link, Link(harvester=copy), pickle.loads(pickle.dumps(link))} == {link}
    assert Link(harvester=copy).what_was_read()[0].startswith("d.csv")
    path.write_text(OTHER)
    assert link.replace(n=300).harvester_curve.output(1e-3) == pytest.approx(0.452e-3)
    assert Link(harvester=path).harvester_curve.output(1e-3) == pytest.approx(0.226e-3)
    assert link.replace(saturation_power=1e-4).harvester_curve.output(1e-3) == 1e-4
    path.write_text("0" * (MAX_BYTES + 1))
    with pytest.raises(InputError, match="limit of 1,000,000 bytes"):
        Link(harvester=path)


def test_arrays_in_each_form():
    curve = HarvesterCurve(POWERS, output_power=np.multiply(POWERS, SHARES))
    for arrays in ((POWERS, SHARES), np.column_stack([POWERS, SHARES])):
        assert Link(harvester=arrays) == Link(harvester=curve)


@pytest.mark.parametrize(
    ("harvester", "words"),
    [
        ("logistc", "did you mean 'logistic'"),
        ("absent.csv", "cannot be read"),
        ((POWERS, [5, 30, 45, 40]), "index 0.*fraction"),
        (([-20, -10, 0, 10], SHARES), "index 0.*in W"),
        ((POWERS, SHARES[1:]), "one length"),
        ([[1e-5, 0.1], [1e-3, 0.4]], "two rows or two columns"),
    ],
)
def test_a_bad_harvester_is_refused(harvester, words):
    with pytest.raises(InputError, match=words):
        Link(harvester=harvester)


def test_the_table_reader_takes_a_simulators_log():
    log = (
        "[trace]\n# * Code ---\n#  ** K = 64\n# Bit Error Rate and more || Speed\n# ---|---||---\n"
        "# Eb/N0 | FER || ET\n#  (dB) |     || (hhmmss)\n# ---|---||---\n"
        "  1.00 | 5.1e-01 || 00h00'00\n  1.25 | 3.4e-02 || 00h00'01\n# End.\n"
    )
    file = CurveFile(Path("log.txt"), log.encode())
    (table,) = read_tables(file, lambda heading: heading.startswith(("Eb", "FER"))).tables
    assert [column.heading for column in table.columns[:2]] == ["Eb/N0 (dB)", "FER"]
    assert [number.value for number in table.columns[1].numbers()] == [0.51, 0.034]
    assert table.columns[1].lines == [9, 10]
