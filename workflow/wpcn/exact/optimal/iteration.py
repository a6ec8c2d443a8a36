"""Policy iteration for a finite battery, and bounds on the least error from both sides.

Write r(b) = E[min(ε + h(b′))] − h(b). Whatever h is, no policy has a long-run error below the
least r, and the policy that takes each minimum has the mean of r under its own stationary law.
Where the charge is low, r cannot be resolved to a tiny error. But there the losses f(b) are
large too, and giving up a small share of h turns that share of f into room for the error.
"""

import itertools
from typing import NamedTuple

import numpy as np

from wpcn.exact.collocation import stationary
from wpcn.exact.drift import Drift
from wpcn.exact.mesh import Mesh, Nodes
from wpcn.exact.optimal.greedy import NEGLIGIBLE, Greedy, Played
from wpcn.exact.optimal.value_function import DEGREE, RelativeValueFunction, change_matrix
from wpcn.exact.rounds import Round
from wpcn.exact.tallies import DRAWN, FAILED, OUTAGE, STORED
from wpcn.support.arrays import Array

MAX_PANELS = 160
MAX_REFINEMENTS = 8
LEAST_ERROR = 1e-14
"""A smaller error is resolved only to the tolerance of this one."""
_WILD = 100.0
_NEAR, _LOST = 0.05, 5.0
"""An h with a misfit below the first is taken up again if the misfit grows by the second."""
_SMALL_ERROR = 0.01
"""Only below this: where most rounds fail, even a poor h has a small misfit."""
_BEHIND = 5.0
_ITERATIONS = 40, 6
"""The most on the first mesh, and on each finer one."""
_SHARES = np.append(0.0, np.geomspace(1e-6, 0.5, 60))[:, None]


class Bounded(NamedTuple):
    """A policy's h and the means of its tallies, and bounds on the least error."""

    value_function: RelativeValueFunction
    means: Array
    uncertainties: Array
    lower: float
    """No policy has a smaller error."""
    upper: float
    """This policy has no greater error."""


def iterate(
    greedy: Greedy, ceiling: float, price: float, least_error: float, tolerance: float
) -> Bounded:
    """Improve the policy for which energy has a fixed `price`, until the bounds are that close.

    No policy holds more charge than `ceiling`.
    """
    mesh = Mesh.graded(greedy.chain, Drift(np.inf, ceiling))
    value_function, error, found = (
        RelativeValueFunction.priced(mesh.spans, price),
        least_error,
        list[Array](),
    )
    for refinement in itertools.count():
        value_function, settled = _settle(greedy, mesh, value_function, error, tolerance, found)
        nodes, error = _checkpoints(mesh, settled), max(found[-1][FAILED], least_error)
        accuracy = tolerance / 50, max(error, LEAST_ERROR)
        played = greedy.play(value_function, nodes, *accuracy)
        losses = played.tallies[FAILED]
        upper = min(((played.sums - _SHARES * losses).max(axis=1) / (1 - _SHARES[:, 0])).min(), 1.0)
        close = upper - max(_lowers(played).max(), least_error) <= 0.8 * tolerance * error
        if (
            close
            or upper < LEAST_ERROR
            or refinement == MAX_REFINEMENTS
            or len(mesh.widths) > MAX_PANELS
        ):
            break
        misfit = np.zeros(len(mesh.widths))
        np.maximum.at(misfit, nodes.panel, _misfit(played, error))
        finer = mesh.split(
            misfit > np.clip(0.03 * misfit.max(), min(0.15 * tolerance, 0.5 * misfit.max()), 1)
        )
        mesh, value_function = (
            finer,
            value_function.split(finer.spans, list(map(finer.edges.index, mesh.edges))),
        )
    lower = max(_lower(greedy, value_function, nodes, played, accuracy), least_error)

    # The means are a step behind h. The error hardly shows that, but the other tallies may.
    latest = np.array(found[-2:])[:, [OUTAGE, DRAWN]]
    if close and (
        len(found) < 2 or (np.ptp(latest, axis=0) > _BEHIND * tolerance * latest[-1]).any()
    ):
        last = greedy.play(value_function, settled, *accuracy)
        found.append(_long_run(mesh, settled, last, value_function, error)[0])

    # The bounds may cross by the error of their quadrature, which then widens them.
    lower, upper = sorted((float(lower), float(upper)))
    means, uncertainties = found[-1], np.abs(found[-1] - found[max(len(found) - 2, 0)])
    means[FAILED] = min(max(means[FAILED], lower), upper)
    return Bounded(value_function, means, uncertainties, lower, upper)


def _lowers(played: Played) -> Array:
    """Estimate the lower bound that h gives with each of the shares given up."""
    lowers: Array = ((1 - _SHARES) * played.sums + _SHARES * played.tallies[FAILED]).min(axis=1)
    return lowers


def _lower(
    greedy: Greedy,
    value_function: RelativeValueFunction,
    nodes: Nodes,
    played: Played,
    accuracy: tuple[float, float],
) -> float:
    lessened = RelativeValueFunction(
        value_function.spans, (1 - _SHARES[_lowers(played).argmax()]) * value_function.coefficients
    )
    # A policy that buys more SNR than `greedy` ever does gains at most the error that is left.
    return float(greedy.play(lessened, nodes, *accuracy).sums.min() - NEGLIGIBLE * accuracy[1])


def lower_without_limit(greedy: Greedy, found: Bounded, tolerance: float) -> float:
    """Bound every larger battery by a smaller one's h, continued straight from half its charge.

    `greedy` has no capacity. Far up the line every charge is alike, but for leaking more.
    """
    edges = found.value_function.spans[0]
    kept = int(edges.searchsorted(edges[-1] / 2, "right")) - 1
    edges, coefficients = (
        np.append(edges[: kept + 1], edges[-1]),
        found.value_function.coefficients[:kept],
    )
    widths, line = np.diff(edges), np.zeros(DEGREE)
    line[0] = coefficients[-1] @ np.arange(1, DEGREE + 1) ** 2 * widths[-1] / widths[-2]
    value_function = RelativeValueFunction(edges - edges[:, None], np.vstack([coefficients, line]))
    inside, above = np.linspace(0, 1, 2 * DEGREE, endpoint=False), np.geomspace(1e-5, 1e3, 25)
    panel = np.append(np.repeat(np.arange(kept + 1), len(inside)), np.full(len(above), kept))
    inset = np.append(np.tile(inside, kept + 1), above)
    charges = edges[panel] + inset * widths[panel]
    nodes = Nodes(panel, inset, charges, greedy.chain.capacity - charges)
    accuracy = tolerance / 50, max(found.upper, LEAST_ERROR)
    return _lower(
        greedy, value_function, nodes, greedy.play(value_function, nodes, *accuracy), accuracy
    )


def _misfit(played: Played, error: float) -> Array:
    misfit: Array = np.abs(played.sums - error) / (max(error, LEAST_ERROR) + played.tallies[FAILED])
    return misfit


def _settle(
    greedy: Greedy,
    mesh: Mesh,
    value_function: RelativeValueFunction,
    error: float,
    tolerance: float,
    found: list[Array],
) -> tuple[RelativeValueFunction, Nodes]:
    """Iterate on one mesh, and add each policy's means to `found`."""
    iterations, rough = _ITERATIONS[bool(found)], not found
    nodes = mesh.nodes(DEGREE)
    played = greedy.play(value_function, nodes, 1e-3, max(error, LEAST_ERROR))
    misfit, before, limit = 1.0, value_function, np.inf
    best = np.inf, value_function, nodes, len(found)
    for _ in range(iterations):
        nodes = _nodes_for(mesh, played) if misfit > 0.1 else nodes
        accuracy = 1e-3 if rough and misfit > 0.3 else tolerance / 50
        trial = greedy.play(value_function, nodes, accuracy, max(error, LEAST_ERROR))
        if not _misfit(trial, error).max() <= limit:
            # The polynomials overshot, and a policy would chase their ripples: go half as far.
            value_function = RelativeValueFunction(
                mesh.spans, (before.coefficients + value_function.coefficients) / 2
            )
            continue
        previous = misfit
        played, misfit, before = trial, _misfit(trial, error).max(), value_function
        means, value_function = _long_run(mesh, nodes, played, value_function, error)
        found.append(means)
        error = abs(means[FAILED])
        change = abs(found[-2][FAILED] - error) if len(found) > 1 else np.inf
        steady = change < 0.01 * tolerance * max(error, LEAST_ERROR)
        if error < (0.9 - misfit) * LEAST_ERROR and len(found) > 1:
            return before, nodes  # it is already below what is resolved
        if misfit < tolerance or (steady and misfit > 0.7 * previous and misfit < 0.1):
            return value_function, nodes
        if misfit < best[0] and error < _SMALL_ERROR:
            best = misfit, before, nodes, len(found)
        elif best[0] < _NEAR and error < _SMALL_ERROR and misfit > _LOST * best[0]:
            break  # this mesh does no better, and its ripples grow
        limit = max(_WILD, 2 * misfit)
    if best[0] >= _NEAR:
        return before, nodes
    del found[best[3] :]
    return best[1], best[2]


def _long_run(
    mesh: Mesh, nodes: Nodes, played: Played, guess: RelativeValueFunction, error: float
) -> tuple[Array, RelativeValueFunction]:
    """Return the means and the h of the policy that was played."""
    policy = Round(nodes.charge, change_matrix(nodes, played.moments), played.tallies)
    scale = max(error, LEAST_ERROR)
    sizes = np.abs(guess.coefficients).sum(axis=1) + scale * mesh.widths / mesh.harvest
    weights, coefficients = stationary(policy, [FAILED], np.repeat(sizes, DEGREE), scale)
    return played.tallies @ weights, RelativeValueFunction(
        mesh.spans, coefficients.reshape(-1, DEGREE)
    )


def _nodes_for(mesh: Mesh, played: Played) -> Nodes:
    """Lean the nodes towards this policy's drift, as far as it outweighs the spread of a step."""
    drifts, drawn = (played.tallies[row, :-1].reshape(-1, DEGREE) for row in (STORED, DRAWN))
    drifts = np.column_stack([drifts, played.tallies[STORED, DEGREE::DEGREE]])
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
