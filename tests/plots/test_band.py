import pandas as pd
import pytest

from wpcn.plots.render import draw, house_style
from wpcn.plots.spec import PlotSpec

from support import ROOT

TABLE = ROOT / "results/codes.csv"


def bands(path, shipped):
    with house_style():
        return draw(path, PlotSpec.of(shipped.drawn["codes"])).axes[0].patches


def test_the_band_reaches_from_one_bound_to_the_other(shipped):
    (band,) = bands(TABLE, shipped)
    errors = pd.read_csv(TABLE).query("code != 'normal'")["error"]
    assert sorted(band.get_xy()[:-1, 1]) == pytest.approx(sorted(errors))


@pytest.mark.parametrize("change", [{"coding_gap": 1}, {"protocol": "htt"}, {"code": "normal"}])
def test_curves_that_differ_in_more_than_the_bound_have_none(change, shipped, tmp_path):
    rows = pd.read_csv(TABLE)
    rows.loc[rows["code"] == "converse", list(change)] = list(change.values())
    rows.to_csv(tmp_path / "codes.csv", index=False)
    assert not bands(tmp_path / "codes.csv", shipped)
