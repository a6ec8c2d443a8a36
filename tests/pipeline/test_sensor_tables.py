"""A sensor and the answers in time, in sweeps and studies."""

import math
import shutil

import pytest

import wpcn
from wpcn import InputError, Link, ModelWarning
from wpcn.examples import SENSOR
from wpcn.inputs.config import config_text, load_config, restore_config
from wpcn.kinds import link_of
from wpcn.pipeline.compute import compute
from wpcn.pipeline.plan import expand

EXAMPLE = wpcn.load_link(SENSOR)


def config_of(**study):
    usual = {"link": "example-sensor", "x": {"distance": 6}}
    return load_config([], {"studies": {"s": usual | study}})


def points_of(**study):
    return [entry.point for entry in expand(config_of(**study).studies["s"])]


def test_a_sweep_gives_what_timing_does_and_draws_it():
    table = wpcn.sweep(EXAMPLE, distance=[9, 40], deadline="10 s")
    near, far = table.itertuples()
    timing = wpcn.timing(EXAMPLE.replace(distance=9), deadline=10)
    assert (near.protocol, near.deadline_miss) == ("fixed", timing.deadline_miss)
    assert (near.mean_age, near.first_delivery) == (timing.mean_age, timing.first_delivery)
    assert far.sustained_share < 1e-9 < near.sustained_share < 1
    assert math.isinf(far.first_delivery) and "never turns on" in far.reason
    figure = wpcn.plot(table, metrics=["first_delivery", "sustained_share"])
    assert figure.axes[0].get_ylabel() == "Time to the first packet (s)"


def test_the_answers_in_time_come_only_on_request():
    link = Link(battery=1e-7)
    plain, timed = wpcn.sweep(link, m=2), wpcn.sweep(link, m=2, timing=True)
    assert timed[plain.columns].equals(plain)
    assert {"mean_gap", "deadline_miss", "sustained_share"} & {*timed} == {"mean_gap"}
    assert timed["mean_gap"][0] == pytest.approx(0.01 / (1 - plain["error"][0]), rel=1e-2)
    with pytest.raises(InputError, match="no mean_age, which needs a sweep or study with timing"):
        wpcn.plot(plain, x="m", metrics="mean_age")


@pytest.mark.parametrize(
    "change",
    [
        {"k": 128},
        {"capacitance": 1e-2},
        {"carrier": 868e6},
        {"receiver_sensitivity": 1e-11},
        {"noise_power": 1e-11},
        {"channel_use_time": 1e-6},
        {"circuit_power": 0.01},
    ],
)
def test_derived_values_follow_a_sweep_and_a_study(change):
    changed = EXAMPLE.replace(**change)
    (row,) = wpcn.sweep(EXAMPLE, **change).to_dict("records")
    assert {name: row[name] for name in changed.derived} == changed.derived
    for place in ("fixed", "curves", "x"):
        (point,) = points_of(**{place: change})
        assert link_of(point.settings) == changed
        assert {name: point.settings[name] for name in changed.derived} == changed.derived


def test_a_sweep_does_not_leave_a_data_sheets_value_behind():
    with pytest.raises(InputError, match="transmit_draw holds for one"):
        wpcn.sweep(EXAMPLE, transmit_power=[1e-3, 2e-3])
    with pytest.raises(InputError, match="transmit_draw holds for one"):
        config_of(x={"transmit_power": [1e-3, 2e-3]})
    with pytest.warns(ModelWarning, match="holds for one bit rate"):
        config_of(x={"bit_rate": [1e5, 2e5]})
    pairs = [{"transmit_power": at, "transmit_draw": 20 * at} for at in (1e-3, 2e-3)]
    assert len(points_of(curves=pairs)) == 2


def test_a_delay_holds_every_attempt():
    (point,) = points_of(fixed={"delay": 1000, "charger_duty": None, "period": None})
    assert link_of(point.settings).delay == 1000


def test_a_study_computes_its_metrics_and_leaves_them_to_the_exact_line():
    exact, simulated = points_of(metrics="deadline_miss", deadline="10 s", method="both")
    assert (exact.protocol, exact.settings["deadline"]) == ("fixed", 10)
    assert simulated.sampling and "deadline" not in simulated.settings
    (row,) = compute(*points_of(timing=True))
    assert float(row["first_delivery"]) == pytest.approx(wpcn.timing(EXAMPLE).first_delivery)
    assert "timing" not in row


def test_a_studys_link_file_is_read_once_and_replaces_the_configs(tmp_path):
    folder = shutil.copytree(SENSOR.parent, tmp_path / "my sensor")
    (tmp_path / "config.yaml").write_text(
        "link: {m: 3}\nstudies: {s: {link: my sensor/sensor.yaml, x: {distance: 6}}}"
    )
    config = load_config([tmp_path / "config.yaml"])
    assert config.read and not config_of().read
    shutil.rmtree(folder)
    (entry,) = expand(restore_config(config_text(config).encode()).studies["s"])
    assert link_of(entry.point.settings) == EXAMPLE


@pytest.mark.parametrize(
    ("study", "words"),
    [
        ({"link": "absent.yaml"}, "there is no absent.yaml"),
        ({"metrics": "deadline_miss"}, "needs a deadline"),
        ({"metrics": "mean_age", "timing": False}, "timing: false"),
        ({"metrics": "sustained_share", "protocols": "htt"}, "only the protocol fixed"),
        ({"timing": True, "protocols": "optimal", "link": {"m": 2}}, "optimal"),
        ({"protocols": "fixed", "link": {"m": 2}}, "needs a transmit_power"),
        ({"fixed": {"fading": "none"}}, "method: simulate"),
        ({"method": "simulate", "simulation": {"rare": True}}, "rare-event"),
    ],
)
def test_a_study_is_refused_before_any_job(study, words):
    with pytest.raises(InputError, match=words):
        config_of(**study)
