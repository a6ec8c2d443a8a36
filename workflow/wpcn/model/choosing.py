"""The compiled choice of a power: by a built-in protocol, or by a policy table."""

from typing import Any

import numpy as np

from wpcn.model.lookup import last_reached
from wpcn.model.round import Sensor, most_power, protocol_power
from wpcn.support.arrays import Array
from wpcn.support.jit import helper, kernel


@helper
def table_power(sensor: Sensor, cells: Any, charge: float, gain: float) -> float:
    """Return the power in W that a table's `Cells` ask for."""
    band = last_reached(cells.charges, 0, cells.charges.size, charge)
    cell = last_reached(cells.gains, cells.starts[band], cells.starts[band + 1], gain)
    most, gain = most_power(sensor, charge), max(gain, 1e-300)
    return min(float(cells.aims[cell]) / gain, most) if most * gain >= cells.leasts[cell] else 0.0


@kernel
def _choose_each(sensor: Sensor, cells: Any, charges: Array, gains: Array, powers: Array) -> None:
    for index in range(powers.size):
        if cells.gains.size:
            powers[index] = table_power(sensor, cells, charges[index], gains[index])
        else:
            powers[index] = protocol_power(sensor, gains[index])


def chosen_powers(sensor: Sensor, cells: Any, charges: Array, gains: Array) -> Array:
    """Return the powers of a table's `Cells`, or if there are none of the protocol, in W.

    The charges and the gains have one shape.
    """
    powers = np.empty(charges.shape)
    _choose_each(sensor, cells, charges.flatten(), gains.flatten(), powers.ravel())
    return powers
