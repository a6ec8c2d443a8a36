"""A link under a policy, in the form that the general solver and the general simulator take."""

import functools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from wpcn.model import piecewise
from wpcn.model.choosing import chosen_powers
from wpcn.model.fading import Fading
from wpcn.model.link import Link
from wpcn.model.policy_table import NO_CELLS, Cells
from wpcn.model.protocols import OwnPolicy, Protocol
from wpcn.model.round import SPENT, Sensor
from wpcn.support.arrays import Array

AMPLE = 1e30
"""This charge, in J, stands for that of an unlimited battery that has grown for ever."""


@dataclass(frozen=True)
class System:
    """The round's constants, the tables of its parts, and the policy."""

    link: Link
    protocol: Protocol
    changes: tuple[tuple[str, float], ...] = ()
    """Constants that take the place of the link's, such as a capacity that fits the grid."""
    estimate_step: float = 1.0
    """That of the solver's rule over the estimated gain."""
    least_chance: float = 1e-21
    """The solver need not resolve what is rarer than this."""

    @functools.cached_property
    def sensor(self) -> Sensor:
        """The round's constants, with the protocol's."""
        read = Sensor.at_fixed_power if self.protocol.is_fixed else Sensor.of
        sensor = read(self.link)._replace(**dict[str, Any](self.changes))
        if not self.protocol.has_rule:
            return sensor
        rule = self.protocol.rule(self.link)
        margin = 10 ** (self.link.fade_margin / 10) if self.protocol.uses_target else 1.0
        return sensor._replace(
            target_snr=margin * rule.snr if rule.accumulates else math.inf,
            transmits_when_short=rule.transmits_when_short,
            accumulates=rule.accumulates,
        )

    @functools.cached_property
    def fading(self) -> Fading:
        """The law of each direction's gain."""
        return self.link.fading_law

    @functools.cached_property
    def harvest(self) -> Array:
        """A round's harvest in J against the gain, as a `piecewise` table."""
        table = self.link.harvester_curve.table
        return piecewise.rescaled(table, self.link.received_power, self.link.harvest_time)

    @functools.cached_property
    def harvest_knots(self) -> Array:
        """The gains at which the harvest has a jump or a corner."""
        return self.link.harvester_curve.knots / self.link.received_power

    @functools.cached_property
    def code(self) -> Array:
        """The logarithm of the block error against the SNR, as a `piecewise` table."""
        return self.link.channel_code.table

    @property
    def cells(self) -> Cells:
        """The policy's table. It is empty for any other policy."""
        table = self.protocol.table if isinstance(self.protocol, OwnPolicy) else None
        return NO_CELLS if table is None else table.in_si_units

    @property
    def is_compiled(self) -> bool:
        """Whether a kernel can choose the power. A user's function is called from Python."""
        return not isinstance(self.protocol, OwnPolicy) or self.protocol.table is not None

    @property
    def sees_estimate(self) -> bool:
        """Whether the power depends on an estimate that differs from the gain."""
        is_blind = self.protocol.is_fixed or not self.protocol.accumulates
        return not is_blind and self.link.estimate_correlation < 1

    @property
    def has_memory(self) -> bool:
        """Whether a round can depend on those before it."""
        return self.sensor.accumulates or self.sensor.turn_on_level > 0

    def powers(self, states: Array, gains: Array) -> Array:
        """Return the powers in W that the policy asks for, in states and at the gains it sees."""
        charges = np.maximum(states, 0.0) if self.sensor.turn_on_level else states
        if isinstance(self.protocol, OwnPolicy) and not self.is_compiled:
            return self.protocol.powers(self.link, charges, gains)
        return chosen_powers(self.sensor, self.cells, charges, gains)


def growth(tallies: Any) -> Array:
    """Return the harvest less all that is spent, from records of the type `round.TALLY`."""
    return np.asarray(tallies["harvested"] - sum(tallies[name] for name in SPENT))
