import pytest

from wpcn import InputError, parse_link
from wpcn.plots.spec import PlotSpec


@pytest.fixture
def study(load):
    return lambda name, span: load(f"studies:\n  s:\n    x: {{{name}: {{{span}}}}}").studies["s"]


NOISE = [1e-12, 1e-11, 1e-10, 1e-9]


@pytest.mark.parametrize(
    ("name", "span", "values", "logarithmic"),
    [
        ("noise_power", "from: -90 dBm, to: -60 dBm, points: 4", NOISE, True),
        ("noise_power", "from: -90 dBW, to: -90 dBm, points: 4", NOISE, True),
        ("noise_power", "from: -90 dBm, to: -55 dBm, step: 10 dB", NOISE, True),
        ("noise_power", "from: -60 dBm, to: -95 dBm, step: -10 dBm", NOISE, True),
        ("noise_power", "from: 1 pW, to: 1 nW, step: 10 dB, scale: log", NOISE, True),
        ("charger_power", "from: 0 dBW, to: 10 dBW, points: 3, scale: linear", [1, 5.5, 10], False),
        ("charger_power", "from: 30 dBm, to: 40 dBm, step: 4 W", [1, 5, 9], False),
        ("sensitivity", "from: 0, to: -30 dBm, points: 3", [0, 5e-7, 1e-6], False),
        ("reference_loss", "from: 10 dB, to: 30 dB, points: 3", [10, 100, 1000], True),
        ("reference_loss", "from: 30 dB, to: 5 dB, step: 10 dB", [10, 100, 1000], True),
        ("reference_loss", "from: 10 dB, to: 20 dB, step: 45 linear", [10, 55, 100], False),
        ("extra_loss", "from: 0 dB, to: 4 dB, points: 3", [0, 2, 4], False),
        ("extra_loss", "from: 5 dB, to: 0 dB, step: 2", [1, 3, 5], False),
        ("extra_loss", "from: 1 dB, to: 4 dB, points: 3, scale: log", [1, 2, 4], True),
        ("n", "from: 1000, to: 100, step: 400", [200, 600, 1000], False),
        ("n", "from: 1000, to: 100, step: -400", [200, 600, 1000], False),
        ("n", "from: 1000, to: 100, step: 2000", [1000], False),
        ("k", "from: 8 bytes, to: 16 B, step: 4 bytes", [64, 96, 128], False),
        ("sensitivity", "from: 0.3, to: 0, step: 0.1", [0, 0.1, 0.2, 0.3], False),
        ("charger_power", "from: 20.001, to: 1e-6, step: 10", [0.001, 10.001, 20.001], False),
    ],
)
def test_a_range_and_its_axis(study, name, span, values, logarithmic):
    found = study(name, span)
    assert found.parts[0].axes[0].values == values
    assert PlotSpec.of(found).log_axes == [name] * logarithmic


@pytest.mark.parametrize("spacing", ["step: 0.5 dB", "points: 61"])
def test_levels_are_those_typed_alone_and_so_share_their_cached_points(study, spacing):
    found = study("noise_power", f"from: -96 dBm, to: -66 dBm, {spacing}")
    typed = [parse_link(noise_power=f"{half / 2 - 96} dBm").noise_power for half in range(61)]
    assert found.parts[0].axes[0].values == typed


def test_one_end_in_decibels_warns(study):
    with pytest.warns(UserWarning, match="not even in dB"):
        found = study("charger_power", "from: 1 W, to: 40 dBm, points: 3")
    assert found.parts[0].axes[0].values == [1, 5.5, 10]


@pytest.mark.parametrize(
    ("name", "span", "words"),
    [
        ("noise_power", "from: -90 dBm, to: -60 dBm, step: 10", "'10 dB' or '10 W'"),
        ("noise_power", "from: -90 dBm, to: -60 dBm, step: 3 dB, scale: linear", "remove that"),
        ("noise_power", "from: -90 dBm, to: -60 dBm, step: 0 dB", "above 0"),
        ("charger_power", "from: 1, to: 9, step: 30 dBm", "is a level"),
        ("sensitivity", "from: 0, to: 1 mW, step: 3 dB", "cannot reach 0"),
        ("distance", "from: 1, to: 9, step: 3 dB", "wrong unit"),
        ("distance", "from: 1, to: 9, step: 2, scale: log", "remove that"),
        ("distance", "from: 1, to: 9, step: -2", "does not fall"),
    ],
)
def test_an_unclear_step_is_refused(study, name, span, words):
    with pytest.raises(InputError, match=f"study.yaml:3: .*{words}"):
        study(name, span)
