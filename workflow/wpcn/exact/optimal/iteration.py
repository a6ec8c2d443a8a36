"""Policy iteration for a finite battery, with lower and upper bounds on the least error.

Write r(b) = E[min(ε + h(b′))] − h(b). Whatever h is, no policy has a long-run error below the
least r, and the policy that takes each minimum has the mean of r under its own stationary law.
At a low charge, the numerical error of r can exceed a tiny long-run error. But the round's error
probability f(b) is large there too. So the bounds use (1 − s)·h for a small s, which adds a slack
of s·f(b) that absorbs the numerical error.
"""

import itertools
from typing import NamedTuple

import numpy as np

from wpcn.exact.collocation import stationary
from wpcn.exact.drift import Drift
from wpcn.exact.mesh import Mesh, Nodes
from wpcn.exact.optimal.greedy import NEGLIGIBLE, BellmanUpdate, GreedyPolicy
from wpcn.exact.optimal.value_function import DEGREE, RelativeValueFunction, change_matrix
from wpcn.exact.rounds import Round
from wpcn.exact.tallies import DRAWN, FAILED, OUTAGE, STORED
from wpcn.support.arrays import Array

MAX_PANELS = 160
MAX_REFINEMENTS = 8
LEAST_ERROR = 1e-14
"""A smaller error is resolved only to the tolerance of this one."""
_MAX_RESIDUAL = 100.0
_SMALL_RESIDUAL, _DIVERGENCE_FACTOR = 0.05, 5.0
"""Iteration returns to an h whose residual was below the first, if it grows by the second."""
_SMALL_ERROR = 0.01
"""That applies only below this error: if most rounds fail, even a poor h has a small residual."""
_MAX_LAST_CHANGE = 5.0
_ITERATIONS = 40, 6
"""The most on the first mesh, and on each finer one."""
_SHRINK_FRACTIONS = np.append(0.0, np.geomspace(1e-6, 0.5, 60))[:, None]


class BoundedPolicy(NamedTuple):
    """A policy's h and the means of its tallies, and bounds on the least error."""

    value_function: RelativeValueFunction
    """The relative value function h."""
    means: Array
    """The mean of each tally: a probability, or an energy in units of `Link.harvest_energy`."""
    uncertainties: Array
    """The absolute error of each mean, in its unit."""
    lower: float
    """No policy has a smaller error."""
    upper: float
    """This policy has no greater error."""


def iterate(
    greedy: GreedyPolicy, ceiling: float, shadow_price: float, least_error: float, tolerance: float
) -> BoundedPolicy:
    """Run policy iteration from a linear h, until the bounds agree to `tolerance`.

    Args:
        greedy: The chain's greedy policy.
        ceiling: A charge that no policy exceeds, in units of `Link.harvest_energy`.
        shadow_price: The first h's slope, negated: block errors saved by one unit of charge.
        least_error: A known lower bound on the error probability.
        tolerance: The gap allowed between the bounds, relative to the error.
    """
    mesh = Mesh.graded(greedy.chain, Drift(np.inf, ceiling))
    value_function = RelativeValueFunction.linear(mesh.spans, shadow_price)
    error, found = least_error, list[Array]()
    for refinement in itertools.count():
        value_function, settled = _iterate_on_mesh(
            greedy, mesh, value_function, error, tolerance, found
        )
        nodes, error = _checkpoints(mesh, settled), max(found[-1][FAILED], least_error)
        accuracy = tolerance / 50, max(error, LEAST_ERROR)
        update = greedy.update(value_function, nodes, *accuracy)
        shrunk_sums = (update.sums - _SHRINK_FRACTIONS * update.tallies[FAILED]).max(axis=1)
        upper = min((shrunk_sums / (1 - _SHRINK_FRACTIONS[:, 0])).min(), 1.0)
        gap = upper - max(_lower_bound_estimates(update).max(), least_error)
        close = gap <= 0.8 * tolerance * error
        if (
            close
            or upper < LEAST_ERROR
            or refinement == MAX_REFINEMENTS
            or len(mesh.widths) > MAX_PANELS
        ):
            break
        residual = np.zeros(len(mesh.widths))
        np.maximum.at(residual, nodes.panel, _bellman_residual(update, error))
        worst = residual.max()
        finer = mesh.split(residual > np.clip(0.03 * worst, min(0.15 * tolerance, 0.5 * worst), 1))
        value_function = value_function.split(finer.spans, list(map(finer.edges.index, mesh.edges)))
        mesh = finer
    lower = max(_lower_bound(greedy, value_function, nodes, update, accuracy), least_error)

    # The means lag h by one iteration. The error is insensitive to that; other tallies are not.
    latest = np.array(found[-2:])[:, [OUTAGE, DRAWN]]
    if close and (
        len(found) < 2 or (np.ptp(latest, axis=0) > _MAX_LAST_CHANGE * tolerance * latest[-1]).any()
    ):
        last = greedy.update(value_function, settled, *accuracy)
        found.append(_evaluate_policy(mesh, settled, last, value_function, error)[0])

    # The bounds may cross by the error of their quadrature, which then widens them.
    lower, upper = sorted((float(lower), float(upper)))
    means, uncertainties = found[-1], np.abs(found[-1] - found[max(len(found) - 2, 0)])
    means[FAILED] = min(max(means[FAILED], lower), upper)
    return BoundedPolicy(value_function, means, uncertainties, lower, upper)


def _lower_bound_estimates(update: BellmanUpdate) -> Array:
    """Estimate the lower bound that (1 − s)·h gives, for each fraction s."""
    lowers: Array = (
        (1 - _SHRINK_FRACTIONS) * update.sums + _SHRINK_FRACTIONS * update.tallies[FAILED]
    ).min(axis=1)
    return lowers


def _lower_bound(
    greedy: GreedyPolicy,
    value_function: RelativeValueFunction,
    nodes: Nodes,
    update: BellmanUpdate,
    accuracy: tuple[float, float],
) -> float:
    fraction = _SHRINK_FRACTIONS[_lower_bound_estimates(update).argmax()]
    shrunk = value_function._replace(coefficients=(1 - fraction) * value_function.coefficients)
    # SNRs above the grid of `greedy` could remove at most the error at the grid's end.
    return float(greedy.update(shrunk, nodes, *accuracy).sums.min() - NEGLIGIBLE * accuracy[1])


def lower_without_limit(greedy: GreedyPolicy, found: BoundedPolicy, tolerance: float) -> float:
    """Return a lower bound on the error with any larger battery.

    The finite battery's h is extrapolated linearly from half its capacity. Far along that line,
    charges differ only in their leakage.

    Args:
        greedy: The greedy policy of the chain without a capacity.
        found: The result of policy iteration for a finite battery.
        tolerance: The relative error to reach.
    """
    edges = found.value_function.spans[0]
    kept = int(edges.searchsorted(edges[-1] / 2, "right")) - 1
    edges = np.append(edges[: kept + 1], edges[-1])
    coefficients = found.value_function.coefficients[:kept]
    widths, line = np.diff(edges), np.zeros(DEGREE)
    line[0] = coefficients[-1] @ np.arange(1, DEGREE + 1) ** 2 * widths[-1] / widths[-2]
    value_function = RelativeValueFunction(edges - edges[:, None], np.vstack([coefficients, line]))
    inside, above = np.linspace(0, 1, 2 * DEGREE, endpoint=False), np.geomspace(1e-5, 1e3, 25)
    panel = np.append(np.repeat(np.arange(kept + 1), len(inside)), np.full(len(above), kept))
    inset = np.append(np.tile(inside, kept + 1), above)
    charges = edges[panel] + inset * widths[panel]
    nodes = Nodes(panel, inset, charges, greedy.chain.capacity - charges)
    accuracy = tolerance / 50, max(found.upper, LEAST_ERROR)
    return _lower_bound(
        greedy, value_function, nodes, greedy.update(value_function, nodes, *accuracy), accuracy
    )


def _bellman_residual(update: BellmanUpdate, error: float) -> Array:
    residual: Array = np.abs(update.sums - error) / (
        max(error, LEAST_ERROR) + update.tallies[FAILED]
    )
    return residual


def _iterate_on_mesh(
    greedy: GreedyPolicy,
    mesh: Mesh,
    value_function: RelativeValueFunction,
    error: float,
    tolerance: float,
    found: list[Array],
) -> tuple[RelativeValueFunction, Nodes]:
    """Iterate on one mesh, and add each policy's means to `found`."""
    iterations, rough = _ITERATIONS[bool(found)], not found
    nodes = mesh.nodes(DEGREE)
    update = greedy.update(value_function, nodes, 1e-3, max(error, LEAST_ERROR))
    residual, before, limit = 1.0, value_function, np.inf
    best = np.inf, value_function, nodes, len(found)
    for _ in range(iterations):
        nodes = _upwind_nodes(mesh, update) if residual > 0.1 else nodes
        accuracy = 1e-3 if rough and residual > 0.3 else tolerance / 50
        trial = greedy.update(value_function, nodes, accuracy, max(error, LEAST_ERROR))
        if not _bellman_residual(trial, error).max() <= limit:
            # The polynomials overshot, and the policy would follow their oscillations: damp h.
            value_function = RelativeValueFunction(
                mesh.spans, (before.coefficients + value_function.coefficients) / 2
            )
            continue
        previous = residual
        update, residual, before = trial, _bellman_residual(trial, error).max(), value_function
        means, value_function = _evaluate_policy(mesh, nodes, update, value_function, error)
        found.append(means)
        error = abs(means[FAILED])
        change = abs(found[-2][FAILED] - error) if len(found) > 1 else np.inf
        steady = change < 0.01 * tolerance * max(error, LEAST_ERROR)
        if error < (0.9 - residual) * LEAST_ERROR and len(found) > 1:
            return before, nodes  # it is already below what is resolved
        if residual < tolerance or (steady and residual > 0.7 * previous and residual < 0.1):
            return value_function, nodes
        if residual < best[0] and error < _SMALL_ERROR:
            best = residual, before, nodes, len(found)
        elif (
            best[0] < _SMALL_RESIDUAL
            and error < _SMALL_ERROR
            and residual > _DIVERGENCE_FACTOR * best[0]
        ):
            break  # the iteration diverges on this mesh
        limit = max(_MAX_RESIDUAL, 2 * residual)
    if best[0] >= _SMALL_RESIDUAL:
        return before, nodes
    del found[best[3] :]
    return best[1], best[2]


def _evaluate_policy(
    mesh: Mesh, nodes: Nodes, update: BellmanUpdate, guess: RelativeValueFunction, error: float
) -> tuple[Array, RelativeValueFunction]:
    """Return the means and the h of the policy that was played."""
    policy = Round(nodes.charge, change_matrix(nodes, update.moments), update.tallies)
    scale = max(error, LEAST_ERROR)
    sizes = np.abs(guess.coefficients).sum(axis=1) + scale * mesh.widths / mesh.harvest
    weights, coefficients = stationary(policy, [FAILED], np.repeat(sizes, DEGREE), scale)
    return update.tallies @ weights, RelativeValueFunction(
        mesh.spans, coefficients.reshape(-1, DEGREE)
    )


def _upwind_nodes(mesh: Mesh, update: BellmanUpdate) -> Nodes:
    """Upwind the collocation nodes where this policy's drift dominates its diffusion."""
    drifts, drawn = (update.tallies[row, :-1].reshape(-1, DEGREE) for row in (STORED, DRAWN))
    drifts = np.column_stack([drifts, update.tallies[STORED, DEGREE::DEGREE]])
    # Only a drift that keeps its sign over a panel counts.
    least = np.maximum(np.maximum(drifts.min(axis=1), -drifts.max(axis=1)), 1e-200)
    square = mesh.chain.harvest_moments[2] + 2 * drawn.mean(axis=1) ** 2 + least**2
    return mesh.nodes_for(DEGREE, drifts[:, 0] > 0, square / least)


def _checkpoints(mesh: Mesh, nodes: Nodes) -> Nodes:
    """Return the points halfway between the nodes, the edges, and points a harvest from those."""
    widths, inset = mesh.widths[:, None], nodes.inset[:-1].reshape(-1, DEGREE)
    halfway = (inset + np.hstack([inset[:, 1:], np.ones_like(widths)])) / 2
    near = np.minimum(0.5 * mesh.harvest / widths, 0.02)
    places = np.hstack([0 * near, near, halfway, 1 - near])
    panel = np.append(np.repeat(np.arange(len(widths)), places.shape[1]), len(widths) - 1)
    return mesh.nodes_at(panel, np.append(places, 1.0))
