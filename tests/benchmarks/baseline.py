"""The paper's method as a competent user would write it: one battery, one round at a time."""

import math

import numba
import numpy as np

from wpcn.model.protocols import PROTOCOLS, Chain


@numba.njit
def block_error(snr, k, n):
    if snr == 0:
        return 1.0
    dispersion = 1 - 1 / (1 + snr) ** 2
    margin = (math.log1p(snr) - k / n * math.log(2)) * math.sqrt(n / dispersion)
    return 0.5 * math.erfc(margin / math.sqrt(2))


@numba.njit
def fb_ftt(generator, rounds, m, sensitivity, capacity, cost, snr_scale, k, n):
    charge, outages, spent = 0.0, 0, 0.0
    for _ in range(rounds):
        gain = generator.gamma(m, 1 / m)
        if gain >= sensitivity:
            charge = min(charge + gain, capacity)
        target_energy = cost / gain
        if charge >= target_energy:
            charge -= target_energy
            spent += target_energy
        else:
            outages += 1
    return outages / rounds, 0.0, spent / rounds


@numba.njit
def fb_ftut(generator, rounds, m, sensitivity, capacity, cost, snr_scale, k, n):
    charge, outages, lost, spent = 0.0, 0, 0.0, 0.0
    for _ in range(rounds):
        gain = generator.gamma(m, 1 / m)
        if gain >= sensitivity:
            charge = min(charge + gain, capacity)
        target_energy = cost / gain
        if charge < target_energy:
            outages += 1
            lost += block_error(snr_scale * gain * charge, k, n)
            target_energy = charge
        charge -= target_energy
        spent += target_energy
    return outages / rounds, lost / rounds, spent / rounds


@numba.njit
def htt(generator, rounds, m, sensitivity, capacity, cost, snr_scale, k, n):
    outages, lost, spent = 0, 0.0, 0.0
    for _ in range(rounds):
        gain = generator.gamma(m, 1 / m)
        charge = min(gain, capacity) if gain >= sensitivity else 0.0
        outages += charge == 0
        lost += block_error(snr_scale * gain * charge, k, n)
        spent += charge
    return outages / rounds, lost / rounds, spent / rounds


def baseline(link, protocol="fb-ftt", rounds=50_000_000, seed=1):
    """Return the outage, the error of drained blocks, and the mean energy in harvests."""
    chain = Chain.of(link, PROTOCOLS[protocol])
    loop = {"htt": htt, "fb-ftt": fb_ftt, "fb-ftut": fb_ftut}[protocol]
    model = link.m, chain.sensitivity, chain.capacity, chain.cost, link.snr_scale, link.k, link.n
    return loop(np.random.default_rng(seed), rounds, *model)
