"""What one round does in the mean, from each starting charge."""

import math

import numpy as np

from wpcn.exact.branches import ACTION, AIMED, AT_PEAK, CLIP, DRAINED, NODE, SILENT, Device
from wpcn.exact.kernel import INCOME, INVERSE_GAIN, MASS
from wpcn.support.arrays import Array
from wpcn.support.jit import brief_kernel

TALLIES = 11
OUTAGE, DELIVERED, LOST, FAILED = range(4)
"""The tallies that are shares of the rounds.

An outage misses the SNR aimed at, or sends nothing if there is none; DELIVERED rounds reach it.
LOST blocks were sent at another SNR and not decoded, and FAILED adds the silent rounds to them.
"""
DRAWN, CIRCUIT, HARVESTED, OVERFLOWED, LEAKED, IDLE, STORED = range(4, TALLIES)
"""The tallies that are energies. DRAWN goes to the amplifier, and STORED is the charge's growth."""


@brief_kernel
def tally(branches: Array, totals: Array, charges: Array, rooms: Array, device: Device) -> Array:
    """Add up the branches' totals. LOST blocks are not yet counted."""
    leak, idle, capacity, target_energy, circuit, peak, _, accumulates = device
    sums = np.zeros((TALLIES, charges.size))
    for index in range(branches.shape[0]):
        node, action = int(branches[index, NODE]), branches[index, ACTION]
        clip, mass, income = branches[index, CLIP], totals[index, MASS], totals[index, INCOME]
        charge = charges[node]
        leaked = leak * charge if leak else 0.0
        idled, rise = idle * mass, income - (leaked + idle) * mass
        if clip > 0:
            sums[OVERFLOWED, node] += rise - rooms[node] * mass
            rise = rooms[node] * mass
        elif clip < 0:
            idled, rise = income + (charge - leaked) * mass, -charge * mass  # all that there is
        held = capacity * mass if clip > 0 else charge * mass + rise

        drawn, sent = 0.0, 0.0 if action == SILENT else mass
        if action == AIMED:
            drawn = target_energy * totals[index, INVERSE_GAIN]
            sums[DELIVERED, node] += mass
        elif action == DRAINED:
            drawn = held - circuit * mass
        elif action == AT_PEAK:
            drawn = peak * mass
        if action == SILENT or (action != AIMED and target_energy < math.inf):
            sums[OUTAGE, node] += mass
        rise -= drawn + circuit * sent
        if not accumulates:
            if action != DRAINED:
                sums[OVERFLOWED, node] += held - drawn - circuit * sent
            rise = -charge * mass
        sums[FAILED, node] += mass - sent
        sums[DRAWN, node] += drawn
        sums[CIRCUIT, node] += circuit * sent
        sums[HARVESTED, node] += income
        sums[LEAKED, node] += leaked * mass
        sums[IDLE, node] += idled
        sums[STORED, node] += rise
    return sums
