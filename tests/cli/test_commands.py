import json

import pytest

from wpcn import Link, evaluate, simulate

from support import SMALL, python, wpcn


def answer(*arguments, status=0):
    done = wpcn(*arguments, "--json")
    assert done.returncode == status, done.stderr
    return json.loads(done.stdout, parse_constant=pytest.fail)


def test_point_gives_what_python_gives():
    link, words = Link(charger_power=10, battery=1e-5), ["charger_power=40", "dBm", "battery=10µJ"]
    exact = answer("point", *words)
    assert (exact["error"], exact["link"]) == (evaluate(link).error, link.as_dict())
    assert exact["required_snr"] == pytest.approx(3.0845, rel=1e-4)
    run = answer(
        "point",
        *words,
        "--method",
        "simulate",
        "--rounds",
        "1e5",
        "--seed",
        "3",
        "--protocol",
        "htt",
    )
    assert tuple(run["error_interval"]) == simulate(link, "htt", 100_000, 3).error_interval


def test_json_is_strict_about_infinity_and_nan():
    found = answer("point", "m=0.5")
    assert (found["link"]["battery"], found["theorem3_printed_power"]) == ("inf", None)


@pytest.mark.slow
def test_optimize_and_size():
    best = answer("optimize", "--delay", "1000", "battery=1e-3")
    assert (best["n"], best["v"], f"{best['error']:.3e}") == (299, 701, "8.752e-08")
    assert answer("optimize", "charger_power=1 kW")["bound"]
    sized = answer("size", "distance", "--error", "1e-4", "target_error=1e-5", "battery=1e-5")
    assert (sized["target_error"], sized["distance"]) == (1e-5, sized["link"]["distance"])
    assert answer("size", "battery", "--error", "1e-6", status=1)["limit"] == "harvest"


@pytest.mark.slow
def test_tables_have_units_and_name_the_side_of_the_balance():
    assert "below the energy balance" in wpcn("point").stdout
    text = wpcn("size", "charger_power", "--error", "1e-6").stdout
    assert "above the energy balance" in text
    assert " W " in text


def test_cautions_go_to_standard_error():
    done = wpcn("point", "n=50", "speed=300 km/h", "carrier=2 GHz", "--json")
    assert [line.split()[1] for line in done.stderr.splitlines()] == ["n", "v"]
    assert len(json.loads(done.stdout)["warnings"]) == 2


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("point batery=1", "did you mean 'battery'"),
        ("point m=nan", "m must be"),
        ("point m=2 m=3", "duplicate key"),
        ("point 5", "KEY=VALUE"),
        ("point --protocol x", "unknown protocol"),
        ("point --method guess", "unknown method"),
        ("point --seed 4", "needs --method simulate"),
        ("point --method simulate --rounds 1,5", "rounds has a comma"),
        ("optimize --delay 1000 n=200", "--delay chooses n"),
        ("size power --error 1e-3", "charger_power"),
        ("size battery --error 2", "error must be"),
        ("reproduce a b", "after `--`"),
    ],
)
def test_bad_input_gets_one_line(arguments, words):
    done = wpcn(*arguments.split())
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert words in done.stderr


def test_help_loads_nothing_heavy():
    imported = python("-X", "importtime", "-m", "wpcn", "--help").stderr
    assert "typer" in imported
    assert "numpy" not in imported


@pytest.mark.slow
def test_reproduce_writes_a_config_and_never_overwrites_one(tmp_path):
    folder = tmp_path / "new folder"
    assert wpcn("reproduce", folder, "--", "--dry-run", "fig2").returncode == 0
    assert "fig9" in (folder / "config.yaml").read_text()
    (folder / "config.yaml").write_bytes(SMALL.read_bytes())
    assert wpcn("reproduce", "--", "fig3", cwd=folder).returncode == 0
    assert (folder / "config.yaml").read_bytes() == SMALL.read_bytes()
    assert (folder / "figures/fig3.pdf").exists()


@pytest.mark.slow
def test_a_code_curves_warnings_are_shown_and_an_unused_target_is_not_refused(tmp_path):
    curve = tmp_path / "code.csv"
    curve.write_text("SNR (dB),FER\n4,0.5\n5,0.01\n6,0.02\n7,1e-4\n")
    found = answer("point", "--protocol", "htt", f"code={curve}")
    assert 1e-4 < found["error"] < 1
    assert any("code.csv" in each for each in found["warnings"])
