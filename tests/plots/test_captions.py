"""What a caption holds, and how a figure says that it is not the paper's."""

import warnings
from dataclasses import replace

import pytest

import wpcn
from wpcn.inputs.config import load_config
from wpcn.pipeline.tables import read_table
from wpcn.plots.departures import notice
from wpcn.plots.render import draw, house_style, save
from wpcn.plots.spec import PlotSpec

from support import ROOT


def table(name):
    return read_table(ROOT / f"results/{name}.csv")


def test_no_shipped_figure_departs_from_the_paper(shipped):
    found = {notice(table(name), PlotSpec.of(study)) for name, study in shipped.drawn.items()}
    assert found == {""}


@pytest.mark.parametrize(
    ("name", "change", "said"),
    [
        ("fig7", {"link": {"distance": 12}}, "Fig. 7: drawn for $d = 12$ m."),
        ("fig7", {"link": {"idle_power": 1e-7}}, r"$P_\mathrm{idle} = 0.1$ µW"),
        ("fig7", {"figures": {"fig7": {"fixed": {"n": 100}}}}, "$n = 100$"),
        ("fig8", {"figures": {"fig8": {"fixed": {"delay": 2000}}}}, "$n + v = 2000$"),
        ("fig3", {"link": {"k": 100}, "figures": {"fig3": {"title": "Mine"}}}, ""),
        ("fig7", {"link": {"battery": 1e-6}}, ""),
        ("distance", {"link": {"m": 3}}, "link: drawn for $m = 3$."),
    ],
)
def test_a_changed_value_is_named_where_the_figure_uses_it(name, change, said):
    with warnings.catch_warnings(action="ignore", category=wpcn.ModelWarning):
        study = load_config([ROOT / "config.yaml"], change).drawn[name]
    found = notice(table(name), PlotSpec.of(study))
    assert said in found
    assert bool(found) == bool(said)


def test_a_changed_curve_is_named_in_the_figure_and_its_caption(shipped, tmp_path):
    changed = tmp_path / "fig3.csv"
    table("fig3").replace({"n": {1000: 700}}).to_csv(changed, index=False)
    with house_style():
        figure = draw(changed, replace(PlotSpec.of(shipped.drawn["fig3"]), caption="A $5\nlink"))
        save(figure, tmp_path / "fig3.txt")
    assert figure.texts[0].get_text() == "Not the paper's Fig. 3: drawn for $n = 700$."
    caption = (tmp_path / "fig3.txt").read_text("utf-8")
    assert caption == "A $5 link. Not the paper's Fig. 3: drawn for n = 700.\n"


def test_curves_that_coincide_throughout_are_drawn_once_under_one_label(shipped):
    with house_style():
        figure = draw(ROOT / "results/fig7.csv", PlotSpec.of(shipped.drawn["fig7"]))
    labels = [text.get_text().split(" = ")[1] for text in figure.legends[0].get_texts()]
    assert labels == ["10^{-7}$ J", "10^{-5}$ J", r"10^{-3}$ J and $\infty$"]
    lines = [line for line in figure.axes[0].lines if line.get_linestyle() != "None"]
    assert [line.get_linewidth() for line in lines if line.get_visible()] == [1] * 6
    assert "drawn once" in figure.caption


@pytest.mark.parametrize("name", ["real_parts", "best_design"])
def test_a_search_over_a_horizon_is_not_called_long_run(shipped, tmp_path, name):
    table(name).assign(horizon=1000).to_csv(tmp_path / "t.csv", index=False)
    with house_style():
        spec = replace(PlotSpec.of(shipped.drawn[name]), caption="")
        caption = draw(tmp_path / "t.csv", spec).caption
    assert "over the first N = 1000 rounds" in caption
    assert "long-run" not in caption


def test_plot_keeps_its_notes_in_the_caption():
    figure = wpcn.plot(ROOT / "results/deep_outages.csv", metrics="outage")
    assert "Open markers are simulated" in figure.caption
    assert not figure.texts
