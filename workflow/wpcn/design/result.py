"""What a design search returns."""

import math
from dataclasses import KW_ONLY, dataclass

from wpcn.exact.evaluation import Evaluation
from wpcn.model.link import Link
from wpcn.timing_answers import Timing

FRAGILE_SLACK = 0.5
"""A design with less slack than this, in dB, is called fragile."""


def first_rounds(horizon: int, initial_charge: float | None = None) -> str:
    """Describe a horizon in words.

    >>> first_rounds(5000, 1e-6)
    'the first 5,000 rounds, from a charge of 1e-06 J'
    """
    start = f"a charge of {initial_charge:g} J" if initial_charge else "an empty battery"
    return f"the first {'round' if horizon == 1 else f'{horizon:,} rounds'}, from {start}"


@dataclass(frozen=True)
class Design(Evaluation):
    """The link that a search chose, and its means over the long run or over a `horizon`."""

    link: Link
    """The link with the chosen values."""
    bound: bool
    """The optimum lies beyond what can be resolved, or beyond the code's range. This link achieves
    `error`, so the least error is at most that; and a more frugal size may exist."""
    _: KW_ONLY
    horizon: int | None = None
    """The first rounds that every result is a mean over, also the slack; None for the long run."""
    initial_charge: float | None = None
    """The charge in J at the start of the `horizon`; None for an empty battery."""
    margin: float = 0.0
    """The extra path loss each way that the link was chosen for, in dB. `link` is without it."""
    error_at_margin: float = math.nan
    """The error with that extra loss."""
    error_at_margin_uncertainty: float = math.nan
    """Its absolute uncertainty."""
    slack: float = math.nan
    """The extra path loss each way that doubles `error`, in dB; inf if none does, and NaN
    if the error is too small to resolve."""
    slack_uncertainty: float = math.nan
    """Its absolute uncertainty, in dB."""
    timing: Timing | None = None
    """The answers in time, if the link was sized for a deadline."""
    timing_at_margin: Timing | None = None
    """The same with the `margin`'s extra loss."""

    def __str__(self) -> str:
        lines = [str(self.link), super().__str__()]
        if self.horizon:
            lines.append(f"means over {first_rounds(self.horizon, self.initial_charge)}")
        if self.timing:
            lines.append(str(self.timing))
        if self.bound:
            lines.append("the least error is at most this")
        if self.margin:
            lines.append(f"error {self.error_at_margin:.4e} at a margin of {self.margin:g} dB")
        if not math.isnan(self.slack):
            lines.append(f"slack {self.slack:.3g} dB" + (" (fragile)" if self.fragile else ""))
        return "\n".join(lines)

    @property
    def fragile(self) -> bool:
        """Whether less than `FRAGILE_SLACK` of extra path loss doubles the error."""
        return self.slack < FRAGILE_SLACK

    @property
    def n(self) -> int:
        """The chosen blocklength."""
        return self.link.n

    @property
    def v(self) -> int:
        """The chosen charging length."""
        return self.link.v

    @property
    def target_error(self) -> float:
        """The chosen target error."""
        return self.link.target_error
