"""The mean over the gain of one stage of a round, from each of many charges.

A policy does not declare its jumps. So each slice of the gain's range is cut until all that
the round does in it is smooth, or until what is left is too improbable to matter.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from wpcn.exact.general.grid import NODES, Grid
from wpcn.exact.general.landing import PLACES, POINTS, WEIGHTS, add_landings
from wpcn.exact.general.pieces import RESOLVED, cut_for, first_pieces, parts_of, roughness
from wpcn.model.fading.estimate import LOG_ESTIMATE, LOG_WEIGHT, PERFECT, estimate_rule
from wpcn.model.fading.variates import log_gain_table, slice_edges, variates_of
from wpcn.model.lookup import cell_of, value_at, value_in
from wpcn.model.round import OUTCOME, SHARES, TALLY, Sensor, outcome_count, store, transmit
from wpcn.model.system import System
from wpcn.support.arrays import Array
from wpcn.support.jit import kernel

TALLIES = len(TALLY.names or ())
_SHARES = len(SHARES)
_SMOOTH = 1e-7
"""A function counts as a polynomial if its last Chebyshev terms are this small, relatively."""
_MOST_CUTS = 45
_BATCH = 20_000
"""The pieces that are sampled at once, which bounds the memory."""
_MOST_PIECES = 100
"""For each slice. More than this means a policy that is noise."""

GAIN, SEEN, DENSITY, HARVEST, STORED = range(5)
"""The rows of the samples. The policy is given the gain that is `SEEN`, and the `STORED` charge."""


class Stage(NamedTuple):
    """The steps of a round that meet one gain."""

    stores: bool
    transmits: bool
    failures: Array = np.empty(0)
    """For a radio that never sees the gain: the mean chance that attempts 1 to j all fail."""


class Accuracy(NamedTuple):
    """How finely to integrate."""

    of_tallies: float
    """Relative to each tally."""
    of_steps: float
    """Relative to the charge's step, which a large battery adds up over many rounds."""
    least_energy: float
    """An error of this many joules does not matter."""


class Integral(NamedTuple):
    """What a stage does in the mean, with a row for each starting charge."""

    moves: Array
    """The weights of the grid's nodes."""
    tallies: Array
    """A column for each field of `round.TALLY`."""
    is_resolved: bool
    losses: Array
    """The part of `moves` in which no message arrives. It is empty unless it was asked for."""


def integrate(
    system: System,
    stage: Stage,
    charges: Array,
    grid: Grid,
    accuracy: Accuracy,
    with_losses: bool = False,
) -> Integral:
    """Play a stage from each of these states, in J."""
    rule = PERFECT
    if stage.transmits and system.sees_estimate:
        rule = estimate_rule(system.fading, system.link.estimate_correlation, system.estimate_step)
    pieces = first_pieces(
        _first_edges(system, stage, rule), rule, len(charges), system.least_chance
    )
    budget = _MOST_PIECES * max(pieces.size, 5000)

    moves, tallies = np.zeros((len(charges), grid.nodes.size)), np.zeros((len(charges), TALLIES))
    losses = np.zeros((len(charges), grid.nodes.size if with_losses and stage.transmits else 0))
    sensor, parts = system.sensor, (log_gain_table(system.fading), system.harvest, rule)
    for level in range(_MOST_CUTS + 1):
        budget -= len(pieces)
        is_last, cuts = level == _MOST_CUTS or budget < 0, np.full(len(pieces), RESOLVED)
        model = sensor, stage, system.code, charges, grid, accuracy, system.least_chance, is_last
        for start in range(0, len(pieces), _BATCH):
            some = pieces[start : start + _BATCH]
            samples = np.empty((5, len(some), POINTS))
            _sample(sensor, stage, *parts, charges, some, samples, np.zeros(1, TALLY))
            stored, seen = samples[STORED], samples[SEEN]
            powers = system.powers(stored, seen) if stage.transmits else seen
            sums = moves, losses, tallies, cuts[start : start + _BATCH]
            _add_pieces(*model, some, samples, powers, *_scratch(sensor, stage), *sums)
        if not len(pieces := parts_of(pieces, cuts)):
            break
    return Integral(moves, tallies, budget >= 0, losses)


def _first_edges(system: System, stage: Stage, rule: Array) -> Array:
    """Return the variates at which the gain's range is cut before any piece is tried."""
    edges = np.array([-1.0, 1.0]) if stage.failures.size else slice_edges(system.fading)
    if stage.stores:
        edges = np.union1d(edges, variates_of(system.fading, system.harvest_knots))
    if stage.transmits and not rule.size and len(gains := np.unique(system.cells.gains)) < 500:
        edges = np.union1d(edges, variates_of(system.fading, gains))  # a table declares its jumps
    return edges


def _scratch(sensor: Sensor, stage: Stage) -> tuple[Array, Any, Array, Array, Any, Array, Array]:
    """Return room for a piece's tallies (also as records), gain, failures, outcomes, landings
    and series."""
    count, values = outcome_count(sensor) if stage.transmits else 1, np.zeros((POINTS, TALLIES))
    is_blind = stage.failures.size > 0
    return (
        values,
        values.view(TALLY).ravel(),
        np.zeros(0 if is_blind else 1),
        stage.failures.copy() if is_blind else np.zeros(sensor.attempts),
        np.zeros(count, OUTCOME),
        np.zeros((3, POINTS, count)),
        np.zeros((3, max(POINTS, NODES))),
    )


@kernel
def _sample(
    sensor: Sensor,
    stage: Stage,
    log_gain: Array,
    harvest: Array,
    rule: Array,
    charges: Array,
    pieces: Any,
    samples: Array,
    unused: Any,
) -> None:
    """Fill in the rows of the samples, at each piece's points."""
    for index in range(pieces.size):
        piece, earlier = pieces[index], pieces[index - 1]
        low, high, estimate = piece["low"], piece["high"], piece["estimate"]
        repeats = index > 0 and low == earlier["low"] and high == earlier["high"]
        repeats &= estimate == earlier["estimate"]
        cell = cell_of(rule[0, 0], (low + high) / 2) if rule.size and not repeats else 0
        for point in range(POINTS):
            if repeats:
                for row in range(STORED):
                    samples[row, index, point] = samples[row, index - 1, point]
            else:
                # The ends lie just inside, since the harvest may jump at an edge.
                inside = max((high - low) / 2 - 1e-9, (high - low) / 4)
                variate = (low + high) / 2 + (high - low) / 2 * PLACES[point]
                if point == 0 or point == POINTS - 1:
                    variate = (low + high) / 2 + inside * PLACES[point]
                samples[GAIN, index, point] = seen = gain = math.exp(value_at(log_gain, variate))
                log_density = -variate * variate / 2
                if rule.size:
                    seen = math.exp(value_in(rule[estimate, LOG_ESTIMATE], cell, variate))
                    log_density += value_in(rule[estimate, LOG_WEIGHT], cell, variate)
                samples[SEEN, index, point] = seen
                density = math.exp(log_density) / math.sqrt(2 * math.pi)
                samples[DENSITY, index, point] = (
                    1.0 if stage.failures.size else density * (high - low)
                )
                samples[HARVEST, index, point] = max(value_at(harvest, gain), 0.0)
            charge = charges[piece["node"]]
            if stage.stores:
                charge = store(sensor, charge, samples[HARVEST, index, point], unused[0])
            samples[STORED, index, point] = charge


@kernel
def _add_pieces(
    sensor: Sensor,
    stage: Stage,
    code: Array,
    charges: Array,
    grid: Grid,
    accuracy: Accuracy,
    least_chance: float,
    takes_all: bool,
    pieces: Any,
    samples: Array,
    powers: Array,
    values: Array,
    records: Any,
    gains: Array,
    failures: Array,
    outcomes: Any,
    landings: Array,
    work: Array,
    moves: Array,
    losses: Array,
    tallies: Array,
    cuts: Any,
) -> None:
    """Add each piece that is resolved to `moves` and `tallies`, and choose the others' cuts."""
    count, ends = outcomes.size, landings[0]
    for index in range(pieces.size):
        node, slice_mass, mass = pieces[index]["node"], pieces[index]["slice_mass"], 0.0
        for point in range(POINTS):
            mass += WEIGHTS[point] * samples[DENSITY, index, point]
            for column in range(TALLIES):
                values[point, column] = 0.0
            charge = charges[node]
            if stage.stores:
                charge = store(sensor, charge, samples[HARVEST, index, point], records[point])
            outcomes[0]["probability"], outcomes[0]["state"] = 1.0, charge
            if stage.transmits:
                power = powers[index, point]
                if gains.size:
                    gains[0] = samples[GAIN, index, point]
                transmit(sensor, code, charge, power, gains, failures, records[point], outcomes)
            for outcome in range(count):
                landings[0, point, outcome] = outcomes[outcome]["state"]
                density = samples[DENSITY, index, point]
                landings[1, point, outcome] = density * outcomes[outcome]["probability"]
                landings[2, point, outcome] = density * outcomes[outcome]["lost"]

        # An error is measured against the whole slice, and against the node's total so far.
        noise = max(
            abs(charges[node]), samples[STORED, index, 0], samples[STORED, index, POINTS - 1]
        )
        noise = min(2e-14 * noise, 1e4 * accuracy.least_energy)
        is_smooth, cut = True, RESOLVED
        for outcome in range(count):
            rough, size = roughness(ends, outcome, charges[node])
            if rough > _SMOOTH * size + noise:
                is_smooth = False
                if rough * mass > accuracy.of_steps * slice_mass * size:
                    cut = max(cut, cut_for(ends, outcome))
        for column in range(TALLIES):
            rough, size = roughness(values, column, 0.0)
            if rough > _SMOOTH * size + (noise if column >= _SHARES else 0.0):
                allowed = accuracy.of_tallies * (slice_mass * size + tallies[node, column])
                floor = least_chance if column < _SHARES else accuracy.least_energy * slice_mass
                if rough * mass > allowed + floor:
                    cut = max(cut, cut_for(values, column))
        if not (cut == RESOLVED or takes_all or mass < least_chance):
            cuts[index] = cut
            continue

        for column in range(TALLIES):
            total = 0.0
            for point in range(POINTS):
                total += WEIGHTS[point] * samples[DENSITY, index, point] * values[point, column]
            tallies[node, column] += total
        for outcome in range(count if grid.nodes.size else 0):
            states = ends[:, outcome]
            add_landings(moves[node], grid, states, landings[1, :, outcome], is_smooth, work)
            if losses.size:
                add_landings(losses[node], grid, states, landings[2, :, outcome], is_smooth, work)
