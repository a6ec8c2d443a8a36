"""Curves in .xlsx workbooks, and long ones."""

import zipfile

import numpy as np
import openpyxl
import pytest
from scipy import stats

from wpcn import HarvesterCurve, InputError, Link, evaluate
from wpcn.curves.workbook import MAX_UNPACKED
from wpcn.model.cautions import cautions
from wpcn.model.harvester.choice import curve_of

CURVE = HarvesterCurve([1e-5, 1e-4, 1e-3], [0.01234, 0.25, 0.4])
TABLE = [["Pin\n(dBm)", "PCE (%)"], [-20, 1.234], [-10, 25], [0, 40]]


@pytest.fixture
def save(tmp_path):
    def save(percent=None, **sheets):
        book = openpyxl.Workbook()
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
            for cell in sheet["B"] if percent else ():
                cell.number_format = percent
        book.save(tmp_path / "c.xlsx")
        return tmp_path / "c.xlsx"

    return save


@pytest.mark.parametrize(
    "rows",
    [
        TABLE,
        [["Board A, 3rd run"], [], *([None, None, *row] for row in TABLE)],
        [*TABLE[:2], ["-10", "25,0"], TABLE[3]],
    ],
)
def test_a_sheet_gives_the_same_curve_as_text(save, rows):
    assert curve_of(Link(harvester=save(data=rows))) == CURVE


def test_a_cell_formatted_as_a_percentage_is_read_as_it_is_shown(save):
    fractions = [TABLE[0], *([dbm, share / 100] for dbm, share in TABLE[1:])]
    assert curve_of(Link(harvester=save(data=fractions, percent="0.0%"))) == CURVE
    assert curve_of(Link(harvester=save(data=TABLE, percent='0.0"%"'))) == CURVE


def test_a_sheet_is_picked_by_its_name_and_one_without_a_curve_is_left_out(save):
    other, notes = [TABLE[0], [-20, 1], [0, 9]], [["Part", "Count", "Price"], ["diode", 2, 0.4]]
    path = save(parts=notes, **{"868 MHz": other, "915 MHz": TABLE})
    with pytest.raises(InputError, match=r"2 curves \(868 MHz, 915 MHz\)"):
        Link(harvester=path)
    link = Link(harvester=path, harvester_frequency=915e6)
    assert curve_of(link) == curve_of(Link(harvester=path, harvester_series="915 MHz")) == CURVE
    assert "sheet 'parts'" in cautions(link)[0]


def test_a_codes_sheet_keeps_its_comments(save):
    path = save(a=[["# k = 80, n = 100"], ["SNR (dB)", "FER"], [0, 0.5], [10, 1e-7]])
    assert Link(code=path, k=80, n=100).channel_code.errors == (0.5, 1e-7)
    with pytest.raises(InputError, match="give k=80 n=100"):
        Link(code=path)


@pytest.mark.parametrize(
    ("row", "words"), [([5, "=B4+1"], "formula in B5 has no stored"), ([5, 140], "line 5.*100 %")]
)
def test_a_bad_cell_is_refused_with_its_place(save, row, words):
    with pytest.raises(InputError, match=words):
        Link(harvester=save(data=[*TABLE, row]))


@pytest.mark.parametrize(("size", "words"), [(1, "not an .xlsx"), (MAX_UNPACKED + 1, "limit")])
def test_another_archive_is_refused(tmp_path, size, words):
    with zipfile.ZipFile(tmp_path / "c.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("content.xml", b" " * size)
    with pytest.raises(InputError, match=words):
        Link(harvester=tmp_path / "c.xlsx")


@pytest.mark.slow
def test_a_curve_of_6001_rows_is_read_whole_and_solved(tmp_path):
    levels = np.linspace(-40, 20, 6001)
    shares = np.round(0.6 * np.exp(-((levels / 15) ** 2)), 3)
    rows = "".join(f"{x:.2f},{y:g}\n" for x, y in zip(levels, shares, strict=True))
    (tmp_path / "c.csv").write_text("Pin (dBm),Efficiency (0-1)\n" + rows)
    link = Link(harvester=tmp_path / "c.csv", battery=1e-5)
    assert len(curve_of(link).efficiency) == 6001
    gains = stats.gamma(2, scale=0.5).ppf((np.arange(400_000) + 0.5) / 400_000)
    powers = gains * link.received_power
    mean = np.mean(powers * np.interp(10 * np.log10(powers) + 30, levels, shares))
    unlimited = evaluate(link.replace(battery=np.inf), "htt")
    assert unlimited.mean_power == pytest.approx(mean * link.v / link.n, rel=1e-4)
    assert evaluate(link).status == "converged"
