"""The tallies: the expected events and energy flows of one round, from each starting charge."""

import math

import numpy as np

from wpcn.exact.branches import (
    ACTION,
    ALL_CHARGE,
    AT_PEAK,
    AT_TARGET,
    CLIP,
    NODE,
    SILENT,
    DeviceParameters,
)
from wpcn.exact.kernel import HARVEST, INVERSE_GAIN, MASS
from wpcn.support.arrays import Array
from wpcn.support.jit import brief_kernel

TALLIES = 11
OUTAGE, DELIVERED, LOST, FAILED = range(4)
"""The tallies that are probabilities.

An outage misses the target SNR, or sends nothing if there is none; DELIVERED rounds reach it.
LOST blocks were sent at another SNR and not decoded, and FAILED adds the silent rounds to them.
"""
DRAWN, CIRCUIT, HARVESTED, OVERFLOWED, LEAKED, IDLE, STORED = range(4, TALLIES)
"""The tallies that are energies. DRAWN goes to the amplifier, and STORED is the charge's growth."""


@brief_kernel
def tally(
    branches: Array, totals: Array, charges: Array, rooms: Array, device: DeviceParameters
) -> Array:
    """Add up the branches' totals. LOST blocks are not yet counted.

    Args:
        branches: The rows that `find_branches` returns.
        totals: The sums over each branch, from `assemble`.
        charges: The starting charge at each node, in units of `Link.harvest_energy`.
        rooms: The free capacity at each node, in units of `Link.harvest_energy`.
        device: The battery's and the radio's parameters.
    """
    leak, idle, capacity, circuit = device.leak, device.idle, device.capacity, device.circuit
    target_energy, peak, accumulates = device.target_energy, device.peak, device.accumulates
    sums = np.zeros((TALLIES, charges.size))
    for index in range(branches.shape[0]):
        node, action = int(branches[index, NODE]), branches[index, ACTION]
        clip, mass, harvested = branches[index, CLIP], totals[index, MASS], totals[index, HARVEST]
        charge = charges[node]
        leaked = leak * charge if leak else 0.0
        idled, rise = idle * mass, harvested - (leaked + idle) * mass
        if clip > 0:
            sums[OVERFLOWED, node] += rise - rooms[node] * mass
            rise = rooms[node] * mass
        elif clip < 0:
            idled, rise = (
                harvested + (charge - leaked) * mass,
                -charge * mass,
            )  # the battery empties
        held = capacity * mass if clip > 0 else charge * mass + rise

        drawn, sent = 0.0, 0.0 if action == SILENT else mass
        if action == AT_TARGET:
            drawn = target_energy * totals[index, INVERSE_GAIN]
            sums[DELIVERED, node] += mass
        elif action == ALL_CHARGE:
            drawn = held - circuit * mass
        elif action == AT_PEAK:
            drawn = peak * mass
        if action == SILENT or (action != AT_TARGET and target_energy < math.inf):
            sums[OUTAGE, node] += mass
        rise -= drawn + circuit * sent
        if not accumulates:
            if action != ALL_CHARGE:
                sums[OVERFLOWED, node] += held - drawn - circuit * sent
            rise = -charge * mass
        sums[FAILED, node] += mass - sent
        sums[DRAWN, node] += drawn
        sums[CIRCUIT, node] += circuit * sent
        sums[HARVESTED, node] += harvested
        sums[LEAKED, node] += leaked * mass
        sums[IDLE, node] += idled
        sums[STORED, node] += rise
    return sums
