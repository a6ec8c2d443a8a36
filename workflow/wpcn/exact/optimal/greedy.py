"""The policy that is best for one round, given the worth h of the charge that it leaves."""

import functools
from typing import Any, NamedTuple

import numpy as np

from wpcn.exact.branches import Device
from wpcn.exact.mesh import Nodes
from wpcn.exact.optimal import bellman
from wpcn.exact.optimal.action import ERROR, ladder_of
from wpcn.exact.optimal.value_function import RelativeValueFunction
from wpcn.exact.rounds import device_of
from wpcn.exact.tables import ABOVE, MIDDLE, law_of
from wpcn.model.chain import Chain
from wpcn.model.codes import Code
from wpcn.model.piecewise import EDGE, gauss_rule
from wpcn.support.arrays import Array

NEGLIGIBLE = 2e-5
"""A block's error below this share of the mean error is not worth more energy. Where energy is
all but free, that keeps rounding from deciding how much is spent."""

_ORDER = 8
_RAREST = 1e-11
"""The upper tail ends at this share of the rounds that harvest."""


class Played(NamedTuple):
    """One round from each node."""

    tallies: Array
    moments: Array
    sums: Array
    """E[ε + h(b′) − h(b)], which is the least error at every node if h is exact."""


@functools.cache
def _rule() -> Array:
    places, weights = gauss_rule(_ORDER)
    to_ends = np.vander([0.0, 1.0], _ORDER) @ np.linalg.inv(np.vander(places))
    rule = np.pad(np.vstack([places, weights, to_ends]), ((0, 0), (1, 1)))
    rule[bellman.PLACE, -1] = 1.0
    return rule


class Greedy:
    """The tables of one chain, for any h."""

    def __init__(self, chain: Chain, code: Code) -> None:
        self.chain, law, harvest = chain, law_of(chain.fading), chain.harvester.table
        top = law.edges[(law.sums[ABOVE] <= _RAREST * (chain.harvest_moments[0] or 1.0)).argmax()]
        gains = np.union1d(law.edges, harvest[:, EDGE])
        gains = gains[
            (gains >= chain.fading.quantile(1e-40)) & (gains >= law.edges[0]) & (gains <= top)
        ]
        cells, parts = (
            np.minimum(edges.searchsorted(gains, "right"), len(edges) - 1) - 1
            for edges in (law.edges, harvest[:, EDGE])
        )
        incomes = np.maximum.accumulate(chain.harvester.output(gains * (1 - 1e-12)))
        columns = gains, chain.fading.cdf(gains), incomes, cells, parts, law.sums[MIDDLE, cells]
        self._tables = np.ascontiguousarray(np.transpose(columns)), harvest, law.density
        self._code, self._ladder = code.table, ladder_of(code)

    def _radio(self, negligible: float) -> tuple[Array, Array, float, Device]:
        """No SNR is bought beyond the first whose error is `negligible`."""
        rungs = max(int((self._ladder[:, ERROR] > negligible).sum()), 1) + 1
        return self._code, self._ladder[:rungs], self.chain.snr_scale, device_of(self.chain)

    def play(
        self,
        value_function: RelativeValueFunction,
        nodes: Nodes,
        tolerance: float,
        mean_error: float,
    ) -> Played:
        """Play a round from each node."""
        place = value_function.local_expansions(nodes), nodes.panel, nodes.charge, nodes.room
        arguments: list[Any] = [*place, *self._tables, *self._radio(NEGLIGIBLE * mean_error)]
        arguments += _rule(), tolerance, mean_error
        return Played(*bellman.play_best(*arguments))

    def draws(
        self, value_function: RelativeValueFunction, stored: Array, gains: Array, mean_error: float
    ) -> Array:
        """Return what the amplifier draws, a row for each charge after harvesting."""
        edges, widths = value_function.spans[0], value_function.spans.diagonal(1)
        panel = np.minimum(edges.searchsorted(stored, "right"), len(widths)) - 1
        inset = np.minimum((stored - edges[panel]) / widths[panel], 1.0)
        local_expansions = value_function.local_expansions(Nodes(panel, inset, stored, stored))
        return bellman.best_draws(
            local_expansions, panel, stored, gains, *self._radio(NEGLIGIBLE * mean_error)
        )
