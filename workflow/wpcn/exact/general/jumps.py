"""The states at which a round changes abruptly at any gain. The grid gets an edge there."""

import heapq

import numpy as np

from wpcn.model.lookup import values_at
from wpcn.model.round import ROUNDING, attempt_cost
from wpcn.model.system import System
from wpcn.support.arrays import Array

_QUANTILES = np.array([0.003, 0.1, 0.35, 0.65, 0.9])
_PROBES = 400
_MOST = 48
_LEAST_CHANCE = 0.01


def round_jumps(system: System) -> list[float]:
    """List the states at which the round's own rules change its course, in J."""
    sensor = system.sensor
    if not sensor.fixed_power:
        least = attempt_cost(sensor, 0.0, 0)
        standing = sensor.standing_energy / (1 - sensor.self_discharge or 1)
        turning_off = [standing] if sensor.turn_on_level else []
        return [least, attempt_cost(sensor, sensor.peak_power, 0), *turning_off]
    powers = sensor.fixed_power * sensor.retry_boost ** np.arange(sensor.attempts)
    costs = np.cumsum([attempt_cost(sensor, power, at) for at, power in enumerate(powers)])
    return _echoes(system, list(costs / (1 + ROUNDING)), costs[0 if sensor.acknowledged else -1])


def _echoes(system: System, jumps: list[float], usual_cost: float) -> list[float]:
    """Add the states that lead to a jump by steps of a fixed size, the likeliest first.

    The harvest is often exactly 0 or saturated, and a fixed power always costs the same.
    """
    sensor, fading, knots = system.sensor, system.fading, system.harvest_knots
    lowest, highest = values_at(system.harvest, np.array([0.5 * knots[0], 2 * knots[-1] + 1]))
    steps = [(lowest, float(fading.cdf(knots[0])))]
    if highest == values_at(system.harvest, np.array([4 * knots[-1] + 2]))[0]:
        steps.append((highest, float(fading.sf(knots[-1]))))

    found, waiting = (
        list(jumps),
        [(-1.0, jump) for jump in jumps + [0.0] * bool(sensor.turn_on_level)],
    )
    while waiting and len(found) < 2 * _MOST and sensor.self_discharge < 1:
        chance, jump = heapq.heappop(waiting)
        for harvest, share in steps:
            if -chance * share < _LEAST_CHANCE:
                continue
            before = jump + sensor.leakage_energy - harvest
            if (
                (on := (jump + sensor.standing_energy - harvest) / (1 - sensor.self_discharge))
                > 0
                <= jump
            ):
                found += [on, on + usual_cost]
                heapq.heappush(waiting, (chance * share, on + usual_cost))
            if before < 0 >= jump and not sensor.self_discharge:
                found.append(before)
                heapq.heappush(waiting, (chance * share, before))
    return found


def policy_jumps(system: System, top: float, step: float) -> Array:
    """Search the charges from 0 to `top`, more finely within a few `step`s of either end."""
    if not system.protocol.is_own:
        return np.empty(0)
    if system.is_compiled:
        bands = system.cells.charges
        bands = bands[(bands > 0) & (bands < top)]
        return bands if len(bands) <= 2 * _MOST else np.empty(0)
    near = np.geomspace(1e-3 * step, top, _PROBES)
    probes = np.unique(
        np.hstack([near, top - near[:-1], np.linspace(0, top, _PROBES)]).clip(0, top)
    )
    gains, charges = np.meshgrid(system.fading.quantile(_QUANTILES), probes, indexing="ij")
    powers = system.powers(charges, gains).clip(max=1e100)

    # Halve each interval towards its larger change. Only a jump does not shrink with it.
    changes = np.abs(np.diff(powers))
    row, at = np.nonzero(changes > 1e-3 * np.maximum(powers[:, 1:], powers[:, :-1]))
    if not len(at):
        return np.empty(0)
    gain, low, high = gains[row, 0], probes[at], probes[at + 1]
    below, above, first = powers[row, at], powers[row, at + 1], changes[row, at]
    for _ in range(52):
        middle = (low + high) / 2
        power = system.powers(middle, gain).clip(max=1e100)
        left = np.abs(power - below) > np.abs(above - power)
        low, below = np.where(left, low, middle), np.where(left, below, power)
        high, above = np.where(left, middle, high), np.where(left, power, above)
        if not (keep := np.abs(above - below) > 0.05 * first).any():
            return np.empty(0)
        gain, low, high, below, above, first = (
            each[keep] for each in (gain, low, high, below, above, first)
        )
    found = np.sort(high[(high > 1e-9 * step) & (high < top * (1 - 1e-9))])
    shared = np.unique(found[1:][np.diff(found) <= 1e-12 * found[1:]])
    return shared[:_MOST]
