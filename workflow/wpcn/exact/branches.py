"""One round from each starting charge, cut into ranges of the gain that act alike."""

import math

import numpy as np

from wpcn.exact.lookup import cell_of, gain_at, value_in
from wpcn.exact.tables import ABOVE
from wpcn.model.piecewise import EDGE
from wpcn.support.arrays import Array
from wpcn.support.jit import greatest, kernel, least

Device = tuple[float, float, float, float, float, float, bool, bool]
"""A chain's leak, idle, capacity, price, circuit, peak, drains and keeps."""

NODE, LOW, HIGH, CELL, ACTION, CLIP = range(6)
"""A branch's columns: its starting charge, its gains, the harvest's cell, what the source does,
and whether the charge is clipped at empty (−1), at full (1) or not at all."""

SILENT, AIMED, DRAINED, AT_PEAK = range(4)
"""What the source does."""

_CUTS = 8
_NEGLIGIBLE = 3e-17
"""The upper tail ends at this share of the rounds that both harvest and reach the SNR."""


@kernel
def find_branches(
    charges: Array, rooms: Array, harvest: Array, density: Array, sums: Array, device: Device
) -> Array:
    """Return a row for each branch. In a branch the step is smooth and monotone in the gain."""
    leak, idle, capacity, target_energy, circuit, peak, transmits_when_short, _ = device
    lowest, most = density[0, EDGE], density[-1, EDGE]
    found, count = np.empty((charges.size * (harvest.shape[0] + 2 * _CUTS), 6)), 0
    cuts = np.empty(_CUTS)
    for node in range(charges.size):
        loss = idle + (leak * charges[node] if leak else 0.0)
        level, room = charges[node] - loss, rooms[node] + loss
        floor, end = 0.0, most
        for cell in range(harvest.shape[0] - 1):
            low, high = greatest(harvest[cell, EDGE], lowest), least(harvest[cell + 1, EDGE], end)
            if high <= low:
                continue
            first, last = value_in(harvest, cell, low), value_in(harvest, cell, high)
            cuts[0], used = high, 1
            for kind in range(_CUTS - 1):
                if kind == 0:
                    gain = target_energy / peak
                elif kind == 1:
                    gain = target_energy / (capacity - circuit)
                elif kind > 4 and not transmits_when_short:
                    break
                else:  # the harvest that pays, fills, ends an idle deficit, or passes a limit
                    cost = target_energy if kind == 2 else 0.0
                    wanted = room if kind == 3 else -level if kind == 4 else circuit - level
                    wanted += peak if kind == 6 else 0.0
                    if (first - cost / low < wanted) == (last - cost / high < wanted):
                        continue
                    gain = gain_at(harvest, cell, 1.0, cost, wanted, low, high)
                if low < gain < high:
                    at, used = used, used + 1
                    while at > 0 and cuts[at - 1] > gain:
                        cuts[at], at = cuts[at - 1], at - 1
                    cuts[at] = gain
            for index in range(used):
                high = least(cuts[index], end)
                if high <= low:
                    continue
                gain = 0.5 * (low + high)
                income = value_in(harvest, cell, gain)
                clip = 1 if income > room else -1 if income < -level else 0
                usable = (capacity if clip > 0 else 0.0 if clip < 0 else level + income) - circuit
                if target_energy / gain <= least(usable, peak) and target_energy < math.inf:
                    action = AIMED
                elif transmits_when_short and usable > 0.0:
                    action = AT_PEAK if usable > peak else DRAINED
                else:
                    action = SILENT
                if count == found.shape[0]:
                    larger = np.empty((2 * count, 6))
                    for row in range(count):
                        for column in range(6):
                            larger[row, column] = found[row, column]
                    found = larger
                counts = action == AIMED or (
                    target_energy == math.inf and transmits_when_short == (action != SILENT)
                )
                if floor == 0.0 and counts and (income > 0.0 or harvest.shape[0] == 2):
                    above = cell_of(density, low)
                    floor = _NEGLIGIBLE * sums[ABOVE, above]
                    while sums[ABOVE, above] > floor:
                        above += 1
                    end = density[above, EDGE]
                    high = least(high, end)
                found[count, NODE], found[count, LOW], found[count, HIGH] = node, low, high
                found[count, CELL], found[count, ACTION], found[count, CLIP] = cell, action, clip
                count, low = count + 1, high
    return found[:count]
