"""Playing a policy table: its kernel, and what a run needs to know of it."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wpcn.model.link import Link
from wpcn.model.policy_table import Cells, PolicyTable
from wpcn.model.protocols import Chain
from wpcn.model.protocols.base import Protocol, Rule
from wpcn.simulation.channel import Channel, draw_gains
from wpcn.simulation.draws import BLOCK, DRAWS, STEPS, Cubics, Words, draw
from wpcn.simulation.harvest import HarvestScaling, look_up_harvest
from wpcn.simulation.kernel import CHARGE, LOSSES, OUTAGES, SPENT, LaneParameters, count, harvest_at
from wpcn.support.arrays import Array
from wpcn.support.jit import greatest, helper, kernel, least


@dataclass(frozen=True)
class Tabled(Protocol):
    """A table, as a protocol whose every block is decoded or lost by a draw."""

    cells: Cells

    @classmethod
    def of(cls, table: PolicyTable, link: Link) -> "Tabled":
        """Prepare a table for a link."""
        return cls("table", True, True, False, table.cells(link))

    def rule(self, link: Link) -> Rule:
        """Return its highest aim. Only the blocks that are lost at any SNR are not drawn."""
        snr = float(self.cells.aims.max()) * link.amplifier_efficiency * link.snr_scale
        return Rule(snr, link.channel_code.floor, transmits_when_short=True, accumulates=True)

    @property
    def costliest(self) -> float:
        """The most that the amplifier ever draws."""
        return float((self.cells.aims / np.maximum(self.cells.gains, 1e-300)).max())

    def settled_charge(self, chain: Chain) -> float:
        """Return a charge below which the battery grows in the mean, and above which it falls."""
        if self.cells.surplus(chain, chain.capacity) > 0:
            return chain.capacity
        low, high = 0.0, math.log1p(min(chain.capacity, 1e15))
        for _ in range(20):
            middle = (low + high) / 2
            grows = self.cells.surplus(chain, math.expm1(middle)) > 0
            low, high = (middle, high) if grows else (low, middle)
        return math.expm1(low)


@helper
def _search(
    edges: Array, values: Array, places: NDArray[np.uint64], lasts: NDArray[np.uint64], span: int
) -> None:
    """Move each lane's place up to the last edge that its value reaches, all lanes in step."""
    stride = 1
    while 2 * stride < span:
        stride *= 2
    while stride:
        for lane in range(BLOCK):
            trial = least(places[lane] + np.uint64(stride), lasts[lane])
            places[lane] += (trial - places[lane]) * np.uint64(edges[trial] <= values[lane])
        stride //= 2


@kernel
def play_table(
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
    line: HarvestScaling,
    cubics: Cubics,
    device: LaneParameters,
    snr_scale: float,
    charges: Array,
    starts: NDArray[np.int64],
    gains: Array,
    aims: Array,
    leasts: Array,
) -> None:
    """Do as `play` does, for the table whose `Cells` come last. An outage is a silent round."""
    retained, idle, capacity, _, circuit, peak = device
    scratch = np.empty(DRAWS, np.uint32)
    gain, threshold = np.empty(3 * DRAWS, np.float32), np.empty(DRAWS, np.float32)
    uplink = gain if reciprocal else np.empty(3 * DRAWS, np.float32)
    stored, seen = np.empty(BLOCK), np.empty(BLOCK)
    places, lasts = np.empty(BLOCK, np.uint64), np.empty(BLOCK, np.uint64)
    curve, output, widest = line, gain, 0
    for band in range(charges.size):
        widest = greatest(widest, starts[band + 1] - starts[band])
    if cubics.size:
        line, output = (line[0], 1.0, np.inf), np.empty(DRAWS, np.float32)
    for episode in range(episodes):
        if restart >= 0:
            for lane in range(BLOCK):
                state[CHARGE * BLOCK + lane] = restart
        for done in range(0, rounds, STEPS):
            steps = least(STEPS, rounds - done)
            draw_gains(channel, memory, streams, steps, scratch, gain)
            if not reciprocal:
                draw_gains(channel, memory[2 * BLOCK :], streams, steps, scratch, uplink)
            if cubics.size:
                look_up_harvest(curve, cubics, gain, steps * BLOCK, scratch, output)
            draw(thresholds, streams, steps, scratch, threshold)
            for step in range(steps):
                for lane in range(BLOCK):
                    at = step * BLOCK + lane
                    rise = harvest_at(line, gain[at], output[at]) - idle
                    held = state[CHARGE * BLOCK + lane] * retained + rise
                    stored[lane] = least(greatest(held, 0.0), capacity)
                    seen[lane] = greatest(np.float64(uplink[at]), 1e-300)
                    places[lane], lasts[lane] = 0, charges.size - 1
                _search(charges, stored, places, lasts, charges.size)
                for lane in range(BLOCK):
                    lasts[lane] = starts[places[lane] + np.uint64(1)] - 1
                    places[lane] = starts[places[lane]]
                _search(gains, seen, places, lasts, widest)
                for lane in range(BLOCK):
                    usable, cell = least(stored[lane] - circuit, peak), places[lane]
                    drawn = least(aims[cell] / seen[lane], usable)
                    sends = (drawn > 0.0) & (usable * seen[lane] >= leasts[cell])
                    drawn = drawn if sends else 0.0
                    left = stored[lane] - (drawn + circuit if sends else 0.0)
                    state[CHARGE * BLOCK + lane] = left
                    state[SPENT * BLOCK + lane] += drawn
                    lost = snr_scale * seen[lane] * drawn < threshold[step * BLOCK + lane]
                    count(state, OUTAGES, lane, not sends)
                    count(state, LOSSES, lane, lost | (not sends))
        if episode < trace.shape[0]:
            for lane in range(BLOCK):
                trace[episode, lane] = state[CHARGE * BLOCK + lane]
