"""The optimal policy for a battery without limit or leakage, by Lagrangian duality.

The only constraint is on the mean energy. Its Lagrange multiplier μ is the shadow price of energy.
For any μ, E[min(ε + μ·draw)] − μ·(mean supply) is a lower bound on the error of every policy, with
any battery. The bound is attained at the μ whose policy spends exactly the supply.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from wpcn.exact.mesh import Nodes
from wpcn.exact.optimal.greedy import NEGLIGIBLE, GreedyPolicy
from wpcn.exact.optimal.value_function import RelativeValueFunction
from wpcn.exact.tallies import CIRCUIT, DRAWN, FAILED
from wpcn.model.chain import Chain
from wpcn.model.codes import Code
from wpcn.model.harvester import Linear
from wpcn.support.arrays import Array

UNLIMITED_CHARGE = 1e40
"""A charge that no block can use up."""
SPANS = np.array([[0.0, 2 * UNLIMITED_CHARGE], [-2 * UNLIMITED_CHARGE, 0.0]])

_LEAST_LOG_PRICE = -75.0
_QUADRATURE = 1e-7
_SCALE = 1e-3
"""Errors are resolved down to this fraction of μ times the mean supply."""


class DualSolution(NamedTuple):
    """The shadow price of energy, the tallies of its policy, and the bound that it gives."""

    shadow_price: float
    """The block errors saved by one more `Link.harvest_energy` of charge."""
    tallies: Array
    """The expected tallies of a round: probabilities, and energies in units of
    `Link.harvest_energy`."""
    lower: float
    """A lower bound on the error probability of every policy."""


def solve_dual(chain: Chain, code: Code, supply: float) -> DualSolution:
    """Find the shadow price at which the mean draw is just within `supply`.

    Args:
        chain: The link and its policy, normalised.
        code: The channel code.
        supply: The mean energy available in a round, in units of `Link.harvest_energy`.
    """
    greedy = GreedyPolicy(replace(chain, curve=Linear(1.0, math.inf), leak=0.0, idle=0.0), code)
    node = Nodes(
        np.zeros(1, np.int64),
        np.array([0.5]),
        np.array([UNLIMITED_CHARGE]),
        np.array([UNLIMITED_CHARGE]),
    )
    tried: dict[float, Array] = {}

    def overspent(log_price: float) -> float:
        value_function = RelativeValueFunction.linear(SPANS, math.exp(log_price) / supply)
        tallies = greedy.update(
            value_function, node, _QUADRATURE, _SCALE * math.exp(log_price)
        ).tallies[:, 0]
        tried[log_price] = tallies
        return float((tallies[DRAWN] + tallies[CIRCUIT]) / supply - 1)

    if overspent(_LEAST_LOG_PRICE) > 0:  # at a price of 1/supply nothing more is ever spent
        from scipy.optimize import brentq  # slow to import, and no other protocol needs it

        brentq(overspent, _LEAST_LOG_PRICE, 1e-9, xtol=1e-6)
    spare = {at: 1 - (each[DRAWN] + each[CIRCUIT]) / supply for at, each in tried.items()}
    best = min(at for at in tried if spare[at] >= 0)
    # SNRs above the grid of `greedy` could remove at most the error at the grid's end.
    forgone = math.exp(best) * (spare[best] + NEGLIGIBLE * _SCALE)
    lower = (1 - _QUADRATURE) * tried[best][FAILED] - forgone
    return DualSolution(math.exp(best) / supply, tried[best], max(float(lower), 0.0))
