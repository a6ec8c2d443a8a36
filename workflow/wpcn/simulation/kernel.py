"""The compiled simulator: a block of independent batteries, one in each SIMD lane.

Every inner loop runs over the lanes, without branches, so that the compiler vectorises it
for whatever processor it finds. All arithmetic is IEEE, so each gives the same bits.
"""

from typing import NamedTuple

import numpy as np

from wpcn.simulation.channel import Channel, draw_gains
from wpcn.simulation.draws import BLOCK as BLOCK
from wpcn.simulation.draws import DRAWS, STEPS, Cubics, Words, draw
from wpcn.simulation.draws import locate as locate
from wpcn.simulation.draws import look_up as look_up
from wpcn.simulation.draws import next_word as next_word
from wpcn.simulation.harvest import HarvestScaling, look_up_harvest
from wpcn.simulation.sampler import Table
from wpcn.support.arrays import Array
from wpcn.support.jit import greatest, helper, inlined, kernel, least
from wpcn.support.renamed import renamed
from wpcn.support.vectors import on_stack

ROWS = 4
CHARGE, OUTAGES, LOSSES, SPENT = range(ROWS)
"""Rows of a block's state. LOSSES counts the outages whose block is lost, and SPENT is what the
amplifier draws."""

_STATE, _WORDS, _GAINS = ROWS * BLOCK, 2 * BLOCK, 3 * DRAWS


class LaneParameters(NamedTuple):
    """A `Chain`'s numbers, for the simulator's kernels. Energies are in `Link.harvest_energy`.

    Attributes:
        retained: The fraction of the charge that survives a round's self-discharge.
        idle: The sleep energy of a round.
        capacity: The battery's capacity λ.
        target_energy: What the amplifier draws for the target SNR at gain 1. It is infinite for
            a source that spends everything.
        circuit: What the circuit draws in a round that transmits.
        peak: The most that the amplifier can draw in a round.
    """

    retained: float
    idle: float
    capacity: float
    target_energy: float
    circuit: float
    peak: float


@helper
def _ideal_device(capacity: float, target_energy: float) -> LaneParameters:
    return LaneParameters(
        retained=1.0,
        idle=0.0,
        capacity=capacity,
        target_energy=target_energy,
        circuit=0.0,
        peak=np.inf,
    )


@inlined
def play_round(
    state: Array,
    lane: int,
    harvested: float,
    gain: float,
    device: LaneParameters,
    transmits_when_short: bool,
) -> tuple[float, bool]:
    """Play one round in one lane. Return what the amplifier drew, and if it fell short.

    Args:
        state: `ROWS` rows of `BLOCK` lanes, flattened, which are updated. Its energies are in units
            of `Link.harvest_energy`.
        lane: The lane's index, below `BLOCK`.
        harvested: This round's harvest, in units of `Link.harvest_energy`.
        gain: The uplink's power gain, linear.
        device: The battery's and the radio's parameters.
        transmits_when_short: Whether the source transmits when the target SNR is out of reach.
    """
    retained, idle, capacity = device.retained, device.idle, device.capacity
    cost, circuit, peak = device.target_energy, device.circuit, device.peak
    stored = least(
        greatest(state[CHARGE * BLOCK + lane] * retained + (harvested - idle), 0.0), capacity
    )
    usable, target_energy = least(stored - circuit, peak), cost / gain
    short = usable < target_energy
    drawn = (greatest(usable, 0.0) if transmits_when_short else 0.0) if short else target_energy
    sends = drawn > 0.0 if transmits_when_short else not short
    left = stored - (drawn + circuit) if sends else stored
    state[CHARGE * BLOCK + lane] = (
        least(left, np.inf if cost < np.inf else 0.0) if transmits_when_short else left
    )
    state[SPENT * BLOCK + lane] += drawn
    return drawn, short


@helper
def harvest_at(scaling: HarvestScaling, gain: float, output: float) -> float:
    """Return the harvest of one round, in `Link.harvest_energy`.

    Args:
        scaling: The gain's linear scaling, from `harvest_table`.
        gain: The downlink's power gain, linear.
        output: The gain again for a linear harvester, or else the value of its cubics.
    """
    return least(scaling[1] * output, scaling[2]) if gain >= scaling[0] else 0.0


@helper
def count(state: Array, row: int, lane: int, happened: bool) -> None:
    """Add an event to a lane's row.

    Args:
        state: `ROWS` rows of `BLOCK` lanes, flattened, which are updated. Its energies are in units
            of `Link.harvest_energy`.
        row: OUTAGES or LOSSES.
        lane: The lane's index, below `BLOCK`.
        happened: Whether the event occurred.
    """
    state[row * BLOCK + lane] += 1.0 if happened else 0.0


@inlined
def _rounds(
    state: Array,
    steps: int,
    scaling: HarvestScaling,
    gain: Table,
    output: Table,
    uplink: Table,
    device: LaneParameters,
    decoding: tuple[Table, float, bool],
) -> None:
    """Play the rounds that were drawn, in every lane."""
    threshold, snr_scale, transmits_when_short = decoding
    has_target = device.target_energy < np.inf
    for step in range(steps):
        if transmits_when_short:
            for lane in range(BLOCK):
                at = step * BLOCK + lane
                harvested = harvest_at(scaling, gain[at], output[at])
                drawn, short = play_round(state, lane, harvested, uplink[at], device, True)
                lost = snr_scale * uplink[at] * drawn < threshold[at]
                count(state, OUTAGES, lane, short & (has_target | (drawn == 0.0)))
                count(state, LOSSES, lane, short & lost)
        else:
            for lane in range(BLOCK):
                at = step * BLOCK + lane
                harvested = harvest_at(scaling, gain[at], output[at])
                short = play_round(state, lane, harvested, uplink[at], device, False)[1]
                count(state, OUTAGES, lane, short)


@kernel
def play(
    state: Array,
    streams: Words,
    rounds: int,
    episodes: int,
    restart: float,
    trace: Array,
    memory: Array,
    channel: Channel,
    reciprocal: bool,
    thresholds: Cubics,
    scaling: HarvestScaling,
    cubics: Cubics,
    device: LaneParameters,
    snr_scale: float,
    transmits_when_short: bool,
) -> None:
    """Play `episodes` times `rounds` rounds in every lane, and add up what happens.

    A source with an infinite target energy stores nothing, and its outage is a silent round.

    Args:
        state: `ROWS` rows of `BLOCK` lanes, flattened, which are updated. Its energies are in units
            of `Link.harvest_energy`.
        streams: The state of each lane's random generator: `BLOCK` first words, then `BLOCK` second
            words.
        rounds: The number of rounds in an episode.
        episodes: The number of episodes.
        restart: The charge that each episode starts from, in units of `Link.harvest_energy`. If it
            is negative, the charge carries over.
        trace: Receives the final charges of the first episodes, a row for each.
        memory: The taps of a correlated channel, from `first_memory`. They are updated.
        channel: The result of `channel_of`.
        reciprocal: Whether the uplink has the downlink's gain.
        thresholds: The `code_table` of the SNR that a block needs.
        scaling: The gain's linear scaling, from `harvest_table`.
        cubics: The harvest's cubics, from `harvest_table`. They are empty for a linear harvester.
        device: The battery's and the radio's parameters.
        snr_scale: β over `median_snr`: the SNR at gain 1 for one unit of amplifier energy, in the
            unit of `thresholds`.
        transmits_when_short: Whether the source transmits when the target SNR is out of reach.
    """
    # The loops work on copies, which are aligned and need no checks for overlap.
    rows, words = state, streams
    state, streams = on_stack(_STATE, np.float64), on_stack(_WORDS, np.uint64)
    for index in range(_STATE):
        state[index] = rows[index]
    for index in range(_WORDS):
        streams[index] = words[index]
    scratch = on_stack(DRAWS, np.uint32)
    gain, threshold = on_stack(_GAINS, np.float32), on_stack(DRAWS, np.float32)
    uplink = gain if reciprocal else on_stack(_GAINS, np.float32)
    curve, output = scaling, gain
    ideal = reciprocal & (cubics.size == 0) & (scaling[1] == 1.0) & (scaling[2] == np.inf)
    ideal &= (device.retained == 1.0) & (device.idle == 0.0)
    ideal &= (device.circuit == 0.0) & (device.peak == np.inf)
    if cubics.size:
        scaling, output = (scaling[0], 1.0, np.inf), on_stack(DRAWS, np.float32)
    for episode in range(episodes):
        if restart >= 0:
            for lane in range(BLOCK):
                state[CHARGE * BLOCK + lane] = restart
        for done in range(0, rounds, STEPS):
            steps = least(STEPS, rounds - done)
            for way in range(1 if reciprocal else 2):  # one call, so that it is compiled once
                taps = memory[2 * BLOCK * way :]
                draw_gains(channel, taps, streams, steps, scratch, uplink if way else gain)
            if cubics.size:
                look_up_harvest(curve, cubics, gain, steps * BLOCK, scratch, output)
            if transmits_when_short:
                draw(thresholds, streams, steps, scratch, threshold)
            decoding = threshold, snr_scale, transmits_when_short
            if ideal:  # with constants, the compiler drops the arithmetic of a real device
                constants = _ideal_device(device.capacity, device.target_energy)
                _rounds(
                    state, steps, (scaling[0], 1.0, np.inf), gain, gain, gain, constants, decoding
                )
            else:
                _rounds(state, steps, scaling, gain, output, uplink, device, decoding)
        if episode < trace.shape[0]:
            for lane in range(BLOCK):
                trace[episode, lane] = state[CHARGE * BLOCK + lane]
    for index in range(_STATE):
        rows[index] = state[index]
    for index in range(_WORDS):
        words[index] = streams[index]


@renamed(drains="transmits_when_short")
def advance(
    state: Array,
    streams: Words,
    rounds: int,
    episodes: int,
    restart: float,
    trace: Array,
    gains: Cubics,
    thresholds: Cubics,
    chain: tuple[float, float, float],
    snr_scale: float,
    transmits_when_short: bool,
) -> None:
    """Simulate the paper's ideal device (eq. 17) in `BLOCK` independent lanes, in place.

    Args:
        state: `ROWS` rows of `BLOCK` lanes, flattened, which are updated. Its energies are in units
            of `Link.harvest_energy`.
        streams: The state of each lane's random generator: `BLOCK` first words, then `BLOCK` second
            words.
        rounds: The number of rounds in an episode.
        episodes: The number of episodes.
        restart: The charge that each episode starts from, in units of `Link.harvest_energy`. If it
            is negative, the charge carries over.
        trace: Receives the final charges of the first episodes, a row for each.
        gains: The `gain_table` of the fading.
        thresholds: The `code_table` of the SNR that a block needs.
        chain: (ϖ*, λ, ρ): the sensitivity as a gain, then the capacity and the target energy at
            gain 1, in units of `Link.harvest_energy`.
        snr_scale: β over `median_snr`: the SNR at gain 1 for one unit of amplifier energy, in the
            unit of `thresholds`.
        transmits_when_short: Whether the source transmits when the target SNR is out of reach.
    """
    sensitivity, capacity, cost = chain
    run = state, streams, rounds, episodes, restart, trace, np.empty(0)
    draws = (gains, gains, 0.0, 0.0, 0.0, 0), True, thresholds
    harvest = (sensitivity, 1.0, np.inf), gains[:0]
    play(
        *run,
        *draws,
        *harvest,
        _ideal_device(capacity, cost),
        snr_scale,
        transmits_when_short,
    )
