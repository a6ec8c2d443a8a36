"""The best transmission at one charge and gain: the least of ε(γ) + h(what is left)."""

import functools
import math

import numpy as np

from wpcn.exact.optimal.value_function import change_over
from wpcn.model import piecewise
from wpcn.model.codes import Code
from wpcn.model.piecewise import COEFFICIENTS, EDGE, ORIGIN, SCALE
from wpcn.support.arrays import Array
from wpcn.support.jit import greatest, helper, least

SNR, ERROR, FALL_ABOVE, FALL_BELOW, CELL = range(5)
"""The columns of a ladder: an SNR, its ε, −ε′ on either side, and the code's cell above it."""

_LEAST_LOG_ERROR = -70.0
"""No SNR is bought beyond this error."""


@functools.lru_cache(maxsize=32)
def ladder_of(code: Code) -> Array:
    """Return rising SNRs so close that the sum has at most one minimum between neighbours."""
    table = code.table
    cells = np.flatnonzero((table[:-1, SCALE] > 0) & (table[:-1, COEFFICIENTS] > _LEAST_LOG_ERROR))
    low, high = table[cells, EDGE], table[cells + 1, EDGE]
    snrs, rows = np.linspace(low, high, 3, axis=1), table[cells]
    places = (snrs - rows[:, [ORIGIN]]) * rows[:, [SCALE]]
    logs = (
        places[..., None] ** np.arange(rows.shape[1] - COEFFICIENTS) * rows[:, None, COEFFICIENTS:]
    )
    errors = np.exp(logs.sum(axis=-1))
    falls = -errors * piecewise.slope_in(rows, snrs)
    columns = [np.append(each[:, :2], each[-1, 2]) for each in (snrs, errors, falls)]
    columns += [np.append(0.0, falls[:, 1:]), np.append(np.repeat(cells, 2), cells[-1])]
    return np.ascontiguousarray(np.transpose(columns))


@helper
def _log_error(code: Array, cell: int, snr: float) -> tuple[float, float]:
    """Return ln ε and its derivative."""
    place, value, slope = (snr - code[cell, ORIGIN]) * code[cell, SCALE], 0.0, 0.0
    for column in range(code.shape[1] - 1, COEFFICIENTS - 1, -1):
        slope, value = slope * place + value, value * place + code[cell, column]
    return value, slope * code[cell, SCALE]


@helper
def _excess(fall: float, price: float) -> float:
    """Return the log of the error that more energy removes, over what that energy is worth."""
    excess = math.log(greatest(fall, 1e-300) / greatest(price, 1e-300))
    return float(least(greatest(excess, -30.0), 30.0))


@helper
def best_transmission(
    expansion: Array,
    panel: int,
    step: float,
    usable: float,
    per_unit: float,
    ladder: Array,
    code: Array,
    rung: int,
) -> tuple[float, float, float, int]:
    """Return the least sum, its ε, what the amplifier draws for it, and its rung of the ladder.

    The charge takes `step` less that draw, which is at most `usable` and buys the SNR `per_unit`
    for each unit. The search starts at `rung`. The sum is infinite if no block can be decoded.
    """
    most = least(usable * per_unit, ladder[-1, SNR])
    if most <= ladder[0, SNR]:
        return math.inf, 1.0, 0.0, 0
    while ladder[rung, SNR] >= most:
        rung -= 1
    panel, free, _ = change_over(expansion, panel, step)
    panel, change, price = change_over(expansion, panel, step - ladder[rung, SNR] / per_unit)
    best, best_error, best_snr, best_rung = (
        ladder[rung, ERROR] + change,
        ladder[rung, ERROR],
        ladder[rung, SNR],
        rung,
    )

    # h falls with the charge. So no lower rung wins if its error alone loses, nor a higher one
    # if its payment alone does.
    while rung > 0 and ladder[rung, ERROR] + free < best:
        rung -= 1
    low, low_fall = ladder[rung, SNR], ladder[rung, FALL_ABOVE]
    panel, change, price = change_over(expansion, panel, step - low / per_unit)
    if ladder[rung, ERROR] + change < best:
        best, best_error, best_snr, best_rung = (
            ladder[rung, ERROR] + change,
            ladder[rung, ERROR],
            low,
            rung,
        )
    while low < most and change + ladder[-1, ERROR] < best:
        cell, high, low_price = int(ladder[rung, CELL]), ladder[rung + 1, SNR], price
        error, fall = ladder[rung + 1, ERROR], ladder[rung + 1, FALL_BELOW]
        if high > most:
            high = most
            log_error, slope = _log_error(code, cell, high)
            error = math.exp(log_error)
            fall = -error * slope
        panel, change, price = change_over(expansion, panel, step - high / per_unit)
        if error + change < best:
            best, best_error, best_snr, best_rung = error + change, error, high, rung
        if low_fall * per_unit > low_price and fall * per_unit < price:
            # The sum turns between the two. Find where, by the Illinois method.
            left, at_left = low, _excess(low_fall * per_unit, low_price)
            right, at_right = high, _excess(fall * per_unit, price)
            for _ in range(30):
                if not at_left * at_right < 0.0:
                    break
                snr = (left * at_right - right * at_left) / (at_right - at_left)
                log_error, slope = _log_error(code, cell, snr)
                error = math.exp(log_error)
                panel, inner, inner_price = change_over(expansion, panel, step - snr / per_unit)
                if error + inner < best:
                    best, best_error, best_snr, best_rung = error + inner, error, snr, rung
                excess = _excess(-error * slope * per_unit, inner_price)
                if abs(excess) < 1e-3:
                    break
                if (excess > 0.0) == (at_right > 0.0):
                    at_left *= 0.5
                else:
                    left, at_left = right, at_right
                right, at_right = snr, excess
        rung += 1
        low, low_fall = high, ladder[rung, FALL_ABOVE]
    return best, best_error, best_snr / per_unit, best_rung
