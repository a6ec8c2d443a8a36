"""The means of a round's tallies, on a grid that is refined where its error lies.

Each panel has a polynomial of degree 6, with upwinded nodes if it is wide. The equations are solved
by LU with iterative refinement, and h is 0 at the most visited node, which keeps the digits of
small probabilities. A panel's error is estimated from the last terms of its polynomial and from how
often rounds land there. A sensor that is off lies on the same grid, below 0.
"""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from wpcn.exact.general.averages import Average, first_rounds, long_run
from wpcn.exact.general.chain import GridChain, as_records, tallies_at
from wpcn.exact.general.estimates import with_estimate_rule
from wpcn.exact.general.grid import NODES, Grid, graded, without_slivers
from wpcn.exact.general.jumps import policy_jumps, round_jumps
from wpcn.exact.general.quadrature import Accuracy
from wpcn.model.round import TALLY, attempt_cost
from wpcn.model.system import AMPLE, System, growth
from wpcn.support.arrays import Array
from wpcn.support.threads import one_blas_thread

TOLERANCE = 1e-3
LEAST_SHARE = 1e-12
"""The tolerance holds for probabilities down to this."""

WANTED = [list(TALLY.names or ()).index(name) for name in ("error", "outage", "radiated")]
"""The tallies whose error is controlled."""

_MOST_HARVESTS = 1e8
"""The grid ends at this many harvests, beyond which a round's step loses its digits."""
_MOST_NODES = 2000
_MOST_GRIDS = 24
_LEAST_LEFT = 0.125
"""A refinement is taken to leave an error of at least this share of the change that it made."""
_QUADRATURE = 0.01
"""The share of the tolerance that is left to the integrals over the gain."""


class Means(NamedTuple):
    """Records of the type `round.TALLY`. Only the `WANTED` fields have an uncertainty."""

    values: Any
    uncertainties: Any


class Estimate(NamedTuple):
    """What one grid gives of the quantities whose error is controlled."""

    values: Array
    errors: Array
    """A row for each panel."""
    allowed: Array
    """The error of each value at which the grid is fine enough."""
    tallies: Array


@dataclass(frozen=True)
class Solver:
    """The general solver, for one link and policy."""

    system: System
    tolerance: float = TOLERANCE
    estimate_error: float = 0.0
    """The relative error that is left by the rule over the estimated gain."""

    @classmethod
    def of(cls, system: System, tolerance: float, ever_after: bool = False) -> "Solver":
        """Return the solver, with a rule over any estimated gain that suits the tolerance.

        With `ever_after` it is only for the long run, which may never see a low charge.
        """
        solver = cls(system, tolerance)
        if not system.sees_estimate:
            return solver
        typical, capacity = solver._harvests[1], min(system.sensor.capacity, AMPLE)
        top = solver.top()
        charges = np.append(np.geomspace(0.1, 1, 10) ** 2 * min(top, 30 * typical) * 0.9, top)
        allowed = 0.2 * tolerance
        if ever_after and top < capacity and solver.ample_surplus() > 0:
            charges, allowed = np.array([capacity]), allowed / 5
        floors = np.array(list(solver.least_values.values()))
        system, change = with_estimate_rule(system, charges, WANTED, floors, allowed)
        return cls(system, tolerance, 1.5 * change)

    def long_run(self) -> Means:
        """Return the means over the long run."""
        sensor, top = self.system.sensor, self.top()
        if top == sensor.capacity or not sensor.accumulates:
            return self._means(self.first_edges(top), long_run)

        charges = np.array([min(sensor.capacity, AMPLE), AMPLE])
        full, ample = tallies_at(self.system, charges, self.accuracy(top))
        if (surplus := float(growth(as_records(full)))) > 0:  # the battery stays full, or grows
            doubt = 100 * np.abs(full - ample) + self._quadrature_error * full + 1e-16
            doubt[WANTED[-1]] = self._quadrature_error * full[WANTED[-1]]
            as_records(full)["overflowed"] = surplus if math.isfinite(sensor.capacity) else 0.0
            return Means(as_records(full), as_records(doubt))
        means = self.cut_at(top)._means(self.first_edges(top), long_run)
        lost = max(float(means.values["overflowed"]), 0.0)
        for name in self.least_values:  # what the grid's end loses may matter
            means.uncertainties[name] += abs(means.values[name]) * lost / max(-surplus, 1e-300)
        means.values["overflowed"] = 0.0
        return means

    def first_rounds(self, rounds: int, start: float) -> Means:
        """Return the means over this many rounds, from the state `start` in J."""
        sensor = self.system.sensor
        top = min(sensor.capacity, max(start, sensor.turn_on_level) + self._gathered(rounds))

        def average(chain: GridChain) -> Average:
            return first_rounds(chain, rounds, chain.node_at(start))

        return self.cut_at(top)._means(self.first_edges(top, start), average)

    def ample_surplus(self) -> float:
        """Return the mean growth in a round of a charge that never runs short, in J."""
        tallies = tallies_at(self.system, np.array([AMPLE]), Accuracy(1e-9, 1.0, 0.0))
        return float(growth(as_records(tallies))[0])

    @property
    def least_values(self) -> dict[str, float]:
        """The value of each `WANTED` tally down to which the tolerance holds."""
        least_energy = LEAST_SHARE * self._harvests[1]
        return {"error": LEAST_SHARE, "outage": LEAST_SHARE, "radiated": least_energy}

    @functools.cached_property
    def _harvests(self) -> tuple[float, float, float]:
        """The mean harvest, that of the rounds that have one, and the greatest, in J."""
        link, fading = self.system.link, self.system.fading
        unit = link.harvest_time
        harvester = link.harvester_curve.scaled(link.received_power, 1 / unit)
        share, mean = harvester.moments(fading)[:2]
        highest = float(fading.upper_quantile(1e-20))
        gains = np.append(self.system.harvest_knots.clip(max=highest), highest)
        greatest = float(np.max(harvester.output(gains)))
        typical = float(mean / share) if greatest and mean else min(link.battery, 1e-9)
        return float(mean), typical, max(greatest, typical)

    def _gathered(self, rounds: int) -> float:
        """Return more than is harvested in this many rounds, in J."""
        mean, _, greatest = self._harvests
        return 2 * rounds * mean + min(rounds, 4) * greatest

    def top(self) -> float:
        """Return the greatest charge on the long run's grid, in J."""
        sensor, (_, typical, greatest) = self.system.sensor, self._harvests
        gathered = _MOST_HARVESTS * typical if sensor.accumulates else greatest
        return min(sensor.capacity, sensor.turn_on_level + gathered)

    def cut_at(self, top: float) -> "Solver":
        """Return the solver of a battery that holds no more than this, in J."""
        changes = (("capacity", float(min(top, self.system.sensor.capacity))),)
        return replace(self, system=replace(self.system, changes=changes))

    def accuracy(self, top: float) -> Accuracy:
        """Return how finely to integrate, for a grid that spans this many joules."""
        harvests = min(max(top / self._harvests[1], 10.0), 1e5)
        of_steps = 10 * _QUADRATURE * self.tolerance / harvests
        return Accuracy(0.3 * _QUADRATURE * self.tolerance, of_steps, 1e-9 * self._harvests[1])

    @property
    def _quadrature_error(self) -> float:
        return _QUADRATURE * self.tolerance + self.estimate_error

    @property
    def _roughly(self) -> Accuracy:
        return Accuracy(1e-2, 1e-2, 1e-9 * self._harvests[1])

    def first_edges(self, top: float, *others: float) -> Array:
        """Return edges that crowd towards the ends, 0, the policy's jumps and these states."""
        sensor = self.system.sensor
        step = self._harvests[1] * min(1.0, 2 * self.system.fading.spread)
        step = min(max(step, 1e-3 * self._harvests[1]), top / 4)
        jumps = policy_jumps(self.system, top, step)
        fixed = np.unique([sensor.start(), 0.0, top, *jumps, *others])
        widths = np.full(len(fixed), step if len(jumps) < 8 else max(step, top / 200))
        spent = as_records(tallies_at(self.system, np.array([top]), self._roughly))
        cheapest = float(spent["harvested"][0] - growth(spent)[0])
        widths[fixed == 0] = first_width = min(step, max(cheapest, step / 30))
        widths[-1] = step if top == sensor.capacity else math.inf
        abrupt = round_jumps(self.system) + self._first_fall(first_width)
        known = [state for state in abrupt if fixed[0] < state < top]
        known.append(1e-10 * step)  # an empty battery may differ from one with a trace of charge
        return without_slivers(np.append(graded(fixed, widths), known))

    def _first_fall(self, width: float) -> list[float]:
        """Return edges where the error falls, within `width` J of the least charge that can send.

        One panel would hide that fall before its second node, where its last terms miss it. On a
        reciprocal link the harvest smooths the fall, and at a fixed power it is a known jump.
        """
        sensor = self.system.sensor
        if self.system.link.reciprocal or sensor.fixed_power:
            return []
        charges = attempt_cost(sensor, 0.0, 0) + width * np.geomspace(1e-6, 0.3, 12)
        errors = as_records(tallies_at(self.system, charges, self._roughly))["error"]
        return list(charges[errors < 0.99 * errors[0]])

    def chain_on(self, edges: Array, with_losses: bool = False) -> GridChain:
        """Return the chain on the panels between these edges."""

        def steps_at(charges: Array) -> Array:
            surplus = growth(as_records(tallies_at(self.system, charges, self._roughly)))
            return np.where(surplus > 0, self._harvests[1], np.minimum(-self._harvests[1], surplus))

        is_wide = np.diff(edges).max() > 20 * self._harvests[1]
        grid = Grid.on(edges, steps_at if is_wide else None)
        return GridChain.of(self.system, grid, self.accuracy(edges[-1] - edges[0]), with_losses)

    @one_blas_thread()
    def refined(
        self, edges: Array, estimate: Callable[[GridChain], Estimate], with_losses: bool = False
    ) -> tuple[Estimate, Array]:
        """Split the panels that cause the most error, until what is left is small enough.

        Return the last estimate, and the uncertainty of each of its values.
        """
        previous = None
        for _ in range(_MOST_GRIDS):
            chain = self.chain_on(edges, with_losses)
            with np.errstate(all="ignore"):
                found = estimate(chain)
            errors = np.nan_to_num(found.errors, nan=1e30, posinf=1e30)
            if previous is not None:  # a panel's last terms may be small by chance
                least = _LEAST_LEFT * np.abs(found.values - previous)
                errors *= np.maximum(least / np.maximum(errors.sum(axis=0), 1e-200), 1.0)
            previous, allowed = (
                found.values,
                found.allowed * (0.65 if self.estimate_error else 0.85),
            )
            is_resolved = all(stage.is_resolved for stage in chain.stages)
            if (errors.sum(axis=0) <= allowed).all() or not is_resolved:
                break
            finer = chain.grid.split(_parts(errors / allowed))
            if len(finer) == len(edges) or NODES * len(finer) > _MOST_NODES:
                break
            edges = finer
        share = self._quadrature_error if is_resolved else 0.05
        return found, errors.sum(axis=0) + share * np.abs(found.values)

    def _means(self, edges: Array, average: Callable[[GridChain], Average]) -> Means:
        """Refine the grid for the `WANTED` means of an average."""
        floors = np.array(list(self.least_values.values()))

        def estimate(chain: GridChain) -> Estimate:
            means, visits, values = average(chain)
            errors = chain.panel_errors(visits[:, None], values[:, WANTED], WANTED)
            means = np.nan_to_num(means, posinf=1.0, neginf=0.0)
            allowed = self.tolerance * np.maximum(np.abs(means[WANTED]), floors)
            return Estimate(means[WANTED], errors, allowed, means)

        found, uncertainties = self.refined(edges, estimate)
        doubts = np.zeros_like(found.tallies)
        doubts[WANTED] = np.minimum(uncertainties, 1.0) + 0.1 * self.tolerance * floors
        return Means(as_records(found.tallies), as_records(doubts))


def _parts(shares: Array) -> Array:
    """Choose how many parts to cut each panel into, given its shares of the allowed errors."""
    worst = shares.max(axis=1)
    order = worst.argsort()
    marked = np.empty(len(worst), bool)
    marked[order] = shares[order].cumsum(axis=0).max(axis=1) > max(0.4, 1e-5 * worst.max())
    return np.where(marked, np.where(worst > 300, 3, 2), 1)
