import re

import numpy as np
import pytest
from matplotlib.text import Text

from wpcn.conductor.project import Project
from wpcn.kinds import VARIABLES
from wpcn.model.link import Link
from wpcn.model.protocols import ALL_PROTOCOLS
from wpcn.pipeline.tables import read_table
from wpcn.plots import canvas, labels, paper, surfaces
from wpcn.plots.render import draw, house_style, save
from wpcn.plots.spec import PlotSpec

from support import ROOT

STUDIES = ["robustness", "design_map", "best_design", "distance", "codes", "optimal_gap"]
NAMES = [*(f"fig{number}" for number in range(2, 10)), *STUDIES]
SAYS = {
    "fig6": ["Lines are exact", "markers are simulated", "Theorem 3 as printed"],
    "fig7": ["FB-FTT (B_max = 10⁻³ J and ∞)", "coincide throughout, and are drawn once"],
    "fig8": ["Upper bound", "saw no outage"],
    "fig9": ["Base setup: Υ = 10⁻⁸ J", "ϖ = 4 µW", "logarithmic on each side"],
    "robustness": ["Extra path loss", "first N rounds from an empty battery"],
    "design_map": ["Paper's design", "Energy balance"],
    "best_design": ["Paper's design, $m = 2$", "Slack (dB)"],
    "optimal_gap": ["FB-FTT, best target", "Bound for any battery", "Charge: $2$ µJ", "silent"],
}


def texts(figure):
    return [text.get_text() for text in figure.findobj(Text)]


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", NAMES)
def test_a_figure_is_fit_for_a_column(name, shipped, tmp_path):
    spec = PlotSpec.of(shipped.drawn[name])
    with house_style():
        figure = draw(ROOT / f"results/{name}.csv", spec)
        save(figure, tmp_path / "figure.pdf")
        figure.draw_without_rendering()
        legends = [*figure.legends, *filter(None, (axes.get_legend() for axes in figure.axes))]
        for box in (each.get_window_extent() for each in [*legends, *figure.texts]):
            assert 0 <= box.x0 < box.x1 <= figure.bbox.width
            assert box.y1 <= figure.bbox.height
            assert not any(box.overlaps(axes.bbox) for axes in figure.axes)
    for words in SAYS.get(name, []):
        assert words in " ".join([*texts(figure), figure.caption])
    assert [text.get_text() for text in figure.texts] == [spec.title] * bool(spec.title)
    assert f"{figure.caption}\n" == (ROOT / f"figures/{name}.txt").read_text("utf-8")
    pdf = (tmp_path / "figure.pdf").read_bytes()
    width, height = map(float, re.search(rb"/MediaBox \[ 0 0 (\S+) (\S+)", pdf).groups())
    if name == "fig4":  # two columns, and under half of a page
        assert (width / 72, height / 72 < 4.5) == (pytest.approx(7.16), True)
    else:
        assert width / 72 == 3.5
    assert b"/Type3" not in pdf
    assert b"CreationDate" not in pdf


def test_overlapping_surfaces_are_grouped():
    groups = surfaces.overlapping(read_table(ROOT / "results/fig4.csv"))
    assert [len(group) for group in groups] == [3, 1, 2]


def test_the_ridge_of_theorem1_is_resolved():
    table = read_table(ROOT / "results/fig4.csv").query("charger_power == 100 and battery == 1e-7")
    crest = table.groupby("n")["theorem1_deviation"].max()
    assert crest.diff().abs().max() < 0.03 * crest.max()


def test_runs_without_outage_are_bounds_and_the_legend_is_in_order(shipped):
    table = read_table(ROOT / "results/fig8.csv")
    with house_style():
        figure = draw(ROOT / "results/fig8.csv", PlotSpec.of(shipped.drawn["fig8"]))
    (panel,) = figure.axes
    arrows = [line for line in panel.lines if line.get_marker() is canvas.BOUND["marker"]]
    unseen = table.query("method == 'simulate' and outage == 0 and target_error <= 1e-6")
    assert sorted(y for line in arrows for y in line.get_ydata()) == sorted(unseen["error_high"])
    whiskers = [whisker for each in panel.collections for whisker in each.get_segments()]
    assert min(whisker[:, 1].min() for whisker in whiskers) > 1e-6
    targets = [(2, -9), (2, -6), (2, -3), (3, -9), (4, -9)]
    assert [[text.get_text() for text in legend.texts] for legend in figure.legends[:2]] == [
        [f"HTT, $m = {m}$" for m in (2, 3, 4)],
        [rf"FB-FTT, $m = {m}$, $\epsilon_\mathrm{{th}} = 10^{{{e}}}$" for m, e in targets],
    ]


def test_what_plots_repeat_of_the_model_is_true():
    assert set(labels.WITHOUT_TARGET) == {
        p.name for p in ALL_PROTOCOLS.values() if not p.uses_target
    }
    assert VARIABLES.keys() <= labels.QUANTITIES.keys()
    link = Link(n=350, v=650, battery=1e-3).as_dict()
    assert np.allclose([paper.DESIGN[name] for name in link], [*link.values()], rtol=1e-9, atol=0)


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
        return texts(figure)

    return texts_of


def test_labels_are_drawn_as_typed_and_are_never_formulas(drawn, tmp_path):
    typed = ["=1+1", "_a $b^$ 5%", "@é", "NA", "'quoted"]
    curves = ", ".join(f'{{m: {2 + at}, label: "{text}"}}' for at, text in enumerate(typed))
    found = drawn(f'{{x: {{n: [100, 150]}}, title: "$5 \\\\foo $", curves: [{curves}]}}')
    assert {*typed, "$5 \\foo $"} <= {text.replace("\\$", "$") for text in found}
    table = (tmp_path / "results/s.csv").read_text("utf-8")
    assert ",'=1+1," in table
    assert ",'@é," in table
    assert list(read_table(tmp_path / "results/s.csv")["label"].unique()) == typed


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
        pytest.param(
            "{kind: optimum, x: {charger_power: [1, 100]}, fixed: {delay: 1000}}",
            "Upper bound",
            marks=pytest.mark.slow,
        ),
        (
            "{kind: curvature, x: {target_error: [1e-3]}, fixed: {m: 100, battery: 1e-5}}",
            "Not converged",
        ),
    ],
)
def test_what_a_log_axis_cannot_show_is_marked(drawn, body, note):
    assert note in drawn(body)


def test_htt_is_named_once_and_without_a_target(drawn):
    found = drawn(
        "{x: {n: [100, 150]}, curves: {target_error: [1e-3, 1e-2]}, protocols: [htt, fb-ftt]}"
    )
    assert [text for text in found if "HTT" in text] == ["HTT"]
    assert sum("FB-FTT, " in text for text in found) == 2


@pytest.mark.parametrize(
    ("fixed", "targets", "marked"),
    [
        ("", "1e-7", True),
        (", m: 3", "1e-7", False),
        (", extra_loss: 1 dB", "1e-7", False),
        ("", "1e-4", False),
    ],
)
def test_the_papers_design_is_marked_only_on_its_own_link(drawn, fixed, targets, marked):
    axes = f"x: {{n: [300, 400]}}, y: {{target_error: [{targets}, 1e-3]}}"
    found = drawn(f"{{{axes}, fixed: {{delay: 1000, battery: 1e-3{fixed}}}}}")
    assert (paper.LABEL in found) == marked


def test_a_long_run_beside_a_horizon_is_named(drawn):
    found = drawn("{x: {n: [100, 150]}, curves: [{m: 2}, {horizon: 10}]}")
    assert {"long run", "$N = 10$"} <= set(found)
