"""Panels over the battery's charge, and the collocation nodes in them."""

import functools
import itertools
import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import special

from wpcn.exact.drift import Drift
from wpcn.model.protocols import Chain
from wpcn.support.arrays import Array

_GROWTH = 1.8
_KINK_GENERATIONS = 3


class Charge(NamedTuple):
    """A charge as `anchor` + `offset`, where the anchor is 0 or the capacity.

    A capacity can be 1e12 harvests, so one float cannot resolve both of its ends.
    """

    anchor: float
    offset: float

    def above(self, other: "Charge") -> float:
        """Return self − other."""
        return (self.anchor - other.anchor) + (self.offset - other.offset)

    def moved(self, step: float) -> "Charge":
        """Return self + step."""
        return Charge(self.anchor, self.offset + step)


class Nodes(NamedTuple):
    """The collocation nodes, from empty to full."""

    panel: Array
    inset: Array
    """The distance from the panel's lower edge, as a share of its width."""
    charge: Array
    room: Array


@dataclass(frozen=True)
class Mesh:
    """Panel edges from the empty battery to the full one, or to an open end."""

    chain: Chain
    turning_charge: float
    edges: tuple[Charge, ...]
    capacity: float
    """λ, or infinity when the battery never fills. The last panel then extends upwards."""

    @classmethod
    def graded(cls, chain: Chain, drift: Drift) -> "Mesh":
        """Grow panels geometrically away from both ends, with edges at the sharpest kinks."""
        first = 0.5 * min(1.0, 2 / math.sqrt(chain.fading.m))
        unaided = chain.cost / chain.sensitivity if chain.sensitivity else math.inf
        lowest = first * min(1.0, math.sqrt(chain.cost), unaided, chain.capacity)
        if drift.ceiling < chain.capacity:
            capacity = math.inf
            edges = [Charge(0.0, at) for at in _geometric(lowest, _GROWTH**2 * drift.ceiling)]
        else:
            capacity, half = chain.capacity, chain.capacity / 2
            edges = [Charge(0.0, at) for at in _geometric(lowest, half)]
            edges += [Charge(capacity, -at) for at in _geometric(first, half)[-2::-1]]
        mesh = cls(chain, drift.turning_charge, tuple(edges), capacity)
        return mesh._with_edges_at(_kinks(chain, capacity)[0])

    def around(self, charge: float) -> "Mesh":
        """Put an edge on this charge, and so a node."""
        anchor = self.capacity if charge > self.capacity / 2 else 0.0
        at = Charge(anchor, charge - anchor)
        edges = [edge for edge in self.edges[1:-1] if abs(edge.above(at)) > 1e-9 * abs(at.offset)]
        below = [edge for edge in edges if edge.above(at) < 0]
        inner = [*below, *([at] if at.offset else []), *edges[len(below) :]]
        return replace(self, edges=(self.edges[0], *inner, self.edges[-1]))

    def _with_edges_at(self, kinks: list[Charge]) -> "Mesh":
        """Add an edge at each kink, in place of an ordinary edge that is close to it."""
        edges, fixed = list(self.edges), {self.edges[0], self.edges[-1]}
        for kink in kinks:
            panel = sum(kink.above(edge) > 0 for edge in edges) - 1
            if 0 <= panel < len(edges) - 1:
                share = kink.above(edges[panel]) / edges[panel + 1].above(edges[panel])
                nearest, gap = (panel, share) if share < 0.5 else (panel + 1, 1 - share)
                if gap < 0.2 and edges[nearest] not in fixed:
                    edges[nearest] = kink
                elif gap > 1e-4:
                    edges.insert(panel + 1, kink)
                fixed.add(kink)
        return replace(self, edges=tuple(edges))

    def split(self, chosen: Array) -> "Mesh":
        """Split each chosen panel at its sharpest kink, or else in the middle."""
        kinks = list(itertools.chain(*_kinks(self.chain, self.capacity)))
        edges = [self.edges[0]]
        for (low, high), wanted in zip(itertools.pairwise(self.edges), chosen, strict=True):
            if wanted:
                width = high.above(low)
                inside = (kink for kink in kinks if 0.002 < kink.above(low) / width < 0.998)
                edges.append(next(inside, low.moved(width / 2)))
            edges.append(high)
        return replace(self, edges=tuple(edges))

    @functools.cached_property
    def spans(self) -> Array:
        """The matrix of edge j minus edge i."""
        anchors, offsets = np.array(self.edges).T
        spans: Array = (anchors - anchors[:, None]) + (offsets - offsets[:, None])
        return spans

    @property
    def widths(self) -> Array:
        """The panels' widths."""
        return np.diagonal(self.spans, 1)

    def nodes(self, degree: int) -> Nodes:
        """Place `degree` nodes in each panel, from its lower edge on, and one at the top.

        They are Lobatto points in a panel a few steps wide. In a much wider one, that rule
        would pass a spurious mode on undamped and bury small outages under it. There they
        slide to Radau points, whose last lies a few steps from the edge that the charge
        drifts towards.
        """
        lobatto, radau = _node_families(degree)
        widths = self.widths[:, None]
        rising = widths < 4 * self.turning_charge
        step = np.where(rising, 1 + self.chain.sensitivity, max(1.0, self.chain.cost))
        slide = np.clip(1 - 2 * step / (widths * lobatto[0]), 0.0, 1 - 1e-6)
        inner = lobatto + slide * (np.where(rising, radau, 1 - radau[::-1]) - lobatto)
        inset = np.append(np.hstack([np.zeros_like(widths), inner]), 1.0)
        panel = np.minimum(np.arange(inset.size) // degree, len(widths) - 1)
        width = self.widths[panel]
        room = self.spans[panel + 1, -1] + (1 - inset) * width
        if math.isinf(self.capacity):
            room = np.full_like(room, math.inf)
        return Nodes(panel, inset, self.spans[0, panel] + inset * width, room)


def _geometric(first: float, last: float) -> list[float]:
    """Return edges from 0 to `last` whose spacing starts near `first` and grows."""
    origin = first / (_GROWTH - 1)
    span = math.log1p(last / origin)
    count = math.ceil(span / math.log(_GROWTH))
    return [origin * math.expm1(span * index / count) for index in range(count)] + [last]


@functools.cache
def _node_families(degree: int) -> tuple[Array, Array]:
    """Return degree − 1 points of [0, 1]: Lobatto's inner ones, and Radau's, which end at 1."""
    lobatto = special.roots_jacobi(degree - 1, 1, 1)[0]
    radau = np.append(special.roots_jacobi(degree - 2, 1, 0)[0], 1.0)
    return (lobatto + 1) / 2, (radau + 1) / 2


@functools.lru_cache(maxsize=8)
def _kinks(chain: Chain, capacity: float) -> list[list[Charge]]:
    """Return the charges where the solution is not smooth, by generation, sharpest first.

    The first are where `least_gain` or the clipping changes branch. A charge that reaches
    a kink at the very gain where a branch ends is a kink again, one derivative smoother.
    """
    cost, sensitivity = chain.cost, chain.sensitivity
    first, steps = [], []
    if math.isfinite(capacity):
        first.append(Charge(capacity, -cost / capacity))
    if sensitivity > 0:
        unaided = cost / sensitivity
        first += [Charge(0.0, unaided), Charge(0.0, unaided - sensitivity)]
        if math.isfinite(capacity):
            first.append(Charge(capacity, -sensitivity))
        steps = [-sensitivity, unaided - sensitivity, unaided]

    def parents(kink: Charge) -> list[Charge]:
        return [kink.moved(step) for step in [*steps, -cost / sum(kink)]]

    generations: list[list[Charge]] = []
    found = first
    for _ in range(_KINK_GENERATIONS):
        generations.append([kink for kink in found if 0 < sum(kink) < capacity])
        found = [parent for kink in generations[-1] for parent in parents(kink)]
    return generations
