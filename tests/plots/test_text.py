"""Users' text and values are drawn whole, or a warning says why not."""

import warnings
from dataclasses import replace

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager
from matplotlib.collections import QuadMesh
from matplotlib.figure import Figure
from matplotlib.text import Text

from wpcn.conductor.drawing import draw_apart
from wpcn.conductor.project import Project
from wpcn.pipeline.tables import read_table
from wpcn.plots import faults, fonts, labels, paper, series, wrapping
from wpcn.plots.render import draw, house_style, save
from wpcn.plots.spec import PlotSpec

from support import ROOT

pytestmark = pytest.mark.filterwarnings("error")

CHINESE = "有限电池容量"
LONG = "The error of a sensor in a cold warehouse as its charger is moved ever further away"
FIVE = "distance: 9, efficiency: 0.2, m: 3, battery: 1e-5, noise_power: -80 dBm"
KINDS = {
    "lines": "x: {n: [100, 150]}",
    "map": "x: {n: [100, 150]}, y: {v: [800, 900]}",
    "theorem1": "kind: theorem1, x: {n: [100, 150]}, y: {v: [800, 900]}",
    "curvature": "kind: curvature, x: {target_error: [1e-3, 1e-2]}",
    "optimum": "kind: optimum, x: {delay: [1000]}, fixed: {battery: 1e-3}",
    "coherence": "kind: coherence, x: {speed: [1, 2]}, fixed: {carrier: 2e9}",
    "snr_ratio": "kind: snr_ratio, x: {rate: [1, 2]}",
    "iterations": "kind: iterations, x: {n: [100, 150]}, "
    "fixed: {snr_tolerance: 1e-3, search_interval: 100}",
}
VARIED = {"coherence": "channel_use_time: 1e-", "snr_ratio": "n: 10", "iterations": "k: 10"}


def build_font(path, family, characters):
    pen = TTGlyphPen(None)
    pen.moveTo((100, 0))
    pen.lineTo((500, 700))
    pen.lineTo((900, 0))
    pen.closePath()
    glyph, builder = pen.glyph(), FontBuilder(1000)
    builder.setupGlyphOrder([".notdef", "wedge"])
    builder.setupCharacterMap(dict.fromkeys(map(ord, characters), "wedge"))
    builder.setupGlyf({".notdef": glyph, "wedge": glyph})
    builder.setupHorizontalMetrics({".notdef": (1000, 100), "wedge": (1000, 100)})
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": family, "styleName": "Regular", "psName": "Wedge"})
    builder.setupOS2(sTypoAscender=800, sTypoDescender=-200)
    builder.setupPost()
    builder.save(path)
    return str(path)


@pytest.fixture(autouse=True)
def installed(tmp_path, monkeypatch):
    """The machine's fonts: a damaged one, and one for CHINESE that no cache lists."""
    (tmp_path / "damaged.ttf").write_text("no font")
    paths = [str(tmp_path / "damaged.ttf"), build_font(tmp_path / "wedge.ttf", "Wedge", CHINESE)]
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: paths)


@pytest.fixture
def drawn(load, tmp_path, monkeypatch):
    """Compute a study, and draw it to s.pdf."""
    monkeypatch.chdir(tmp_path)

    def figure_of(body):
        project = Project(load(f"studies:\n  s: {{{body}}}"))
        project.table_inputs("s", batched=False)
        for entry in project.entries("s"):
            project.compute_point(entry.point.key)
        project.write_table("s")
        with house_style():
            figure = draw(project.table_path("s"), PlotSpec.of(project.config.studies["s"]))
            save(figure, tmp_path / "s.pdf")
        return figure

    return figure_of


def shown(figure):
    """All of a figure's text, however it is broken into lines."""
    return "".join("".join(text.get_text().split()) for text in figure.findobj(Text))


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_long_text_in_any_script_is_drawn_whole(drawn, kind, tmp_path, caplog):
    typed = {"title": f"{CHINESE * 6} {LONG}", "x_label": f"x {LONG}", "y_label": f"y {LONG}"}
    label, varied = f"_{LONG} {CHINESE}", VARIED.get(kind, "m: ")
    curves = ", ".join(f"{{{varied}{value}, label: {label}}}" for value in (2, 3))
    words = ", ".join(f"{key}: {text}" for key, text in typed.items())
    figure = drawn(f"{KINDS[kind]}, {words}, curves: [{curves}]")  # `check` warns of no fault
    for text in [*typed.values(), label]:
        assert text.replace(" ", "") in shown(figure)
    assert b"Wedge" in (tmp_path / "s.pdf").read_bytes()
    assert "dummy symbol" not in caplog.text


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["map", "theorem1"])
def test_five_varied_parameters_stay_above_their_panel(drawn, kind):
    figure = drawn(f"{KINDS[kind]}, curves: [{{m: 2}}, {{{FIVE}}}]")
    titles = [text for text in figure.findobj(Text) if r"\eta" in text.get_text()]
    assert len(titles) >= 2
    others = [text for text in figure.findobj(Text) if text.get_text() in ("(a)", "(b)")]
    others += figure.axes
    for title in titles:
        assert title.get_text().count("=") == 5
        box = title.get_window_extent()
        assert not any(box.overlaps(other.get_window_extent()) for other in others)


def test_a_character_that_no_font_has_is_named_once(tmp_path, shipped):
    spec = replace(PlotSpec.of(shipped.drawn["fig3"]), title="电 ก", x_label="ก")
    with pytest.warns(faults.FigureWarning) as caught, house_style():
        save(draw(ROOT / "results/fig3.csv", spec), tmp_path / "s.png")
    assert len(caught) == 1
    assert "no installed font has ก (U+0E01), so" in str(caught[0].message)


def test_installed_fonts_are_used_only_where_they_are_needed(tmp_path):
    manager = font_manager.fontManager
    impostor = build_font(tmp_path / "impostor.ttf", "STIXGeneral", "abc")
    manager.addfont(impostor)
    with house_style():
        families = list(mpl.rcParams["font.family"])
        fonts.cover("Größe, мощность, ισχύς")
        assert mpl.rcParams["font.family"] == families
        assert manager.findfont(font_manager.FontProperties(size=8.123)) != impostor


@pytest.mark.slow
def test_the_callers_settings_change_no_byte_and_warnings_are_logged(
    shipped, tmp_path, monkeypatch
):
    table = ROOT / "results/fig3.csv"
    spec = replace(PlotSpec.of(shipped.drawn["fig3"]), title="\U0010fffd")
    with pytest.warns(faults.FigureWarning), house_style():
        save(draw(table, spec), tmp_path / "plain.png")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "matplotlibrc").write_bytes(b"text.usetex: True\n# caf\xe9\n")
    monkeypatch.setenv("MATPLOTLIBRC", str(tmp_path / "matplotlibrc"))
    monkeypatch.setenv("MPLBACKEND", "module://matplotlib_inline.backend_inline")
    monkeypatch.setenv("PYTHONWARNINGS", "ignore")
    draw_apart("s", spec, table, [tmp_path / "s.png"], tmp_path / "s.log")
    assert (tmp_path / "s.png").read_bytes() == (tmp_path / "plain.png").read_bytes()
    (line,) = (tmp_path / "s.log").read_text("utf-8").splitlines()
    assert line.startswith("warning: no installed font has (U+10FFFD)")


@pytest.mark.parametrize(
    ("sweep", "tick"),
    [
        ("x: {sensitivity: [0, 1e-6, 1e-5]}, x_scale: log", "0 W"),
        ("x: {extra_loss: [0, 1 dB, 10 dB]}, x_scale: log", "0"),
    ],
)
def test_zero_on_a_log_or_db_axis_has_a_place_of_its_own(drawn, sweep, tick):
    (panel,) = drawn(sweep).axes
    x, (low, high) = panel.lines[0].get_xdata(), panel.get_xlim()
    assert low < x[0] < x[1] < x[2] < high
    ticks = {label.get_text(): label.get_position()[0] for label in panel.get_xticklabels()}
    assert ticks[tick] == x[0]


def test_a_surface_has_a_place_for_zero(drawn):
    axes = "x: {sensitivity: [0, 1e-6, 1e-5]}, x_scale: log, y: {n: [100, 150]}"
    flat, *_ = drawn(f"kind: theorem1, {axes}").axes
    assert flat.get_xticklabels()[0].get_text() == "0 W"


@pytest.mark.parametrize("kind", ["link", "theorem1"])
def test_a_repeated_value_is_one_cell_of_a_studys_map(drawn, kind):
    figure = drawn(f"kind: {kind}, x: {{v: [800, 900, 800]}}, y: {{n: [100, 150]}}")
    assert figure.findobj(QuadMesh)[0].get_array().shape == (2, 2)


@pytest.mark.parametrize("scale", ["log", "linear"])
def test_surfaces_follow_the_x_scale(drawn, scale):
    axes = f"x: {{v: [100, 1000, 10000]}}, y: {{n: [100, 150]}}, x_scale: {scale}"
    flat, *_ = drawn(f"kind: theorem1, {axes}").axes
    assert flat.get_xscale() == scale


def test_a_map_has_cells_for_zero(drawn):
    axes = "x: {sensitivity: [0, 1e-6, 1e-5]}, x_scale: log, y: {m: [2, 3, 4]}"
    mesh = next(each for each in drawn(axes).axes[0].collections if each.colorbar)
    corners = np.asarray(mesh.get_coordinates())
    assert corners.shape == (4, 4, 2)
    assert (np.diff(corners[0, :, 0]) > 0).all()
    assert (np.diff(corners[:, 0, 1]) > 0).all()
    assert np.isfinite(corners).all()


def test_what_is_cut_off_overprinted_or_dropped_is_warned_of():
    figure = Figure()
    panel = figure.add_subplot(xscale="log", xlabel="Speed")
    panel.plot([0, 1, 2], [1, 2, 3])
    for x, words in ((0.99, "far right"), (0.5, "one"), (0.5, "two")):
        figure.text(x, 0.5, words)
    with warnings.catch_warnings(record=True, action="always") as caught:
        faults.check(figure)
    assert [str(each.message) for each in caught] == [
        'points at 0 are left out: they have no place on the log axis "Speed"',
        'the text "far right" is cut off at the figure\'s edge; shorten it',
        'the texts "one" and "two" overlap; shorten one',
    ]


@pytest.mark.parametrize("typed", ["W" * 200, "$1 " * 40, "a\\$b" * 30, "one\n\ntwo " * 3])
def test_wrapping_loses_nothing_and_makes_no_formula(typed):
    with house_style():
        text = Figure().text(0, 0, labels.as_typed(typed))
        wrapping.wrap(text, 1.0)
        assert wrapping.size(text)[0] <= 1.0
    assert not any(map(mpl.cbook.is_math_text, text.get_text().split("\n")))
    assert "".join(text.get_text().replace("\\$", "$").split()) == "".join(typed.split())


def test_names_and_switches_tell_curves_apart_in_the_order_given(monkeypatch):
    monkeypatch.setitem(labels.QUANTITIES, "file", labels.Quantity("File", "", unset="no file"))
    monkeypatch.setitem(labels.QUANTITIES, "leaky", labels.Quantity("Leaky", ""))
    table = pd.DataFrame({"file": ["z_$1.csv", "a.csv", ""], "leaky": [True, False, False]})
    table = table.assign(part="", label="", curve=range(3), protocol="fb-ftt", n=100)
    assert [each.label for each in series.series_of(table, "n", ["file", "leaky"])] == [
        r"File: z_\$1.csv, Leaky: true",
        "File: a.csv, Leaky: false",
        "no file, Leaky: false",
    ]


@pytest.mark.parametrize(
    ("name", "value", "marked"),
    [
        ("fading", "nakagami", True),
        ("fading", "", True),
        ("leaky", False, True),
        ("fading", "rician", False),
    ],
)
def test_the_papers_design_is_not_marked_under_another_name(shipped, name, value, marked):
    spec = replace(PlotSpec.of(shipped.drawn["design_map"]), varied=[name])
    rows = read_table(ROOT / "results/design_map.csv").assign(**{name: value})
    assert paper.passes_through(rows, spec, {spec.x, spec.y}) == marked
