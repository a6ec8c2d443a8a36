"""The policy that is greedy with respect to a relative value function h."""

import functools
from typing import Any, NamedTuple

import numpy as np

from wpcn.exact.branches import DeviceParameters
from wpcn.exact.fading_tables import ABOVE, MIDDLE, tabulate_fading
from wpcn.exact.mesh import Nodes
from wpcn.exact.optimal import bellman
from wpcn.exact.optimal.action import ERROR, snr_grid_of
from wpcn.exact.optimal.value_function import RelativeValueFunction
from wpcn.exact.rounds import device_of
from wpcn.model.chain import Chain
from wpcn.model.codes import Code
from wpcn.model.piecewise import EDGE, gauss_rule
from wpcn.support.arrays import Array

NEGLIGIBLE = 2e-5
"""The power is not raised once a block's error is below this fraction of the mean error. Otherwise
rounding would decide the power wherever energy is plentiful."""

_ORDER = 8
_RAREST = 1e-11
"""The upper tail ends at this share of the rounds that harvest."""


class BellmanUpdate(NamedTuple):
    """The result of the Bellman operator at each node."""

    tallies: Array
    """The expected tallies of a round, a column for each node."""
    moments: Array
    """The moments of the charge's moves, as `change_matrix` takes them."""
    sums: Array
    """E[ε + h(b′) − h(b)], which is the least error at every node if h is exact."""


@functools.cache
def _rule() -> Array:
    places, weights = gauss_rule(_ORDER)
    to_ends = np.vander([0.0, 1.0], _ORDER) @ np.linalg.inv(np.vander(places))
    rule = np.pad(np.vstack([places, weights, to_ends]), ((0, 0), (1, 1)))
    rule[bellman.PLACE, -1] = 1.0
    return rule


class GreedyPolicy:
    """The greedy policy of one chain, for any h. It holds the tables that do not depend on h.

    Args:
        chain: The link and its policy, normalised.
        code: The channel code.
    """

    def __init__(self, chain: Chain, code: Code) -> None:
        self.chain, law, harvest = chain, tabulate_fading(chain.fading), chain.harvester.table
        top = law.edges[(law.sums[ABOVE] <= _RAREST * (chain.harvest_moments[0] or 1.0)).argmax()]
        gains = np.union1d(law.edges, harvest[:, EDGE])
        gains = gains[
            (gains >= chain.fading.quantile(1e-40)) & (gains >= law.edges[0]) & (gains <= top)
        ]
        cells, parts = (
            np.minimum(edges.searchsorted(gains, "right"), len(edges) - 1) - 1
            for edges in (law.edges, harvest[:, EDGE])
        )
        harvests = np.maximum.accumulate(chain.harvester.output(gains * (1 - 1e-12)))
        columns = gains, chain.fading.cdf(gains), harvests, cells, parts, law.sums[MIDDLE, cells]
        self._tables = np.ascontiguousarray(np.transpose(columns)), harvest, law.density
        self._code, self._snr_grid = code.table, snr_grid_of(code)

    def _transmit_arguments(
        self, negligible: float
    ) -> tuple[Array, Array, float, DeviceParameters]:
        """End the SNR grid at the first SNR whose error is `negligible`."""
        grid_size = max(int((self._snr_grid[:, ERROR] > negligible).sum()), 1) + 1
        return self._code, self._snr_grid[:grid_size], self.chain.snr_scale, device_of(self.chain)

    def update(
        self,
        value_function: RelativeValueFunction,
        nodes: Nodes,
        tolerance: float,
        mean_error: float,
    ) -> BellmanUpdate:
        """Apply the Bellman operator at each node.

        Args:
            value_function: The relative value function h.
            nodes: The starting charges.
            tolerance: The relative error to reach.
            mean_error: An estimate of the long-run error probability, which sets the accuracy.
        """
        place = value_function.local_expansions(nodes), nodes.panel, nodes.charge, nodes.room
        arguments: list[Any] = [
            *place,
            *self._tables,
            *self._transmit_arguments(NEGLIGIBLE * mean_error),
        ]
        arguments += _rule(), tolerance, mean_error
        return BellmanUpdate(*bellman.bellman_update(*arguments))

    def draws(
        self, value_function: RelativeValueFunction, stored: Array, gains: Array, mean_error: float
    ) -> Array:
        """Return what the amplifier draws, a row for each charge after harvesting.

        Args:
            value_function: The relative value function h.
            stored: Charges after harvesting, in units of `Link.harvest_energy`.
            gains: Power gains, linear.
            mean_error: An estimate of the long-run error probability, which sets the accuracy.
        """
        edges, widths = value_function.spans[0], value_function.spans.diagonal(1)
        panel = np.minimum(edges.searchsorted(stored, "right"), len(widths)) - 1
        inset = np.minimum((stored - edges[panel]) / widths[panel], 1.0)
        local_expansions = value_function.local_expansions(Nodes(panel, inset, stored, stored))
        return bellman.best_draws(
            local_expansions,
            panel,
            stored,
            gains,
            *self._transmit_arguments(NEGLIGIBLE * mean_error),
        )
