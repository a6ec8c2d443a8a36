"""The plain loops stand in for the vectors in registers."""

import pytest

from wpcn.support import vectors
from wpcn.support.vectors import plain, probe, registers

from support import python

BREAK_THE_INTERFACE = """
import numba.extending
kept, numba.extending.register_model = numba.extending.register_model, None
import wpcn.support.vectors
numba.extending.register_model = kept
"""
RESULTS = """
import wpcn
from wpcn.support import vectors
link = wpcn.Link(battery=1e-6)
print(vectors.store.__module__)
print(wpcn.evaluate(link), wpcn.simulate(link, "fb-ftut", rounds=100_000))
"""


def test_the_registers_are_in_use():
    assert vectors.store is registers.store


@pytest.mark.parametrize("module", [plain, registers])
def test_both_forms_compute_what_numpy_does(module):
    probe.compare_with_numpy(module)


def test_registers_that_give_a_wrong_result_are_not_used(monkeypatch):
    monkeypatch.setattr(probe, "cache_folder", lambda: None)
    monkeypatch.setattr(registers, "at_most", registers.at_least)
    with pytest.warns(RuntimeWarning, match="Plain loops give the same results"):
        assert probe.working_registers() is None


@pytest.mark.slow
def test_a_numba_without_the_low_level_interface_gives_the_same_bits():
    usual, without = python("-c", RESULTS), python("-c", BREAK_THE_INTERFACE + RESULTS)
    assert "Plain loops" in without.stderr
    (first, results), (second, same) = (run.stdout.split("\n", 1) for run in (usual, without))
    assert (first, second) == (registers.__name__, plain.__name__)
    assert results == same
