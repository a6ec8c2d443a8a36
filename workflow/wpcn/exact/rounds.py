"""One round as a matrix on a mesh, and its tallies."""

import functools
import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from wpcn.exact.branches import Device, find_branches
from wpcn.exact.interpolation import Interpolation
from wpcn.exact.kernel import assemble
from wpcn.exact.linear import add_magnitudes
from wpcn.exact.losses import drained_error
from wpcn.exact.mesh import Mesh, Nodes
from wpcn.exact.tables import law_of
from wpcn.exact.tallies import FAILED, LOST, OUTAGE, tally
from wpcn.model import piecewise
from wpcn.model.chain import Chain
from wpcn.model.harvester import Harvester, Linear
from wpcn.support.arrays import Array, Numbers


class Round(NamedTuple):
    """What one round does in the mean, from each node."""

    charge: Array
    change: Array
    """E[h(b′) − h(b)] in h's coefficients, a row for each node. The last column is spare."""
    tallies: Array
    """A column for each node."""
    halves: "tuple[Round, Interpolation, Round] | None" = None
    """The harvest and the payment, if they are independent, and what joins them."""

    def influence(self, weights: Array, solutions: Array, wanted: list[int]) -> Array:
        """Return the size of each coefficient's share in each wanted mean.

        `weights` integrate over the nodes, and `solutions` has a row of coefficients for each mean.
        """
        total = _shares(weights, self.change, solutions)
        if self.halves:
            harvest, interpolation, payment = self.halves
            between = payment.tallies[wanted].T + payment.change[:, :-1] @ solutions.T
            total += _shares(weights, harvest.change, interpolation.coefficients(between).T)
        return total


def _shares(weights: Array, change: Array, coefficients: Array) -> Array:
    sums = np.zeros(change.shape[1] - 1)
    add_magnitudes(sums, weights, change)
    shares: Array = sums * np.abs(coefficients)
    return shares


def round_on(mesh: Mesh, degree: int) -> Round:
    """Play a round from every node."""
    chain, place = mesh.chain, (mesh.spans, mesh.nodes(degree), degree, degree + 2)
    if chain.reciprocal:
        return _play(chain, *place)

    # A harvest that pays for nothing, and then a payment that harvests nothing. What the second
    # does in the mean is a function of the charge between them, and is interpolated like h.
    harvest = _play(
        replace(chain, cost=math.inf, transmits_when_short=False, accumulates=True), *place
    )
    harvest.tallies[[OUTAGE, FAILED]] = 0.0
    payment = _play(replace(chain, curve=Linear(1.0, math.inf), leak=0.0, idle=0.0), *place)
    interpolation, size = Interpolation(mesh, degree), len(harvest.charge)
    later = np.hstack([payment.change, payment.tallies.T])
    later += harvest.change[:, :-1] @ interpolation.coefficients(later)
    change, tallies = harvest.change + later[:, :size], harvest.tallies + later[:, size:].T
    return Round(harvest.charge, change, tallies, (harvest, interpolation, payment))


def round_from(chain: Chain, charge: Numbers, order: int) -> Array:
    """Return the tallies of one reciprocal round from this charge, by Gauss rules of this order."""
    spans, charges = np.array([[0.0, 1.0], [-1.0, 0.0]]), np.array(charge, float, ndmin=1)
    zeros = np.zeros(len(charges))
    nodes = Nodes(zeros.astype(np.int64), zeros, charges, chain.capacity - charges)
    return _play(chain, spans, nodes, 1, order).tallies.reshape(-1, *np.shape(charge))


@functools.lru_cache(maxsize=8)
def _harvest_table(harvester: Harvester, target_energy: float) -> Array:
    return piecewise.monotone(harvester.table, target_energy)


def device_of(chain: Chain) -> Device:
    """Return a chain's numbers as the kernels take them."""
    storage = float(chain.leak), float(chain.idle), float(chain.capacity)
    radio = float(chain.target_energy), float(chain.circuit), float(chain.peak)
    return (*storage, *radio, chain.transmits_when_short, chain.accumulates)


def _play(chain: Chain, spans: Array, nodes: Nodes, degree: int, order: int) -> Round:
    harvest, (density, sums) = (
        _harvest_table(chain.harvester, chain.target_energy),
        law_of(chain.fading),
    )
    tables, rule = (harvest, density, sums), piecewise.gauss_rule(order)
    device, (panel, inset, charge, room) = device_of(chain), nodes
    branches = find_branches(charge, room, *tables, device)
    change = np.zeros((len(charge), degree * (len(spans) - 1) + 1))
    totals = assemble(change, spans, panel, inset, charge, room, branches, *tables, device, rule)
    tallies = tally(branches, totals, charge, room, device)
    if chain.transmits_when_short and chain.code:
        code = chain.code.table, chain.snr_scale
        tallies[LOST] = drained_error(branches, charge, *tables, *code, device, rule)
        tallies[FAILED] += tallies[LOST]
    return Round(charge, change, tallies)
