"""The best policy, read off on a grid of charges and gains."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wpcn.exact.general.solver import Solver
from wpcn.exact.mesh import Nodes
from wpcn.exact.optimal.action import ERROR, SNR, snr_grid_of
from wpcn.exact.optimal.iteration import LEAST_ERROR
from wpcn.exact.optimal.solution import Optimum
from wpcn.exact.optimal.unlimited import UNLIMITED_CHARGE
from wpcn.exact.optimal.value_function import change_over
from wpcn.model.chain import Chain
from wpcn.model.link import Link
from wpcn.model.policy_table import PolicyTable
from wpcn.model.protocols import OwnPolicy
from wpcn.model.system import System
from wpcn.policies.bands import bounded, graded
from wpcn.support.arrays import Array
from wpcn.support.jit import kernel

_FINE = 512, 384
"""The charges and gains of a table that is as good as the policy."""
_BEYOND = 1.5
"""Where the policy spends all that it may, a cell aims this much higher, and so does the same."""


@kernel
def _costs(local_expansions: Array, panels: NDArray[np.int64], spent: Array) -> Array:
    costs = np.empty(spent.shape)
    for node in range(spent.shape[0]):
        expansion, panel = local_expansions[node], panels[node]
        for index in range(spent.shape[1]):
            panel, costs[node, index], _ = change_over(expansion, panel, -spent[node, index])
    return costs


def middles(edges: Array) -> Array:
    """Return the point halfway across each band."""
    return (edges[:-1] + edges[1:]) / 2


class Sampled(NamedTuple):
    """A policy with the edges of a grid, in a `Chain`'s units."""

    link: Link
    chain: Chain
    optimum: Optimum
    charges: Array
    gains: Array

    @classmethod
    def of(cls, link: Link, chain: Chain, optimum: Optimum, shape: tuple[int, int]) -> "Sampled":
        """Cover the charges that the policy tells apart, and the gains at which it transmits."""
        chain, fading = bounded(chain), chain.fading
        charges = graded(replace(chain, capacity=min(chain.capacity, optimum.capacity)), shape[0])
        rarest = 1e-5 * max(optimum.found.upper, LEAST_ERROR)
        high = float(fading.upper_quantile(1e-6 * max(chain.harvest_moments[0], 1e-9)))
        probes = np.geomspace(max(float(fading.quantile(rarest)), 1e-60), high, 400)
        first = int(optimum.draws(charges[:: -len(charges) // 8], probes).any(axis=0).argmax())
        gains = np.geomspace(probes[max(first - 2, 0)], high, shape[1] + 1)
        return cls(link, chain, optimum, charges, gains)

    @property
    def usable(self) -> Array:
        """The most that the amplifier may draw in each band."""
        return np.clip(middles(self.charges) - self.chain.circuit, 0.0, self.chain.peak)

    def costs(self, draws: Array) -> Array:
        """Return the later losses that transmitting causes. `draws` has a row for each band."""
        value_function, stored = self.optimum.found.value_function, middles(self.charges)
        edges, widths = value_function.spans[0], value_function.spans.diagonal(1)
        panel = np.minimum(edges.searchsorted(stored, "right"), len(widths)) - 1
        inset = np.minimum((stored - edges[panel]) / widths[panel], 1.0)
        local_expansions = value_function.local_expansions(Nodes(panel, inset, stored, stored))
        spent = draws.reshape(len(stored), -1) + self.chain.circuit
        return _costs(local_expansions, panel, spent).reshape(draws.shape)

    def product_for(self, errors: Array) -> Array:
        """Return the draw times the gain that gives about these errors, within the code's range."""
        ladder = snr_grid_of(self.link.channel_code)
        snrs = np.interp(-np.log(errors), -np.log(ladder[:, ERROR]), ladder[:, SNR])
        return np.asarray(snrs / self.chain.snr_scale)

    def leasts(self, costs: Array) -> Array:
        """Return the least draw times gain at which a block saves more than it costs later."""
        return np.where(costs < 1, self.product_for(np.clip(1 - costs, 1e-9, 1 - 1e-4)), math.inf)

    def table(self) -> PolicyTable:
        """Give each cell of the grid what the policy does in its middle."""
        gains, usable = middles(self.gains), self.usable[:, None]
        draws = self.optimum.draws(middles(self.charges), gains)
        drained = (draws > 0) & (draws >= usable * (1 - 1e-9))
        aims = draws * gains * np.where(drained, _BEYOND, 1.0)
        for band, first in enumerate((draws > 0).argmax(axis=1)):
            if drained[band, first]:  # the least power places this edge better than the grid
                aims[band, :first] = aims[band, first]
        charge, gain = np.meshgrid(self.charges[:-1], self.gains[:-1], indexing="ij")
        least = np.broadcast_to(self.leasts(self.costs(usable)), aims.shape)
        differs = np.diff(aims, prepend=-1.0) != 0
        return PolicyTable.of(self.link, *(each[differs] for each in (charge, gain, aims, least)))


def fine_table(link: Link, chain: Chain, optimum: Optimum) -> PolicyTable:
    """Return a table so fine that it stands for the policy."""
    sampled = Sampled.of(link, chain, optimum, _FINE)
    if optimum.capacity < UNLIMITED_CHARGE:
        return sampled.table()

    # Energy has one price at every charge. The table must not spend more than the policy does.
    table = sampled._replace(charges=sampled.charges[[0, -1]]).table()
    for saving in 1e-6 * 2.0 ** np.arange(16):
        if Solver(System(link, OwnPolicy.of(table))).ample_surplus() > 0:
            break
        table = scaled(table, 1 - saving)
    return table


def scaled(table: PolicyTable, factor: float) -> PolicyTable:
    """Return the table with every power times `factor`."""
    power = factor * table.transmit_power
    return replace(table, transmit_power=power, least_power=np.minimum(table.least_power, power))
