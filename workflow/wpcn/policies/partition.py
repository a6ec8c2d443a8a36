"""Cutting a range into parts, each of which must take one action, where that loses least."""

import heapq
import itertools

import numpy as np

from wpcn.support.arrays import Array


def _running(regrets: Array) -> Array:
    """Return the least regret of the first 0, 1, 2, ... places, if they act alike."""
    return np.append(0.0, regrets.cumsum(axis=0).min(axis=-1).reshape(len(regrets), -1).sum(axis=1))


def _best_cut(regrets: Array, low: int, high: int) -> tuple[float, int]:
    """Return the most that a cut between two edges saves, and where."""
    if high - low < 2:
        return 0.0, low
    totals = _running(regrets[low:high]) + _running(regrets[low:high][::-1])[::-1]
    cut = 1 + int(totals[1:-1].argmin())
    return float(totals[0] - totals[cut]), low + cut


def partition(ranges: list[Array], parts: int, negligible: float) -> list[list[int]]:
    """Share `parts` among the ranges, and return each one's edges.

    A range holds the regret of each action, along its last axis, at each place, along its first.
    The cut that saves most is made first. Then each edge moves to the best place between its
    neighbours.
    """
    edges = [[0, len(each)] for each in ranges]
    offers: list[tuple[float, int, int, int, int]] = []

    def offer(index: int, low: int, high: int) -> None:
        saving, cut = _best_cut(ranges[index], low, high)
        if saving > negligible:
            heapq.heappush(offers, (-saving, index, low, cut, high))

    for index, each in enumerate(ranges):
        offer(index, 0, len(each))
    for _ in range(parts - len(ranges)):
        if not offers:
            break
        _, index, low, cut, high = heapq.heappop(offers)
        edges[index] = sorted([*edges[index], cut])
        offer(index, low, cut)
        offer(index, cut, high)
    for _, (regrets, own) in itertools.product(range(2), zip(ranges, edges, strict=True)):
        for at in range(1, len(own) - 1):
            own[at] = _best_cut(regrets, own[at - 1], own[at + 1])[1]
    return edges
