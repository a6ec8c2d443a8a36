"""How long the channel stays constant (Section II)."""

import math

from wpcn.support.arrays import Numbers
from wpcn.support.numeric import elementwise

SPEED_OF_LIGHT = 299_792_458.0


@elementwise
def coherence_time(speed: Numbers, carrier: Numbers) -> Numbers:
    """Return T_h = c/(f·v_d), in s, for a speed in m/s and a carrier in Hz.

    >>> round(coherence_time(3 / 3.6, 2e9), 3)
    0.18
    """
    try:
        return SPEED_OF_LIGHT / (carrier * speed)
    except ZeroDivisionError:  # at rest, as arrays give it
        return math.inf
