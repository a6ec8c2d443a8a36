"""Where the harvested energy goes."""

from typing import Any, NamedTuple

from wpcn.exact import tallies
from wpcn.model.link import Link
from wpcn.support.arrays import Array


class Budget(NamedTuple):
    """Mean energies, in J a round. The harvest equals the sum of the others."""

    harvested: float
    overflowed: float
    """Did not fit in the battery, or was left over by a source that keeps nothing."""
    leaked: float
    idle: float
    circuit: float
    amplifier_loss: float
    radiated: float
    stored: float
    """The growth of the charge: 0 in the long run, unless an unlimited battery grows for ever."""

    @property
    def residual(self) -> float:
        """The harvest less all the others, which is 0 but for numerical error."""
        return self.harvested - sum(self[1:])

    @classmethod
    def of_tallies(cls, means: Any) -> "Budget":
        """Convert a record of the type `model.round.TALLY`. What is not spent was stored."""
        flows = {name: max(float(means[name]), 0.0) for name in cls._fields if name != "stored"}
        stored = 2 * flows["harvested"] - sum(flows.values())
        return cls(**flows, stored=stored if abs(stored) > 1e-9 * flows["harvested"] else 0.0)

    @classmethod
    def of(cls, link: Link, means: Array) -> "Budget":
        """Convert the means of the solver's tallies. A loss below 0 is numerical error."""
        energies, share = (link.harvest_energy * means).tolist(), link.amplifier_efficiency
        rows = tallies.HARVESTED, tallies.OVERFLOWED, tallies.LEAKED, tallies.IDLE, tallies.CIRCUIT
        drawn = energies[tallies.DRAWN]
        flows = [*(energies[row] for row in rows), (1 - share) * drawn, share * drawn]
        return cls._make([*(max(flow, 0.0) for flow in flows), energies[tallies.STORED]])
