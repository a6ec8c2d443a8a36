"""One round from each starting charge, split into gain ranges with the same action."""

import math
from typing import NamedTuple

import numpy as np

from wpcn.exact.fading_tables import ABOVE
from wpcn.exact.lookup import cell_of, gain_at, value_in
from wpcn.model.piecewise import EDGE
from wpcn.support.arrays import Array
from wpcn.support.jit import greatest, kernel, least


class DeviceParameters(NamedTuple):
    """A `Chain`'s numbers, for the solver's kernels. Energies are in `Link.harvest_energy`.

    Attributes:
        leak: The fraction of the charge that self-discharge takes in a round.
        idle: The sleep energy of a round.
        capacity: The battery's capacity λ.
        target_energy: What the amplifier draws for the target SNR at gain 1. It is infinite for
            a source that spends everything.
        circuit: What the circuit draws in a round that transmits.
        peak: The most that the amplifier can draw in a round.
        transmits_when_short: Whether it transmits when the target SNR is out of reach.
        accumulates: Whether unused energy is stored for the next round.
    """

    leak: float
    idle: float
    capacity: float
    target_energy: float
    circuit: float
    peak: float
    transmits_when_short: bool
    accumulates: bool


NODE, LOW, HIGH, CELL, ACTION, CLIP = range(6)
"""A branch's columns: its starting charge, its gains, the harvest's cell, what the source does,
and whether the charge is clipped at empty (−1), at full (1) or not at all."""

SILENT, AT_TARGET, ALL_CHARGE, AT_PEAK = range(4)
"""The source is silent, or transmits at the target SNR, with all its charge, or at peak power."""

_CUTS = 8
_NEGLIGIBLE = 3e-17
"""The upper tail ends at this share of the rounds that both harvest and reach the SNR."""


@kernel
def find_branches(
    charges: Array,
    rooms: Array,
    harvest: Array,
    density: Array,
    sums: Array,
    device: DeviceParameters,
) -> Array:
    """Return a row for each branch. In a branch the step is smooth and monotone in the gain.

    Args:
        charges: The starting charge at each node, in units of `Link.harvest_energy`.
        rooms: The free capacity at each node, in units of `Link.harvest_energy`.
        harvest: The `piecewise` table of the harvest against the gain.
        density: `FadingTables.density`.
        sums: `FadingTables.sums`.
        device: The battery's and the radio's parameters.
    """
    leak, idle, capacity, circuit = device.leak, device.idle, device.capacity, device.circuit
    target_energy, peak = device.target_energy, device.peak
    transmits_when_short = device.transmits_when_short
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
                else:  # the gain at which the charge reaches the target energy, or a limit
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
                harvested = value_in(harvest, cell, gain)
                clip = 1 if harvested > room else -1 if harvested < -level else 0
                usable = (
                    capacity if clip > 0 else 0.0 if clip < 0 else level + harvested
                ) - circuit
                if target_energy / gain <= least(usable, peak) and target_energy < math.inf:
                    action = AT_TARGET
                elif transmits_when_short and usable > 0.0:
                    action = AT_PEAK if usable > peak else ALL_CHARGE
                else:
                    action = SILENT
                if count == found.shape[0]:
                    larger = np.empty((2 * count, 6))
                    for row in range(count):
                        for column in range(6):
                            larger[row, column] = found[row, column]
                    found = larger
                counts = action == AT_TARGET or (
                    target_energy == math.inf and transmits_when_short == (action != SILENT)
                )
                if floor == 0.0 and counts and (harvested > 0.0 or harvest.shape[0] == 2):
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
