"""The optimal action at one charge and gain: the SNR γ that minimises ε(γ) + h(charge left)."""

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
"""The columns of an SNR grid: an SNR, its ε, −ε′ on either side, and the code's cell above it."""

_LEAST_LOG_ERROR = -70.0
"""The SNR grid ends where ln ε falls to this."""


@functools.lru_cache(maxsize=32)
def snr_grid_of(code: Code) -> Array:
    """Return rising SNRs so close that ε + h has at most one minimum between neighbours.

    Args:
        code: The channel code.
    """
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
def _log_benefit_ratio(fall: float, shadow_price: float) -> float:
    """Return the log ratio of the marginal error reduction to the shadow price of energy."""
    excess = math.log(greatest(fall, 1e-300) / greatest(shadow_price, 1e-300))
    return float(least(greatest(excess, -30.0), 30.0))


@helper
def best_transmission(
    expansion: Array,
    panel: int,
    step: float,
    usable: float,
    per_unit: float,
    snr_grid: Array,
    code: Array,
    index: int,
) -> tuple[float, float, float, int]:
    """Return the minimum of ε + Δh, and its ε, amplifier energy and index in the SNR grid.

    The minimum is infinite if no block can be decoded.

    Args:
        expansion: One node's part of `RelativeValueFunction.local_expansions`.
        panel: The index of the panel at which the search starts.
        step: The change of the charge before the amplifier's draw, in units of
            `Link.harvest_energy`.
        usable: The most that the amplifier may draw, in the same unit.
        per_unit: The linear SNR for one unit drawn, at this round's gain.
        snr_grid: The candidate SNRs, from `snr_grid_of`.
        code: The `piecewise` table of ln ε against the linear SNR.
        index: The index in `snr_grid` at which the search starts.
    """
    most = least(usable * per_unit, snr_grid[-1, SNR])
    if most <= snr_grid[0, SNR]:
        return math.inf, 1.0, 0.0, 0
    while snr_grid[index, SNR] >= most:
        index -= 1
    panel, free, _ = change_over(expansion, panel, step)
    panel, change, shadow_price = change_over(
        expansion, panel, step - snr_grid[index, SNR] / per_unit
    )
    best, best_error, best_snr, best_index = (
        snr_grid[index, ERROR] + change,
        snr_grid[index, ERROR],
        snr_grid[index, SNR],
        index,
    )

    # h falls with the charge. So lower SNRs are ruled out once ε alone exceeds the best sum,
    # and higher ones once Δh alone does.
    while index > 0 and snr_grid[index, ERROR] + free < best:
        index -= 1
    low, low_fall = snr_grid[index, SNR], snr_grid[index, FALL_ABOVE]
    panel, change, shadow_price = change_over(expansion, panel, step - low / per_unit)
    if snr_grid[index, ERROR] + change < best:
        best, best_error, best_snr, best_index = (
            snr_grid[index, ERROR] + change,
            snr_grid[index, ERROR],
            low,
            index,
        )
    while low < most and change + snr_grid[-1, ERROR] < best:
        cell, high, low_price = (int(snr_grid[index, CELL]), snr_grid[index + 1, SNR], shadow_price)
        error, fall = snr_grid[index + 1, ERROR], snr_grid[index + 1, FALL_BELOW]
        if high > most:
            high = most
            log_error, slope = _log_error(code, cell, high)
            error = math.exp(log_error)
            fall = -error * slope
        panel, change, shadow_price = change_over(expansion, panel, step - high / per_unit)
        if error + change < best:
            best, best_error, best_snr, best_index = error + change, error, high, index
        if low_fall * per_unit > low_price and fall * per_unit < shadow_price:
            # The sum has a minimum between the two. Find it by the Illinois method.
            left, at_left = low, _log_benefit_ratio(low_fall * per_unit, low_price)
            right, at_right = high, _log_benefit_ratio(fall * per_unit, shadow_price)
            for _ in range(30):
                if not at_left * at_right < 0.0:
                    break
                snr = (left * at_right - right * at_left) / (at_right - at_left)
                log_error, slope = _log_error(code, cell, snr)
                error = math.exp(log_error)
                panel, inner, inner_price = change_over(expansion, panel, step - snr / per_unit)
                if error + inner < best:
                    best, best_error, best_snr, best_index = error + inner, error, snr, index
                excess = _log_benefit_ratio(-error * slope * per_unit, inner_price)
                if abs(excess) < 1e-3:
                    break
                if (excess > 0.0) == (at_right > 0.0):
                    at_left *= 0.5
                else:
                    left, at_left = right, at_right
                right, at_right = snr, excess
        index += 1
        low, low_fall = high, snr_grid[index, FALL_ABOVE]
    return best, best_error, best_snr / per_unit, best_index
