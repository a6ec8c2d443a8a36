"""Finite-blocklength coding: the normal approximation (7) and the SNR that it requires."""

import inspect
import math

import numpy as np
from scipy import special

from wpcn.support.arrays import Numbers
from wpcn.support.errors import WpcnError
from wpcn.support.numeric import elementwise, one_by_one

MIN_ACCURATE_LENGTH = 100
"""The paper trusts (7) from this blocklength on."""

_MAX_ITERATIONS = 200


@elementwise
def q_inverse(probability: Numbers) -> Numbers:
    """Return Q⁻¹."""
    return -special.ndtri(probability)


@elementwise
def shannon_snr(k: Numbers, n: Numbers) -> Numbers:
    """Return 2^r − 1, the SNR that suffices at infinite blocklength."""
    return np.expm1(math.log(2) * k / n)


@elementwise
def root_dispersion(nats: Numbers) -> Numbers:
    """Return M (eq. 20) at the capacity ln(1 + γ) = `nats`."""
    return np.sqrt(-np.expm1(-2 * nats))


_root_dispersion = inspect.unwrap(root_dispersion)  # for loops, which have converted already


@elementwise
def margin(snr: Numbers, k: Numbers, n: Numbers) -> Numbers:
    """Return the argument of Q in (7). It rises with the SNR, from −∞ at 0."""
    nats = np.log1p(snr)
    with np.errstate(divide="ignore"):
        return np.sqrt(n) * (nats - math.log(2) * k / n) / root_dispersion(nats)


@elementwise
def block_error(snr: Numbers, k: Numbers, n: Numbers) -> Numbers:
    """Return the error probability of `k` bits in `n` channel uses at a linear `snr` (eq. 7).

    >>> round(float(block_error(1.0, 100, 100)), 12)
    0.5
    """
    return special.ndtr(-margin(snr, k, n))


@elementwise
def snr_at_margin(level: Numbers, k: Numbers, n: Numbers) -> Numbers:
    """Invert `margin`, for levels of either sign, to machine precision.

    In y = ln(1 + γ), the function y − r·ln 2 − level·M(y)/√n is convex for a positive
    level and concave for a negative one. Newton's method is monotone from the right of
    the root in the first case and from its left in the second, so it starts there.
    """
    rate, slope = math.log(2) * k / n, level / np.sqrt(n)
    left = (2 * rate / (np.sqrt(2 * slope**2 + 4 * rate) + math.sqrt(2) * np.abs(slope))) ** 2
    nats, missing = np.where(slope >= 0, rate + slope, left), np.isnan(rate + slope)
    for _ in range(_MAX_ITERATIONS):
        root = _root_dispersion(nats)
        step = (nats - rate - slope * root) / (1 - slope * np.exp(-2 * nats) / root)
        nats = nats - step
        # The error left is this step, squared. A NaN that was given is passed on.
        if np.all((np.abs(step) <= 1e-10 * nats) | missing):
            return np.expm1(nats)
    raise WpcnError(f"the required SNR did not converge for k={k}, n={n}")


@elementwise
def required_snr(target_error: Numbers, k: Numbers, n: Numbers) -> Numbers:
    """Return γ̂, the root of (18), to machine precision.

    It is the linear SNR at which `k` bits in `n` channel uses are lost with probability
    `target_error`.

    >>> round(float(block_error(required_snr(1e-6, 312, 200), 312, 200)), 15)
    1e-06
    """
    return snr_at_margin(q_inverse(target_error), k, n)


@one_by_one
def algorithm1(target_error: float, k: int, n: int, tolerance: float = 1e-3) -> tuple[float, int]:
    """Run Algorithm 1 from γ⁽⁰⁾ = ∞. Return γ̂ and how often it evaluated (19).

    γ̂ is the linear SNR at which `k` bits in `n` channel uses are lost with probability
    `target_error`. `tolerance` is γ_Δ, a linear SNR.

    >>> algorithm1(1e-6, 312, 200)[1]
    3
    """
    slope, snr = q_inverse(target_error) / math.sqrt(n), math.inf
    for iteration in range(1, _MAX_ITERATIONS + 1):
        nats = math.log(2) * k / n + slope * _root_dispersion(math.log1p(snr))
        previous, snr = snr, math.expm1(nats)
        if abs(snr - previous) <= tolerance:
            return snr, iteration
    raise WpcnError(f"Algorithm 1 did not reach {tolerance:g} in {_MAX_ITERATIONS} iterations")


@one_by_one
def bisection_iterations(interval: float, tolerance: float) -> int:
    """Return the halvings that bisection needs, ⌈log₂(I_γ/γ_Δ) − 1⌉ (Section V-B).

    `interval` is I_γ and `tolerance` is γ_Δ, both linear SNRs.
    """
    return max(0, math.ceil(math.log2(interval / tolerance) - 1))


@elementwise
def snr_ratio(target_error: Numbers, rate: Numbers, n: Numbers) -> Numbers:
    """Return δ = γ̂/(2^r − 1) (eq. 26).

    γ̂ meets `target_error` in `n` channel uses, at r = `rate` bits in each.
    """
    return required_snr(target_error, rate * n, n) / shannon_snr(rate, 1)


@elementwise
def snr_ratio_limit(target_error: Numbers, n: Numbers) -> Numbers:
    """Return δ's limit at high rates (eq. 27), which is its lower bound.

    The block has `n` channel uses, and is lost with probability `target_error`.
    """
    return np.exp(q_inverse(target_error) / np.sqrt(n))
