"""A link's parts as parameters of configs, points, tables, claims and commands."""

import json
import shutil
import warnings
from dataclasses import dataclass
from pathlib import Path

import pytest

from wpcn import InputError, Link, ModelWarning, evaluate, parse_link
from wpcn.claims.evidence import Evidence, NotApplicable
from wpcn.cli.answers import point_answer
from wpcn.cli.output import show
from wpcn.conductor.project import Project
from wpcn.inputs.assignments import SETTABLE, parse_assignments
from wpcn.inputs.config import config_text, load_config, restore_config
from wpcn.inputs.documents import from_values
from wpcn.inputs.sweeps import read_sweep
from wpcn.kinds import link_of
from wpcn.model.parameters import Parameter
from wpcn.model.protocols import PROTOCOLS, Chain
from wpcn.pipeline.compare import differences
from wpcn.pipeline.plan import expand
from wpcn.pipeline.tables import read_table
from wpcn.plots import paper
from wpcn.plots.series import series_of
from wpcn.plots.spec import PlotSpec

from support import ROOT, edit, rows_of

CURVE = ROOT / "tests" / "data" / "made-up-curve.csv"
CAPACITOR = {"capacitance": "1 mF", "max_voltage": "3 V", "min_voltage": "1 V"}


def curve_at(path, better=False):
    path.parent.mkdir(parents=True, exist_ok=True)
    shutil.copy(CURVE, path)
    if better:
        edit(path, "-15,14", "-15,16")
    return path


def config_of(link=None, **study):
    return load_config([], {"link": link, "studies": {"s": {"x": {"n": 200}} | study}})


def entries_of(link=None, **study):
    return expand(config_of(link, **study).studies["s"])


def table_of(config):
    project = Project(config)
    for point in project.catalogue.points("s").values():
        project.cache.compute(point)
    project.write_table("s")
    return project.table_path("s")


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.filterwarnings("ignore:.*the charger is on for only:wpcn.ModelWarning")
def test_a_part_at_its_default_shares_the_papers_point():
    (plain,) = entries_of()
    (spelt,) = entries_of(fixed={"idle_power": 0, "harvester": "Linear", "peak_power": "inf"})
    assert spelt.point.key == plain.point.key and spelt.cells["harvester"] == "linear"
    assert entries_of({"idle_power": "1 nW"})[0].point.key != plain.point.key
    assert entries_of({"period": "1 s"}, fixed={"period": None})[0].point.key == plain.point.key


def test_studies_inherit_a_capacitor():
    curves = [{}, {"max_voltage": "2 V"}, {"battery": "1 uJ"}]
    entries = entries_of(CAPACITOR, curves=curves)
    assert [each.point.settings["battery"] for each in entries] == [4e-3, 1.5e-3, 1e-6]
    with pytest.raises(InputError, match="min_voltage is missing"):
        config_of(fixed={"capacitance": 1, "max_voltage": 2})
    with pytest.raises(InputError, match="both battery and capacitance"):
        config_of(fixed=CAPACITOR, curves={"battery": 1})


def test_a_later_battery_or_capacitor_replaces_the_other():
    layers = {"link": CAPACITOR}, {"link": {"battery": 1}}
    assert load_config([], *layers).link.battery == 1
    assert load_config([], *layers[::-1]).link.battery == 4e-3


def test_a_path_starts_from_where_it_is_written(tmp_path):
    near, far = curve_at(tmp_path / "c.csv"), curve_at(tmp_path / "sub" / "c.csv", better=True)
    (tmp_path / "sub" / "more.yaml").write_text("link: {harvester: c.csv}")
    (tmp_path / "top.yaml").write_text("include: sub/more.yaml")
    assert load_config([tmp_path / "top.yaml"]).link == Link(harvester=far)
    typed = {"link": {"harvester": "c.csv"}}
    assert load_config([tmp_path / "top.yaml"], typed).link == Link(harvester=near)
    assert load_config([], typed, typed_in=far.parent).link == Link(harvester=far)


def test_a_key_follows_a_curves_contents_alone():
    files = curve_at(Path("a.csv")), curve_at(Path("b/c.csv")), curve_at(Path("d.csv"), better=True)
    first, moved, edited = (entries_of({"harvester": str(at)})[0].point.key for at in files)
    assert first == moved != edited


def test_an_edit_does_not_reach_a_waiting_job():
    config = config_of({"harvester": str(path := curve_at(Path("c.csv")))})
    project, copy = Project(config), config_text(config)
    (point,) = project.catalogue.points("s").values()
    (done,) = project.jobs.inputs("s", batched=True)
    curve_at(path, better=True)
    job = Project(restore_config(copy.encode()), leads=False)
    assert [*job.catalogue.points("s")] == [point.key]
    job.compute_batch(Path(done).stem)
    expected = evaluate(Link(harvester=CURVE)).error
    assert float(project.cache.read(point)[0]["error"]) == pytest.approx(expected, rel=1e-9)


def test_files_of_one_name_stay_apart_and_stay_text(tmp_path):
    files = curve_at(tmp_path / "=a" / "c.csv"), curve_at(tmp_path / "b" / "c.csv", better=True)
    config = config_of(curves=[{}, {"harvester": [*map(str, files)]}])
    path = table_of(config)
    assert [row["harvester"] for row in rows_of(path)] == ["", "'=a/c.csv", "b/c.csv"]
    labels = [each.label for each in series_of(read_table(path), "n", ["harvester"])]
    assert labels == ["Harvester: linear", "Harvester: =a/c.csv", "Harvester: b/c.csv"]
    assert any("6 rows" in line for line in config.read)


def test_a_readers_warning_is_given_once():
    edit(curve_at(Path("c.csv")), "-25,1", "-25,-0.01")
    study = {"x": {"n": [200, 300]}, "fixed": {"harvester": "c.csv"}}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        load_config([], {"studies": {"a": study, "b": study}})
    assert len(caught) == 1


def test_a_parameter_of_its_own_sort_gets_its_text():
    @dataclass(frozen=True)
    class Switch(Parameter):
        def check(self, value):
            return {"on": True, "off": False}[value]

    switch = Switch("lamp", "Lamp")
    assert parse_assignments(["lamp=off"], {"lamp": switch}) == {"lamp": False}
    assert read_sweep(switch, from_values(["on", "off", "on"], ""), None).values == [True, False]
    with pytest.raises(InputError, match="cannot be an axis; make it a curve"):
        config_of(x={"harvester": ["linear", "logistic"]})


def test_a_path_on_the_command_line_is_taken_whole():
    path = curve_at(Path("a=b 3 mW"))
    assert parse_link(harvester=str(path)) == parse_link(harvester=path) == Link(harvester=CURVE)
    assert parse_assignments([f"harvester={path}"], SETTABLE)["harvester"].name == path.name
    with pytest.raises(InputError, match="quote a harvester that has spaces"):
        parse_assignments(["harvester=linear", "W"], SETTABLE)


def test_the_theorems_figures_keep_to_the_papers_model(shipped):
    with pytest.warns(ModelWarning, match="fig4, fig9, convexity: computed without idle_power"):
        config = load_config([ROOT / "config.yaml"], {"link": {"idle_power": "1 nW"}})
    assert expand(config.figures["fig9"]) == expand(shipped.figures["fig9"])
    assert PlotSpec.of(config.figures["fig9"]).left_out == ["idle_power"]
    with pytest.raises(InputError, match="paper's model and so takes no idle_power"):
        config_of(kind="curvature", x={"target_error": 0.1}, fixed={"idle_power": 0})


@pytest.mark.parametrize(
    ("fixed", "x"),
    [
        ({}, {"idle_power": [0, "10 uW"]}),
        ({"idle_power": "0.1 uW"}, {"period": ["10 ms", "10 s"]}),
        ({"charger_power": 2.9}, {"peak_power": ["10 uW", "10 mW"]}),
    ],
)
@pytest.mark.filterwarnings("ignore:.*the charger is on for only:wpcn.ModelWarning")
def test_cliff_points_straddle_the_balance(fixed, x):
    entries = entries_of({"charger_power": 4}, fixed=fixed, x=x, cliff=5)
    links = [link_of(each.point.settings) for each in entries]
    balances = [Chain.of(link, PROTOCOLS["fb-ftt"]).balance for link in links]
    assert any(0.99 < each < 1 for each in balances) and any(1 < each < 1.01 for each in balances)


def test_a_device_is_not_the_papers_for_claims_or_its_mark():
    fixed = {"delay": 1000, "battery": 1e-3}
    config = config_of(fixed=fixed, x={"n": 350}, curves={"amplifier_efficiency": [0.5, 1]})
    path, spec = table_of(config), PlotSpec.of(config.studies["s"])
    rows = Evidence(Link(), {"s": path}).rows("s", "n", v=None, battery=1e-3)
    assert [*rows["amplifier_efficiency"]] == [1]
    table = read_table(path)
    assert [paper.passes_through(table.iloc[[at]], spec, {"n"}) for at in (0, 1)] == [False, True]
    with pytest.raises(NotApplicable, match="changes idle_power"):
        Evidence(Link(idle_power=1e-9), {}).link()


def test_an_exact_answer_has_its_budget_and_what_was_read(capsys):
    answer = point_answer([f"harvester={CURVE}", "idle_power=0.1uW"], "fb-ftt", "exact", {})
    show(answer, as_json=True)
    found = json.loads(capsys.readouterr().out)
    assert found["budget"]["idle"] == pytest.approx(1e-9, rel=1e-3)
    assert found["link"]["harvester"] == str(CURVE) and "6 rows" in found["read"][0]
    show(answer, as_json=False)
    shown = capsys.readouterr().out
    assert "radiated" in shown and "6 rows" in shown


@pytest.mark.parametrize(
    ("new", "same"),
    [
        ("m,energy_harvested,energy_idle,error\n2,1e-8,1e-14,0.1\n", True),
        ("m,energy_harvested,energy_idle,error\n2,1e-8,1e-12,0.1\n", False),
        ("m,energy_harvested,energy_leaked,energy_idle,error\n2,1e-8,0,0,0.1\n", True),
        ("m,idle_power,energy_harvested,energy_idle,error\n2,1e-30,1e-8,0,0.1\n", False),
        ("m,energy_harvested,error\n2,1e-8,0.1\n", False),
    ],
)
def test_compare_allows_the_budgets_accuracy_and_further_results(new, same):
    texts = {"old": "m,energy_harvested,energy_idle,error\n2,1e-8,0,0.1\n", "new": new}
    for folder, text in texts.items():
        Path(folder).mkdir()
        Path(folder, "t.csv").write_text(text)
    assert (not [*differences(Path("old"), Path("new"))]) == same
