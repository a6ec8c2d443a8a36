"""What a design search returns."""

from dataclasses import dataclass

from wpcn.exact.evaluation import Evaluation
from wpcn.model.link import Link


@dataclass(frozen=True)
class Design(Evaluation):
    """The link that a search chose, and its long-run values."""

    link: Link
    bound: bool
    """The optimum lies beyond what can be resolved. This link achieves `error`, so the
    least error is at most that."""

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
