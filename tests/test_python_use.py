"""The public objects behave as NumPy's do: in other processes, and with any kind of number."""

import copy
import pickle

import numpy as np
import pandas as pd
import pytest

import wpcn
from wpcn import Link, closed_forms
from wpcn.exact.curvature import curvature
from wpcn.inputs.documents import LocatedError
from wpcn.model import blocklength, harvester
from wpcn.model.coherence import coherence_time
from wpcn.model.fading import Nakagami
from wpcn.model.protocols import PROTOCOLS, Chain, overall_error

LINK = Link(battery=1e-7)
COPIES = (copy.copy, copy.deepcopy, lambda value: pickle.loads(pickle.dumps(value)))


def test_objects_and_functions_survive_a_copy(shipped):
    objects = [shipped, LINK, wpcn.evaluate(LINK), wpcn.simulate(LINK, "htt", 1000)]
    objects += [wpcn.size(LINK, "distance", 0.3, "htt"), Chain.of(LINK, PROTOCOLS["ftt"])]
    objects += [getattr(wpcn, name) for name in wpcn.__all__]
    for original in (*objects, blocklength.required_snr, blocklength.algorithm1):
        assert [duplicate(original) for duplicate in COPIES] == [original] * 3


def test_exceptions_survive_a_copy():
    with pytest.raises(wpcn.Infeasible) as failure:
        wpcn.size(LINK, "charger_power", 1e-3, "ftt")
    failure.value.add_note("a note")
    others = wpcn.InputError, LocatedError, wpcn.ModelWarning, wpcn.AccuracyWarning
    for error in (failure.value, *(kind("words") for kind in others)):
        for twin in (duplicate(error) for duplicate in COPIES):
            assert (type(twin), twin.args, vars(twin)) == (type(error), error.args, vars(error))


@pytest.mark.parametrize(
    ("function", "arguments"),
    [
        (blocklength.required_snr, (2**-20, 120, 100)),
        (blocklength.block_error, (4096, 120, 100)),
        (blocklength.root_dispersion, (100,)),
        (blocklength.snr_ratio, (2**-20, 2, 100)),
        (blocklength.snr_ratio_limit, (2**-20, 100)),
        (blocklength.algorithm1, (2**-20, 120, 100)),
        (blocklength.bisection_iterations, (100, 2**-10)),
        (closed_forms.ramp, (120, 100)),
        (coherence_time, (3, 2**31)),
        (Nakagami(2).cdf, (3,)),
        (Nakagami(2).moment, (1, 3, 1024)),
        (harvester.harvest, (3, 1)),
        (overall_error, (2**-24, 0.25)),
    ],
)
def test_formulas_take_any_kind_of_number(function, arguments):
    expected = np.array(function(*arguments))

    def narrowest(number):
        return np.min_scalar_type(number).type(number)

    forms = [np.float32, np.array, narrowest, lambda x: [x, x], lambda x: (x,), pd.Series]
    for form in (*forms, lambda x: np.full(3, x, np.float32)):
        with np.errstate(all="raise"):
            found = np.array(function(*map(form, arguments)))
        assert found.shape == expected.shape + np.shape(form(1))
        np.testing.assert_allclose(found.T, np.broadcast_to(expected, found.T.shape), rtol=1e-14)


def test_a_missing_value_stays_missing():
    assert np.isnan(blocklength.required_snr([1e-6, np.nan], 312, 200)).tolist() == [False, True]


def test_parameters_take_numpy_scalars():
    assert Link(m=np.float32(3), n=np.array(100), k=np.uint8(200)) == Link(m=3, n=100, k=200)
    given = {"horizon": np.array(3), "initial_charge": np.float32(2**-25)}
    assert wpcn.evaluate(LINK, **given) == wpcn.evaluate(LINK, horizon=3, initial_charge=2**-25)
    for wrong in (np.array([2.0]), np.True_, np.array("2")):
        with pytest.raises(wpcn.InputError, match="m must be a number"):
            Link(m=wrong)


@pytest.mark.parametrize(
    "call",
    [
        *(lambda name=name: wpcn.evaluate(LINK, name) for name in PROTOCOLS),
        lambda: wpcn.evaluate(LINK, horizon=5),
        lambda: wpcn.simulate(LINK, "fb-ftut", 100_000),
        lambda: wpcn.optimize(LINK, "htt", delay=300),
        lambda: wpcn.size(LINK, "distance", 0.3, "htt"),
        lambda: closed_forms.theorem1(Link(m=100, battery=1e-5)),
        lambda: curvature(LINK),
    ],
)
def test_the_callers_errstate_changes_nothing(call):
    with np.errstate(all="raise"):
        strict = call()
        assert set(np.geterr().values()) == {"raise"}
    assert strict == call()
