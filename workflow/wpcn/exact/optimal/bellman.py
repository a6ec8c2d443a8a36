"""The Bellman operator for a relative value function h, by adaptive quadrature over the gain.

The quadrature aims at 2 % of the tolerance, and leaves out the strongest 1e-11 of the gains that
harvest. The minimum is sought on a grid of SNRs, with at most one turning point assumed between two
of them. The grid ends where a block's error is 2e-5 of the mean error, and the lower bound is
lowered by that.
"""

import numpy as np
from numpy.typing import NDArray

from wpcn.exact.branches import DeviceParameters
from wpcn.exact.lookup import value_in
from wpcn.exact.optimal.action import SNR, best_transmission
from wpcn.exact.optimal.value_function import DEGREE, change_over, landing
from wpcn.exact.tallies import (
    CIRCUIT,
    DRAWN,
    FAILED,
    HARVESTED,
    IDLE,
    LEAKED,
    OUTAGE,
    OVERFLOWED,
    STORED,
    TALLIES,
)
from wpcn.support.arrays import Array
from wpcn.support.jit import greatest, kernel, least

GAIN, BELOW_GAIN, MAX_HARVEST, DENSITY_CELL, HARVEST_CELL, SCALE_OF_DENSITY = range(6)
"""The columns of the cuts, between which the density and the harvest are smooth: the gain, the
probability below it, the most harvest below it, and the two tables' cells above it."""
PLACE, WEIGHT, TO_START, TO_END = range(4)
"""The rows of the rule: points on [0, 1] with both ends among them, the weights of the Gauss
points, and those that extrapolate from them to each end."""

_MOST_PIECES = 4000
_GAIN, _WEIGHT, _HARVESTED, _STEP, _SUM, _ERROR, _DRAWN, _ADVANTAGE = range(8)


@kernel
def bellman_update(
    local_expansions: Array,
    panels: NDArray[np.int64],
    charges: Array,
    rooms: Array,
    cuts: Array,
    harvest: Array,
    density: Array,
    code: Array,
    snr_grid: Array,
    snr_scale: float,
    device: DeviceParameters,
    rule: Array,
    tolerance: float,
    mean_error: float,
) -> tuple[Array, Array, Array]:
    """Return the tallies, the moments of the moves, and E[ε + h(b′) − h(b)] at each node.

    A piece of the integral is split where the source starts to transmit, and halved until its
    error is within `tolerance` of the node's own error probability plus `mean_error`.

    Args:
        local_expansions: The result of `RelativeValueFunction.local_expansions`.
        panels: The index of each node's panel.
        charges: The starting charge at each node, in units of `Link.harvest_energy`.
        rooms: The free capacity at each node, in units of `Link.harvest_energy`.
        cuts: The gains between which the integrand is smooth: see `GAIN`.
        harvest: The `piecewise` table of the harvest against the gain.
        density: `FadingTables.density`.
        code: The `piecewise` table of ln ε against the linear SNR.
        snr_grid: The candidate SNRs, from `snr_grid_of`.
        snr_scale: β, the linear SNR at gain 1 for one unit of amplifier energy.
        device: The battery's and the radio's parameters.
        rule: The quadrature rule: see `PLACE`.
        tolerance: The relative error to reach.
        mean_error: An estimate of the long-run error probability, which sets the accuracy.
    """
    leak, idle, circuit, peak = device.leak, device.idle, device.circuit, device.peak
    tallies, sums = np.zeros((TALLIES, charges.size)), np.zeros(charges.size)
    moments = np.zeros((charges.size, local_expansions.shape[1], DEGREE + 1))
    points, last = np.empty((rule.shape[1], 8)), rule.shape[1] - 1
    ends = np.empty(_MOST_PIECES)
    for node in range(charges.size):
        expansion, own, charge, grid_index = local_expansions[node], panels[node], charges[node], 0
        loss = idle + leak * charge

        # Below the first cut that matters, every round is silent and its harvest is negligible.
        first = 0
        while first < cuts.shape[0] - 2:
            cut = cuts[first + 1]
            reach = snr_scale * cut[GAIN] * least(charge + cut[MAX_HARVEST], peak)
            idle_cut = (
                reach < snr_grid[0, SNR]
                and cut[BELOW_GAIN] * cut[MAX_HARVEST] <= 1e-10 * cuts[-1, MAX_HARVEST]
            )
            if not (idle_cut or cut[BELOW_GAIN] < 1e-3 * tolerance * mean_error):
                break
            first += 1

        for index in range(first - 1, cuts.shape[0] - 1):
            cut = cuts[greatest(index, first)]
            cell, part, lumped = int(cut[DENSITY_CELL]), int(cut[HARVEST_CELL]), index < first
            low, ends[0], depth, pieces = cut[GAIN], cuts[index + 1, GAIN], 0, 0
            while depth >= 0:
                high, mass = ends[depth], 0.0
                for point in range(1 if lumped else last + 1):
                    gain = low + (high - low) * rule[PLACE, point]
                    harvested = cut[MAX_HARVEST] if lumped else value_in(harvest, part, gain)
                    step = least(greatest(harvested - loss, -charge), rooms[node])
                    total, error, drawn = 1.0 + change_over(expansion, own, step)[1], 1.0, 0.0
                    weight, advantage = cut[BELOW_GAIN], -1.0
                    if not lumped:
                        weight = rule[WEIGHT, point] * (high - low) * cut[SCALE_OF_DENSITY]
                        weight *= np.exp(value_in(density, cell, gain)) if weight else 0.0
                        usable = least(charge + step - circuit, peak)
                        sent, sent_error, draw, grid_index = best_transmission(
                            expansion,
                            own,
                            step - circuit,
                            usable,
                            snr_scale * gain,
                            snr_grid,
                            code,
                            grid_index,
                        )
                        advantage = greatest(total - sent - 1e-9, -1.0)
                        if advantage > 0.0:
                            total, error, drawn = sent, sent_error, draw
                    row = points[point]
                    row[_GAIN], row[_WEIGHT], row[_HARVESTED], row[_STEP] = (
                        gain,
                        weight,
                        harvested,
                        step,
                    )
                    row[_SUM], row[_ERROR], row[_DRAWN], row[_ADVANTAGE] = (
                        total,
                        error,
                        drawn,
                        advantage,
                    )
                    mass += weight

                split, pieces = 0.0, pieces + 1
                if not lumped and pieces < _MOST_PIECES - 1 and high - low > 1e-7 * high:
                    allowed = tolerance * (mean_error + tallies[FAILED, node])
                    at_start, at_end = -points[0, _SUM], -points[last, _SUM]
                    for point in range(last + 1):
                        at_start += rule[TO_START, point] * points[point, _SUM]
                        at_end += rule[TO_END, point] * points[point, _SUM]
                    if 0.03 * mass * (abs(at_start) + abs(at_end)) > allowed:
                        split = 0.5 * (low + high)
                    for point in range(last):
                        before, after = points[point, _ADVANTAGE], points[point + 1, _ADVANTAGE]
                        if (before > 0.0) != (after > 0.0):
                            gap = points[point + 1, _GAIN] - points[point, _GAIN]
                            switch = points[point, _GAIN] + gap * before / (before - after)
                            margin = least(switch - low, high - switch)
                            if margin > 1e-4 * (high - low) and margin * mass > allowed * (
                                high - low
                            ):
                                split = switch
                if split:
                    depth += 1
                    ends[depth] = split
                    continue

                for point in range(1 if lumped else last + 1):
                    row = points[point]
                    weight, step, drawn = row[_WEIGHT], row[_STEP], row[_DRAWN]
                    used = circuit if drawn else 0.0
                    surplus = row[_HARVESTED] - loss - step
                    sums[node] += weight * row[_SUM]
                    tallies[FAILED, node] += weight * row[_ERROR]
                    tallies[OUTAGE, node] += 0.0 if drawn else weight
                    tallies[DRAWN, node] += weight * drawn
                    tallies[CIRCUIT, node] += weight * used
                    tallies[HARVESTED, node] += weight * row[_HARVESTED]
                    tallies[OVERFLOWED, node] += weight * greatest(surplus, 0.0)
                    tallies[IDLE, node] += weight * (idle + least(surplus, 0.0))
                    tallies[LEAKED, node] += weight * leak * charge
                    tallies[STORED, node] += weight * (step - drawn - used)
                    panel, move = landing(expansion, own, step - drawn - used)
                    for power in range(DEGREE + 1):
                        moments[node, panel, power] += weight
                        weight *= move
                low, depth = high, depth - 1
    return tallies, moments, sums


@kernel
def best_draws(
    local_expansions: Array,
    panels: NDArray[np.int64],
    stored: Array,
    gains: Array,
    code: Array,
    snr_grid: Array,
    snr_scale: float,
    device: DeviceParameters,
) -> Array:
    """Return what the amplifier draws at each charge after harvesting, and at each gain.

    Args:
        local_expansions: The result of `RelativeValueFunction.local_expansions`.
        panels: The index of each node's panel.
        stored: Charges after harvesting, in units of `Link.harvest_energy`.
        gains: Power gains, linear.
        code: The `piecewise` table of ln ε against the linear SNR.
        snr_grid: The candidate SNRs, from `snr_grid_of`.
        snr_scale: β, the linear SNR at gain 1 for one unit of amplifier energy.
        device: The battery's and the radio's parameters.
    """
    circuit, peak = device.circuit, device.peak
    draws, grid_index = np.zeros((stored.size, gains.size)), 0
    for node in range(stored.size):
        usable = least(stored[node] - circuit, peak)
        for index in range(gains.size):
            per_unit = snr_scale * gains[index]
            total, _, draw, grid_index = best_transmission(
                local_expansions[node],
                panels[node],
                -circuit,
                usable,
                per_unit,
                snr_grid,
                code,
                grid_index,
            )
            draws[node, index] = draw if total < 1.0 - 1e-9 else 0.0
    return draws
