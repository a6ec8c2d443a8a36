"""`simulate` for every protocol. The simulator cannot find the best policy, so it gets a table."""

from wpcn.model.link import Link
from wpcn.model.protocols import Policy, protocol_named
from wpcn.simulation import run
from wpcn.simulation.run import LANES, Simulation


def playable(link: Link, protocol: Policy, horizon: float | None) -> Policy:
    """Put a fine table in place of a protocol that has no rule."""
    if (named := protocol_named(protocol)).has_rule or named.is_own:
        return protocol
    from wpcn.policies.tabulation import optimal_table

    named.check(link, horizon)
    return optimal_table(link)


def simulate(
    link: Link,
    protocol: Policy = "fb-ftt",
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
    """Simulate a link under htt, fb-ftt, fb-ftut, ftt, optimal, a `PolicyTable` or a function.

    The other arguments are those of `wpcn.simulation.run.simulate`.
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
