"""The simulator for any policy and any rule. It plays `model.round` in many lanes at once."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from wpcn.model.fading.variates import log_gain_table
from wpcn.model.lookup import values_at
from wpcn.model.round import TALLY
from wpcn.model.sustain import starvation
from wpcn.model.system import AMPLE, System, growth
from wpcn.simulation.draws import BLOCK, STEPS
from wpcn.simulation.kernel import CHARGE, LOSSES, OUTAGES, ROWS, SPENT
from wpcn.simulation.lanes import Call, Lanes
from wpcn.simulation.rounds import LOG, play
from wpcn.simulation.source import HARVEST, LUCK, Source
from wpcn.support.arrays import Array

FUNCTION_LANES = 1024
"""A user's function is called once a round for all the lanes, so it needs many to be fast."""

_DRAWN = 1 << 15
"""The rounds that are drawn at once, over all the lanes."""
_RESOLVED_GROWTH = 1e-5
"""A growth within this share of the harvest is beyond the accuracy of the draws."""


class GeneralLanes(Lanes):
    """`Lanes` that play any policy. A round counts with its probability of an error.

    A lane's charge is the state of `model.round`, which is below 0 while the sensor is off.
    """

    chunk = 1 << 14

    def prepare(self) -> None:
        """Tabulate the link's parts."""
        self._system = System(self.link, self.protocol)
        self._source = Source(self._system, self.seeds, self.streams)
        self.has_memory = self._system.has_memory
        if not self._system.is_compiled:  # threads would only wait for the interpreter
            self.threads, self.chunk = 1, 1 << 11

    def start_at(self, charge: float | None) -> float:
        """Return the state of a sensor with this charge, or else of a cold start."""
        unit = self.link.harvest_energy
        return self._system.sensor.start(charge and charge * unit * (1 + 1e-15)) / unit

    def usual_start(self) -> float:
        """Return a charge below which the battery grows in the mean, and above which it falls."""
        unit, capacity = self.link.harvest_energy, self._system.sensor.capacity
        if self._system.sensor.turn_on_level and starvation(self._system):
            return self.start_at(None)  # once on, it might stay on for longer than the run
        if not self._system.sensor.accumulates:
            return 0.0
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
        draws = np.tile(gains, (self._source.kinds, 1, 1))
        draws[HARVEST] = harvests = values_at(self._system.harvest, gains).clip(0.0)
        draws[LUCK] = np.arange(count) * 0.618034 % 1
        tallies = np.zeros(count, TALLY)
        play(self._system, draws, np.full(count, charge), tallies)
        weights = np.exp(-(variates**2) / 2)
        return bool(weights @ (growth(tallies) + _RESOLVED_GROWTH * harvests) > 0)

    def _draws(self, blocks: slice, rounds: int) -> Iterator[Array]:
        at_once = max(_DRAWN // self.count // STEPS, 1) * STEPS
        for done in range(0, 0 if self.is_stopped else rounds, at_once):
            yield self._source.draw(blocks, min(at_once, rounds - done))

    def _states(self, charges: Array) -> Array:
        return np.minimum(charges.ravel() * self.link.harvest_energy, self._system.sensor.capacity)

    def logs(self, rounds: int) -> Iterator[Any]:
        """Play all the lanes in this thread. Yield records of the type `LOG`, by round and lane."""
        states, tallies = self._states(self.charges), np.zeros(self.count, TALLY)
        for draws in self._draws(slice(None), rounds):
            log = np.zeros(draws.shape[1:], LOG)
            play(self._system, draws, states, tallies, log)
            self.charges[:] = states.reshape(-1, BLOCK) / self.link.harvest_energy
            yield log

    def run_share(self, blocks: slice, calls: list[Call], traced: int, reports: bool) -> Array:
        """Play some blocks of lanes together."""
        unit, states = self.link.harvest_energy, self._states(self.charges[blocks])
        tallies, trace = np.zeros(len(states), TALLY), np.empty((traced, len(states)))
        for rounds, episodes, restart in calls:
            for episode in range(episodes):
                if restart is not None:
                    states[:] = self._states(np.array(restart))
                for draws in self._draws(blocks, rounds):
                    play(self._system, draws, states, tallies)
                trace[episode : episode + 1] = states / unit
            self.count_played(blocks, rounds * episodes, reports)
        self.charges[blocks] = states.reshape(-1, BLOCK) / unit
        rows = np.empty((ROWS, len(states)))
        rows[CHARGE], rows[OUTAGES], rows[LOSSES] = (
            states / unit,
            tallies["outage"],
            tallies["error"],
        )
        rows[SPENT] = tallies["radiated"] / (self.link.amplifier_efficiency * unit)
        return np.vstack([rows, trace])
