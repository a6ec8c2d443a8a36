"""What a search solves, and all that it may assume of the answer.

The searches ask an `Objective` and never a protocol, so what holds only for the long run, or only
for a protocol with a rule, is decided here.
"""

import functools
import math
from dataclasses import dataclass, replace

from wpcn.design.refusals import HOPPING_REMEDY
from wpcn.exact.evaluation import Evaluation, solve, usual_tolerance
from wpcn.exact.general import solver as general
from wpcn.exact.optimal.iteration import LEAST_ERROR
from wpcn.model.link import Link
from wpcn.model.parameters import SAMPLING
from wpcn.model.paths import is_tuned, needs_simulator, unknown_to_tuned
from wpcn.model.protocols import Chain, Protocol
from wpcn.support.errors import InputError
from wpcn.timing_answers import Timing, solve_timing

SEARCH_TOLERANCE = 1e-4
"""The solver's tolerance inside a search. Its answers are about 100 times better."""
ESTIMATE_TOLERANCE = 0.03
"""The same where an estimate of the channel makes solves slow. They are about 30 times better."""
_SENSOR_NOISE = 1e-3
"""The accuracy of the general solver, below which a search for a sensor follows no change."""

_timing = functools.lru_cache(maxsize=16)(solve_timing)
"""A design reports the answers of a link that its search has just solved."""


@dataclass(frozen=True)
class Objective:
    """A protocol's error, over the long run or over the first `horizon` rounds."""

    protocol: Protocol
    horizon: int | None = None
    initial_charge: float | None = None
    """In J, at the start of the horizon; empty if None."""
    is_tuned: bool = True
    """False if the links go to the general solver, which is less precise."""
    has_new_rules: bool = False
    """A `Chain` does not describe the links or the goal, so the error may be below the target."""
    deadline: float | None = None
    """In s. If it is given, the share of time in which it is missed stands for the error."""

    @classmethod
    def of(
        cls,
        link: Link,
        protocol: Protocol,
        horizon: int | None = None,
        initial_charge: float | None = None,
        deadline: float | None = None,
    ) -> "Objective":
        """Return the objective for links like this one, or refuse the link."""
        has_new_rules = bool(protocol.is_fixed or unknown_to_tuned(link) or deadline)
        tuned = is_tuned(link, protocol)
        objective = cls(protocol, horizon, initial_charge, tuned, has_new_rules, deadline)
        objective.check(link)
        return objective

    def __post_init__(self) -> None:
        if self.horizon is not None:
            object.__setattr__(self, "horizon", int(SAMPLING["horizon"].check(self.horizon)))
        if self.initial_charge is not None:
            charge = SAMPLING["initial_charge"].check(self.initial_charge)
            object.__setattr__(self, "initial_charge", charge)

    def check(self, link: Link) -> None:
        """Refuse a link that only the simulator takes, or that the protocol is not for."""
        self.protocol.check(link, self.horizon)
        if self.deadline and (self.horizon or self.initial_charge is not None):
            raise InputError(
                "a deadline is judged in the long run, so it takes no horizon or initial_charge"
            )
        if link.fading == "none":
            raise InputError(
                "a design search uses the exact method, which takes no fading=none; search with "
                "little fading, such as m=100, then simulate the design without any"
            )
        if link.correlation:
            raise InputError(
                "a design search uses the exact method, which takes no correlation; search "
                "without it, then simulate the design with it"
            )
        if needs_simulator(link):
            raise InputError(f"a design search uses the exact method, {HOPPING_REMEDY}")

    def solve(self, link: Link, tolerance: float | None = None) -> Evaluation:
        """Evaluate a link to the usual tolerance, or to this one if it is looser."""
        if timing := self.timing(link):
            miss, spread = timing.deadline_miss or 0.0, timing.deadline_miss_uncertainty or 0.0
            return Evaluation(miss, math.nan, math.nan, spread, math.nan, math.nan, "converged")
        tolerance = max(tolerance or 0.0, self._tolerance)
        return solve(link, self.protocol, tolerance, self.horizon, self.initial_charge)

    def timing(self, link: Link) -> Timing | None:
        """Return a link's answers in time, if there is a deadline."""
        return _timing(link, self.protocol, self.deadline) if self.deadline else None

    def chain(self, link: Link) -> Chain:
        """Return the chain that first guesses are read from."""
        return Chain.of(link, self.protocol)

    def reserve(self, link: Link) -> float:
        """Return the initial charge for each round of the horizon, in harvests at gain 1."""
        return (self.initial_charge or 0.0) / (self.horizon or math.inf) / link.harvest_energy

    def least_value(self, parameter: str) -> float:
        """Return the least value that a parameter may be given: a battery holds its charge."""
        return self.initial_charge or 0.0 if parameter == "battery" else 0.0

    def sent_error(self, link: Link) -> float:
        """Return the error that is left without any outage; 0 if the protocol sets none."""
        return self.protocol.sent_error(link) if self.has_balance else 0.0

    def can_avoid_outages(self, link: Link) -> bool:
        """Tell whether enough harvest leaves no outage at all, which takes the long run."""
        unlimited = self.horizon is None and math.isinf(link.battery)
        return unlimited and self.chain(link).fading.inverse_mean < math.inf

    @property
    def long_run(self) -> "Objective":
        """The same protocol's error over the long run."""
        return replace(self, horizon=None, initial_charge=None)

    @property
    def by_error(self) -> "Objective":
        """The same, without any deadline."""
        return replace(self, deadline=None)

    @property
    def uses_target(self) -> bool:
        """Whether there is a target error to choose."""
        return self.protocol.uses_target

    @property
    def has_balance(self) -> bool:
        """Whether the source aims at one SNR, so that the error turns at the energy balance."""
        return self.protocol.aims

    @property
    def has_cliff(self) -> bool:
        """Whether that turn may be arbitrarily sharp. A horizon rounds it off."""
        return self.has_balance and self.horizon is None

    @property
    def follows_outage(self) -> bool:
        """Whether, at one target error, the link with fewer outages has the smaller error."""
        return self.has_balance and not self.protocol.transmits_when_short

    @property
    def can_overspend(self) -> bool:
        """Whether more battery or peak power can hurt, as it cannot the optimal policy."""
        return not self.protocol.is_optimal

    def may_have_several_minima(self, link: Link) -> bool:
        """Tell whether the error lacks the simple shape that it has in the paper's model."""
        return self.protocol.is_own or not link.is_ideal

    @property
    def least_error(self) -> float:
        """The least error that is resolved."""
        return LEAST_ERROR if self.protocol.is_optimal or self.protocol.is_own else 0.0

    @property
    def noise(self) -> float:
        """The relative change in a trial's error that is too small for a search to follow."""
        if self.deadline or (self.has_new_rules and not self.is_tuned):
            return _SENSOR_NOISE
        return 0.1 * self._tolerance if self._tolerance >= SEARCH_TOLERANCE else 0.0

    @property
    def _tolerance(self) -> float:
        return usual_tolerance(self.protocol, self.horizon) if self.is_tuned else general.TOLERANCE
