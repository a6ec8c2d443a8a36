"""The optimal policy in configs, tables and commands."""

import pytest

from wpcn import InputError, Link
from wpcn.cli.answers import point_answer
from wpcn.cli.output import show
from wpcn.inputs.config import load_config
from wpcn.pipeline.compare import differences
from wpcn.pipeline.compute import compute
from wpcn.pipeline.points import Point
from wpcn.support.files import csv_text


@pytest.mark.parametrize(
    ("study", "cause"),
    [
        ({"curves": {"reciprocal": [True, False]}}, "reciprocal"),
        ({"fixed": {"correlation": 0.9}, "method": "simulate"}, "independent"),
        ({"x": {"horizon": [10, 100]}}, "horizon"),
    ],
)
def test_what_it_is_not_for_is_refused_at_load(study, cause):
    study = {"x": {"n": 200}, "protocols": ["htt", "optimal"]} | study
    with pytest.raises(InputError, match=f"in s: .*optimal is only for .*{cause}"):
        load_config([], {"studies": {"s": study}})


def test_only_its_answer_has_a_lower_bound(capsys):
    assert "lower_bound" not in point_answer(["battery=1e-7"], "fb-ftt", "exact", {})
    answer = point_answer(["battery=1e-7"], "optimal", "exact", {})
    assert answer["lower_bound"] == pytest.approx(5.389e-2, rel=1e-3)
    show(answer, as_json=False)
    printed = capsys.readouterr().out
    assert "lower_bound" in printed
    assert "required_snr" not in printed


@pytest.mark.parametrize(
    ("column", "factor", "count"),
    [("lower_bound", 1.0009, 0), ("error", 1.0009, 0), ("error", 1.003, 1), ("battery", 1.0001, 1)],
)
def test_its_rows_are_compared_to_their_own_accuracy(tmp_path, column, factor, count):
    (row,) = compute(Point("link", Link(battery=1e-7).as_dict(), "optimal"))
    for name, cells in {"old": row, "new": row | {column: factor * float(row[column])}}.items():
        (tmp_path / name).mkdir()
        (tmp_path / name / "s.csv").write_text(csv_text([cells]), "utf-8")
    assert len(list(differences(tmp_path / "old", tmp_path / "new"))) == count
