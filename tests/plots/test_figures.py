import re

import pytest
from matplotlib.text import Text

from wpcn.pipeline.project import Project
from wpcn.pipeline.tables import read_table
from wpcn.plots import surfaces
from wpcn.plots.render import draw, house_style, save
from wpcn.plots.spec import PlotSpec

from support import ROOT

NAMES = [*(f"fig{number}" for number in range(2, 10)), "distance", "design_map", "best_design"]


@pytest.mark.parametrize("name", NAMES)
def test_a_figure_is_fit_for_a_column(name, shipped, tmp_path):
    with house_style():
        figure = draw(ROOT / f"results/{name}.csv", PlotSpec.of(shipped.drawn[name]))
        save(figure, tmp_path / "figure.pdf")
        figure.draw_without_rendering()
        legends = [*figure.legends, *filter(None, (axes.get_legend() for axes in figure.axes))]
        for box in (legend.get_window_extent() for legend in legends):
            assert 0 <= box.x0 < box.x1 <= figure.bbox.width
            assert not any(box.overlaps(axes.bbox) for axes in figure.axes)
    pdf = (tmp_path / "figure.pdf").read_bytes()
    assert re.search(rb"/MediaBox \[ 0 0 252 ", pdf)  # 3.5 inches
    assert b"/Type3" not in pdf
    assert b"CreationDate" not in pdf


def test_overlapping_surfaces_are_grouped():
    groups = surfaces.overlapping(read_table(ROOT / "results/fig4.csv"))
    assert [len(group) for group in groups] == [3, 1, 2]


@pytest.fixture
def drawn(load, tmp_path, monkeypatch):
    """Compute and draw one study in this process; return the figure's texts."""
    monkeypatch.chdir(tmp_path)

    def texts_of(body):
        project = Project(load(f"simulation: {{rounds: 1e4}}\nstudies:\n  s: {body}"))
        project.table_inputs("s", batched=False)
        for entry in project.entries("s"):
            project.compute_point(entry.point.key)
        project.write_table("s")
        with house_style():
            figure = draw(project.table_path("s"), PlotSpec.of(project.config.studies["s"]))
            save(figure, tmp_path / "s.png")
        return [text.get_text() for text in figure.findobj(Text)]

    return texts_of


def test_labels_are_drawn_as_typed_and_are_never_formulas(drawn, tmp_path):
    labels = ["=1+1", "_a $b^$ 5%", "@é", "NA", "'quoted"]
    curves = ", ".join(f'{{m: {2 + at}, label: "{text}"}}' for at, text in enumerate(labels))
    texts = drawn(f'{{x: {{n: [100, 150]}}, title: "$5 \\\\foo $", curves: [{curves}]}}')
    assert {*labels, "$5 \\foo $"} <= {text.replace("\\$", "$") for text in texts}
    table = (tmp_path / "results/s.csv").read_text("utf-8")
    assert ",'=1+1," in table
    assert ",'@é," in table
    assert list(read_table(tmp_path / "results/s.csv")["label"].unique()) == labels


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("body", "note"),
    [
        ("{x: {charger_power: [1, 10]}, metric: outage}", "Exactly 0"),
        ("{x: {charger_power: [10, 20]}, metric: [outage, mean_power]}", "Exactly 0"),
        ("{x: {m: [2, 100]}, fixed: {battery: 1e-5}, metric: outage}", "Upper bound"),
        ("{x: {charger_power: 10}, metric: outage, method: simulate}", "Upper bound"),
        ("{x: {target_error: [8e-6]}, method: both}", "Run not mixed"),
        ("{x: {charger_power: [1, 10]}, y: {m: [2, 3]}, metric: outage}", "Exactly 0"),
        ("{x: {charger_power: 10}, y: {m: 2}, metric: outage, method: simulate}", "None seen"),
        ("{kind: optimum, x: {charger_power: [1, 100]}, fixed: {delay: 1000}}", "Upper bound"),
        (
            "{kind: curvature, x: {target_error: [1e-3]}, fixed: {m: 100, battery: 1e-5}}",
            "Not converged",
        ),
    ],
)
def test_what_a_log_axis_cannot_show_is_marked(drawn, body, note):
    assert note in drawn(body)
