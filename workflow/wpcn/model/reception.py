"""The chance that the receiver still lacks the message after each attempt."""

import math

from wpcn.model.lookup import value_at
from wpcn.model.sensor import CHASE, INCREMENTAL, Sensor
from wpcn.support.arrays import Array
from wpcn.support.jit import helper


@helper
def fill_failures(sensor: Sensor, code: Array, power: float, gains: Array, failures: Array) -> None:
    """Fill in, for each j, the chance that attempts 1 to j all fail.

    Without combining, each attempt fails by itself. Chase combining adds up their SNRs.
    Incremental redundancy adds up their capacities and dispersions, as one longer block.

    Args:
        sensor: The constants.
        code: The table of the logarithm of the block error against the SNR.
        power: That of the first attempt, in W. At 0, `failures` stays as it is.
        gains: One for all the attempts, or one for each. With none, it stays too.
        failures: Receives the chances.
    """
    power *= 1 + 1e-12  # or an SNR that is aimed at a code's step may round below it
    failed, error, decoded_at, capacity, dispersion = 1.0, 1.0, 0.0, 0.0, 0.0
    for attempt in range(sensor.attempts if gains.size and power > 0.0 else 0):
        snr = power * gains[min(attempt, gains.size - 1)] * sensor.snr_per_watt
        if sensor.combining == INCREMENTAL:
            nats = math.log1p(snr / sensor.coding_gap)
            capacity += sensor.blocklength * nats
            dispersion -= sensor.blocklength * math.expm1(-2 * nats)
            error = math.erfc((capacity - sensor.message_nats) / math.sqrt(2 * dispersion)) / 2
        else:
            snr += decoded_at if sensor.combining == CHASE else 0.0
            if snr != decoded_at:
                error, decoded_at = min(math.exp(value_at(code, snr)), 1.0), snr
        failed = min(failed, error) if sensor.combining else failed * error
        failures[attempt] = failed
        power *= sensor.retry_boost
