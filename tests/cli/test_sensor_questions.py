"""An engineer's four questions, asked of the example sensor."""

import json
import os
import shlex
import sys
from unittest import mock

import pytest

from wpcn import evaluate, load_link, timing
from wpcn.cli.app import main
from wpcn.examples import SENSOR

pytestmark = pytest.mark.filterwarnings("default")


@pytest.fixture
def ask(monkeypatch, capsys):
    """Run a command, in which SENSOR stands for the example. Return all that it printed."""

    def run(command, status=0):
        line = command.replace("SENSOR", f"--link {shlex.quote(str(SENSOR))}")
        monkeypatch.setattr(sys, "argv", ["wpcn", *shlex.split(line)])
        with mock.patch.dict(os.environ), pytest.raises(SystemExit) as stop:
            main()
        out, err = capsys.readouterr()
        assert stop.value.code == status, err
        return json.loads(out, parse_constant=pytest.fail) if "--json" in command else out + err

    return run


def test_the_answers_in_time_are_pythons(ask):
    found = ask("point SENSOR distance=10m --deadline 10s --json")
    link = load_link(SENSOR, distance=10)
    assert found.items() >= timing(link, deadline=10).cells().items()
    assert (found["protocol"], found["error"]) == ("fixed", evaluate(link).error)
    assert found["summary"].startswith("The newest reading is older than 10 s for 29.9 %")
    assert found["sustained_share"] == pytest.approx(0.2666, rel=1e-3)
    assert found["balance"] == found["link_budget"]["dc_power"] / found["link_budget"]["need"]
    assert found["bottleneck"]["name"] == "harvest"


def test_the_sentence_comes_first_and_then_the_link_budget(ask):
    text = ask("point SENSOR --timing")
    assert text.startswith("The first packet arrives on average 202 s")
    order = "fixed positions", "RF at the", "DC harvested", "mean draw", "uplink margin", "limits"
    places = [text.index(words) for words in order]
    assert places == sorted(places)
    assert "deadline_miss" not in text


def test_the_papers_link_is_explained_only_if_asked(ask):
    assert ask("point").startswith("FB-FTT")
    assert not {"summary", "mean_gap"} & ask("point --json").keys()
    found = ask("point battery=1e-7 --timing --json")
    assert found["mean_gap"] == pytest.approx(0.01 / (1 - found["error"]), rel=1e-2)
    assert "sustained_share" not in found


def test_a_sensor_that_never_turns_on_has_valid_json(ask):
    found = ask("point SENSOR distance=25 --deadline 10 --json")
    assert (found["first_delivery"], found["deadline_miss"]) == ("inf", 1)
    assert "never turns on" in found["obstacle"]


def test_the_period_is_sized_though_the_file_has_one(ask):
    found = ask("size period --error 1e-3 SENSOR --json")
    assert found["summary"].startswith("The sensor can report every 0.56 s and lose at most 1 in")
    assert found["error"] <= 1e-3 < evaluate(load_link(SENSOR, period=0.99 * found["period"])).error


@pytest.mark.slow
def test_a_distance_meets_a_deadline_at_its_margin(ask):
    found = ask("size distance --deadline 10s --miss 0.1% --margin 3dB SENSOR --json")
    assert found["deadline_miss"] < found["deadline_miss_at_margin"] <= 1e-3
    assert "3 dB of path loss to spare" in found["summary"]


@pytest.mark.slow
def test_what_is_sized_need_not_fit_the_other_values(ask):
    text = ask("size capacitance --error 1e-3 SENSOR boot_energy=10mJ")
    assert "needs a capacitance of 7.94 mF" in text
    assert "warning: the least capacitance allowed" in text
    found = ask("size transmit_power --error 1e-2 charger_power=30 battery=1uJ --json")
    assert found["protocol"] == "fixed"
    assert found["error"] == pytest.approx(1e-2, rel=1e-2)


@pytest.mark.slow
def test_a_goal_that_cannot_be_met_opens_with_a_sentence(ask):
    text = ask("size period --error 1e-3 SENSOR distance=25", status=1)
    assert text.startswith("No period lets the sensor lose at most 1 in 1,000 of its messages")
    assert "140 nW" in text


@pytest.mark.slow
def test_optimize_chooses_what_it_is_told_to(ask):
    found = ask("optimize SENSOR --choose attempts --json")
    assert found["attempts"] == found["link"]["attempts"] > 2
    assert found["summary"].startswith(f"The sensor does best with {found['attempts']} attempts")


@pytest.mark.slow
def test_a_channel_that_does_not_fade_is_simulated_and_says_so(ask):
    text = ask("point SENSOR fading=none --timing --rounds 1e6")
    assert text.startswith("The first packet arrives on average 206 s")
    assert "This answer is simulated" in text


@pytest.mark.slow
def test_a_policy_is_found_for_a_files_link(ask, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "link.yaml").write_text("link: {battery: 100 nJ}")
    found = ask("policy --link link.yaml --size 4 --out table.csv --json")
    assert found["link"]["battery"] == 1e-7
    assert found["summary"].startswith(f"The sensor loses {100 * found['error']:.3g} %")


@pytest.mark.parametrize(
    ("words", "warning"),
    [
        ("transmit_power=5dBm", "give the transmit_draw at that power too"),
        ("--protocol htt", "transmit_power has no effect"),
    ],
)
def test_a_value_that_is_left_behind_is_warned_of(ask, words, warning):
    assert warning in ask(f"point SENSOR {words} --json")["warnings"][0]


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("point --link absent.yaml", "absent.yaml: cannot be read"),
        ("point sensor.yaml", "put --link before"),
        ("point SENSOR --deadline 10 s", "--deadline 10s"),
        ("point SENSOR --deadline 0", "deadline must be"),
        ("point SENSOR fading=none --method exact", "use --method simulate"),
        ("size period SENSOR", "give a goal"),
        ("size period SENSOR --miss 1e-3", "--miss needs --deadline"),
        ("size period SENSOR --deadline 10s", "--deadline needs --miss"),
        ("size period SENSOR --error 1e-3 --deadline 10s", "not both"),
        ("size period SENSOR --error 1e-3 period=1", "period is being sized"),
        ("size transmit_power SENSOR --error 1e-3", "in place of transmit_draw"),
        ("size distance SENSOR --error 1e-3 correlation=0.9", "give correlation=0"),
        ("optimize SENSOR", "add --choose attempts"),
        ("optimize SENSOR --choose attempts attempts=3", "do not give it too"),
    ],
)
def test_a_slip_gets_one_line(ask, command, words):
    text = ask(command, status=2)
    assert words in text
    assert text.count("\n") == 1


def test_hopping_with_combining_is_simulated_unasked(ask):
    link = "reciprocal=false hopping=true transmit_power=10uW attempts=2 combining=chase"
    said = ask(f"point {link} battery=0.1uJ --rounds 1e5")
    assert "simulated, as the exact method does not take hopping with combining" in said
    assert "Chase combining of 2 attempts" in said
