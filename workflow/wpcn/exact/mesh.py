"""Panels over the battery's charge, and the collocation nodes in them."""

import bisect
import functools
import itertools
import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import Legendre
from numpy.typing import NDArray

from wpcn.exact.drift import Drift
from wpcn.exact.kinks import Charge, Kink, Kinks
from wpcn.model.chain import Chain
from wpcn.support.arrays import Array
from wpcn.support.jit import brief_kernel, greatest, least

_GROWTH = 1.8
_SHARP = 0.04
"""Kinks of this strength are edges from the start."""
_THIN = 1e-9
"""The relative width of the panel that stands for a jump."""
_MOST_AT_ONCE = 6


class Nodes(NamedTuple):
    """The collocation nodes, from empty to full."""

    panel: NDArray[np.int64]
    """The index of each node's panel."""
    inset: Array
    """The distance from the panel's lower edge, as a share of its width."""
    charge: Array
    """Each node's charge, in units of `Link.harvest_energy`."""
    room: Array
    """The capacity less the charge, kept separately to avoid cancellation."""


@dataclass(frozen=True)
class Mesh:
    """Panel edges from the empty battery to the full one, or to an open end."""

    chain: Chain
    """The link and its policy, normalised."""
    turning_charge: float
    """See `Drift.turning_charge`."""
    edges: tuple[Charge, ...]
    """The panels' edges, rising."""
    capacity: float
    """λ, or infinity when the battery never fills. The last panel then extends upwards."""
    kinks: Kinks
    """Where the solution is not smooth, and so where panels are split first."""
    harvest: float
    """The mean harvest of the rounds that harvest, in `Link.harvest_energy`."""

    @classmethod
    def graded(cls, chain: Chain, drift: Drift) -> "Mesh":
        """Grow panels geometrically away from both ends, with edges at the sharpest kinks.

        Args:
            chain: The link and its policy, normalised.
            drift: The chain's drift bounds, from `find_drift`.
        """
        share, mean, *_ = chain.harvest_moments
        harvest = float(mean / share) if mean else 1.0
        sharpness = 0.5 * min(1.0, 2 * chain.fading.spread)
        first = sharpness * harvest
        lowest = sharpness * min(harvest, _least_target_energy(chain), chain.capacity)
        if drift.ceiling < chain.capacity:
            capacity = math.inf
            edges = [Charge(0.0, at) for at in _geometric(lowest, _GROWTH**2 * drift.ceiling)]
        else:
            capacity, half = chain.capacity, chain.capacity / 2
            edges = [Charge(0.0, at) for at in _geometric(lowest, half)]
            edges += [Charge(capacity, -at) for at in _geometric(first, half)[-2::-1]]
        kinks = Kinks(chain, capacity)
        mesh = cls(chain, drift.turning_charge, tuple(edges), capacity, kinks, harvest)
        return mesh._with_edges_at(kink for kink in kinks.first if kink.strength >= _SHARP)

    def around(self, charge: float) -> "Mesh":
        """Put an edge on this charge, and so a node.

        Args:
            charge: The new edge, in units of `Link.harvest_energy`.
        """
        anchor = self.capacity if charge > self.capacity / 2 else 0.0
        at = Charge(anchor, charge - anchor)
        edges = [edge for edge in self.edges[1:-1] if abs(edge.above(at)) > 1e-11 * abs(at.offset)]
        below = [edge for edge in edges if edge.above(at) < 0]
        inner = [*below, *([at] if at.offset else []), *edges[len(below) :]]
        return replace(self, edges=(self.edges[0], *inner, self.edges[-1]))

    def _with_edges_at(self, kinks: Iterable[Kink]) -> "Mesh":
        """Add an edge at each kink, in place of an ordinary edge that is close to it."""
        edges, fixed = list(self.edges), {self.edges[0], self.edges[-1]}
        for kink in sorted(kinks, key=lambda kink: not kink.jumps):
            panel = bisect.bisect_left(edges, 0.0, key=lambda edge: edge.above(kink.at)) - 1
            if 0 <= panel < len(edges) - 1:
                share = kink.at.above(edges[panel]) / edges[panel + 1].above(edges[panel])
                nearest, gap = (panel, share) if share < 0.5 else (panel + 1, 1 - share)
                if _is_thin(edges[panel], edges[panel + 1]):
                    continue
                if gap < 0.2 and edges[nearest] not in fixed:
                    edges[nearest : nearest + 1] = _edges_for(kink)
                elif gap > 1e-4:
                    edges[panel + 1 : panel + 1] = _edges_for(kink)
                fixed.update(_edges_for(kink))
        return replace(self, edges=tuple(edges))

    def split(self, chosen: Array) -> "Mesh":
        """Split each chosen panel at its sharpest kinks, or else in the middle.

        Args:
            chosen: A boolean for each panel.
        """
        edges, pairs = [self.edges[0]], itertools.pairwise(self.edges)
        for (low, high), wanted in zip(pairs, np.asarray(chosen).tolist(), strict=True):
            if wanted and not _is_thin(low, high):
                edges += self._cuts(low, high)
            edges.append(high)
        return replace(self, edges=tuple(edges))

    def _cuts(self, low: Charge, high: Charge) -> list[Charge]:
        width, taken = high.above(low), dict[float, Kink]()
        weakest, (anchor, offset) = 0.0, low
        for kink in self.kinks:
            strength, at, _ = kink
            if taken and (strength < weakest or len(taken) == _MOST_AT_ONCE):
                break
            share = ((at[0] - anchor) + (at[1] - offset)) / width
            if 0.002 < share < 0.998 and all(abs(share - other) > 0.002 for other in taken):
                taken[share], weakest = kink, weakest or max(0.3 * strength, _SHARP)
        cuts = [edge for share in sorted(taken) for edge in _edges_for(taken[share])]
        return cuts or [low.moved(width / 2)]

    @functools.cached_property
    def spans(self) -> Array:
        """The matrix of edge j minus edge i."""
        anchors, offsets = map(np.array, zip(*self.edges, strict=True))
        spans: Array = (anchors - anchors[:, None]) + (offsets - offsets[:, None])
        return spans

    @functools.cached_property
    def widths(self) -> Array:
        """The panels' widths."""
        return self.spans.diagonal(1)

    @property
    def scales(self) -> Array:
        """The likely change of the solution over each panel, up to a factor."""
        widths, lows = self.widths, self.spans[0, :-1]
        return np.where(widths < 10 * _THIN * lows, np.maximum(widths, self.harvest), widths)

    def nodes(self, degree: int) -> Nodes:
        """Place `degree` nodes in each panel, from its lower edge on, and one at the top.

        They are Lobatto points in a panel a few steps wide. In a much wider one, that rule
        leaves a spurious mode undamped, which would swamp small outages. There they are
        upwinded to Radau points, whose last lies a few steps from the edge that the charge
        drifts towards.

        Args:
            degree: The degree of the polynomial on each panel.
        """
        chain, widths, lows = self.chain, self.widths, self.spans[0, :-1]
        rising = lows < self.turning_charge if chain.leak else widths < 4 * self.turning_charge
        falls = max(self.harvest, chain.cost / chain.fading.mean + chain.circuit + chain.idle)
        steps = np.where(rising, self.harvest, falls + chain.leak * lows if chain.leak else falls)
        return self.nodes_for(degree, rising, steps)

    def nodes_for(self, degree: int, rising: NDArray[np.bool_], steps: Array) -> Nodes:
        """Place the nodes as `nodes` does, for a given drift in each panel.

        Args:
            degree: The degree of the polynomial on each panel.
            rising: Whether the charge drifts upwards in each panel.
            steps: The distance over which drift outweighs diffusion in each panel, in units of
                `Link.harvest_energy`.
        """
        size, top = len(steps) * degree + 1, 0.0 if math.isfinite(self.capacity) else math.inf
        nodes = Nodes(np.empty(size, np.int64), np.empty(size), np.empty(size), np.empty(size))
        _place(*nodes, self.spans, top, rising, steps, _node_families(degree))
        return nodes

    def nodes_at(self, panel: NDArray[np.int64], inset: Array) -> Nodes:
        """Return the points at these fractions of these panels.

        Args:
            panel: The index of each point's panel.
            inset: Each point's position in its panel, from 0 to 1.
        """
        width = self.widths[panel]
        top = 0.0 if math.isfinite(self.capacity) else math.inf
        room = self.spans[1:, -1][panel] + (1 - inset) * width + top
        return Nodes(panel, inset, self.spans[0][panel] + inset * width, room)


@brief_kernel
def _place(
    panels: NDArray[np.int64],
    insets: Array,
    charges: Array,
    rooms: Array,
    spans: Array,
    top: float,
    rising: NDArray[np.bool_],
    steps: Array,
    families: Array,
) -> None:
    """Fill in the `Nodes`. `top` is the room above the last edge."""
    degree = families.shape[1]
    for node in range(panels.size):
        panel = least(node // degree, steps.size - 1)
        width, index, inset = spans[panel, panel + 1], node - panel * degree, 1.0
        if index < degree:
            slide = least(greatest(1 - 2 / families[0, 1] * steps[panel] / width, 0.0), 1 - 1e-6)
            inset = families[0, index] + slide * families[1 if rising[panel] else 2, index]
        panels[node], insets[node], charges[node] = panel, inset, spans[0, panel] + inset * width
        rooms[node] = spans[panel + 1, steps.size] + (1 - inset) * width + top


def _least_target_energy(chain: Chain) -> float:
    """Estimate the target energy at the least gain at which one harvest covers it."""
    gains = chain.fading.edges
    covers = chain.harvester.output(gains) * gains >= chain.cost
    return chain.cost / float(gains[covers.argmax()]) if covers.any() else math.inf


def _is_thin(low: Charge, high: Charge) -> bool:
    return high.above(low) < 10 * _THIN * abs(high.offset)


def _edges_for(kink: Kink) -> list[Charge]:
    """A jump takes a panel of its own, so thin that no round lands in it."""
    half = _THIN * abs(kink.at.offset)
    return [kink.at.moved(-half), kink.at.moved(half)] if kink.jumps else [kink.at]


def _geometric(first: float, last: float) -> list[float]:
    """Return edges from 0 to `last` whose spacing starts near `first` and grows."""
    origin = first / (_GROWTH - 1)
    span = math.log1p(last / origin)
    count = math.ceil(span / math.log(_GROWTH))
    return [origin * math.expm1(span * index / count) for index in range(count)] + [last]


@functools.cache
def _node_families(degree: int) -> Array:
    """Return Lobatto's points of [0, 1), and the moves to Radau's that end at 1 or at 0."""
    lobatto = _roots(Legendre.basis(degree).deriv())
    radau = np.append(_roots(Legendre.basis(degree - 1) - Legendre.basis(degree - 2))[:-1], 1.0)
    return np.pad([lobatto, radau - lobatto, 1 - radau[::-1] - lobatto], ((0, 0), (1, 0)))


def _roots(polynomial: Any) -> Array:
    """Return the roots, moved from [-1, 1] to [0, 1]. SciPy's would load all its linear algebra."""
    roots = np.sort(polynomial.roots().real)  # they are real, but may come as complex numbers
    polished: Array = roots - polynomial(roots) / polynomial.deriv()(roots)
    return (polished + 1) / 2
