"""The form's contents give the command line's link, messages and numbers, and open no file."""

import base64
import json
import shlex
import sys
from functools import partial

import pytest

import wpcn
from wpcn.cli.app import main
from wpcn.curves.file import MAX_BYTES, CurveFile
from wpcn.examples import SENSOR
from wpcn.explore import answering, sweeping, views
from wpcn.explore.draft import UPLOADED, Draft, Refusal, Start, uploaded_curve
from wpcn.explore.exports import command_of, yaml_of
from wpcn.explore.form import form
from wpcn.explore.workers import End, Step, messages_of
from wpcn.inputs.assignments import SETTABLE
from wpcn.inputs.link_file import read_link
from wpcn.support.files import csv_rows

from support import ROOT

PAPER, EXAMPLE = Start("paper"), Start.read(SENSOR, "sensor")
CURVE = SENSOR.with_name("sensor-harvester.csv")
ODD_NAME = "=<b>it's $(a) #b: `c`.csv"


def uploaded(name, data):
    return uploaded_curve({"name": name, "data": base64.b64encode(data).decode()})


def results(work, *arguments):
    *messages, end = messages_of(partial(work, *arguments))
    assert end == End({})
    return [each for each in messages if not isinstance(each, Step)]


def problems(work, *arguments):
    return list(messages_of(partial(work, *arguments)))[-1].problems


@pytest.fixture
def run(monkeypatch, capsys):
    """Run a command in this process, and return what it prints."""

    def printed(command):
        monkeypatch.setattr(sys, "argv", shlex.split(command))
        with pytest.raises(SystemExit):
            main()
        return capsys.readouterr()

    return printed


@pytest.mark.parametrize(
    ("start", "changes"),
    [
        (PAPER, {}),
        (PAPER, {"charger_power": "40 dBm", "idle_power": "1 uA at 3 V", "reciprocal": "false"}),
        (EXAMPLE, {}),
        (EXAMPLE, {"distance": "20 ft", "circuit_power": "15 mW"}),
        (EXAMPLE, {"attempts": "", "uplink_gain": ""}),
        (EXAMPLE, {"uplink_gain": "", "harvester": "linear"}),
        (EXAMPLE, {"battery": "1 mJ", "turn_on_voltage": "none"}),
        (EXAMPLE, {"harvester": UPLOADED, "harvester_series": "1"}),
        (PAPER, {"harvester_series": "a: 'b' #c\n$(d)", "code_series": "null"}),
        (Start.read(ROOT / "config.yaml", "config"), {"code": "fsk", "bit_rate": "1e5"}),
    ],
)
def test_the_yaml_and_the_command_give_the_same_link(start, changes, tmp_path, monkeypatch):
    curve = uploaded(ODD_NAME, CURVE.read_bytes() + b"\n")
    draft = Draft(start, changes, curve)
    reading = draft.read()
    monkeypatch.chdir(tmp_path)
    curve.path.write_bytes(curve.data)
    (tmp_path / "link.yaml").write_text(yaml_of(draft, reading), "utf-8")
    assert wpcn.load_link("link.yaml") == reading.link
    words = shlex.split(command_of(draft, reading, ["point"]))[2:]
    path, pairs = (words[1], words[2:]) if "--link" in words else (None, words)
    assert read_link(path, pairs)[0] == reading.link


@pytest.mark.filterwarnings("default")
@pytest.mark.parametrize(
    "changes", [{"distance": "3 kg"}, {"charger_power": "-3"}, {"k": "1,5"}, {"period": "1 us"}]
)
def test_a_bad_value_has_the_command_lines_message_at_its_field(changes, run):
    ((name, text),) = changes.items()
    found = problems(answering.answer, Draft(PAPER, changes | {"m": "3"}))
    assert list(found) == [name]
    assert run(f"wpcn point '{name}={text}'").err == f"error: {found[name]}\n"


def test_no_field_opens_a_file(monkeypatch):
    monkeypatch.setattr(CurveFile, "read", lambda path: pytest.fail(f"{path} was opened"))
    for name in SETTABLE:
        draft = Draft(PAPER, {name: str(CURVE)})
        if SETTABLE[name].allowed == "text":
            assert draft.read().link.what_was_read() == []
        else:
            with pytest.raises(Refusal):
                draft.read()
    assert "sweep_parameter" in problems(sweeping.sweep, Draft(PAPER), "code", ["", ""], ["htt"])


@pytest.mark.parametrize(
    ("name", "kept"),
    [("../a/b.csv", "b.csv"), ("C:\\a\\b.csv", "b.csv"), ("..", "curve.csv"), ("~a\nb", "a_b")],
)
def test_an_uploads_name_is_only_a_label(name, kept):
    curve = uploaded(name, b"1,2")
    assert (str(curve.path), curve.data) == (kept, b"1,2")


def test_an_upload_that_is_too_large_or_only_a_path_is_refused():
    with pytest.raises(wpcn.InputError, match="larger than the limit of 1,000,000 bytes"):
        uploaded("a.csv", b"0" * (MAX_BYTES + 1))
    for message in (None, str(CURVE), [{"name": "a", "datapath": str(CURVE)}], {"name": "a"}):
        with pytest.raises(wpcn.InputError, match="did not arrive whole"):
            uploaded_curve(message)


def test_the_form_has_every_parameter_once_and_the_links_own_first():
    html = str(form(EXAMPLE))
    assert all(html.count(f' id="{name}"') == 1 for name in SETTABLE)
    first = html.partition("More parameters")[0]
    assert all(f' id="{name}"' in first for name in [*EXAMPLE.values, "battery"])
    assert ' id="pilots"' not in first


@pytest.mark.filterwarnings("default")
def test_the_answer_comes_first_and_is_that_of_its_command(run):
    first, *_, last = results(answering.answer, Draft(EXAMPLE, {"distance": "10"}, deadline="10 s"))
    assert (first.timing, first.bottleneck) == (None, "")
    printed = json.loads(run(f"{last.command} --json").out)
    assert printed["error"] == first.result.error
    assert printed["deadline_miss"] == last.timing.deadline_miss
    assert printed["bottleneck"]["sentence"] == last.bottleneck
    assert views.note("n", None, last)[1].startswith("Derived: 256")


def test_a_warning_is_shown_and_a_files_name_stays_text():
    changes = {"harvester": UPLOADED, "efficiency": "0.5"}
    found = next(answering.answer(Draft(PAPER, changes, uploaded(ODD_NAME, CURVE.read_bytes()))))
    assert "efficiency has no effect" in str(views.summary(found))
    for html in map(str, (views.link_budget(found), views.exports(found.command, ODD_NAME))):
        assert "&lt;b&gt;" in html and "<b>" not in html


@pytest.mark.filterwarnings("default")
def test_a_sized_value_is_that_of_its_command(run):
    draft = Draft(PAPER, {"charger_power": "1", "target_error": "1e-7"})
    (found,) = results(answering.sizing, draft, "charger_power", {"error": "1e-6", "margin": "1dB"})
    assert json.loads(run(f"{found.command} --json").out)["charger_power"] == found.value
    (found,) = results(answering.sizing, draft, "battery", {"error": "1e-6", "margin": ""})
    assert found.value is None and found.sentences[0].startswith("No battery lets")
    assert list(problems(answering.sizing, draft, "v", {"error": "2"})) == ["size_error"]


def test_a_sweep_leaves_out_what_refuses_the_link_and_its_table_holds_no_formula():
    draft = Draft(PAPER, {"harvester": UPLOADED}, uploaded(ODD_NAME, CURVE.read_bytes()))
    found = results(sweeping.sweep, draft, "distance", ["500 cm", "8"], ["htt", "fixed"])[-1]
    assert found.notes == [
        "fixed is left out: the protocol fixed needs a transmit_power, such as 1 mW"
    ]
    rows = csv_rows(found.csv)
    assert {row["harvester"] for row in rows} == {f"'{ODD_NAME}"}
    expected = wpcn.evaluate(draft.read().link.replace(distance=5), "htt").error
    assert float(rows[0]["error"]) == pytest.approx(expected, rel=1e-9)
    assert found.png.startswith(b"\x89PNG") and found.pdf.startswith(b"%PDF")


@pytest.mark.parametrize("start", [PAPER, EXAMPLE])
def test_every_usual_range_is_valid(start):
    link = Draft(start).read().link
    for parameter in sweeping.SWEPT.values():
        low, high = sweeping.usual_range(link, parameter)
        assert parameter.low <= low < high <= parameter.high, parameter.name
