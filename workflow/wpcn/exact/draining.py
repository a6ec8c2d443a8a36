"""The error of blocks sent with all the charge: HTT's (8), and FB-FTUT's outages."""

import functools
import math

import numpy as np

from wpcn.exact.quadrature import log_gain_grid, weighted_gains
from wpcn.model import blocklength, harvester
from wpcn.model.fading import Nakagami
from wpcn.model.link import Link
from wpcn.support.arrays import Array

_CERTAIN_LOSS = -8.5
"""Below this argument Q rounds to 1."""
_NO_LOSS = 38.0
"""Above this argument Q underflows."""


@functools.lru_cache(maxsize=256)
def _snr_levels(k: int, n: int) -> Array:
    """Return SNRs between which the block error is smooth."""
    levels = np.concatenate([np.arange(_CERTAIN_LOSS, 6, 1.25), np.arange(6, _NO_LOSS + 0.1, 1)])
    snrs: Array = blocklength.snr_at_margin(levels, k, n)
    return snrs


def drained_error(
    link: Link, charges: Array, order: int, least_gain: float = 0.0, below_snr: float = math.inf
) -> Array:
    """Return E[ε(γ)·1(g ≥ least_gain, γ < below_snr)] for each starting charge.

    γ = β·g·min(charge + harvest, λ) is the SNR that the whole battery reaches. The
    integral is split at the kinks of γ(g) and wherever γ crosses one of `_snr_levels`.
    """
    fading, sensitivity, capacity = Nakagami(link.m), link.sensitivity_gain, link.saturation_gain
    snrs = _snr_levels(link.k, link.n)
    if below_snr < snrs[-1]:
        snrs = np.append(snrs[snrs < below_snr], below_snr)
    charges = charges[:, None]
    crossings = harvester.least_gain(charges, snrs / link.snr_scale, sensitivity, capacity)
    crossings = np.maximum(crossings, least_gain)
    low, high = crossings[:, :1], crossings[:, -1:]

    grid = np.exp(log_gain_grid(fading, 1e-280))
    fixed = np.append(grid[(grid > low.min()) & (grid < high.max())], sensitivity)
    cuts = np.hstack([crossings, capacity - charges, np.tile(fixed, (len(charges), 1))])
    cuts = np.log(np.sort(np.minimum(np.clip(cuts, low, high), grid[-1]), axis=1))
    rows, pieces = np.nonzero(np.diff(cuts, axis=1) > 0)
    gains, weights = weighted_gains(fading, cuts[rows, pieces], cuts[rows, pieces + 1], order)

    stored = np.minimum(charges[rows] + harvester.harvest(gains, sensitivity), capacity)
    errors = blocklength.block_error(link.snr_scale * gains * stored, link.k, link.n)
    partly_lost = np.bincount(rows, (weights * errors).sum(axis=1), minlength=len(charges))
    total: Array = fading.moment(0, least_gain, low[:, 0]) + partly_lost
    return total
