"""A parameter is declared once, and all that describes it follows."""

import inspect
import re
from dataclasses import fields, replace

import pytest
from typer.testing import CliRunner

from wpcn import InputError, Link
from wpcn.cli.app import app
from wpcn.cli.parameters import selected
from wpcn.inputs.assignments import SETTABLE
from wpcn.model import fit
from wpcn.model.cautions import cautions_among
from wpcn.model.declarations import DECLARATIONS
from wpcn.model.parameter_types import Parameter
from wpcn.model.parts import LINK_PARAMETERS
from wpcn.plots.labels import QUANTITIES, quantity_of

from support import ROOT


def listed(*words):
    return CliRunner().invoke(app, ["parameters", *words], catch_exceptions=False).stdout


def test_the_manuals_page_is_current():
    page = (ROOT / "docs/parameters.md").read_text("utf-8")
    assert page == listed("--markdown"), "run: wpcn parameters --markdown > docs/parameters.md"


def test_every_parameter_is_described():
    assert re.findall(r"(?m)^    (\w+): \w", Link.__doc__) == list(DECLARATIONS)
    assert set(re.findall(r"(?m)^  (\w+)$", listed())) == SETTABLE.keys()
    assert set(re.findall(r"(?m)^\| \**`(\w+)`", listed("--markdown"))) == SETTABLE.keys()


def test_every_argument_of_a_link_is_declared_with_its_default():
    arguments = inspect.signature(Link).parameters.values()
    assert [(each.name, each.default) for each in arguments] == [
        (name, each.default) for name, each in DECLARATIONS.items()
    ]
    assert [each.name for each in fields(Link)] == list(LINK_PARAMETERS)


@pytest.mark.parametrize("parameter", DECLARATIONS.values(), ids=DECLARATIONS)
def test_a_declaration_is_consistent(parameter):
    if parameter.default is not None:
        checked = parameter.check(parameter.default)
        assert (checked, type(checked)) == (parameter.default, type(parameter.default))
    if parameter.needs:
        other, *choices = parameter.needs
        assert other in LINK_PARAMETERS
        assert all(each == "FILE" or each in DECLARATIONS[other].names for each in choices)
    assert parameter.sets in ("", *LINK_PARAMETERS)
    assert parameter.meaning.endswith(".")


def test_the_list_gives_the_symbol_unit_default_and_range():
    text = " ".join(listed("noise_power", "m").split())
    assert "symbol: σ_d²; unit: W; default: 2.51189e-11 (-76 dBm); range: above 0" in text
    assert "only with `fading=nakagami`. symbol: m; default: 2; range: 0.5 to 100" in text


def test_words_pick_parameters():
    voltages = ["turn_on_voltage", "max_voltage", "min_voltage"]
    assert [each.name for each in selected(["VOLT", "n"])] == ["n", *voltages]
    assert [each.name for each in selected(["storage"], common=True)] == ["battery"]
    with pytest.raises(InputError, match="did you mean 'battery'"):
        selected(["batery"])
    with pytest.raises(InputError, match="leave out --common"):
        selected(["coding_gap"], common=True)


@pytest.mark.parametrize(
    ("name", "value", "entry"),
    [
        ("idle_power", 2e-6, r"$P_\mathrm{idle} = 2$ µW"),
        ("noise_power", 1e-10, r"$\sigma_d^2 = -70$ dBm"),
        ("reference_loss", 100, r"$\kappa = 20$ dB"),
        ("coding_gap", 3, "Coding gap: $3$ dB"),
        ("speed", 10, "$v_d = 36$ km/h"),
        ("period", float("nan"), "rounds back to back"),
    ],
)
def test_a_plot_shows_a_value_as_declared(name, value, entry):
    assert QUANTITIES[name].equals(value) == entry


def test_a_display_unit_of_another_kind_is_refused():
    with pytest.raises(ValueError, match="cannot be shown in dBm"):
        quantity_of(Parameter("boot", "Boot energy", "J", shown_in="dBm"))


@pytest.mark.parametrize(
    ("needs", "met", "words"),
    [
        (("period",), {"period": 1}, "period"),
        (("code", "converse", "FILE"), {"code": "converse"}, "code=converse or code=FILE"),
    ],
)
def test_a_need_may_be_any_value_or_one_of_several(monkeypatch, needs, met, words):
    monkeypatch.setitem(fit.NEEDS, "coding_gap", needs)
    monkeypatch.setitem(
        DECLARATIONS, "coding_gap", replace(DECLARATIONS["coding_gap"], needs=needs)
    )
    assert Link(coding_gap=1).inert == {"coding_gap": words}
    assert not Link(coding_gap=1, **met).inert


@pytest.mark.parametrize("option", [{"harvester_frequency": 9e8}, {"harvester_series": "A"}])
def test_a_sweep_says_that_a_file_has_nothing_to_pick(tmp_path, option):
    path = tmp_path / "curve.csv"
    path.write_text("Pin (dBm),PCE (%)\n-20,5.5\n-10,30.5\n0,45.2\n")
    [(_, caution)] = cautions_among([Link(harvester=path, **option), Link(**option)])
    assert re.match(rf"{next(iter(option))} has no effect: .*curve\.csv", caution)


def test_a_parameter_that_acts_on_one_link_of_a_sweep_is_excused_on_the_others():
    both = [Link(fading=law, m=3, rician_factor=2) for law in ("nakagami", "rician")]
    assert not list(cautions_among(both))
    assert list(cautions_among(both[1:])) == [
        (both[1], "m has no effect: it needs fading=nakagami")
    ]
