"""`timing`: how long a user waits for messages, from the solver or the simulator."""

import math
import warnings
from dataclasses import dataclass, fields

import numpy as np

from wpcn.exact.evaluation import Status
from wpcn.exact.general import gaps
from wpcn.model.cautions import warn_of
from wpcn.model.link import Link
from wpcn.model.parameters import DEADLINE, SAMPLING
from wpcn.model.paths import needs_simulator
from wpcn.model.protocols import Policy, Protocol, protocol_of
from wpcn.model.sustain import NEVER, obstacle
from wpcn.model.system import System
from wpcn.support.errors import AccuracyWarning, InputError, ModelWarning
from wpcn.support.numeric import usual_errstate

ROUNDS = 20_000_000


@dataclass(frozen=True)
class Timing:
    """The answers in time. A message arrives at the end of its round.

    Args:
        mean_gap: The mean time from one arrival to the next in the long run, in s.
        mean_age: The mean age of the newest message in the long run, in s.
        first_delivery: The mean time from a cold start to the first arrival, in s.
        deadline_miss: The share of time in which that age is above the deadline, if one was given.
        mean_gap_uncertainty: Its absolute error, in s. Of a simulation it is half the 95 %
            interval, as are the next three.
        mean_age_uncertainty: Its absolute error, in s.
        first_delivery_uncertainty: Its absolute error, in s.
        deadline_miss_uncertainty: Its absolute error.
        status: "bound" if `deadline_miss` is too small to resolve: it is then an upper bound, and
            equal to its uncertainty. "not converged" if any other uncertainty is above 1 %.
        reason: Why the sensor in practice never delivers, if so. The times are then infinite.
        simulated: Whether the simulator gave these values.
    """

    mean_gap: float
    mean_age: float
    first_delivery: float
    deadline_miss: float | None
    mean_gap_uncertainty: float
    mean_age_uncertainty: float
    first_delivery_uncertainty: float
    deadline_miss_uncertainty: float | None
    status: Status
    reason: str | None = None
    simulated: bool = False

    def __str__(self) -> str:
        if self.reason:
            return self.reason
        words = [
            f"{name.replace('_', ' ')} {value:.4g} ± {getattr(self, f'{name}_uncertainty'):.1g}"
            + " s" * (name != "deadline_miss")
            for name in _NAMES
            if (value := getattr(self, name)) is not None
        ]
        return f"{', '.join(words)} ({self.status})"

    def cells(self) -> dict[str, float | str]:
        """Return the values as the cells of a table's row. The status is `timing_status`."""
        numbers = {each.name: getattr(self, each.name) for each in fields(self)[: 2 * len(_NAMES)]}
        known = {name: value for name, value in numbers.items() if value is not None}
        return known | {"timing_status": self.status}


_NAMES = "mean_gap", "mean_age", "first_delivery", "deadline_miss"


def timing(
    link: Link,
    protocol: Policy | None = None,
    deadline: float | None = None,
    *,
    simulate: bool = False,
    rounds: int = ROUNDS,
    seed: int = 1,
) -> Timing:
    """Compute the times between arrivals and to the first one, within 1 %.

    A result that does not converge raises an `AccuracyWarning`, and a sensor that in practice
    never delivers a `ModelWarning`.

    Args:
        link: The operating point.
        protocol: As `evaluate` takes it, but for optimal.
        deadline: The age of the newest message, in s, above which it counts as a miss.
        simulate: Use the simulator. Correlated rounds and `fading="none"` always do.
        rounds: The rounds that a simulation counts.
        seed: Selects a simulation's random streams.

    >>> print(f"{timing(Link(battery=1e-7)).first_delivery:.3g} s")
    0.0159 s
    """
    warn_of(link)
    rounds, seed = int(SAMPLING["rounds"].check(rounds)), int(SAMPLING["seed"].check(seed))
    policy = protocol_of(link, protocol)
    result = solve_timing(link, policy, deadline, simulate=simulate, rounds=rounds, seed=seed)
    if result.reason:
        warnings.warn(result.reason, ModelWarning, stacklevel=2)
    elif result.status == "not converged":
        remedy = "; add rounds" * result.simulated
        message = f"the answers in time are not within {gaps.TOLERANCE:.0%}: {result}{remedy}"
        warnings.warn(message, AccuracyWarning, stacklevel=2)
    return result


@usual_errstate
def solve_timing(
    link: Link,
    protocol: Protocol,
    deadline: float | None = None,
    *,
    simulate: bool = False,
    rounds: int = ROUNDS,
    seed: int = 1,
) -> Timing:
    """Do the work of `timing`, for callers that read the status themselves."""
    protocol.check(link)
    if protocol.is_optimal:
        raise InputError(
            "the answers in time do not take the protocol optimal; use another protocol, or from "
            "Python the table that wpcn.tabulate gives"
        )
    period = link.round_time
    limit = 0.0 if deadline is None else min(DEADLINE.check(deadline) / period, 100 * NEVER)
    limit = float(round(limit)) if abs(limit - round(limit)) < 1e-9 * limit else limit
    simulate = simulate or bool(needs_simulator(link))
    if reason := obstacle(link, protocol):
        values, doubts = np.array([math.inf, math.inf, math.inf, 1.0]), np.zeros(4)
    elif simulate:
        from wpcn.simulation.gaps import sample_gaps

        values, doubts = sample_gaps(link, protocol, limit, rounds, seed)
    else:
        values, doubts = gaps.gaps(System(link, protocol), limit)

    is_close = doubts < gaps.TOLERANCE * values
    status: Status = "converged" if is_close[:3].all() else "not converged"
    if not is_close[3]:
        bound = abs(values[3]) + doubts[3]
        if limit >= 1 and is_close[0]:  # no more than the error
            bound = min(bound, max(1 - 1 / (values[0] + doubts[0]), 0.0) + 1e-15)
        if bound <= gaps.LEAST_MISS:
            values[3] = doubts[3] = max(bound, 1e-15)
        if status == "converged":
            status = "bound" if bound <= gaps.LEAST_MISS else "not converged"
    gap, age, first = (np.abs(values[:3]) * period).tolist()
    gap_doubt, age_doubt, first_doubt = (doubts[:3] * period).tolist()
    miss = None if deadline is None else float(min(abs(values[3]), 1.0))
    miss_doubt = None if deadline is None else float(min(doubts[3], 1.0))
    uncertainties = gap_doubt, age_doubt, first_doubt, miss_doubt
    return Timing(gap, age, first, miss, *uncertainties, status, reason, simulate and not reason)
