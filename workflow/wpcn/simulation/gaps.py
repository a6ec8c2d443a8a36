"""The times between arrivals, in rounds, from sampled rounds."""

import numpy as np

from wpcn.model.link import Link
from wpcn.model.protocols import Protocol
from wpcn.simulation.general import FUNCTION_LANES, GeneralLanes
from wpcn.simulation.intervals import UNSEEN, half_width
from wpcn.simulation.mixing import warm_up
from wpcn.simulation.result import LANES
from wpcn.support.arrays import Array

_PRECISION = 2e-3
"""Cold starts are repeated until the first delivery is known to this share."""


def sample_gaps(
    link: Link, protocol: Protocol, deadline: float, rounds: int, seed: int
) -> tuple[Array, Array]:
    """Return the mean gap, mean age, first delivery and deadline's miss; and their uncertainties.

    An uncertainty is half a 95 % interval. It is infinite if the run was too short to tell.

    Args:
        link: The link.
        protocol: The power policy.
        deadline: In rounds.
        rounds: The rounds to count, and about the most to spend on cold starts.
        seed: Selects the random streams.
    """
    count = FUNCTION_LANES if protocol.is_own else LANES
    with GeneralLanes(link, protocol, seed, count, 1, lambda _: None) as lanes:
        first, first_doubt = _first_delivery(lanes, rounds)
        each = -(-rounds // count)
        lanes.charge_to(lanes.usual_start())
        is_mixed = not lanes.has_memory or warm_up(lanes, each)
        ages = np.zeros(count)
        _add_ages(lanes, each // 4, ages, deadline)
        sums = _add_ages(lanes, each, ages, deadline)

    arrivals, age, miss = sums.sum(axis=1) / (each * count)
    doubts = np.array([half_width(row) + UNSEEN for row in sums]) / (each * count)
    gap = 1 / max(arrivals, 1 / (each * count))
    edge = (age + gap) / each  # a run ends within a gap
    is_long_enough = is_mixed and edge < 0.1
    if miss * each * count < UNSEEN * max(age, 1.0):  # less than a few late spells were seen
        doubts[2] += UNSEEN * max(age, 1.0) / (each * count)
    doubts += edge * np.array([min(arrivals, 1 - arrivals), age - 0.5, miss])
    doubts = doubts if is_long_enough else np.full(3, np.inf)
    found = np.array([gap, age, first, miss])
    return found, np.array([doubts[0] * gap**2, doubts[1], first_doubt, doubts[2]])


def _add_ages(lanes: GeneralLanes, rounds: int, ages: Array, deadline: float) -> Array:
    """Play on, and update the rounds since each lane's last arrival.

    Return each lane's totals of the arrivals, of the age, and of the time past the deadline.
    """
    sums = np.zeros((3, lanes.count))
    for log in lanes.logs(rounds):
        steps = np.arange(1, len(log) + 1)[:, None]
        after = steps - np.maximum.accumulate(np.where(log["delivered"], steps, -ages))
        before = np.vstack([ages, after[:-1]])
        late = (before + 1 - deadline).clip(0, 1)
        sums += [each.sum(axis=0) for each in (log["delivered"], before + 0.5, late)]
        ages[:] = after[-1]
    return sums


def _first_delivery(lanes: GeneralLanes, rounds: int) -> tuple[float, float]:
    """Return the mean wait from a cold start, and its uncertainty."""
    totals, starts, left = np.zeros(lanes.count), 0, 4 * -(-rounds // lanes.count)
    while True:
        lanes.charge_to(lanes.start_at(None))
        waiting, played = np.ones(lanes.count, bool), 0
        while waiting.any():
            if not starts and played >= left:
                return float(totals.mean()), np.inf
            for log in lanes.logs(more := max(played // 2, 8)):
                arrived = log["delivered"].any(axis=0)
                totals += waiting * np.where(arrived, log["delivered"].argmax(axis=0) + 1, len(log))
                waiting &= ~arrived
            played += more
        starts, left = starts + 1, left - played
        doubt = half_width(totals) / (starts * lanes.count)
        mean = float(totals.mean()) / starts
        if (starts >= 16 and doubt <= _PRECISION * mean) or left < 2 * played:
            return mean, doubt
