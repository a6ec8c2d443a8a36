"""One round as a matrix on a mesh, and its tallies."""

import functools
import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from wpcn.exact.block_errors import below_target_error
from wpcn.exact.branches import DeviceParameters, find_branches
from wpcn.exact.fading_tables import tabulate_fading
from wpcn.exact.interpolation import Interpolation
from wpcn.exact.kernel import assemble
from wpcn.exact.linear import add_magnitudes
from wpcn.exact.mesh import Mesh, Nodes
from wpcn.exact.tallies import FAILED, LOST, OUTAGE, tally
from wpcn.model import piecewise
from wpcn.model.chain import Chain
from wpcn.model.harvester import Harvester, Linear
from wpcn.support.arrays import Array, Numbers


class Round(NamedTuple):
    """The expected effect of one round, from each collocation node."""

    charge: Array
    """Each node's charge, in units of `Link.harvest_energy`."""
    change: Array
    """E[h(b′) − h(b)] in h's coefficients, a row for each node. The last column is spare."""
    tallies: Array
    """A column for each node."""
    stages: "tuple[Round, Interpolation, Round] | None" = None
    """With an independent uplink: the harvest stage, the interpolation, and the transmit stage."""

    def influence(self, weights: Array, solutions: Array, wanted: list[int]) -> Array:
        """Return the size of each coefficient's contribution to each wanted mean.

        Args:
            weights: The stationary weight of each node.
            solutions: A row of h's coefficients for each wanted mean.
            wanted: The indices of the tallies whose accuracy matters.
        """
        total = _shares(weights, self.change, solutions)
        if self.stages:
            harvest, interpolation, transmission = self.stages
            between = transmission.tallies[wanted].T + transmission.change[:, :-1] @ solutions.T
            total += _shares(weights, harvest.change, interpolation.coefficients(between).T)
        return total


def _shares(weights: Array, change: Array, coefficients: Array) -> Array:
    sums = np.zeros(change.shape[1] - 1)
    add_magnitudes(sums, weights, change)
    shares: Array = sums * np.abs(coefficients)
    return shares


def round_on(mesh: Mesh, degree: int) -> Round:
    """Return the expected effect of one round from every node.

    Args:
        mesh: The panels over the charge.
        degree: The degree of the polynomial on each panel.
    """
    chain, place = mesh.chain, (mesh.spans, mesh.nodes(degree), degree, degree + 2)
    if chain.reciprocal:
        return _play(chain, *place)

    # Two stages: harvesting without transmission, then transmission without harvesting. The means
    # of the second depend on the charge between the stages, and are interpolated like h.
    harvest = _play(
        replace(chain, cost=math.inf, transmits_when_short=False, accumulates=True), *place
    )
    harvest.tallies[[OUTAGE, FAILED]] = 0.0
    transmission = _play(replace(chain, curve=Linear(1.0, math.inf), leak=0.0, idle=0.0), *place)
    interpolation, size = Interpolation(mesh, degree), len(harvest.charge)
    later = np.hstack([transmission.change, transmission.tallies.T])
    later += harvest.change[:, :-1] @ interpolation.coefficients(later)
    change, tallies = harvest.change + later[:, :size], harvest.tallies + later[:, size:].T
    return Round(harvest.charge, change, tallies, (harvest, interpolation, transmission))


def round_from(chain: Chain, charge: Numbers, order: int) -> Array:
    """Return the tallies of one reciprocal round from this charge, by Gauss rules of this order.

    Args:
        chain: The link and its policy, normalised.
        charge: The starting charge, in units of `Link.harvest_energy`.
        order: The number of Gauss points on each piece.
    """
    spans, charges = np.array([[0.0, 1.0], [-1.0, 0.0]]), np.array(charge, float, ndmin=1)
    zeros = np.zeros(len(charges))
    nodes = Nodes(zeros.astype(np.int64), zeros, charges, chain.capacity - charges)
    return _play(chain, spans, nodes, 1, order).tallies.reshape(-1, *np.shape(charge))


@functools.lru_cache(maxsize=8)
def _harvest_table(harvester: Harvester, target_energy: float) -> Array:
    return piecewise.monotone(harvester.table, target_energy)


def device_of(chain: Chain) -> DeviceParameters:
    """Return a chain's numbers as the kernels take them.

    Args:
        chain: The link and its policy, normalised.
    """
    return DeviceParameters(
        leak=float(chain.leak),
        idle=float(chain.idle),
        capacity=float(chain.capacity),
        target_energy=float(chain.target_energy),
        circuit=float(chain.circuit),
        peak=float(chain.peak),
        transmits_when_short=chain.transmits_when_short,
        accumulates=chain.accumulates,
    )


def _play(chain: Chain, spans: Array, nodes: Nodes, degree: int, order: int) -> Round:
    harvest = _harvest_table(chain.harvester, chain.target_energy)
    density, sums = tabulate_fading(chain.fading)
    tables, rule = (harvest, density, sums), piecewise.gauss_rule(order)
    device, (panel, inset, charge, room) = device_of(chain), nodes
    branches = find_branches(charge, room, *tables, device)
    change = np.zeros((len(charge), degree * (len(spans) - 1) + 1))
    totals = assemble(change, spans, panel, inset, charge, room, branches, *tables, device, rule)
    tallies = tally(branches, totals, charge, room, device)
    if chain.transmits_when_short and chain.code:
        code = chain.code.table, chain.snr_scale
        tallies[LOST] = below_target_error(branches, charge, *tables, *code, device, rule)
        tallies[FAILED] += tallies[LOST]
    return Round(charge, change, tallies)
