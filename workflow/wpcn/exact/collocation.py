"""One solve of h(b) + c = f(b) + E[h(b′)] on one mesh: c is the long-run mean of f."""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wpcn.exact.kernel import assemble
from wpcn.exact.linear import solve_both
from wpcn.exact.mesh import Mesh, Nodes
from wpcn.exact.quadrature import gauss_rule
from wpcn.model.fading import Nakagami
from wpcn.model.protocols import Chain
from wpcn.support.arrays import Array, Numbers


class Round(NamedTuple):
    """What one round does in the mean, from each node."""

    charge: Array
    room: Array
    least_gain: Array
    outage: Array
    payment: Array
    """The energy spent on blocks that reach the SNR aimed at."""
    order: int
    """The Gauss order that matches this resolution."""


Quantities = Callable[[Round], list[Array]]
"""Gives the per-round quantities f whose long-run means are wanted."""


class Solution(NamedTuple):
    """The long-run means, and what limits their accuracy."""

    means: Array
    rounding: Array
    """The floating-point error of each mean."""
    roughness: Array
    """For each quantity and panel, the mean's sensitivity to the two highest degrees."""


@functools.lru_cache(maxsize=64)
def _deepest_fade(fading: Nakagami) -> float:
    """Return a gain below which blocks are too rare to move any resolved outage."""
    return float(fading.quantile(1e-50))


def _steps(chain: Chain, nodes: Nodes, least: Array, outage: Array) -> tuple[Array, Array]:
    """Tabulate a round's branches and jumps, as `assemble` takes them.

    A silent round that harvests nothing leaves h as it is, and so is not listed.
    """
    sensitivity, room, fading = chain.sensitivity, nodes.room, chain.fading
    sends = np.maximum(least, _deepest_fade(fading))
    harvests, fills = np.maximum(sends, sensitivity), np.maximum(room, sensitivity)
    rows: list[tuple[Numbers, ...]] = [
        (sends, sensitivity, 0.0, False, chain.cost),
        (harvests, room, 0.0, True, chain.cost),
        (np.maximum(harvests, room), np.inf, room, False, chain.cost),
    ]
    jumps = np.zeros((len(room), 2))
    if chain.drains:
        jumps[:, 0] = outage
    else:
        top = np.minimum(least, fills)
        trifling = np.minimum(top, 1.0) * np.exp(-1 - 30 / (fading.m + 1))
        rows.append((np.maximum(sensitivity, trifling), top, 0.0, True, 0.0))
        if (filled := fills < least).any():
            jumps[filled, 1] = fading.moment(0, fills[filled], least[filled])
    branches = np.empty((len(room), len(rows), 5))
    for branch, row in enumerate(rows):
        for column, values in enumerate(row):
            branches[:, branch, column] = values
    return branches, jumps


def equations(mesh: Mesh, degree: int) -> tuple[Array, Round]:
    """Return the matrix of E[h(b′) − h(b)], whose last column is spare, and the mean round."""
    chain, fading, nodes = mesh.chain, mesh.chain.fading, mesh.nodes(degree)
    size, order = len(nodes.charge), degree + 2
    least = chain.least_gain(nodes.charge)
    outage = fading.cdf(least)
    matrix, payment = np.zeros((size, size)), np.zeros(size)
    assemble(
        matrix,
        payment,
        mesh.spans,
        nodes.panel,
        nodes.inset,
        *_steps(chain, nodes, least, outage),
        fading.m,
        fading.log_peak,
        gauss_rule(order),
    )
    return matrix, Round(nodes.charge, nodes.room, least, outage, payment, order)


def collocate(mesh: Mesh, degree: int, quantities: Quantities) -> Solution:
    """Solve with polynomials of this degree."""
    matrix, at = equations(mesh, degree)
    size, values = len(matrix), np.array(quantities(at))

    # Scale the unknowns to their likely sizes, so that pivoting does not get a tiny c as
    # the difference of large numbers. The last column is c's.
    typical = at.charge.searchsorted(mesh.turning_charge).clip(max=size - 1)
    activity = max(mesh.chain.mean_harvest, at.payment.max())
    mean_scale = max(at.outage[typical] * min(1.0, activity), 1e-200)
    matrix[:, :-1] *= np.repeat(mesh.widths, degree)
    matrix[:, -1] = -mean_scale
    weights, unknowns = np.zeros(size), -values
    weights[-1] = -mean_scale
    solve_both(matrix.T.copy(), unknowns, weights)

    # `weights` integrates against the stationary law of the charge.
    influence = (np.abs(matrix) * np.abs(weights)[:, None]).sum(axis=0) * np.abs(unknowns)
    roughness = influence[:, :-1].reshape(len(values), -1, degree)[:, :, -2:].sum(axis=2)
    terms = weights * values
    rounding = np.finfo(float).eps * (influence.sum(axis=1) + np.abs(terms).sum(axis=1))
    return Solution(terms.sum(axis=1), rounding, roughness)
