"""`tabulate`: the best policy as a small table, with the error of that table."""

import functools
import warnings
from dataclasses import dataclass

from wpcn.exact.evaluation import Evaluation, Status, solve
from wpcn.exact.optimal.iteration import LEAST_ERROR
from wpcn.exact.optimal.solution import TOLERANCE, Optimum, best_policy
from wpcn.model.cautions import warn_of
from wpcn.model.link import Link
from wpcn.model.parameters import Parameter
from wpcn.model.paths import refuse_new_rules
from wpcn.model.policy_table import PolicyTable
from wpcn.model.protocols import PROTOCOLS, Chain, protocol_named
from wpcn.policies.fit import fitted_table
from wpcn.policies.sampled import fine_table
from wpcn.support.errors import AccuracyWarning
from wpcn.support.numeric import usual_errstate

SIZE = Parameter("size", "Cells of a policy table", low=1, high=4096, whole=True)


@dataclass(frozen=True)
class Tabulation:
    """A table, and its own long-run means. They have the meanings of `Evaluation`'s."""

    table: PolicyTable
    """The policy, as cells of charge and gain."""
    error: float
    """The share of messages lost."""
    error_uncertainty: float
    """Its absolute uncertainty."""
    outage: float
    """The share of silent rounds."""
    mean_power: float
    """The mean transmit power, in W."""
    status: Status
    """Whether these values were resolved."""
    optimum: Evaluation
    """The best policy's result, with the lower bound."""


def _solved(link: Link) -> tuple[Chain, Optimum]:
    protocol_named("optimal").check(link)
    refuse_new_rules(link, "the protocol optimal")
    chain = Chain.of(link, PROTOCOLS["ftt"])
    return chain, _best_policy(chain, link.channel_code)


_best_policy = functools.lru_cache(maxsize=8)(best_policy)
"""Kept by the chain, not the link: a user's function may change while the link does not."""


@usual_errstate
def optimal_table(link: Link) -> PolicyTable:
    """Return a table so fine that it stands for the best policy."""
    return fine_table(link, *_solved(link))


def tabulate(link: Link, size: int = 128) -> Tabulation:
    """Fit a table of at most `size` cells to the best policy, and compute its error.

    An error that is not resolved to 0.1 % also raises an `AccuracyWarning`.

    The table has fewer cells if more would gain nothing. `table.csv()` gives its file's text, and
    `evaluate` and `simulate` take it in place of a protocol.

    Args:
        link: The operating point.
        size: The most cells, from 1 to 4096.
    """
    warn_of(link)
    result = _tabulate(link, int(SIZE.check(size)))
    if result.status == "not converged":
        message = f"the table's error is known only to within {result.error_uncertainty:.1g}"
        warnings.warn(message, AccuracyWarning, stacklevel=2)
    return result


@usual_errstate
def _tabulate(link: Link, size: int) -> Tabulation:
    chain, optimum = _solved(link)
    table = fitted_table(link, chain, optimum, size)
    played = solve(link, protocol_named(table), TOLERANCE)
    error, spread = played.error, played.error_uncertainty
    best = solve(link, protocol_named("optimal"))
    spread = max(spread, (best.lower_bound or 0.0) - error)  # a grid that beats the bound is wrong
    status: Status = "converged" if spread <= TOLERANCE * error else "not converged"
    if error + spread < LEAST_ERROR or (played.status == "bound" and error <= spread):
        error, spread, status = max(error, LEAST_ERROR), max(error, LEAST_ERROR), "bound"
    return Tabulation(
        table, error, spread, min(played.outage, error), played.mean_power, status, best
    )
