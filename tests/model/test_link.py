import dataclasses
import math

import pytest

from wpcn import InputError, Link, ModelWarning, evaluate
from wpcn.model.cautions import cautions
from wpcn.model.parameters import PARAMETERS
from wpcn.model.protocols import PROTOCOLS, Chain


def test_the_default_budget_is_the_papers():
    link = Link()
    assert link.received_power == pytest.approx(3 / (100 * 9.8**3))  # eq. 1
    assert link.noise_power == pytest.approx(10**-10.6, rel=1e-11, abs=0)
    assert link.sensitivity_gain == pytest.approx(4e-6 * 100 * 9.8**3 / 3)  # eq. 2
    assert link.snr_scale == pytest.approx(0.11 * 800 * 3 / (200 * 1e4 * 9.8**6 * 10**-10.6))


def test_the_default_link_straddles_the_energy_balance():
    below, above = (Chain.of(Link(target_error=x), PROTOCOLS["fb-ftt"]) for x in (1e-6, 1e-5))
    assert below.balance < 1 < above.balance


@pytest.mark.parametrize("name", PARAMETERS)
@pytest.mark.parametrize("value", [math.nan, -1, -math.inf, "3", None, True])
def test_a_bad_value_is_refused_by_name(name, value):
    with pytest.raises(InputError, match=f"^{name} "):
        Link(**{name: value})


@pytest.mark.parametrize(
    "change",
    [
        {"m": 0.4},
        {"m": 101},
        {"n": 200.5},
        {"efficiency": 1.1},
        {"target_error": 0},
        {"battery": 0},
        {"distance": math.inf},
        {"distance": 1e200},
        {"k": 10**6},
        {"v": 10**400},
    ],
)
def test_a_value_out_of_range_is_refused(change):
    with pytest.raises(InputError):
        Link(**change)


def test_a_link_is_frozen_and_canonical():
    assert repr(Link(n=200.0, m=2, charger_power=3)) == repr(Link())
    with pytest.raises(dataclasses.FrozenInstanceError):
        Link().n = 5


def test_energies_of_appendix_d_can_be_set():
    link = Link().with_energies(1e-8, 1e-11, 0.2)
    found = link.harvest_energy, link.cost_energy, link.sensitivity_gain
    assert found == pytest.approx((1e-8, 1e-11, 0.2), rel=1e-12, abs=0)


def test_cautions():
    assert cautions(Link(correlation=0.97), 3 / 3.6, 2e9) == []
    assert "coherence" in cautions(Link(), 100 / 3.6, 2e9)[0]
    with pytest.warns(ModelWarning, match="normal approximation"):
        evaluate(Link(n=99))
