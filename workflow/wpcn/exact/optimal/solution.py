"""The best policy of a chain, by the method that its battery calls for."""

import math
from dataclasses import dataclass, replace

import numpy as np

from wpcn.exact.drift import find_drift
from wpcn.exact.mesh import Nodes
from wpcn.exact.optimal.greedy import Greedy
from wpcn.exact.optimal.iteration import LEAST_ERROR, Bounded, iterate
from wpcn.exact.optimal.unlimited import AMPLE, SPANS, price_for
from wpcn.exact.optimal.worth import Worth
from wpcn.exact.regimes import UNDERFLOW
from wpcn.exact.tallies import CIRCUIT, DRAWN, FAILED, HARVESTED, IDLE, OUTAGE, STORED, TALLIES
from wpcn.model.chain import Chain
from wpcn.model.codes import Code
from wpcn.support.arrays import Array

TOLERANCE = 1e-3
"""The usual gap between the two bounds, relative to the error."""

_MOST_HARVESTS = 1e12
"""A policy uses no more of a battery than this."""
_STARVED_HARVESTS = 1e4


@dataclass(frozen=True)
class Optimum:
    """The best policy found. Its tally FAILED is its error, and OUTAGE its silent share."""

    found: Bounded
    greedy: Greedy

    @property
    def capacity(self) -> float:
        """The charge beyond which the policy no longer changes."""
        return float(self.found.worth.spans[0, -1])

    def draws(self, stored: Array, gains: Array) -> Array:
        """Return what the amplifier draws, a row for each charge after harvesting."""
        stored, error = np.minimum(stored, self.capacity), max(self.found.upper, LEAST_ERROR)
        return self.greedy.draws(self.found.worth, stored, gains, error)


def best_policy(chain: Chain, code: Code, tolerance: float = TOLERANCE) -> Optimum:
    """Solve a reciprocal chain. Its `cost` only sets the scale of the mesh."""
    # An empty battery is spared its idle draw, so a round adds at most this, in the mean.
    most = chain.mean_harvest
    if chain.idle:
        edges = np.append(chain.fading.edges[0], chain.harvester.knots)
        most = min(
            most,
            1.001
            * float(
                chain.fading.expect(
                    lambda g: np.maximum(chain.harvester.output(g) - chain.idle, 0.0), edges
                )
            ),
        )
    if most < UNDERFLOW:
        return _silent(chain, code)
    bound = price_for(chain, code, most)

    # Start from a thrifty policy: energy is worth at least the fades that a full battery misses.
    held = min(chain.capacity, 0.3 * most / chain.leak if chain.leak else math.inf)
    median = code.required_snr((1 + code.floor) / 2) / chain.snr_scale
    price = max(bound.price, float(chain.fading.cdf(median / held)) / most, LEAST_ERROR / most)

    # No policy holds more charge than one that never transmits.
    ceiling = find_drift(replace(chain, cost=1e-100, circuit=0.0)).ceiling
    reach = min(chain.capacity, ceiling)
    if reach <= _MOST_HARVESTS:
        greedy = Greedy(chain, code)
        return Optimum(iterate(greedy, ceiling, price, bound.lower, tolerance), greedy)

    unlimited = _unlimited(chain, code, bound.lower)
    lower, upper = unlimited.found.lower, unlimited.found.upper
    if math.isinf(reach) and upper - lower <= tolerance * upper:
        return unlimited
    greedy = Greedy(
        replace(chain, capacity=_STARVED_HARVESTS if math.isinf(reach) else _MOST_HARVESTS), code
    )
    found = iterate(greedy, math.inf, price, bound.lower, tolerance)
    if math.isinf(reach) and upper <= found.upper:
        return unlimited
    return Optimum(found._replace(lower=lower), greedy)


def _unlimited(chain: Chain, code: Code, least_error: float) -> Optimum:
    """Price the energy that is left after the idle draw."""
    greedy = Greedy(replace(chain, capacity=2 * AMPLE, leak=0.0), code)
    priced = price_for(chain, code, max(chain.mean_harvest - chain.idle, 1e-9 * chain.idle))
    worth, means, lower = Worth.priced(SPANS, priced.price), priced.tallies.copy(), priced.lower
    if chain.idle:  # the price bounds the error only if nothing is gained by staying empty
        charges = np.linspace(0, chain.idle, 17)
        nodes = Nodes(np.zeros(17, np.int64), charges / (2 * AMPLE), charges, AMPLE - charges)
        lower = min(lower, greedy.play(worth, nodes, 1e-6, means[FAILED]).sums.min())
    means[HARVESTED], means[IDLE] = chain.mean_harvest, chain.idle
    means[STORED] = chain.mean_harvest - chain.idle - means[DRAWN] - means[CIRCUIT]
    found = Bounded(worth, means, 1e-5 * np.abs(means), max(lower, least_error), means[FAILED])
    return Optimum(found, greedy)


def _silent(chain: Chain, code: Code) -> Optimum:
    """All that is harvested goes to the idle draw."""
    means = np.zeros(TALLIES)
    means[[FAILED, OUTAGE]], means[[HARVESTED, IDLE]] = 1.0, chain.mean_harvest
    found = Bounded(Worth.priced(SPANS, 1e100), means, np.full(TALLIES, UNDERFLOW), 1.0, 1.0)
    return Optimum(found, Greedy(replace(chain, capacity=2 * AMPLE), code))
