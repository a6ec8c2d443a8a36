import shutil

import pytest

from wpcn.pipeline.compare import differences
from wpcn.support.files import csv_text

from support import ROOT, rows_of, wpcn


@pytest.fixture
def copy(tmp_path):
    for table in (ROOT / "results").glob("*.csv"):
        shutil.copy(table, tmp_path)
    return tmp_path


def change(path, column, function):
    rows = rows_of(path)
    rows[3][column] = function(rows[3][column])
    path.write_text(csv_text(rows), "utf-8")


@pytest.mark.slow
def test_noise_passes_and_a_real_change_fails(copy):
    change(copy / "fig7.csv", "error", lambda cell: float(cell) * (1 + 1e-6))
    assert wpcn("compare", ROOT / "results", copy).returncode == 0
    change(copy / "fig7.csv", "error", lambda cell: float(cell) * (1 + 1e-4))
    done = wpcn("compare", ROOT / "results", copy)
    assert done.returncode == 1
    assert "fig7.csv:5: error was" in done.stdout


@pytest.mark.parametrize(
    ("column", "cell"),
    [("error", "nan"), ("error", ""), ("status", "bound"), ("error_uncertainty", "1")],
)
def test_other_changes_fail(copy, column, cell):
    change(copy / "fig6.csv", column, lambda _: cell)
    assert len(list(differences(ROOT / "results", copy))) == 1


def test_a_missing_table_or_row_fails(copy):
    (copy / "fig2.csv").unlink()
    (copy / "fig3.csv").write_text(csv_text(rows_of(copy / "fig3.csv")[:-1]), "utf-8")
    assert [line[:8] for line in differences(ROOT / "results", copy)] == ["fig2.csv", "fig3.csv"]
