"""`simulate`: estimate a link's performance from sampled rounds."""

import warnings
from typing import Any

import numpy as np

from wpcn.model.cautions import warn_of
from wpcn.model.link import Link
from wpcn.model.parameters import SAMPLING
from wpcn.model.paths import is_tuned
from wpcn.model.protocols import OwnPolicy, Policy, Protocol, protocol_of
from wpcn.simulation.estimates import estimate
from wpcn.simulation.general import FUNCTION_LANES, GeneralLanes
from wpcn.simulation.kernel import BLOCK, CHARGE, OUTAGES, ROWS
from wpcn.simulation.lanes import Lanes, TunedLanes
from wpcn.simulation.mixing import probe_bursts, warm_up
from wpcn.simulation.progress import terminal_progress
from wpcn.simulation.rare import sample_rare
from wpcn.simulation.result import LANES as LANES
from wpcn.simulation.result import Estimates
from wpcn.simulation.result import Options as Options
from wpcn.simulation.result import Simulation as Simulation
from wpcn.support.arrays import Array
from wpcn.support.errors import AccuracyWarning, InputError, shorten
from wpcn.support.numeric import usual_errstate
from wpcn.support.threads import usable_cores

_FIRST_LOOK = 1 << 20
_PROBE_ROUNDS = 1 << 12


def simulate(
    link: Link,
    protocol: Policy | None = None,
    rounds: int = 50_000_000,
    seed: int = 1,
    *,
    precision: float | None = None,
    initial_charge: float | None = None,
    horizon: int | None = None,
    lanes: int = LANES,
    threads: int | None = None,
    progress: bool = True,
    rare: bool = False,
) -> Simulation:
    """Simulate a link. The result depends on the seed, and not on the threads.

    The arguments are those of `wpcn.simulate`, which also plays the optimal policy.

    >>> low, high = simulate(Link(battery=1e-7), rounds=1_000_000).outage_interval
    >>> low < 0.08885 < high
    True
    """
    warn_of(link)
    policy = protocol_for(link, protocol)
    rounds, seed = _checked("rounds", rounds), _checked("seed", seed)
    lanes = _checked("lanes", lanes)
    if rare not in (True, False):
        raise InputError(f"rare must be True or False, not {shorten(rare)}")
    if lanes % BLOCK:
        raise InputError(f"lanes must be a multiple of {BLOCK}, not {lanes}")
    threads = usable_cores() if threads is None else _checked("threads", threads)
    precision = None if precision is None else _checked("precision", precision)
    horizon = None if horizon is None else _checked("horizon", horizon)
    if initial_charge is not None:
        if (initial_charge := _checked("initial_charge", initial_charge)) > link.battery:
            raise InputError(f"initial_charge must not exceed the battery's {link.battery:g} J")
        initial_charge = min(initial_charge / link.harvest_energy, link.saturation_gain)

    with terminal_progress(rounds, progress) as report:
        options = Options(precision, initial_charge, horizon, lanes, threads, report, rare)
        result = sample(link, policy, rounds, seed, options)
    if not result.mixed:
        message = "the run is too short to have mixed, so its intervals may miss: add rounds"
        warnings.warn(message, AccuracyWarning, stacklevel=2)
    elif rare and not result.outage_interval[0]:
        message = f"the outage is not resolved: it is only below {result.outage_interval[1]:.2g}"
        warnings.warn(message, AccuracyWarning, stacklevel=2)
    return result


def protocol_for(link: Link, protocol: Policy | None) -> Protocol:
    """Return what `sample` plays for a name, a table or a function."""
    if (named := protocol_of(link, protocol)).is_optimal:
        raise InputError(f"the simulator needs {named.name} as a table; wpcn.simulate makes one")
    return named


def _checked(name: str, value: float) -> Any:
    return SAMPLING[name].check(value)


@usual_errstate
def sample(
    link: Link, protocol: Protocol, rounds: int, seed: int, options: Options | None = None
) -> Simulation:
    """Do the work of `simulate`, for callers that check its input and read `mixed` themselves."""
    options = options or Options()
    protocol.check(link)
    if options.rare:
        return sample_rare(link, protocol, rounds, seed, options)
    kind, count = TunedLanes if is_tuned(link, protocol) else GeneralLanes, options.lanes
    if isinstance(protocol, OwnPolicy) and protocol.function and count == LANES:
        count = FUNCTION_LANES if rounds >= FUNCTION_LANES * (options.horizon or 1 << 10) else count
    with kind(link, protocol, seed, count, options.threads, options.report) as lanes:
        return _run(lanes, link, protocol, rounds, seed, options)


def _run(
    lanes: Lanes, link: Link, protocol: Protocol, rounds: int, seed: int, options: Options
) -> Simulation:
    precision, start, horizon = options.precision, options.start, options.horizon
    burst_of = probe_bursts(lanes, min(_PROBE_ROUNDS, horizon or -(-rounds // lanes.count)))
    start = lanes.start_at(start) if horizon or start is not None else lanes.usual_start()
    lanes.charge_to(start if lanes.has_memory else 0.0)
    before = lanes.played
    mixed = bool(horizon) or not lanes.has_memory or warm_up(lanes, rounds // lanes.count)
    discarded = lanes.played - before

    totals, counted = np.zeros((ROWS, lanes.count)), 0
    goal = min(rounds, _FIRST_LOOK) if precision else rounds
    while True:
        state, played = _count(lanes, goal - counted, horizon, start)
        totals += state
        totals[CHARGE] = np.maximum(state[CHARGE], start)
        counted += played
        found = estimate(link, protocol, totals, counted, burst_of(totals[OUTAGES].sum() / counted))
        precise = precision is not None and _is_precise(found, precision)
        if precise or counted >= rounds:
            return Simulation(
                **vars(found),
                rounds=counted,
                warm_up_rounds=discarded,
                seed=seed,
                mixed=mixed,
                stop_reason="precision" if precise else "rounds",
            )
        goal = min(rounds, 2 * counted)


def _count(lanes: Lanes, rounds: int, horizon: int | None, start: float) -> tuple[Array, int]:
    """Play `rounds` rounds, or whole episodes that cover them. Return the totals and count."""
    if horizon:
        episodes = -(-rounds // (horizon * lanes.count))
        return lanes.run_episodes(episodes, horizon, start), episodes * horizon * lanes.count
    each, spare = divmod(rounds, lanes.count)
    state = lanes.run(each)
    if spare:
        state[OUTAGES:, :spare] += lanes.run(1)[OUTAGES:, :spare]
    return state, rounds


def _is_precise(found: Estimates, precision: float) -> bool:
    low, high = found.error_interval
    return (high - low) / 2 <= precision * found.error
