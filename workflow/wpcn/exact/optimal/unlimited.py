"""The best policy for a battery without limit or leakage: one price for energy.

Only the mean harvest binds. For any price μ, E[min(ε + μ·draw)] − μ·(mean supply) is below the
error of every policy, with any battery. At the μ whose policy spends the supply, it is its error.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from wpcn.exact.mesh import Nodes
from wpcn.exact.optimal.greedy import NEGLIGIBLE, Greedy
from wpcn.exact.optimal.value_function import RelativeValueFunction
from wpcn.exact.tallies import CIRCUIT, DRAWN, FAILED
from wpcn.model.chain import Chain
from wpcn.model.codes import Code
from wpcn.model.harvester import Linear
from wpcn.support.arrays import Array

AMPLE = 1e40
"""A charge that no block can use up."""
SPANS = np.array([[0.0, 2 * AMPLE], [-2 * AMPLE, 0.0]])

_LEAST_LOG_PRICE = -75.0
_QUADRATURE = 1e-7
_SCALE = 1e-3
"""Errors are resolved down to this share of the price of a round's supply."""


class Priced(NamedTuple):
    """The price of energy, the tallies of its policy, and the bound that it gives."""

    price: float
    tallies: Array
    lower: float


def price_for(chain: Chain, code: Code, supply: float) -> Priced:
    """Find the price at which the mean draw is just within `supply`."""
    greedy = Greedy(replace(chain, curve=Linear(1.0, math.inf), leak=0.0, idle=0.0), code)
    node = Nodes(np.zeros(1, np.int64), np.array([0.5]), np.array([AMPLE]), np.array([AMPLE]))
    tried: dict[float, Array] = {}

    def overspent(log_price: float) -> float:
        value_function = RelativeValueFunction.priced(SPANS, math.exp(log_price) / supply)
        tallies = greedy.play(
            value_function, node, _QUADRATURE, _SCALE * math.exp(log_price)
        ).tallies[:, 0]
        tried[log_price] = tallies
        return float((tallies[DRAWN] + tallies[CIRCUIT]) / supply - 1)

    if overspent(_LEAST_LOG_PRICE) > 0:  # at a price of 1/supply nothing more is ever spent
        from scipy.optimize import brentq  # slow to import, and no other protocol needs it

        brentq(overspent, _LEAST_LOG_PRICE, 1e-9, xtol=1e-6)
    spare = {at: 1 - (each[DRAWN] + each[CIRCUIT]) / supply for at, each in tried.items()}
    best = min(at for at in tried if spare[at] >= 0)
    # A policy that buys more SNR than `greedy` ever does gains at most the error that is left.
    forgone = math.exp(best) * (spare[best] + NEGLIGIBLE * _SCALE)
    lower = (1 - _QUADRATURE) * tried[best][FAILED] - forgone
    return Priced(math.exp(best) / supply, tried[best], max(float(lower), 0.0))
