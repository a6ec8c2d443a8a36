"""A small table that loses little against the best policy.

An action's regret is its ε + h(what is left), less the least such sum. A table's error is the
optimum plus its mean regret, under its own long-run law. So the edges go where they save the most
regret, weighed first by the optimum's law and then also by those of the tables found.
"""

import itertools
import math

import numpy as np
from scipy.optimize import minimize_scalar

from wpcn.exact.general.averages import long_run
from wpcn.exact.general.chain import as_records
from wpcn.exact.general.solver import Solver
from wpcn.exact.optimal.action import ERROR as LADDER_ERROR
from wpcn.exact.optimal.action import SNR, snr_grid_of
from wpcn.exact.optimal.iteration import LEAST_ERROR
from wpcn.exact.optimal.solution import Optimum
from wpcn.model.chain import Chain
from wpcn.model.link import Link
from wpcn.model.policy_table import PolicyTable
from wpcn.model.protocols import OwnPolicy
from wpcn.model.system import System
from wpcn.policies.partition import partition
from wpcn.policies.sampled import Sampled, middles, scaled
from wpcn.support.arrays import Array

_GRID = 128, 128
_AIMS = 80
_BANDS = 2.0, 1.0, 1.5
"""The bands of each attempt, over the square root of the cells."""
_NEGLIGIBLE = 1e-6
"""A cell must save this share of the error."""
_ROUGH = 1e-2
"""The solver's tolerance while tables are compared."""
_MARGIN = 2e-5
"""The powers stay this far below the best, beyond which a large battery may run down."""


class _Fit:
    """The regrets on a grid: of each aim, and last of silence."""

    def __init__(self, grid: Sampled) -> None:
        self.grid, self.code, chain = grid, grid.link.channel_code, grid.chain
        self.error = max(grid.optimum.found.upper, LEAST_ERROR)
        self.aims = np.unique(grid.product_for(np.geomspace(0.8, 1e-4 * self.error, _AIMS)))
        gains, usable = middles(grid.gains)[:, None], grid.usable[:, None, None]
        draws, ladder = np.minimum(self.aims / gains, usable), snr_grid_of(self.code)
        logs = np.interp(
            chain.snr_scale * gains * draws, ladder[:, SNR], np.log(ladder[:, LADDER_ERROR])
        )
        sums = np.exp(logs) + grid.costs(draws)
        sums = np.where(draws == usable, np.minimum(sums, 1.0), sums)  # the least power's work
        sums = np.pad(sums, ((0, 0), (0, 0), (0, 1)), constant_values=1.0)
        self.regrets = sums - sums.min(axis=-1, keepdims=True)
        self.drain_costs = grid.costs(grid.usable)
        self.masses = np.diff(chain.fading.cdf(grid.gains[:-1]), append=1.0).clip(0.0)
        self.empties = draws[..., len(self.aims) // 8] == usable[..., 0]

    def _solver(self, table: PolicyTable) -> Solver:
        link, capacity = self.grid.link, self.grid.chain.capacity
        solver = Solver(System(link, OwnPolicy.of(table)), _ROUGH)
        return solver.cut_at(min(capacity * link.harvest_energy, solver.top()))

    def visits(self, table: PolicyTable) -> Array:
        """Return the share of a table's rounds in each cell of the grid."""
        _, chain, _, charges, gains = self.grid
        solver = self._solver(table)
        played = solver.chain_on(solver.first_edges(solver.top()))
        at, shares = played.grid.charges / self.grid.link.harvest_energy, long_run(played).visits

        # Spread each node's share up to its neighbours, over charges that resolve every band.
        cuts, below = middles(at), np.maximum.accumulate(shares.cumsum()[:-1].clip(0.0, 1.0))
        edges = np.union1d(cuts, charges)
        law, nodes = np.diff(np.interp(edges, cuts, below, 0.0, 1.0)), middles(edges)
        stored = (1 - chain.leak) * nodes[:, None] + chain.harvester.output(middles(gains))
        bands = charges[1:-1].searchsorted(stored - chain.idle, "right")
        visits = np.zeros(self.regrets.shape[:2])
        np.add.at(visits, (bands, np.arange(len(self.masses))), law[:, None] * self.masses)
        return np.asarray(visits + _NEGLIGIBLE * self.error * self.masses / len(visits))

    def table(self, visits: Array, bands: int, size: int) -> PolicyTable:
        """Return the table with the least regret over these visits."""
        regrets, negligible = self.regrets * visits[..., None], _NEGLIGIBLE * self.error
        (edges,) = partition([regrets], bands, negligible)
        sums = np.add.reduceat(regrets, edges[:-1])

        # Below its first cell a band is silent. That edge is placed as if the cells were many.
        loss = np.cumsum(sums[..., -1] - sums[..., :-1].min(axis=-1), axis=1)
        firsts = np.pad(loss[:, :-1], ((0, 0), (1, 0))).argmin(axis=1)
        ranges = [band[first:] for band, first in zip(sums, firsts, strict=True)]
        rows = []
        for (low, high), first, band, cuts in zip(
            itertools.pairwise(edges),
            firsts,
            ranges,
            partition(ranges, size, negligible),
            strict=True,
        ):
            drained = (visits * self.empties)[low:high, first:].sum(axis=1) + 1e-300
            cost = np.average(self.drain_costs[low:high], weights=drained)
            least = self.grid.leasts(np.asarray(cost))
            for cut, cell in zip(cuts, np.add.reduceat(band, cuts[:-1]), strict=False):
                place = self.grid.charges[low], self.grid.gains[first + cut]
                rows.append((*place, self._best_aim(cell), least))
        return PolicyTable.of(self.grid.link, *np.array(rows).T)

    def _best_aim(self, regrets: Array) -> float:
        """Return the aim with the least regret, at the foot of a parabola if it has neighbours."""
        best = int(regrets.argmin())
        if best == len(self.aims):
            return 0.0
        place = float(best)
        if 0 < best < len(self.aims) - 1:
            left, right = regrets[[best - 1, best + 1]] - regrets[best]
            place += (left - right) / (2 * (left + right))
        return float(np.interp(place, np.arange(len(self.aims)), self.aims))

    def balanced(self, table: PolicyTable) -> tuple[float, PolicyTable]:
        """Scale all the powers for the least error, and return that too.

        Regrets miss that a table which spends a little too much takes the battery elsewhere.
        """
        solver = self._solver(table)
        edges = solver.first_edges(solver.top())

        def log_error(factor: float) -> float:
            means = long_run(self._solver(scaled(table, factor)).chain_on(edges)).means
            return math.log(abs(as_records(means)["error"]) + 1e-300)

        # The larger the battery, the sharper the optimum.
        precision = min(max(0.03 / self.grid.chain.capacity, _MARGIN / 2), 3e-3)
        best = minimize_scalar(log_error, bounds=(0.85, 1.1), options={"xatol": precision})
        return best.fun, scaled(table, best.x - _MARGIN)


def fitted_table(link: Link, chain: Chain, optimum: Optimum, size: int) -> PolicyTable:
    """Return a table of at most `size` cells, rounded as it is to be written."""
    fit = _Fit(Sampled.of(link, chain, optimum, _GRID))
    visits, found = fit.visits(fit.grid.table()), []
    for share in _BANDS:
        bands = min(round(share * math.sqrt(size)), size)
        found.append(fit.balanced(fit.table(visits, bands, size)))
        visits = (visits + fit.visits(found[-1][1])) / 2
    return min(found, key=lambda each: each[0])[1].rounded()
