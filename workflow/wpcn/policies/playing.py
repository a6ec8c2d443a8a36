"""`simulate` for every protocol. The simulator cannot find the best policy, so it gets a table."""

from wpcn.model.link import Link
from wpcn.model.protocols import Policy, protocol_of
from wpcn.simulation import run
from wpcn.simulation.run import LANES, Simulation


def playable(link: Link, protocol: Policy | None, horizon: float | None) -> Policy:
    """Put a fine table in place of the optimal policy."""
    if not (named := protocol_of(link, protocol)).is_optimal:
        return named if protocol is None else protocol
    from wpcn.policies.tabulation import optimal_table

    named.check(link, horizon)
    return optimal_table(link)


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

    A run that has not mixed, or a rare one that gives only a bound, raises an `AccuracyWarning`.

    Args:
        link: The operating point.
        protocol: htt, fb-ftt, fb-ftut, ftt, fixed or optimal; or a `PolicyTable` or a function of
            charges in J and gains, whose outage is a silent round. The default is fixed on a link
            with a `transmit_power`, and otherwise fb-ftt.
        rounds: The rounds to count; with `precision`, the most to count.
        seed: Selects the random streams.
        precision: Stop once half the error's interval is at most this share of the error.
        initial_charge: The starting charge in J. The default is empty, except that a
            long run above the energy balance starts full.
        horizon: Average over the first `horizon` rounds from `initial_charge`, not over
            the long run. `rounds` is raised to whole episodes in every lane.
        lanes: Independent batteries, a multiple of 32. A thread runs 32 at a time. For a
            policy function, a long run turns the default 64 into 1024, which is faster.
        threads: The default is every core that this process may use.
        progress: Show a bar for a long run, if standard error is a terminal.
        rare: Follow low charges and deep fades with weights, to see outages down to about
            1e-15. `precision` then applies to the outage, and `rounds` includes the warm-up.
    """
    return run.simulate(
        link,
        playable(link, protocol, horizon),
        rounds,
        seed,
        precision=precision,
        initial_charge=initial_charge,
        horizon=horizon,
        lanes=lanes,
        threads=threads,
        progress=progress,
        rare=rare,
    )
