import math
import re

import pytest
from matplotlib.text import Text

from wpcn import Link, evaluate
from wpcn.conductor.project import Project
from wpcn.pipeline.tables import read_table
from wpcn.plots.render import draw, house_style, save
from wpcn.plots.spec import PlotSpec

from support import ROOT

pytestmark = pytest.mark.filterwarnings("error::wpcn.plots.faults.FigureWarning")


def drawn(table, study, folder):
    """Return the figure's texts, with their lines joined, and its caption."""
    with house_style():
        figure = draw(table, PlotSpec.of(study))
        save(figure, folder / "steps.pdf")
    return [*(" ".join(text.get_text().split()) for text in figure.findobj(Text)), figure.caption]


@pytest.fixture
def run(load, tmp_path, monkeypatch):
    """Compute and draw the study `steps` in this process; return its table and its texts."""
    monkeypatch.chdir(tmp_path)

    def table_and_texts(config):
        project = Project(load(config))
        project.table_inputs("steps", batched=False)
        for entry in project.entries("steps"):
            project.compute_point(entry.point.key)
        project.write_table("steps")
        path = project.table_path("steps")
        return read_table(path), drawn(path, project.config.studies["steps"], tmp_path)

    return table_and_texts


def test_the_manuals_steps_win_back_the_goal_or_name_the_limit(run):
    manual = (ROOT / "docs/devices.md").read_text("utf-8")
    table, texts = run(re.search(r"(?ms)^```yaml\n(.*?)^```", manual)[1])
    _, radio, peaked = table.itertuples()
    link = Link(battery=1e-5, amplifier_efficiency=0.4, circuit_power=5e-6)
    assert radio.error == pytest.approx(evaluate(link).error)
    sized = link.replace(charger_power=radio.needed_power, target_error=1e-5).with_extra_loss(1)
    assert evaluate(sized).error == pytest.approx(1e-4, rel=1e-3)
    assert (peaked.needed_power, peaked.limit) == (math.inf, "peak_power")
    assert {"A real radio", "None (peak power)", f"${radio.needed_power:.3g}$"} <= set(texts)
    assert "a margin of 1 dB" in " ".join(texts)


@pytest.mark.slow
def test_steps_without_labels_go_by_their_values_and_each_goal_has_a_panel(run):
    table, texts = run(
        "studies: {steps: {kind: recovery, fixed: {battery: 1e-6}, x: {goal: [0.01, 0.1]},"
        " curves: {m: [2, 4]}}}"
    )
    assert (table["needed_target"] < table["goal"]).all()
    assert {"$m = 2$", "$m = 4$"} <= set(texts)
    assert sum(text.startswith("Power for") for text in texts) == 2


@pytest.mark.slow
def test_the_default_figure_has_one_row_for_each_part(shipped, tmp_path):
    texts = drawn(ROOT / "results/real_parts.csv", shipped.drawn["real_parts"], tmp_path)
    assert texts.count("None (peak power)") == 2
    assert {"Peak power 0 dBm", "This part alone", "With all above"} <= set(texts)
    assert "n = 350, v = 650" in " ".join(texts)
