"""`simulate` for every protocol. The simulator cannot find the best policy, so it gets a table."""

from wpcn.model.link import Link
from wpcn.model.policy_table import PolicyTable
from wpcn.model.protocols import protocol_named
from wpcn.simulation import run
from wpcn.simulation.run import LANES, Simulation


def playable(link: Link, protocol: str | PolicyTable, horizon: float | None) -> str | PolicyTable:
    """Put a fine table in place of a protocol that has no rule."""
    if isinstance(protocol, PolicyTable) or protocol_named(protocol).has_rule:
        return protocol
    from wpcn.policies.tabulation import optimal_table

    protocol_named(protocol).check(link, horizon)
    return optimal_table(link)


def simulate(
    link: Link,
    protocol: str | PolicyTable = "fb-ftt",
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
    """Simulate a link under htt, fb-ftt, fb-ftut, ftt, optimal or a `PolicyTable`.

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
