"""One sensor, round by round, on harvests that the caller gives."""

from typing import Any

import numpy as np

from wpcn.model.link import Link
from wpcn.model.protocols import Policy, protocol_of
from wpcn.model.round import TALLY
from wpcn.model.system import System
from wpcn.simulation.draws import BLOCK
from wpcn.simulation.rounds import LOG, play
from wpcn.simulation.source import HARVEST, SEEN, Source
from wpcn.support.arrays import Array
from wpcn.support.errors import InputError

ROUND = np.dtype([("charge", float), ("is_on", bool), *LOG.descr[1:]])
"""A round's end. The charge is in J above the turn-off level."""

_AT_ONCE = 1 << 12


class SamplePath:
    """A sensor whose uplink fades as modelled. Its draws do not depend on how the calls are cut.

    Args:
        link: The link.
        protocol: The power policy, or None for the link's default.
        seed: Selects the random streams.
        initial_charge: In J. The default is a cold start.
    """

    def __init__(
        self, link: Link, protocol: Policy | None, seed: int, initial_charge: float | None = None
    ) -> None:
        self._system = System(link, protocol_of(link, protocol))
        if self._system.protocol.is_optimal:
            raise InputError("the protocol optimal must be given as a table; use wpcn.tabulate")
        seeds = np.random.SeedSequence(seed).spawn(1)
        streams: Any = seeds[0].generate_state(2 * BLOCK, np.uint64)[None]
        self._source = Source(self._system, seeds, streams)
        self._spare = np.empty((self._source.kinds, 0))
        self._state = np.array([self._system.sensor.start(initial_charge)])

    def play(self, harvests: Array, gains: Array | None = None) -> Any:
        """Play the next rounds, and return a record of the type `ROUND` for each.

        Args:
            harvests: In J, for each round.
            gains: The uplink's linear power gain in each round, in place of drawn ones.
        """
        draws, log = self._drawn(len(harvests)), np.zeros((len(harvests), 1), LOG)
        draws[HARVEST] = harvests
        if gains is not None:
            if self._system.sees_estimate:
                raise InputError(
                    "a measured gain does not tell the source's estimate of it, so it takes no "
                    "csi_error or sensor_noise_power under this protocol"
                )
            draws[SEEN:] = np.maximum(gains, 1e-300)
        play(self._system, draws[..., None], self._state, np.zeros(1, TALLY), log)

        rounds, states = np.zeros(len(harvests), ROUND), log["state"][:, 0]
        rounds["is_on"] = states >= 0
        rounds["charge"] = states + self._system.sensor.turn_on_level * (states < 0)
        for name, *_ in LOG.descr[1:]:
            rounds[name] = log[name][:, 0]
        return rounds.view(np.recarray)

    def _drawn(self, count: int) -> Array:
        """Return draws by kind and round. Independent rounds can come from every lane."""
        lanes = 1 if self._system.link.correlation else BLOCK
        parts = [self._spare]
        for _ in range(self._spare.shape[1], count, _AT_ONCE):
            draws = self._source.draw(slice(None), _AT_ONCE // lanes)
            parts.append(draws[..., :lanes].reshape(len(draws), -1))
        drawn = np.hstack(parts)
        self._spare = drawn[:, count:].copy()
        return np.ascontiguousarray(drawn[:, :count])
