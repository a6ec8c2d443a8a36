"""Plays rounds that have been drawn, through `model.round`."""

import itertools
from typing import Any

import numpy as np

from wpcn.model.choosing import table_power
from wpcn.model.round import OUTCOME, Sensor, outcome_count, protocol_power, store, transmit
from wpcn.model.system import System
from wpcn.simulation.source import HARVEST, LUCK, SEEN, UPLINK
from wpcn.support.arrays import Array
from wpcn.support.jit import kernel

LOG = np.dtype([("state", float), ("attempts", "i1"), ("delivered", bool), ("turned_off", bool)])
"""How a round ended."""

_NO_LOG = np.zeros((0, 0), LOG)


def play(system: System, draws: Array, states: Array, tallies: Any, log: Any = _NO_LOG) -> None:
    """Update each lane's state in J, add to its tally, and fill in any `log` by round and lane."""
    sensor, halves, powers = system.sensor, 2 * draws.shape[1], np.empty(0)
    room = np.zeros(len(draws) - UPLINK), np.zeros(sensor.attempts)
    outcomes = np.zeros(outcome_count(sensor), OUTCOME)
    stops = [halves] if system.is_compiled else [*range(1, halves, 2), halves]
    for start, stop in itertools.pairwise([0, *stops]):
        if start:
            powers = system.powers(states, draws[SEEN, start // 2])
        model = sensor, system.code, system.cells
        _advance(*model, draws, (start, stop), powers, states, tallies, log, *room, outcomes)


@kernel
def _advance(
    sensor: Sensor,
    code: Array,
    cells: Any,
    draws: Array,
    halves: tuple[int, int],
    powers: Array,
    states: Array,
    tallies: Any,
    log: Any,
    gains: Array,
    failures: Array,
    outcomes: Any,
) -> None:
    """Play a range of half rounds in every lane: an even one stores, and an odd one transmits.

    The powers are those given; or if there are none, those of the table or the protocol.
    """
    for half in range(halves[0], halves[1]):
        step = half // 2
        for lane in range(states.size):
            state, tally = states[lane], tallies[lane]
            if half % 2 == 0:
                states[lane] = store(sensor, state, draws[HARVEST, step, lane], tally)
            else:
                for hop in range(gains.size):
                    gains[hop] = draws[UPLINK + hop, step, lane]
                if powers.size:
                    power = powers[lane]
                elif cells.gains.size:
                    power = table_power(sensor, cells, state, draws[SEEN, step, lane])
                else:
                    power = protocol_power(sensor, draws[SEEN, step, lane])
                transmit(sensor, code, state, power, gains, failures, tally, outcomes)

                luck, end = draws[LUCK, step, lane], 0
                while end + 1 < outcomes.size and luck >= outcomes[end]["probability"]:
                    luck, end = luck - outcomes[end]["probability"], end + 1
                states[lane] = outcomes[end]["state"]
                if log.size:
                    log[step, lane]["state"] = states[lane]
                    log[step, lane]["attempts"] = outcomes[end]["attempts"]
                    log[step, lane]["delivered"] = luck >= outcomes[end]["lost"]
            if log.size and states[lane] < 0.0 <= state:
                log[step, lane]["turned_off"] = True
