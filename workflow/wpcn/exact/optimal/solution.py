"""The best policy of a chain, by the method that its battery calls for."""

import math
from dataclasses import dataclass, replace

import numpy as np

from wpcn.exact.drift import find_drift
from wpcn.exact.mesh import Nodes
from wpcn.exact.optimal.greedy import NEGLIGIBLE, Greedy
from wpcn.exact.optimal.iteration import LEAST_ERROR, Bounded, iterate, lower_without_limit
from wpcn.exact.optimal.unlimited import AMPLE, SPANS, price_for
from wpcn.exact.optimal.value_function import RelativeValueFunction
from wpcn.exact.regimes import UNDERFLOW
from wpcn.exact.tallies import CIRCUIT, DRAWN, FAILED, HARVESTED, IDLE, OUTAGE, STORED, TALLIES
from wpcn.model.chain import Chain
from wpcn.model.codes import Code
from wpcn.support.arrays import Array

TOLERANCE = 1e-3
"""The usual gap between the two bounds, relative to the error."""

_HOPELESS = 1e-3
"""A gain over silence of less than this share of the tolerance is not sought."""
_MOST_HARVESTS = 1e12
"""A policy uses no more of a battery than this."""
_AMPLE_STEPS, _AMPLE_BLOCKS = 500.0, 50.0
"""A battery that holds this many mean harvests, and costliest blocks, is all but unlimited."""
_WORTH_TRYING = 10.0
"""One this many times larger is first solved in part."""


@dataclass(frozen=True)
class Optimum:
    """The best policy found. Its tally FAILED is its error, and OUTAGE its silent share."""

    found: Bounded
    greedy: Greedy

    @property
    def capacity(self) -> float:
        """The charge beyond which the policy no longer changes."""
        return float(self.found.value_function.spans[0, -1])

    def draws(self, stored: Array, gains: Array) -> Array:
        """Return what the amplifier draws, a row for each charge after harvesting."""
        stored, error = np.minimum(stored, self.capacity), max(self.found.upper, LEAST_ERROR)
        return self.greedy.draws(self.found.value_function, stored, gains, error)


def best_policy(chain: Chain, code: Code, tolerance: float = TOLERANCE) -> Optimum:
    """Solve a reciprocal chain. Its `cost` only sets the scale of the mesh."""
    most = _most_added(chain)
    if most < UNDERFLOW:
        return _silent(chain, code, 1.0)
    bound = price_for(chain, code, most)
    if max(most / chain.mean_harvest, 1 - bound.lower) < _HOPELESS * tolerance:
        return _silent(chain, code, bound.lower)

    # Start from a thrifty policy: energy is worth at least the fades that a full battery misses.
    held = min(chain.capacity, 0.3 * most / chain.leak if chain.leak else math.inf)
    median = code.required_snr((1 + code.floor) / 2) / chain.snr_scale
    price = max(bound.price, float(chain.fading.cdf(median / held)) / most, LEAST_ERROR / most)

    # No policy holds more charge than one that never transmits.
    ceiling = find_drift(replace(chain, cost=1e-100, circuit=0.0)).ceiling
    reach = min(chain.capacity, ceiling)
    ample = min(_AMPLE_STEPS * max(most, chain.idle) + _AMPLE_BLOCKS / price, _MOST_HARVESTS)
    greedy = Greedy(chain, code)

    # An error below what is resolved needs no more battery than brings it there.
    enough = float(median / chain.fading.quantile(LEAST_ERROR / 5)) + chain.circuit
    if bound.lower < LEAST_ERROR / 10 and 2 * enough < min(reach, held) < math.inf:
        part = Greedy(replace(chain, capacity=enough), code)
        found = iterate(part, math.inf, price, bound.lower, tolerance)
        if found.upper < LEAST_ERROR:
            return Optimum(found._replace(lower=bound.lower), part)

    if reach <= min(_WORTH_TRYING * ample, _MOST_HARVESTS):
        return Optimum(iterate(greedy, ceiling, price, bound.lower, tolerance), greedy)

    unlimited = _unlimited(chain, code, bound.lower)
    if math.isinf(reach) and _gap(unlimited) <= tolerance:
        return unlimited

    # Drift over so much charge is hard to resolve. But a policy may ignore the top of a battery.
    least, tried = unlimited.found.lower, [unlimited] * math.isinf(reach)
    for held in sorted({ample, min(_WORTH_TRYING * ample, _MOST_HARVESTS)}):
        part = Greedy(replace(chain, capacity=held), code)
        found = iterate(part, math.inf, price, least, tolerance / 2)
        if found.upper - least > tolerance * found.upper:
            endless = Greedy(replace(chain, capacity=2 * AMPLE), code)
            least = max(least, lower_without_limit(endless, found, tolerance))
        tried.append(Optimum(found._replace(lower=min(least, found.means[FAILED])), part))
        if _gap(tried[-1]) <= tolerance or found.upper < LEAST_ERROR:
            return tried[-1]
    if reach <= _MOST_HARVESTS:
        tried.append(Optimum(iterate(greedy, ceiling, price, least, tolerance), greedy))
        least = tried[-1].found.lower
    best = min(tried, key=lambda each: each.found.upper)
    lower = min(least, best.found.means[FAILED])
    return replace(best, found=best.found._replace(lower=lower))


def _most_added(chain: Chain) -> float:
    """Bound what a round adds in the mean. An empty battery is spared its idle draw."""
    if not chain.idle:
        return chain.mean_harvest
    edges = np.append(chain.fading.edges[0], chain.harvester.knots)
    added = chain.fading.expect(
        lambda gain: np.maximum(chain.harvester.output(gain) - chain.idle, 0.0), edges
    )
    return min(chain.mean_harvest, 1.001 * float(added))  # the quadrature is blind to the corner


def _gap(optimum: Optimum) -> float:
    found = optimum.found
    return float((found.upper - found.lower) / max(found.means[FAILED], LEAST_ERROR))


def _unlimited(chain: Chain, code: Code, least_error: float) -> Optimum:
    """Price the energy that is left after the idle draw."""
    greedy = Greedy(replace(chain, capacity=2 * AMPLE, leak=0.0), code)
    priced = price_for(chain, code, max(chain.mean_harvest - chain.idle, 1e-9 * chain.idle))
    value_function, means, lower = (
        RelativeValueFunction.priced(SPANS, priced.price),
        priced.tallies.copy(),
        priced.lower,
    )
    if chain.idle:  # the price bounds the error only if nothing is gained by staying empty
        charges = np.linspace(0, chain.idle, 17)
        nodes = Nodes(np.zeros(17, np.int64), charges / (2 * AMPLE), charges, AMPLE - charges)
        played = greedy.play(value_function, nodes, 1e-6, means[FAILED])
        lower = min(lower, played.sums.min() - NEGLIGIBLE * means[FAILED])
    means[HARVESTED], means[IDLE] = chain.mean_harvest, chain.idle
    means[STORED] = chain.mean_harvest - chain.idle - means[DRAWN] - means[CIRCUIT]
    found = Bounded(
        value_function, means, 1e-5 * np.abs(means), max(lower, least_error), means[FAILED]
    )
    return Optimum(found, greedy)


def _silent(chain: Chain, code: Code, lower: float) -> Optimum:
    """All but nothing is left after the idle draw, so the source never transmits."""
    means = np.zeros(TALLIES)
    means[[FAILED, OUTAGE]], means[[HARVESTED, IDLE]] = 1.0, chain.mean_harvest
    found = Bounded(
        RelativeValueFunction.priced(SPANS, 1e100), means, np.full(TALLIES, UNDERFLOW), lower, 1.0
    )
    return Optimum(found, Greedy(replace(chain, capacity=2 * AMPLE), code))
