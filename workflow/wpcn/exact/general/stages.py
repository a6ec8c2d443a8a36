"""A round as stages, each of which is averaged over one gain."""

import functools
import math

import numpy as np

from wpcn.exact.general.grid import NO_GRID
from wpcn.exact.general.quadrature import Accuracy, Stage, integrate
from wpcn.model.link import Link
from wpcn.model.protocols import Protocol
from wpcn.model.round import SHARES
from wpcn.model.system import AMPLE, System
from wpcn.support.arrays import Array

_FINELY = Accuracy(1e-8, 1.0, math.inf)


def stages_of(system: System) -> list[Stage]:
    """An uplink with a gain of its own is averaged once, and not inside every harvest."""
    if system.link.reciprocal:
        return [Stage(stores=True, transmits=True)]
    uplink = Stage(stores=False, transmits=True)
    if system.protocol.is_fixed:
        uplink = uplink._replace(failures=_mean_failures(system.link, system.protocol))
    return [Stage(stores=True, transmits=False), uplink]


@functools.lru_cache(maxsize=16)
def _mean_failures(link: Link, protocol: Protocol) -> Array:
    """Return, for each j, the mean chance that attempts 1 to j at the fixed power all fail."""
    sensor = System(link, protocol).sensor

    def error(attempts: int, power: float) -> float:
        changes = ("attempts", attempts), ("fixed_power", power), ("peak_power", math.inf)
        system, stage = System(link, protocol, changes=changes), Stage(False, transmits=True)
        tallies = integrate(system, stage, np.array([AMPLE]), NO_GRID, _FINELY).tallies
        return min(float(tallies[0, SHARES.index("error")]), 1.0)

    counts = range(sensor.attempts)
    if link.hopping:
        errors = [error(1, sensor.fixed_power * sensor.retry_boost**at) for at in counts]
        return np.cumprod(errors, dtype=float)
    return np.array([error(at + 1, sensor.fixed_power) for at in counts])
