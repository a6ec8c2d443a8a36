"""A law that gives only its density. All else follows by quadrature, accurately in both tails."""

import functools
import math
from abc import abstractmethod

import numpy as np

from wpcn.model.fading.law import Fading
from wpcn.model.piecewise import gauss_rule
from wpcn.support.arrays import Array, Numbers
from wpcn.support.numeric import elementwise


class Integrated(Fading):
    """The distribution functions of `log_density`."""

    @property
    @abstractmethod
    def diversity(self) -> float:
        """The power of g that F_G(g) follows in the deepest fades."""

    def _between(self, order: int, low: Array, high: Array) -> Array:
        """Integrate over ranges that each lie in one cell."""
        (nodes, weights), width = gauss_rule(12), high - low
        gains = low[..., None] + width[..., None] * nodes
        total: Array = width * (gains**order * np.exp(self.log_density(gains)) * weights).sum(-1)
        return total

    def _tail(self, order: int, gain: Numbers, upper: bool) -> Numbers:
        """Return E[g^order] over the gains above this one, or below it."""
        edges, (below, above) = self.edges, _sums(self, order)
        inside = np.asarray(np.clip(gain, edges[0], edges[-1]))
        cell = np.minimum(edges.searchsorted(inside, "right"), len(edges) - 1) - 1
        if upper:
            return above[cell + 1] + self._between(order, inside, edges[cell + 1])
        deeper = np.minimum(gain / edges[0], 1.0) ** self.diversity
        return (below[cell] + self._between(order, edges[cell], inside)) * deeper

    @elementwise
    def cdf(self, gain: Numbers) -> Numbers:
        return np.minimum(self._tail(0, gain, upper=False), 1.0)

    @elementwise
    def sf(self, gain: Numbers) -> Numbers:
        return np.minimum(self._tail(0, gain, upper=True), 1.0)

    def _invert(self, probability: Numbers, upper: bool) -> Numbers:
        """Run Newton's method on the logarithms of the gain and the tail, from the cells' sums."""
        edges, sign, goal = self.edges, -1 if upper else 1, np.log(probability)
        logs = np.log(np.maximum(_sums(self, 0)[upper], 1e-320))
        gain = np.exp(np.interp(sign * goal, sign * logs, np.log(edges)))
        for _ in range(4):
            tail = np.maximum(self._tail(0, gain, upper), 1e-320)
            slope = sign * gain * np.exp(self.log_density(gain)) / tail
            gain = np.clip(gain * np.exp((goal - np.log(tail)) / slope), edges[0], edges[-2])
        return gain

    @elementwise
    def quantile(self, probability: Numbers) -> Numbers:
        return self._invert(probability, upper=False)

    @elementwise
    def upper_quantile(self, probability: Numbers) -> Numbers:
        return self._invert(probability, upper=True)

    @elementwise
    def moment(self, order: Numbers, low: Numbers = 0.0, high: Numbers = math.inf) -> Numbers:
        if np.ndim(order):
            return np.array([self.moment(each, low, high) for each in order])
        ends = np.array(np.broadcast_arrays(low, np.maximum(low, high)))
        # Subtract within the nearer tail, so that nothing small is lost against the whole.
        below, above = (self._tail(int(order), ends, upper) for upper in (False, True))
        share = np.where(above[0] < below[1], above[0] - above[1], below[1] - below[0])
        return np.where((ends[0] == 0) & (order + self.diversity <= 0), math.inf, share)

    @property
    def inverse_mean(self) -> float:
        return float(_sums(self, -1)[1][0]) if self.diversity > 1 else math.inf


@functools.lru_cache(maxsize=256)
def _sums(law: Integrated, order: int) -> tuple[Array, Array]:
    """Return E[g^order] below each edge, and above it."""
    edges = law.edges
    cells = law._between(order, edges[:-1], edges[1:])
    deepest = edges[:1] ** (order + 1) * np.exp(law.log_density(edges[:1])) / law.diversity
    return np.cumsum(np.append(deepest, cells)), np.append(np.cumsum(cells[::-1])[::-1], 0.0)
