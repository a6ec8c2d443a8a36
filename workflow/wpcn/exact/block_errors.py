"""The error of blocks sent at the highest feasible power: HTT's (8), and FB-FTUT's outages."""

import math

import numpy as np

from wpcn.exact.branches import (
    ACTION,
    ALL_CHARGE,
    AT_PEAK,
    CELL,
    CLIP,
    HIGH,
    LOW,
    NODE,
    DeviceParameters,
)
from wpcn.exact.fading_tables import ABOVE, BELOW, MIDDLE
from wpcn.exact.lookup import cell_near, cell_of, gain_at, value_in, whole_cells
from wpcn.model.piecewise import COEFFICIENTS, EDGE, SCALE
from wpcn.support.arrays import Array
from wpcn.support.jit import greatest, kernel, least


@kernel
def below_target_error(
    branches: Array,
    charges: Array,
    harvest: Array,
    density: Array,
    sums: Array,
    code: Array,
    snr_scale: float,
    device: DeviceParameters,
    rule: Array,
) -> Array:
    """Return E[ε(γ)] over the rounds that transmit below the target SNR, for each charge.

    γ = `snr_scale`·g·(what the amplifier draws). The integral is split wherever γ crosses an
    edge of the `code` table, which holds ln ε.

    Args:
        branches: The rows that `find_branches` returns.
        charges: The starting charge at each node, in units of `Link.harvest_energy`.
        harvest: The `piecewise` table of the harvest against the gain.
        density: `FadingTables.density`.
        sums: `FadingTables.sums`.
        code: The `piecewise` table of ln ε against the linear SNR.
        snr_scale: β, the linear SNR at gain 1 for one unit of amplifier energy.
        device: The battery's and the radio's parameters.
        rule: Gauss nodes and weights on [0, 1], in two rows.
    """
    leak, idle, capacity = device.leak, device.idle, device.capacity
    circuit, peak = device.circuit, device.peak
    lost, certain = np.zeros(charges.size), code[1, EDGE] / snr_scale
    cell = level = 0
    for branch in branches:
        if branch[ACTION] != ALL_CHARGE and branch[ACTION] != AT_PEAK:
            continue
        node, part, gain, high = int(branch[NODE]), int(branch[CELL]), branch[LOW], branch[HIGH]
        # The amplifier draws base + weight·H(g).
        base, weight = charges[node] * (1.0 - leak) - idle - circuit, 1.0
        if branch[ACTION] == AT_PEAK or branch[CLIP] > 0:
            base, weight = least(peak, capacity - circuit), 0.0
        cell = 0 if gain == density[0, EDGE] else cell_near(density, cell, gain)
        if gain == density[0, EDGE]:
            lost[node] += sums[BELOW, 0]

        # Sum the deep fades in one step, up to the gain where decoding becomes possible.
        first, last = value_in(harvest, part, gain), value_in(harvest, part, high)
        sure = least(certain / (base + weight * greatest(first, last)), high)
        beyond = cell_of(density, sure) if sure > density[cell + 1, EDGE] else cell
        while gain < high:
            if gain == density[cell, EDGE] and cell < beyond:
                lost[node] += whole_cells(sums, cell, beyond)
                cell, gain = beyond, density[beyond, EDGE]
                continue
            stop = least(density[cell + 1, EDGE], high)
            start_snr = snr_scale * gain * (base + weight * value_in(harvest, part, gain))
            stop_snr = snr_scale * stop * (base + weight * value_in(harvest, part, stop))
            level = cell_near(code, level, start_snr)
            goal = cell_near(code, level, stop_snr)
            while gain < stop:
                end, onward = stop, 1 if goal > level else -1
                if level != goal:
                    edge = code[level + (onward > 0), EDGE] / snr_scale
                    end = gain_at(harvest, part, weight, edge, -base, gain, stop)
                most = math.exp(code[level, COEFFICIENTS]) * sums[ABOVE, cell]
                if most > 1e-17 * lost[node]:
                    total = 0.0
                    for point in range(rule.shape[1]):
                        at = gain + (end - gain) * rule[0, point]
                        log_error = code[level, COEFFICIENTS]
                        if code[level, SCALE]:
                            snr = snr_scale * at * (base + weight * value_in(harvest, part, at))
                            log_error = value_in(code, level, greatest(snr, code[level, EDGE]))
                        total += rule[1, point] * math.exp(log_error + value_in(density, cell, at))
                    lost[node] += total * (end - gain) * sums[MIDDLE, cell]
                elif onward > 0 and (last >= first or not weight):
                    end = high  # the error only falls from here on
                gain, level = end, level + onward * (level != goal)
            cell += gain < high
    return lost
