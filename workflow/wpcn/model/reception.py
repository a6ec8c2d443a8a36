"""The chance that the receiver still lacks the message after each attempt."""

import math

from wpcn.model.lookup import value_at
from wpcn.model.sensor import Sensor
from wpcn.support.arrays import Array
from wpcn.support.jit import inlined


@inlined
def fill_failures(sensor: Sensor, code: Array, power: float, gains: Array, failures: Array) -> None:
    """Fill in, for each j, the chance that attempts 1 to j all fail.

    Args:
        sensor: The constants.
        code: The table of the logarithm of the block error against the SNR.
        power: That of the first attempt, in W.
        gains: One for all the attempts, or one for each.
        failures: Receives the chances.
    """
    power *= 1 + 1e-12  # or an SNR that is aimed at a code's step may round below it
    failed = 1.0
    for attempt in range(sensor.attempts):
        snr = power * gains[min(attempt, gains.size - 1)] * sensor.snr_per_watt
        failed *= min(math.exp(value_at(code, snr)), 1.0)
        failures[attempt] = failed
        power *= sensor.retry_boost
