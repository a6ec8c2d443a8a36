"""Policy tables: the look-up rule, the file, and the solver and simulator against each other."""

import json
import math

import numpy as np
import pint
import pytest
from typer.testing import CliRunner

import wpcn
from wpcn import InputError, Link, PolicyTable
from wpcn.cli.app import app
from wpcn.kinds import link as link_kind
from wpcn.model.protocols import PROTOCOLS, aimed_snr
from wpcn.simulation import run

SMALL = Link(battery=1e-7)
DEVICE = Link(
    battery=1e-6, circuit_power=2e-6, amplifier_efficiency=0.6, peak_power=2e-4, idle_power=2e-7
)
LINKS = {
    "small": SMALL,
    "device": DEVICE,
    "leaky": Link(battery=math.inf, self_discharge_time=0.05, fading="rician", rician_factor=2),
    "unlimited": Link(battery=math.inf, m=1),
}
HEADER = "from_charge_J,from_gain,transmit_power_W,least_power_W\n"


def holds(interval, value, slack=0.0):
    """Widen a 95 % interval to four standard deviations."""
    low, high = interval
    return abs(value - (low + high) / 2) <= high - low + slack * value


def fb_ftt_table(link):
    power = aimed_snr(link, PROTOCOLS["fb-ftt"]) * link.uplink_loss * link.noise_power / 1e-9
    return PolicyTable([0], [1e-9], [power], [power])


def test_the_look_up_rule():
    link = Link(battery=1.0, peak_power=3.0)
    block = link.n * link.channel_use_time
    table = PolicyTable([block, block, 10 * block], [1, 4, 0.5], [4, 0.5, 8], [2, 0.5, 0])
    assert not table.power(link, 0.9 * block, [1, 5]).any()
    powers = table.power(link, 1.5 * block, [0.9, 1.2, 1.5, 3.2, 8])
    assert powers == pytest.approx([0, 0, 1.5, 1.25, 0.25])
    assert table.power(link, 10 * block, [0.4, 0.5, 2]) == pytest.approx([0, 3, 2])


def test_many_charges_are_looked_up_at_once():
    draw, link = np.random.default_rng(1), Link()
    bands, edges = np.repeat([1.0, 2, 3], 20), draw.uniform(0.1, 5, 60)
    table = PolicyTable(bands, edges, draw.uniform(size=60), np.zeros(60))
    charges = np.append(draw.uniform(0, 4, 200_000), bands)
    gains = np.append(draw.uniform(0, 6, 200_000), edges)
    expected = np.zeros_like(gains)
    for band, edge, power in zip(
        table.from_charge, table.from_gain, table.transmit_power, strict=True
    ):
        inside = (np.floor(charges) == band) & (gains >= edge)
        expected[inside] = power * edge / gains[inside]
    np.testing.assert_allclose(table.power(link, charges, gains), expected, rtol=1e-12)


def test_a_look_up_keeps_units_and_masks():
    table, quantity = PolicyTable([1e-3], [1], [0.1], [0]), pint.UnitRegistry().Quantity
    assert table.power(Link(), quantity([0.5, 2], "mJ"), 1) == pytest.approx([0, 0.1])
    gains = np.ma.masked_array([1, 1, np.nan, -1], [False, True, False, False])
    assert table.power(Link(), 1, gains) == pytest.approx([0.1, np.nan, np.nan, 0], nan_ok=True)
    with pytest.raises(InputError, match="charge has a unit"):
        table.power(Link(), quantity(1, "W"), 1)


@pytest.mark.parametrize("link", [SMALL, DEVICE, Link(battery=1e-5, target_error=1e-4)])
def test_fb_ftt_as_a_table_has_the_error_of_fb_ftt(link):
    table, exact = wpcn.evaluate(link, fb_ftt_table(link)), wpcn.evaluate(link).error
    assert abs(table.error - exact) <= table.error_uncertainty <= 1e-3 * exact


@pytest.mark.slow
@pytest.mark.parametrize("link", LINKS.values(), ids=LINKS)
def test_the_simulator_confirms_the_optimum_and_a_small_table(link):
    found = wpcn.tabulate(link, 6)
    assert len(found.table) <= 6
    assert found.status == "converged"
    assert found.error >= found.optimum.lower_bound
    for policy, stated in ((found.table, found), ("optimal", found.optimum)):
        played = wpcn.simulate(link, policy, 4_000_000)
        for name in ("error", "outage", "mean_power"):
            assert holds(getattr(played, f"{name}_interval"), getattr(stated, name), 2e-3), name
    block = link.n * link.channel_use_time
    assert found.mean_power * block <= found.optimum.budget.harvested


@pytest.mark.slow
def test_a_larger_table_is_no_worse():
    errors = [wpcn.tabulate(DEVICE, size).error for size in (1, 16, 256)]
    assert errors == sorted(errors, reverse=True)
    assert errors[-1] < 1.01 * wpcn.evaluate(DEVICE, "optimal").error


def test_a_table_is_played_over_a_horizon_and_on_any_channel():
    link = SMALL.replace(reciprocal=False)
    table = fb_ftt_table(link)
    one, two = (wpcn.simulate(link, table, 10**6, horizon=3, threads=count) for count in (1, 2))
    assert one == two
    assert holds(one.error_interval, wpcn.evaluate(link, horizon=3).error)


def test_the_simulator_alone_does_not_pretend_to_know_the_optimum():
    with pytest.raises(InputError, match="as a table"):
        run.simulate(SMALL, "optimal")


def test_a_spreadsheet_may_reorder_a_file(tmp_path):
    text = "From gain;From charge (J);Least power (W);Transmit power (W)\n2;1E-07;0;0,5\n1;0;0;2\n"
    (tmp_path / "t.csv").write_text(text, "utf-16")
    assert PolicyTable.read(tmp_path / "t.csv").csv() == (
        f"{HEADER}0.0,1.0,2.0,0.0\n1e-07,2.0,0.5,0.0\n"
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER, "no rows"),
        (HEADER.replace("_J", "_mJ") + "0,1,1,0\n", "column from_charge_J"),
        (HEADER + "0,1,1,0\n0,2,,0\n", "line 3: transmit_power_W needs a number"),
        (HEADER + "0,1,1,0\n0,2,-1,0\n", "line 3: transmit_power_W must be"),
        (HEADER + "0,1,1,0\n0,1,2,0\n", "line 3: an earlier cell"),
        (HEADER + "0,0,1,0\n", "line 2: .* above 0"),
        (HEADER + "0,1,1,2\n", "line 2: least_power_W is above"),
    ],
)
def test_a_bad_file_is_refused(text, message, tmp_path):
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        PolicyTable.read(tmp_path / "t.csv")


@pytest.mark.filterwarnings("default")
def test_the_command_writes_what_it_evaluates_and_replaces_nothing(tmp_path):
    def command(*words):
        done = CliRunner().invoke(app, [*map(str, words), "battery=1e-7"], catch_exceptions=False)
        return json.loads(done.stdout)

    out, picture = tmp_path / "t.csv", tmp_path / "t.png"
    picture.write_text("mine")
    with pytest.raises(InputError, match="--force"):
        command("policy", "--out", out)
    assert (picture.read_text(), out.exists()) == ("mine", False)

    answer = command("policy", "--out", out, "--size", 4, "--force", "--json")
    assert picture.read_bytes().startswith(b"\x89PNG")
    assert answer["lower_bound"] <= answer["optimal_error"] < answer["error"]
    table = PolicyTable.read(out)
    assert np.array_equal(table.transmit_power, table.rounded().transmit_power)
    assert wpcn.evaluate(SMALL, table).error == answer["error"]
    played = command("point", "--method", "simulate", "--rounds", 1e6, "--policy", out, "--json")
    assert holds(played["error_interval"], answer["error"])


def test_a_study_simulates_the_optimum():
    cells = link_kind._simulated(SMALL.as_dict(), "optimal", {"rounds": 10**6, "seed": 1})
    interval = cells["error_low"], cells["error_high"]
    assert holds(interval, wpcn.evaluate(SMALL, "optimal").error)
