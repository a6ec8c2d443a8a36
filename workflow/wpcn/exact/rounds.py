"""One round as a matrix on a mesh, and its tallies."""

import functools
from typing import NamedTuple

import numpy as np

from wpcn.exact.branches import find_branches
from wpcn.exact.kernel import assemble
from wpcn.exact.losses import drained_error
from wpcn.exact.mesh import Mesh, Nodes
from wpcn.exact.tables import law_of
from wpcn.exact.tallies import FAILED, LOST, tally
from wpcn.model import piecewise
from wpcn.model.chain import Chain
from wpcn.model.harvester import Harvester
from wpcn.support.arrays import Array


class Round(NamedTuple):
    """What one round does in the mean, from each node."""

    charge: Array
    change: Array
    """E[h(b′) − h(b)] in h's coefficients, a row for each node. The last column is spare."""
    tallies: Array
    """A column for each node."""


def round_on(mesh: Mesh, degree: int) -> Round:
    """Play a round from every node."""
    return _play(mesh.chain, mesh.spans, mesh.nodes(degree), degree, degree + 2)


def round_from(chain: Chain, charge: float, order: int) -> Array:
    """Return the tallies of one round from this charge, by Gauss rules of this order."""
    spans, room = np.array([[0.0, 1.0], [-1.0, 0.0]]), chain.capacity - charge
    nodes = Nodes(np.zeros(1, np.int64), np.zeros(1), np.array([charge]), np.array([room]))
    return _play(chain, spans, nodes, 1, order).tallies[:, 0]


@functools.lru_cache(maxsize=8)
def _harvest_table(harvester: Harvester, price: float) -> Array:
    return piecewise.monotone(harvester.table, price)


def _play(chain: Chain, spans: Array, nodes: Nodes, degree: int, order: int) -> Round:
    harvest, (density, sums) = _harvest_table(chain.harvester, chain.price), law_of(chain.fading)
    tables, rule = (harvest, density, sums), piecewise.gauss_rule(order)
    storage = float(chain.leak), float(chain.idle), float(chain.capacity)
    radio = float(chain.price), float(chain.circuit), float(chain.peak)
    device, (panel, inset, charge, room) = (*storage, *radio, chain.drains, chain.keeps), nodes
    branches = find_branches(charge, room, *tables, device)
    change = np.zeros((len(charge), degree * (len(spans) - 1) + 1))
    totals = assemble(change, spans, panel, inset, charge, room, branches, *tables, device, rule)
    tallies = tally(branches, totals, charge, room, device)
    if chain.drains and chain.code:
        code = chain.code.table, chain.snr_scale
        tallies[LOST] = drained_error(branches, charge, *tables, *code, device, rule)
        tallies[FAILED] += tallies[LOST]
    return Round(charge, change, tallies)
