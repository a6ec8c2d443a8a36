"""Rare-event simulation: the pilot run, the warm-up and the stopping rule.

One ensemble starts empty and one full. They have met when the first's outage is within 10 % of the
second's, and its mean charge within 2 %. The warm-up is 1.5 times that long, and at most half of
the rounds. A `precision` must hold before and after a doubling of the rounds. The draws have steps
of 2⁻⁵³ in probability, so the interval is widened by that much for each outage of a burst.
"""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from wpcn.model.link import Link
from wpcn.model.paths import is_tuned, refuse_new_rules
from wpcn.model.protocols import Protocol
from wpcn.simulation.estimates import estimate
from wpcn.simulation.intervals import RAREST, RESOLUTION, half_width, undrawn
from wpcn.simulation.kernel import CHARGE, OUTAGES, ROWS
from wpcn.simulation.lanes import Lanes, TunedLanes
from wpcn.simulation.mixing import probe_bursts
from wpcn.simulation.replicas import EnsembleRunner
from wpcn.simulation.result import Options, Simulation, StopReason
from wpcn.simulation.strata import layout
from wpcn.support.errors import InputError

LANES_A_REPLICA = 4

_UNLIMITED_CHARGE = 1e200
"""Stands for the charge of an unlimited battery that grows for ever."""
_PILOT_ROUNDS = 1 << 14
_FIRST_CHECK = 128
_MARGIN = 1.5
"""The warm-up, as a multiple of the time that an empty and a full ensemble took to agree."""


def sample_rare(
    link: Link, protocol: Protocol, rounds: int, seed: int, options: Options
) -> Simulation:
    """Estimate from independent weighted ensembles, in about `rounds` battery-rounds at most.

    Args:
        link: The link, in SI units.
        protocol: The power policy.
        rounds: The budget, in rounds summed over all copies.
        seed: The seed of the random streams.
        options: The precision, horizon, initial charge, lanes and threads.
    """
    if link.correlation:
        raise InputError("a rare-event run needs independent rounds, so it takes no correlation")
    refuse_new_rules(link, "a rare-event run")
    if not is_tuned(link, protocol):
        raise InputError(
            "a rare-event run cannot play a policy table, the optimal policy, the protocol "
            "fixed, or a policy or fading of your own; leave out rare"
        )
    horizon, count = options.horizon, options.lanes // LANES_A_REPLICA
    with TunedLanes(link, protocol, seed, options.lanes, 1, lambda _: None) as lanes:
        chain, start = lanes.chain, options.start
        pilot = min(_PILOT_ROUNDS, horizon or _PILOT_ROUNDS, 1 + rounds // (64 * lanes.count))
        burst_of = probe_bursts(lanes, pilot)
        if start is None:
            start = 0.0 if horizon else lanes.usual_start()
        start = min(start, _UNLIMITED_CHARGE) if chain.accumulates else 0.0
        binned = chain.accumulates and start < _UNLIMITED_CHARGE
        top = _greatest_charge(lanes, start, pilot, horizon) if binned else start
    channel, *rest = lanes.model
    model = *layout(chain, top, binned), channel[0], *rest, chain.transmits_when_short

    pool = ThreadPoolExecutor(min(options.threads, count))
    try:
        runner = EnsembleRunner(model, np.random.SeedSequence([seed, 1]), pool, options.report)
        runner.played, step = lanes.played, count * runner.size
        warm_up, mixed = 0, True
        if binned and not horizon:
            met, mixed = _meeting_time(runner, top, int(rounds / step / _MARGIN / 2))
            warm_up = int(_MARGIN * met)
        length = horizon or 1
        if horizon and horizon * step > rounds - runner.played:
            raise InputError(
                f"a rare-event run over this horizon needs {1.1 * horizon * step:.2g} rounds"
            )
        replicas = [runner.replica(start) for _ in range(count)]
        runner.run(replicas, warm_up)
        discarded = runner.played
        most = max((rounds - discarded) // (step * length), 1)

        precision, totals, done, streak = options.precision, np.zeros((ROWS, count)), 0, 0
        goal = -(-max(_FIRST_CHECK, warm_up // 16) // length) if precision else most
        # Two checks in a row must pass, so that a variance that is low by chance ends no run.
        while done < most and streak < 2:
            more = min(goal, most) - done
            plan = (horizon, more, start) if horizon else (more, 1, None)
            totals += runner.run(replicas, *plan)
            done, goal = done + more, 2 * goal
            weight = count * done * length
            totals[CHARGE] = math.inf if top == _UNLIMITED_CHARGE else top
            burst = burst_of(totals[OUTAGES].sum() / weight)
            found = estimate(link, protocol, totals, weight, burst, weighted=True)
            low, high = found.outage_interval
            precise = (high - low) / 2 <= (precision or 0.0) * found.outage
            spent = half_width(totals[OUTAGES]) / weight <= undrawn(burst) / 4
            streak = streak + 1 if precision and (precise or spent or high <= RESOLUTION) else 0
    finally:
        pool.shutdown(cancel_futures=True)
    reason: StopReason = "rounds" if streak < 2 else "precision" if precise else "resolution"
    return Simulation(
        **vars(found),
        rounds=runner.played - discarded,
        warm_up_rounds=discarded,
        seed=seed,
        mixed=mixed,
        stop_reason=reason,
        rare=True,
    )


def _greatest_charge(lanes: Lanes, start: float, rounds: int, horizon: int | None) -> float:
    """Return the capacity, or twice the most that plain batteries hold if that is less."""
    chain = lanes.chain
    if not horizon and not chain.leak and chain.working_balance >= 1 and chain.capacity < math.inf:
        return chain.capacity
    lanes.charge_to(start)
    seen = float(lanes.trace(-(-rounds // 16), 16).max())
    return min(chain.capacity, 2 * max(seen, start, chain.mean_harvest, chain.cost))


def _meeting_time(runner: EnsembleRunner, top: float, limit: int) -> tuple[int, bool]:
    """Play an empty and a full ensemble until their outages and their mean charges have met.

    Return the rounds that it took, and whether they met within `limit`. The outage is compared
    because the tail settles after the bulk does.
    """
    pair, done = [runner.replica(0.0), runner.replica(top)], 0
    outages_met = charges_met = False
    while not (outages_met and charges_met) and done < limit:
        window = min(max(done // 4, 8), limit - done)
        from_empty, from_full = runner.run(pair, window)[OUTAGES] / window
        done += window
        outages_met |= bool(from_empty <= 1.1 * from_full + RAREST)
        charges_met |= pair[0].mean_charge >= 0.98 * pair[1].mean_charge - 1e-9 * top
    return done, outages_met and charges_met
