"""A real device as a competent user would simulate it: in SI units, one round at a time."""

import math

import numba
import numpy as np

from wpcn.model.protocols import PROTOCOLS, aimed_snr

from baseline import block_error


@numba.njit
def dc_output(power, inputs, levels, efficiencies):
    if power < inputs[0]:
        return 0.0
    if power >= inputs[-1]:
        return inputs[-1] * efficiencies[-1]
    row = np.searchsorted(inputs, power, side="right") - 1
    share = (math.log(power) - levels[row]) / (levels[row + 1] - levels[row])
    return power * (efficiencies[row] + share * (efficiencies[row + 1] - efficiencies[row]))


@numba.njit
def play(generator, rounds, channel, harvester, store, radio, policy):
    m, received, noise = channel
    inputs, levels, efficiencies, saturation, charging_time = harvester
    capacity, kept, idle_energy = store
    k, n, block_time, amplifier, circuit, peak = radio
    snr, sent_error, accumulates, transmits_when_short = policy
    charge, outages, lost, radiated = 0.0, 0, 0.0, 0.0
    for _ in range(rounds):
        gain = generator.gamma(m, 1 / m)
        output = min(dc_output(received * gain, inputs, levels, efficiencies), saturation)
        charge = min(max(charge * kept - idle_energy + charging_time * output, 0.0), capacity)
        most = min((charge / block_time - circuit) * amplifier, peak)
        power = snr * noise / gain
        if accumulates and power <= most:
            lost += sent_error
        else:
            power = max(most, 0.0) if transmits_when_short else 0.0
            outages += accumulates or power == 0
            lost += block_error(power * gain / noise, k, n)
        if power > 0:
            charge -= block_time * (power / amplifier + circuit)
            radiated += power
        if not accumulates:
            charge = 0.0
    return lost / rounds, outages / rounds, radiated / rounds


def device_baseline(link, protocol="fb-ftt", rounds=50_000_000, seed=1):
    """Return the error, the outage and the mean power of a link whose harvester is a curve."""
    policy, curve, use = PROTOCOLS[protocol], link.harvester_curve, link.channel_use_time
    inputs, efficiencies = np.array(curve.inputs), np.array(curve.efficiencies)
    kept = math.exp(-link.round_time / link.self_discharge_time)
    amplifier = link.amplifier_efficiency, link.circuit_power, link.peak_power
    return play(
        np.random.default_rng(seed),
        rounds,
        (link.m, link.received_power, link.path_loss * link.noise_power),
        (inputs, np.log(inputs), efficiencies, link.saturation_power, link.v * use),
        (link.battery, kept, link.idle_power * link.round_time),
        (link.k, link.n, link.n * use, *amplifier),
        (
            aimed_snr(link, policy),
            policy.sent_error(link),
            policy.accumulates,
            policy.transmits_when_short,
        ),
    )
