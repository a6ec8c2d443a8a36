"""Where the harvested energy goes."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from wpcn.exact import tallies
from wpcn.model.link import Link
from wpcn.model.paths import unknown_to_tuned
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
    def of(cls, link: Link, means: Array) -> "Budget":
        """Convert the means of the solver's tallies. A loss below 0 is numerical error."""
        energies, share = (link.harvest_energy * means).tolist(), link.amplifier_efficiency
        rows = tallies.HARVESTED, tallies.OVERFLOWED, tallies.LEAKED, tallies.IDLE, tallies.CIRCUIT
        drawn = energies[tallies.DRAWN]
        flows = [*(energies[row] for row in rows), (1 - share) * drawn, share * drawn]
        return cls._make([*(max(flow, 0.0) for flow in flows), energies[tallies.STORED]])


class SensorBudget(NamedTuple):
    """The `Budget` of a link with further draws. The first eight fields are the same."""

    harvested: float
    overflowed: float
    leaked: float
    """By self-discharge and by `leakage_power`."""
    idle: float
    circuit: float
    """With a `transmit_draw`, all of it that is not radiated."""
    amplifier_loss: float
    radiated: float
    stored: float
    boot: float
    wake: float
    acknowledgement: float
    brown_out: float
    """Wasted on attempts that the charge could not finish."""
    pilots: float
    """Drawn to receive them."""

    @property
    def residual(self) -> float:
        """The harvest less all the others, which is 0 but for numerical error."""
        return self.harvested - sum(self[1:])


def budget_of(terms: Sequence[float]) -> Budget | SensorBudget:
    """Return the kind of budget that has this many terms."""
    return (Budget if len(terms) == len(Budget._fields) else SensorBudget)._make(terms)


def budget_of_tallies(link: Link, means: Any) -> Budget | SensorBudget:
    """Convert a record of the type `model.round.TALLY`. What is not spent was stored."""
    names = (SensorBudget if unknown_to_tuned(link) else Budget)._fields
    flows = {name: max(float(means[name]), 0.0) for name in names if name != "stored"}
    stored = 2 * flows["harvested"] - sum(flows.values())
    flows["stored"] = stored if abs(stored) > 1e-9 * flows["harvested"] else 0.0
    return budget_of([flows[name] for name in names])
