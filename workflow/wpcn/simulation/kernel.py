"""The compiled simulator: a block of independent batteries, one in each vector lane.

Every inner loop runs over the lanes, without branches, so that the compiler vectorises it
for whatever processor it finds. All arithmetic is IEEE, so each gives the same bits.
"""

from typing import TypeAlias

import numpy as np

from wpcn.simulation.channel import Channel, draw_gains
from wpcn.simulation.draws import BLOCK as BLOCK
from wpcn.simulation.draws import DRAWS, STEPS, Cubics, Words, draw
from wpcn.simulation.draws import locate as locate
from wpcn.simulation.draws import look_up as look_up
from wpcn.simulation.draws import next_word as next_word
from wpcn.simulation.income import Line, look_up_income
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

Device: TypeAlias = tuple[float, float, float, float, float, float]
"""Of a `Chain`: 1 − leak, and its idle, capacity, price, circuit and peak."""


@inlined
def _play(
    state: Array, lane: int, income: float, gain: float, device: Device, transmits_when_short: bool
) -> tuple[float, bool]:
    """Play one round in one lane. Return what the amplifier drew, and if it fell short."""
    retained, idle, capacity, cost, circuit, peak = device
    stored = least(
        greatest(state[CHARGE * BLOCK + lane] * retained + (income - idle), 0.0), capacity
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
def income_at(line: Line, gain: float, output: float) -> float:
    """Return the harvest, given the gain and what its line scales."""
    return least(line[1] * output, line[2]) if gain >= line[0] else 0.0


@helper
def count(state: Array, row: int, lane: int, happened: bool) -> None:
    """Add an event to a lane's row."""
    state[row * BLOCK + lane] += 1.0 if happened else 0.0


@inlined
def _rounds(
    state: Array,
    steps: int,
    line: Line,
    gain: Table,
    output: Table,
    uplink: Table,
    device: Device,
    decoding: tuple[Table, float, bool],
) -> None:
    """Play the rounds that were drawn, in every lane."""
    (threshold, snr_scale, transmits_when_short), aims = decoding, device[3] < np.inf
    for step in range(steps):
        if transmits_when_short:
            for lane in range(BLOCK):
                at = step * BLOCK + lane
                income = income_at(line, gain[at], output[at])
                drawn, short = _play(state, lane, income, uplink[at], device, True)
                lost = snr_scale * uplink[at] * drawn < threshold[at]
                count(state, OUTAGES, lane, short & (aims | (drawn == 0.0)))
                count(state, LOSSES, lane, short & lost)
        else:
            for lane in range(BLOCK):
                at = step * BLOCK + lane
                income = income_at(line, gain[at], output[at])
                short = _play(state, lane, income, uplink[at], device, False)[1]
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
    line: Line,
    cubics: Cubics,
    device: Device,
    snr_scale: float,
    transmits_when_short: bool,
) -> None:
    """Play `episodes` times `rounds` rounds in every lane, and add up what happens.

    Each episode starts from the charge `restart`, unless that is negative, and its last
    charges go to a row of `trace`, if there is one. `memory` holds the channel's taps,
    and `line` and `cubics` give the harvest. A source with an infinite price keeps nothing, and
    its outage is a silent round. `snr_scale` is β in the units of `thresholds`.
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
    curve, output = line, gain
    ideal = reciprocal & (cubics.size == 0) & (line[1] == 1.0) & (line[2] == np.inf)
    ideal &= (device[0] == 1.0) & (device[1] == 0.0) & (device[4] == 0.0) & (device[5] == np.inf)
    if cubics.size:
        line, output = (line[0], 1.0, np.inf), on_stack(DRAWS, np.float32)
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
                look_up_income(curve, cubics, gain, steps * BLOCK, scratch, output)
            if transmits_when_short:
                draw(thresholds, streams, steps, scratch, threshold)
            decoding = threshold, snr_scale, transmits_when_short
            if ideal:  # the same rounds, less the arithmetic that these constants make idle
                radio = 1.0, 0.0, device[2], device[3], 0.0, np.inf
                _rounds(state, steps, (line[0], 1.0, np.inf), gain, gain, gain, radio, decoding)
            else:
                _rounds(state, steps, line, gain, output, uplink, device, decoding)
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
    """`play` the paper's ideal device (eq. 17), whose `chain` is (ϖ*, λ, ρ)."""
    sensitivity, capacity, cost = chain
    run = state, streams, rounds, episodes, restart, trace, np.empty(0)
    draws = (gains, gains, 0.0, 0.0, 0.0, 0), True, thresholds
    harvest = (sensitivity, 1.0, np.inf), gains[:0]
    play(
        *run,
        *draws,
        *harvest,
        (1.0, 0.0, capacity, cost, 0.0, np.inf),
        snr_scale,
        transmits_when_short,
    )
