"""The simulator for any policy. It plays the round of `model.round` in many lanes at once."""

import itertools
import math
from typing import Any

import numpy as np

from wpcn.model.choosing import chosen_power
from wpcn.model.fading.variates import log_gain_table
from wpcn.model.lookup import value_at, values_at
from wpcn.model.round import MOST_OUTCOMES, OUTCOME, TALLY, Sensor, store, transmit
from wpcn.model.system import AMPLE, System, growth
from wpcn.simulation.channel import Channel, draw_gains
from wpcn.simulation.draws import BLOCK, DRAWS, STEPS, Words, next_word
from wpcn.simulation.kernel import CHARGE, LOSSES, OUTAGES, ROWS, SPENT
from wpcn.simulation.lanes import Call, Lanes
from wpcn.support.arrays import Array
from wpcn.support.jit import helper, kernel

FUNCTION_LANES = 1024
"""A user's function is called once a round for all the lanes, so it needs many to be fast."""

HARVEST, UPLINK, LUCK = range(3)
"""The draws of a round: the harvest, the uplink's gain, and a number that picks the outcome."""
_DRAWN = 1 << 15
"""The rounds that are drawn at once, over all the lanes."""
_RESOLVED_GROWTH = 1e-5
"""A growth within this share of the harvest is beyond the accuracy of the draws."""


@kernel
def _draw(
    channel: Channel, reciprocal: bool, harvest: Array, taps: Array, streams: Words, draws: Array
) -> None:
    """Fill in `draws`, by kind, round and lane. `taps` and `streams` have a row for each block."""
    scratch, gains = np.empty(DRAWS, np.uint32), np.empty(3 * DRAWS, np.float32)
    for block in range(streams.shape[0]):
        words, first = streams[block], block * BLOCK
        for done in range(0, draws.shape[1], STEPS):
            steps = min(STEPS, draws.shape[1] - done)
            for way in range(1 if reciprocal else 2):
                draw_gains(channel, taps[block, 2 * BLOCK * way :], words, steps, scratch, gains)
                for step in range(steps):
                    for lane in range(BLOCK):
                        gain = max(np.float64(gains[step * BLOCK + lane]), 1e-300)
                        draws[UPLINK, done + step, first + lane] = gain
                        if way == 0:
                            income = max(value_at(harvest, gain), 0.0)
                            draws[HARVEST, done + step, first + lane] = income
            for step in range(steps):
                for lane in range(BLOCK):
                    word, words[lane], words[BLOCK + lane] = next_word(
                        words[lane], words[BLOCK + lane]
                    )
                    draws[LUCK, done + step, first + lane] = (word >> np.uint64(11)) * 2.0**-53


@helper
def pick(outcomes: Any, count: int, luck: float) -> int:
    """Return the outcome that a uniform number selects."""
    for index in range(count - 1):
        luck -= outcomes[index]["probability"]
        if luck < 0.0:
            return index
    return count - 1


@kernel
def _advance(
    sensor: Sensor,
    code: Array,
    cells: Any,
    draws: Array,
    halves: tuple[int, int],
    powers: Array,
    charges: Array,
    tallies: Any,
    outcomes: Any,
) -> None:
    """Play a range of half rounds in every lane: an even one stores, and an odd one transmits.

    The powers are those given; or if there are none, those of the table or the protocol.
    """
    for half in range(halves[0], halves[1]):
        step = half // 2
        for lane in range(charges.size):
            charge, gain, tally = charges[lane], draws[UPLINK, step, lane], tallies[lane]
            if half % 2 == 0:
                charges[lane] = store(sensor, charge, draws[HARVEST, step, lane], tally)
            else:
                power = powers[lane] if powers.size else chosen_power(sensor, cells, charge, gain)
                count = transmit(sensor, code, charge, power, gain, tally, outcomes)
                charges[lane] = outcomes[pick(outcomes, count, draws[LUCK, step, lane])]["charge"]


def play(system: System, draws: Array, charges: Array, tallies: Any) -> None:
    """Play the rounds that were drawn. Update each lane's charge in J, and add to its tally."""
    model, halves = (system.sensor, system.code, system.cells, draws), 2 * draws.shape[1]
    lanes, powers = (charges, tallies, np.zeros(MOST_OUTCOMES, OUTCOME)), np.empty(0)
    stops = [halves] if system.is_compiled else [*range(1, halves, 2), halves]
    for start, stop in itertools.pairwise([0, *stops]):
        if start:
            powers = system.powers(charges, draws[UPLINK, start // 2])
        _advance(*model, (start, stop), powers, *lanes)


class GeneralLanes(Lanes):
    """`Lanes` that play any policy. A round counts with its probability of an error."""

    chunk = 1 << 14

    def prepare(self) -> None:
        """Tabulate the link's parts."""
        self._system = System(self.link, self.protocol)
        if not self._system.is_compiled:  # threads would only wait for the interpreter
            self.threads, self.chunk = 1, 1 << 11

    def usual_start(self) -> float:
        """Return a charge below which the battery grows in the mean, and above which it falls."""
        unit, capacity = self.link.harvest_energy, self._system.sensor.capacity
        if self._grows(min(capacity, AMPLE), 1 << 18):
            return min(capacity, AMPLE) / unit
        low, high = 0.0, math.log1p(min(capacity / unit, 1e15))
        for _ in range(16):
            middle = (low + high) / 2
            grows = self._grows(unit * math.expm1(middle), 1 << 12)
            low, high = (middle, high) if grows else (low, middle)
        return math.expm1(low)

    def _grows(self, charge: float, count: int) -> bool:
        """Play one round from a charge, at gains that are evenly spaced in a normal variate."""
        variates = np.linspace(-8, 8, count)
        gains = np.exp(values_at(log_gain_table(self._system.fading), variates))
        harvests = values_at(self._system.harvest, gains).clip(0.0)
        draws = np.array([harvests, gains, np.arange(count) * 0.618034 % 1])[:, None]
        tallies = np.zeros(count, TALLY)
        play(self._system, draws, np.full(count, charge), tallies)
        weights = np.exp(-(variates**2) / 2)
        return bool(weights @ (growth(tallies) + _RESOLVED_GROWTH * harvests) > 0)

    def run_share(self, blocks: slice, calls: list[Call], traced: int, reports: bool) -> Array:
        """Play some blocks of lanes together."""
        system, unit = self._system, self.link.harvest_energy
        charges = np.minimum(self.charges[blocks].ravel() * unit, system.sensor.capacity)
        tallies, trace = np.zeros(len(charges), TALLY), np.empty((traced, len(charges)))
        source = self.channel, self.link.reciprocal, system.harvest
        at_once = max(_DRAWN // self.count // STEPS, 1) * STEPS
        for rounds, episodes, restart in calls:
            for episode in range(episodes):
                if restart >= 0:
                    charges[:] = min(restart * unit, system.sensor.capacity)
                for done in range(0, 0 if self.is_stopped else rounds, at_once):
                    draws = np.empty((3, min(at_once, rounds - done), len(charges)))
                    _draw(*source, self.taps[blocks], self.streams[blocks], draws)
                    play(system, draws, charges, tallies)
                trace[episode : episode + 1] = charges / unit
            self.count_played(blocks, rounds * episodes, reports)
        self.charges[blocks] = charges.reshape(-1, BLOCK) / unit
        rows = np.empty((ROWS, len(charges)))
        rows[CHARGE], rows[OUTAGES], rows[LOSSES] = (
            charges / unit,
            tallies["outage"],
            tallies["error"],
        )
        rows[SPENT] = (tallies["radiated"] + tallies["amplifier_loss"]) / unit
        return np.vstack([rows, trace])
