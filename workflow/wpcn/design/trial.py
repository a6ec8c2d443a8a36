"""A link's performance inside a search. Every trial is solved here."""

from collections.abc import Mapping
from typing import NamedTuple

from wpcn.design.objective import SEARCH_TOLERANCE, Objective
from wpcn.design.ranges import target_range
from wpcn.exact.evaluation import Evaluation
from wpcn.model.link import Link
from wpcn.model.parameters import PARAMETERS

PathLossOffsets = tuple[float, ...]
"""Reductions of the path loss each way, in dB, at which a link is also evaluated."""


class Trial(NamedTuple):
    """A link and its performance."""

    link: Link
    result: Evaluation

    @property
    def error(self) -> float:
        """The overall error."""
        return self.result.error

    @property
    def at_floor(self) -> bool:
        """Whether the target error is the least that a search tries."""
        return self.link.target_error <= target_range(self.link)[0] * 1.01

    @property
    def at_first_row(self) -> bool:
        """Whether the target error is the laxest that a code's curve gives, short of 0.5."""
        greatest = target_range(self.link)[1]
        return (
            greatest < PARAMETERS["target_error"].high and self.link.target_error >= greatest / 1.01
        )

    @property
    def target_is_held_back(self) -> bool:
        """Whether a chosen target is at an end of its range, and a better one may lie beyond."""
        # A stricter target gains at most the target.
        matters = self.link.target_error > 1e-6 * self.error
        unresolved = self.error <= self.result.error_uncertainty
        return (self.at_floor and (matters or unresolved)) or self.at_first_row


def trial_of(
    link: Link,
    objective: Objective,
    path_loss_offsets: PathLossOffsets = (),
    tolerance: float | None = SEARCH_TOLERANCE,
) -> Trial:
    """Evaluate a link as it is and with each offset, and keep the worst result."""
    links = link, *(link.with_extra_loss(-offset) for offset in path_loss_offsets)
    results = (objective.solve(each, tolerance) for each in links)
    return Trial(link, max(results, key=lambda result: result.error))


def nearest(trials: Mapping[float, Trial], at: float) -> Trial | None:
    """Return the trial that an outer search made closest to `at`."""
    return trials[min(trials, key=lambda other: abs(other - at))] if trials else None
