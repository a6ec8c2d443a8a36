"""The optimal policy of a chain, by policy iteration or, without a battery limit, by duality.

A nearly unlimited battery takes the policy of a smaller one and the unlimited battery's bound, if
the two are close. Where the idle draw is near the harvest it pays to stay close to empty, as no
sleep power is drawn there, so one multiplier is not optimal. The policy is then a finite battery's,
and the lower bound uses that battery's h, continued as a straight line.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from wpcn.exact.drift import find_drift
from wpcn.exact.mesh import Nodes
from wpcn.exact.optimal.greedy import NEGLIGIBLE, GreedyPolicy
from wpcn.exact.optimal.iteration import LEAST_ERROR, BoundedPolicy, iterate, lower_without_limit
from wpcn.exact.optimal.unlimited import SPANS, UNLIMITED_CHARGE, solve_dual
from wpcn.exact.optimal.value_function import RelativeValueFunction
from wpcn.exact.regimes import UNDERFLOW
from wpcn.exact.tallies import CIRCUIT, DRAWN, FAILED, HARVESTED, IDLE, OUTAGE, STORED, TALLIES
from wpcn.model.chain import Chain
from wpcn.model.codes import Code
from wpcn.support.arrays import Array

TOLERANCE = 1e-3
"""The usual gap between the two bounds, relative to the error."""

_NEGLIGIBLE_BENEFIT = 1e-3
"""The source stays silent if transmitting can gain less than this fraction of the tolerance."""
_MOST_HARVESTS = 1e12
"""The most capacity that a policy uses, in `Link.harvest_energy`."""
_AMPLE_STEPS, _AMPLE_BLOCKS = 500.0, 50.0
"""A battery is nearly unlimited if it holds this many mean harvests plus this many blocks."""
_TRUNCATION_FACTOR = 10.0
"""A battery this many times larger still is first solved with its capacity truncated."""


@dataclass(frozen=True)
class Optimum:
    """The best policy found. Its tally FAILED is its error, and OUTAGE its silent share."""

    found: BoundedPolicy
    """The result of policy iteration."""
    greedy: GreedyPolicy
    """The chain's greedy policy."""

    @property
    def capacity(self) -> float:
        """The charge beyond which the policy no longer changes."""
        return float(self.found.value_function.spans[0, -1])

    def draws(self, stored: Array, gains: Array) -> Array:
        """Return what the amplifier draws, a row for each charge after harvesting.

        Args:
            stored: Charges after harvesting, in units of `Link.harvest_energy`.
            gains: Power gains, linear.
        """
        stored, error = np.minimum(stored, self.capacity), max(self.found.upper, LEAST_ERROR)
        return self.greedy.draws(self.found.value_function, stored, gains, error)


def best_policy(chain: Chain, code: Code, tolerance: float = TOLERANCE) -> Optimum:
    """Solve a reciprocal chain. Its `cost` only sets the scale of the mesh.

    Args:
        chain: The link and its policy, normalised.
        code: The channel code.
        tolerance: The relative error to reach.
    """
    most = _max_net_harvest(chain)
    if most < UNDERFLOW:
        return _silent(chain, code, 1.0)
    bound = solve_dual(chain, code, most)
    if max(most / chain.mean_harvest, 1 - bound.lower) < _NEGLIGIBLE_BENEFIT * tolerance:
        return _silent(chain, code, bound.lower)

    # Start conservatively: the shadow price is at least a full battery's outage per harvest.
    held = min(chain.capacity, 0.3 * most / chain.leak if chain.leak else math.inf)
    median = code.required_snr((1 + code.floor) / 2) / chain.snr_scale
    shadow_price = max(
        bound.shadow_price, float(chain.fading.cdf(median / held)) / most, LEAST_ERROR / most
    )

    # No policy holds more charge than one that never transmits.
    ceiling = find_drift(replace(chain, cost=1e-100, circuit=0.0)).ceiling
    reach = min(chain.capacity, ceiling)
    ample = min(_AMPLE_STEPS * max(most, chain.idle) + _AMPLE_BLOCKS / shadow_price, _MOST_HARVESTS)
    greedy = GreedyPolicy(chain, code)

    # If the error is too small to resolve, a smaller battery that achieves that is enough.
    enough = float(median / chain.fading.quantile(LEAST_ERROR / 5)) + chain.circuit
    if bound.lower < LEAST_ERROR / 10 and 2 * enough < min(reach, held) < math.inf:
        part = GreedyPolicy(replace(chain, capacity=enough), code)
        found = iterate(part, math.inf, shadow_price, bound.lower, tolerance)
        if found.upper < LEAST_ERROR:
            return Optimum(found._replace(lower=bound.lower), part)

    if reach <= min(_TRUNCATION_FACTOR * ample, _MOST_HARVESTS):
        return Optimum(iterate(greedy, ceiling, shadow_price, bound.lower, tolerance), greedy)

    unlimited = _unlimited(chain, code, bound.lower)
    if math.isinf(reach) and _gap(unlimited) <= tolerance:
        return unlimited

    # Drift over so much charge is hard to resolve. But a smaller battery's policy is feasible.
    least, tried = unlimited.found.lower, [unlimited] * math.isinf(reach)
    for held in sorted({ample, min(_TRUNCATION_FACTOR * ample, _MOST_HARVESTS)}):
        part = GreedyPolicy(replace(chain, capacity=held), code)
        found = iterate(part, math.inf, shadow_price, least, tolerance / 2)
        if found.upper - least > tolerance * found.upper:
            unbounded = GreedyPolicy(replace(chain, capacity=2 * UNLIMITED_CHARGE), code)
            least = max(least, lower_without_limit(unbounded, found, tolerance))
        tried.append(Optimum(found._replace(lower=min(least, found.means[FAILED])), part))
        if _gap(tried[-1]) <= tolerance or found.upper < LEAST_ERROR:
            return tried[-1]
    if reach <= _MOST_HARVESTS:
        tried.append(Optimum(iterate(greedy, ceiling, shadow_price, least, tolerance), greedy))
        least = tried[-1].found.lower
    best = min(tried, key=lambda each: each.found.upper)
    lower = min(least, best.found.means[FAILED])
    return replace(best, found=best.found._replace(lower=lower))


def _max_net_harvest(chain: Chain) -> float:
    """Bound the mean energy that a round adds. No sleep power is drawn from an empty battery."""
    if not chain.idle:
        return chain.mean_harvest
    edges = np.append(chain.fading.edges[0], chain.harvester.knots)
    added = chain.fading.expect(
        lambda gain: np.maximum(chain.harvester.output(gain) - chain.idle, 0.0), edges
    )
    return min(chain.mean_harvest, 1.001 * float(added))  # the quadrature ignores the kink


def _gap(optimum: Optimum) -> float:
    found = optimum.found
    return float((found.upper - found.lower) / max(found.means[FAILED], LEAST_ERROR))


def _unlimited(chain: Chain, code: Code, least_error: float) -> Optimum:
    """Solve the dual problem for the mean harvest less the sleep energy."""
    greedy = GreedyPolicy(replace(chain, capacity=2 * UNLIMITED_CHARGE, leak=0.0), code)
    dual = solve_dual(chain, code, max(chain.mean_harvest - chain.idle, 1e-9 * chain.idle))
    value_function = RelativeValueFunction.linear(SPANS, dual.shadow_price)
    means, lower = dual.tallies.copy(), dual.lower
    if chain.idle:  # the dual bound holds only if nothing is gained by staying empty
        charges = np.linspace(0, chain.idle, 17)
        nodes = Nodes(
            np.zeros(17, np.int64),
            charges / (2 * UNLIMITED_CHARGE),
            charges,
            UNLIMITED_CHARGE - charges,
        )
        update = greedy.update(value_function, nodes, 1e-6, means[FAILED])
        lower = min(lower, update.sums.min() - NEGLIGIBLE * means[FAILED])
    means[HARVESTED], means[IDLE] = chain.mean_harvest, chain.idle
    means[STORED] = chain.mean_harvest - chain.idle - means[DRAWN] - means[CIRCUIT]
    found = BoundedPolicy(
        value_function, means, 1e-5 * np.abs(means), max(lower, least_error), means[FAILED]
    )
    return Optimum(found, greedy)


def _silent(chain: Chain, code: Code, lower: float) -> Optimum:
    """The sleep energy takes nearly all of the harvest, so the source never transmits."""
    means = np.zeros(TALLIES)
    means[[FAILED, OUTAGE]], means[[HARVESTED, IDLE]] = 1.0, chain.mean_harvest
    found = BoundedPolicy(
        RelativeValueFunction.linear(SPANS, 1e100), means, np.full(TALLIES, UNDERFLOW), lower, 1.0
    )
    return Optimum(found, GreedyPolicy(replace(chain, capacity=2 * UNLIMITED_CHARGE), code))
