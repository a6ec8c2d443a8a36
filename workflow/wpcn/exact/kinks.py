"""The charges at which the solution is not smooth.

The outcome of a round changes where the charge after harvesting crosses a threshold: empty, full,
or enough to transmit. The harvest and the transmit energy, as functions of the gain, have
breakpoints too. A starting charge that reaches a threshold exactly at a breakpoint is a kink of
the solution.

Kinks propagate: a charge that reaches a kink at a breakpoint is a kink too, with one more
continuous derivative. Where the harvest is constant over a range of gains, the kink is not
smoothed, and is only scaled by the probability of that range.
"""

import heapq
import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from wpcn.model.chain import Chain
from wpcn.model.piecewise import COEFFICIENTS, EDGE

_SMOOTHING = 0.03
"""How much weaker a kink is for each further derivative that is continuous."""
_WEAKEST = 1e-4
_MOST_REPEATS = 60
_MOST_KNOTS = 100
_NUDGE = 1e-7


class Charge(NamedTuple):
    """A charge as `anchor` + `offset`, where the anchor is 0 or the capacity.

    A capacity can be 1e12 harvests, so one float cannot resolve both of its ends.
    """

    anchor: float
    """0 or the capacity, in units of `Link.harvest_energy`."""
    offset: float
    """The signed distance from the anchor, in the same unit."""

    def above(self, other: "Charge") -> float:
        """Return self − other.

        Args:
            other: The charge to subtract.
        """
        return (self.anchor - other.anchor) + (self.offset - other.offset)

    def moved(self, step: float) -> "Charge":
        """Return self + step.

        Args:
            step: The change of the charge, in units of `Link.harvest_energy`.
        """
        return Charge(self.anchor, self.offset + step)


class Kink(NamedTuple):
    """A charge at which the solution is not smooth."""

    strength: float
    """The relative size of the change in slope, from 0 to 1."""
    at: Charge
    """Where it is."""
    jumps: bool = False
    """The solution itself is discontinuous."""


class Kinks:
    """The kinks of one chain below `capacity`, which is infinite if it never fills.

    Args:
        chain: The link and its policy, normalised.
        capacity: The battery's capacity, in units of `Link.harvest_energy`.
    """

    def __init__(self, chain: Chain, capacity: float) -> None:
        self._chain, self._capacity = chain, capacity
        self._breakpoints, self._constant_harvests = _breakpoints(chain), _constant_harvests(chain)
        self.first = sorted(self._first(), reverse=True)
        """The kinks that a single round causes, strongest first."""
        self._waiting = [(-kink.strength, kink) for kink in self.first]
        self._found: list[Kink] = []
        self._seen: set[tuple[float, str, bool]] = set()

    def _before(
        self, level: Charge, rise: float, strength: float, jumps: bool = False
    ) -> list[Kink]:
        """Return the charge, if any, that the losses of a round and `rise` take to this level."""
        if strength <= _WEAKEST:
            return []
        leak, (anchor, offset) = self._chain.leak, level
        offset += self._chain.idle - rise
        if leak:
            offset += (anchor + offset) * leak / (1 - leak) if leak < 1 else math.inf
        inside = anchor + offset > 0 and offset < (0 if anchor else self._capacity)
        return [Kink(strength, Charge(anchor, offset), jumps)] if inside else []

    def _first(self) -> list[Kink]:
        chain, found = self._chain, []
        empty, full = Charge(0.0, 0.0), Charge(self._capacity, 0.0)
        fills = math.isfinite(self._capacity)
        limits = [(empty, False)] + [(full, False)] * fills
        if chain.transmits_when_short or not chain.reciprocal:
            if chain.circuit > 0:
                limits.append((empty.moved(chain.circuit), chain.transmits_when_short))
            limits += [(empty.moved(chain.circuit + chain.peak), False)] * math.isfinite(chain.peak)
        if not chain.reciprocal:  # the charge between the two stages lies on the mesh too
            found += [Kink(1.0, at, jumps) for at, jumps in limits if 0 < sum(at) < self._capacity]
        for gain, harvested, strength in self._breakpoints:
            if gain >= chain.peak_gain and chain.reciprocal:
                found += self._before(
                    empty.moved(chain.circuit + chain.cost / gain), harvested, strength
                )
            for level, jumps in limits:
                smoother = 1.0 if jumps else 0.5 if strength == 1 else _SMOOTHING
                found += self._before(level, harvested, strength * smoother)
        for harvested, share in self._constant_harvests:
            for level, jumps in limits:
                found += self._before(level, harvested, max(share, 0.2 * jumps), jumps)
        if chain.reciprocal and chain.capacity > chain.circuit and fills:
            gain = max(chain.cost / (chain.capacity - chain.circuit), chain.peak_gain)
            found += self._before(full, float(chain.harvester.output(gain)), 1.0)
        return found

    def __iter__(self) -> Iterator[Kink]:
        """Yield the first kinks and their repeats, strongest first, finding each on demand."""
        return itertools.chain(self._found, self._further())

    def _further(self) -> Iterator[Kink]:
        while self._waiting and len(self._found) < len(self.first) + _MOST_REPEATS:
            kink = heapq.heappop(self._waiting)[1]
            if (place := (kink.at.anchor, f"{kink.at.offset:.8g}", kink.jumps)) not in self._seen:
                self._seen.add(place)
                self._found.append(kink)
                for parent in self._parents(kink):
                    heapq.heappush(self._waiting, (-parent.strength, parent))
                yield kink

    def _parents(self, kink: Kink) -> list[Kink]:
        weaker = kink.strength * (1.0 if kink.jumps else _SMOOTHING)
        if weaker <= _WEAKEST and not self._constant_harvests:
            return []
        chain, found, charge = self._chain, [], sum(kink.at)
        silent = not chain.transmits_when_short or charge <= chain.circuit
        for harvested, share in self._constant_harvests:
            if silent and (harvested or chain.idle or chain.leak):
                found += self._before(kink.at, harvested, kink.strength * share, kink.jumps)
            if chain.transmits_when_short and math.isfinite(chain.peak):
                rise = harvested - chain.circuit - chain.peak
                found += self._before(kink.at, rise, kink.strength * share, kink.jumps)
        if weaker > _WEAKEST:
            for gain, harvested, strength in self._breakpoints:
                if strength == 1:
                    found += (
                        self._before(kink.at, harvested, weaker) if silent and harvested else []
                    )
                    if gain >= chain.peak_gain and chain.reciprocal:
                        spent = chain.circuit + chain.cost / gain
                        found += self._before(kink.at, harvested - spent, weaker)
            if chain.reciprocal and silent and chain.circuit < charge < chain.circuit + chain.peak:
                harvested = float(chain.harvester.output(chain.cost / (charge - chain.circuit)))
                found += self._before(kink.at, harvested, weaker) if harvested else []
        return found


def _breakpoints(chain: Chain) -> list[tuple[float, float, float]]:
    """Return the gains at which a round is not smooth, with the harvest and the strength.

    A jump in the harvest has strength 1, and is listed with the harvest on either side.
    """
    knots, edges = chain.harvester.knots, chain.fading.edges
    knots = knots[(knots > edges[0]) & (knots < edges[-1])]
    sides = chain.harvester.output(knots * (1 + _NUDGE * np.array([[-2], [-1], [1], [2]])))
    found = []
    for gain, far, left, right, beyond in zip(knots.tolist(), *sides.tolist(), strict=True):
        below, above = (left - far) / _NUDGE, (beyond - right) / _NUDGE
        left, right = 2 * left - far, 2 * right - beyond
        if abs(right - left) > 1e-6 * (right + chain.cost / gain):
            found += [(gain, left, 1.0), (gain, right, 1.0)]
        else:
            bend = abs(above - below) / (max(abs(above), abs(below)) + chain.cost / gain)
            found.append((gain, right, min(bend, 0.9)))
    found = sorted(found, key=lambda corner: -corner[2])[:_MOST_KNOTS]
    if chain.peak_gain and chain.reciprocal:
        found.append((chain.peak_gain, float(chain.harvester.output(chain.peak_gain)), 1.0))
    return found


def _constant_harvests(chain: Chain) -> list[tuple[float, float]]:
    """Return each harvest that a whole range of gains gives, and that range's probability."""
    if not (
        chain.idle
        or chain.leak
        or chain.circuit
        or chain.peak_gain
        or chain.harvester.knots[-1] < math.inf
    ):
        return []  # the only such harvest is 0, which leaves an ideal battery as it is
    table, shares = chain.harvester.table, dict[float, float]()
    flat = np.flatnonzero(~table[:-1, COEFFICIENTS + 1 :].any(axis=1))
    masses = chain.fading.moment(0, table[flat, EDGE], table[flat + 1, EDGE])
    for harvested, mass in zip(table[flat, COEFFICIENTS].tolist(), masses.tolist(), strict=True):
        shares[harvested] = shares.get(harvested, 0.0) + mass
    return list(shares.items())
