import math
from itertools import pairwise

import pytest
from matplotlib.text import Text

from wpcn import Link, evaluate, optimize
from wpcn.pipeline.compute import compute
from wpcn.pipeline.plan import expand
from wpcn.pipeline.tables import read_table, table_text
from wpcn.plots.render import draw, house_style, save
from wpcn.plots.spec import PlotSpec
from wpcn.report.gap import finding, is_resolved, ratio
from wpcn.support.errors import InputError

from support import ROOT, rows_of

pytestmark = pytest.mark.filterwarnings("error::wpcn.plots.faults.FigureWarning")

TABLE = ROOT / "results/optimal_gap.csv"
COMPARED = [row for row in rows_of(TABLE) if row["error"]]


@pytest.fixture
def run(load, tmp_path):
    """Compute and draw one study in this process; return its table's path and its texts."""

    def path_and_texts(entry):
        study, path = load(f"studies: {{s: {entry}}}").studies["s"], tmp_path / "s.csv"
        rows = [row | cells for point, cells in expand(study) for row in compute(point)]
        path.write_text(table_text(rows, ()), "utf-8")
        with house_style():
            figure = draw(path, PlotSpec.of(study))
            save(figure, tmp_path / "s.pdf")
        return path, [text.get_text() for text in figure.findobj(Text)]

    return path_and_texts


def test_a_row_holds_what_the_functions_give_and_bounds_are_marked(run):
    path, texts = run(
        "{kind: gap, fixed: {charger_power: 6}, x: {v: 800}, curves: {battery: [1e-7, inf]}}"
    )
    small, link = read_table(path).iloc[0], Link(charger_power=6, battery=1e-7)
    assert small.error == pytest.approx(evaluate(link, "optimal").error)
    assert small.htt_error == pytest.approx(evaluate(link, "htt").error)
    assert small.fb_ftt_error == pytest.approx(optimize(link).error)
    assert {"Upper bound", r"$B_\mathrm{max} = \infty$"} <= set(texts)
    assert "one point (of 2; the rest are not resolved)" in finding(rows_of(path))


@pytest.mark.slow
def test_the_powers_of_a_real_device_give_their_errors_and_keep_to_the_peak(run):
    parts = "battery: 1e-7, amplifier_efficiency: 0.5, peak_power: 1e-5"
    sweep = "{from: 0.2, to: 1, points: 81}"
    path, _ = run(f"{{kind: gap, fixed: {{{parts}}}, x: {{gain: {sweep}}}}}")
    table = read_table(path)
    faded, *_, strong = table.itertuples()
    assert (faded.power, faded.fb_ftt_power, faded.block_error) == (0, 0, 1)
    assert table["fb_ftt_power"].max() <= table["power"].max() == pytest.approx(1e-5)
    link = Link()
    snr = 1 / (link.reference_loss * link.distance**link.path_loss_exponent * link.noise_power)
    errors = [link.channel_code.error(snr * each) for each in (strong.power, strong.fb_ftt_power)]
    assert errors == pytest.approx([strong.block_error, strong.fb_ftt_target], rel=1e-6)
    assert finding(rows_of(path)) == ""


@pytest.mark.parametrize(
    ("fixed", "cause"),
    [
        ("charge: 1e-7", "charge needs a gain"),
        ("charge: 1, gain: 1", "must not exceed the battery"),
        ("reciprocal: false", "reciprocal channel"),
        ("reciprocal: false, gain: 1", "reciprocal channel"),
    ],
)
def test_what_has_no_answer_is_refused(run, fixed, cause):
    with pytest.raises(InputError, match=cause):
        run(f"{{kind: gap, x: {{battery: 1e-7}}, fixed: {{{fixed}}}}}")


def test_a_plain_study_names_the_optimal_protocol(run):
    _, texts = run(
        "{x: {battery: 1e-7}, protocols: [htt, optimal], method: both, simulation: {rounds: 1e4}}"
    )
    assert {"HTT", "Optimal"} <= set(texts)


def test_the_default_table_is_resolved_and_in_order():
    assert len(COMPARED) > 20 and all(map(is_resolved, COMPARED))
    for row in COMPARED:
        bound = float(row["lower_bound"])
        assert float(row["unlimited_bound"]) <= float(row["error"]) <= 1.001 * bound
        assert bound <= min(float(row["fb_ftt_error"]), float(row["htt_error"]))


def test_the_readme_and_the_report_quote_the_table():
    worst = max(COMPARED, key=ratio)
    span = f"{min(map(ratio, COMPARED)):.1f}× to {ratio(worst):.1f}×"
    htt = max(ratio(row, "htt_error") for row in COMPARED)
    sentence = finding(rows_of(TABLE))
    assert f"has {span} the least" in sentence
    assert "v = 800, FB-FTT" in sentence
    assert "v = 800, antennas = 2, FB" in finding([row | {"antennas": "2"} for row in COMPARED])
    assert (
        f"(most with charger_power = 3 W, battery = {float(worst['battery']):.0e} J)".replace(
            "e-0", "e-"
        )
        in sentence
    )

    def ends(part, name):
        values = [float(row[name]) for row in COMPARED if row["part"] == part]
        return min(values), max(values)

    low, high = ends("battery", "battery")
    weak, strong = (10 * math.log10(1e3 * each) for each in ends("charger", "charger_power"))
    text = " ".join((ROOT / "README.md").read_text("utf-8").split())
    for words in (
        f"has {span} the error",
        f"HTT has up to {float(f'{htt:.2g}'):,.0f}×",
        f"{1e9 * low:g} nJ to {1e3 * high:g} mJ at {ends('battery', 'charger_power')[0]:g} W",
        f"{weak:.0f} to {strong:.0f} dBm with {1e6 * ends('charger', 'battery')[0]:g} µJ",
    ):
        assert words in text


def test_the_policy_differs_from_fb_ftt_as_the_manual_says():
    curves = [rows for _, rows in read_table(TABLE).query("part == 'policy'").groupby("charge")]
    for rows in curves:
        sent = rows[rows["power"] > 0]
        assert sent["block_error"].is_monotonic_decreasing
        assert (rows["power"] > 0).sum() >= (rows["fb_ftt_power"] > 0).sum()
        paid = sent[sent["fb_ftt_power"] > 0]
        assert (paid["power"] / paid["fb_ftt_power"]).between(10**-0.12, 10**0.12).all()
    for poorer, richer in pairwise(curves):
        assert (poorer["power"].to_numpy() <= richer["power"].to_numpy()).all()
