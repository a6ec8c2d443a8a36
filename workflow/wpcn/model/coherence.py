"""How long the channel stays constant (Section II)."""

import math

from wpcn.support.arrays import Numbers
from wpcn.support.numeric import elementwise

SPEED_OF_LIGHT = 299_792_458.0


@elementwise
def coherence_time(speed: Numbers, carrier: Numbers) -> Numbers:
    """Return T_h = c/(f·v_d), in s, for a `speed` in m/s and a `carrier` in Hz.

    >>> round(coherence_time(3 / 3.6, 2e9), 3)
    0.18
    """
    try:
        return SPEED_OF_LIGHT / (carrier * speed)
    except ZeroDivisionError:  # at rest, as arrays give it
        return math.inf


def round_correlation(speed: float, carrier: float, period: float) -> float:
    """Return J₀(2π·f_m·T), a tap's correlation over a period in s (Clarke's model).

    The greatest Doppler shift f_m is 1/T_h.

    >>> round(round_correlation(3 / 3.6, 2e9, 0.01), 2)
    0.97
    """
    from scipy import special

    phase = 2 * math.pi * speed * carrier / SPEED_OF_LIGHT * period
    return float(special.j0(phase)) if math.isfinite(phase) else 0.0
