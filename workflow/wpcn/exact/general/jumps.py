"""The charges at which a policy changes abruptly at any gain. The grid gets an edge there."""

import numpy as np

from wpcn.model.system import System
from wpcn.support.arrays import Array

_QUANTILES = np.array([0.003, 0.1, 0.35, 0.65, 0.9])
_PROBES = 400
_MOST = 48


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
