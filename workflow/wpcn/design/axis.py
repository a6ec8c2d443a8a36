"""The values that `size` may give a parameter, in order from frugal to generous."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq

from wpcn.design.energy import surplus as sensor_surplus
from wpcn.design.guesses import demand, gain_below, uneven_powers
from wpcn.design.objective import Objective
from wpcn.design.ranges import longest_round
from wpcn.design.search import ladder
from wpcn.model.declarations import DECLARATIONS
from wpcn.model.link import Link
from wpcn.model.path_gain import log_path_gain
from wpcn.support.errors import FunctionError, InputError

REACH = 60.0
"""How far the search goes from its first guess, in nepers of β or of the parameter: 260 dB."""
_SENSOR_REACH = 23.0
"""The same for a link with a sensor's rules: 100 dB."""
_WIDEST = 300.0
"""In the same nepers, and beyond any link budget."""
_RETREAT = 0.9
"""An end at which the link is not valid shrinks by this factor, until it is."""


@dataclass(frozen=True)
class Axis:
    """Maps a level to a link: 0 is a first guess, and each unit up is e times more generous."""

    link: Link
    parameter: str
    origin: float
    """The logarithm of the value at level 0."""
    exponent: float = 1.0
    low: float = -REACH
    high: float = REACH
    probe_levels: tuple[float, ...] = ()
    """Levels that cover the stretch where a more generous value may raise the error."""
    ceiling: float = math.inf
    """The level at which the mean path gain is 1, for the link without its margin."""
    least: float = 0.0
    """The least value that the objective or the link allows, if either sets one."""
    least_reason: str = ""
    """Why there is none less, if an answer at `least` is to say so."""
    most: float = math.inf
    """The greatest finite value."""
    is_scanned: bool = False
    """The `probe_levels` cover it up to `high`."""
    ends_at_plateau: bool = False
    """Once the error has fallen to a plateau, no more generous value is better."""

    @classmethod
    def of(
        cls, link: Link, objective: Objective, parameter: str, error: float, margin: float = 0.0
    ) -> "Axis":
        """Lay out the search for a value that meets `error`. The link includes `margin` dB."""
        if parameter == "battery":
            chain = objective.chain(link)
            guess = (10 * chain.cost + chain.circuit + chain.idle) * link.harvest_energy
            uneven = objective.can_overspend and objective.may_have_several_minima(link)
            probe_levels = tuple(range(-3, 9)) if uneven else ()
            least = objective.least_value(parameter)
            origin = math.log(max(guess, least))
            return cls(link, parameter, origin, probe_levels=probe_levels, least=least)._within(
                REACH
            )
        if parameter == "peak_power":
            chain = objective.chain(link)
            # It must reach all but the deepest fades. More than that pays for the costliest.
            share = error - link.target_error if link.target_error < error else error / 2
            guess = chain.cost / gain_below(chain.fading, share)
            guess *= link.amplifier_efficiency * link.power_scale
            levels = np.arange(-4 if chain.transmits_when_short else -0.5, 3, 0.25).tolist()
            probe_levels = tuple(levels) if objective.can_overspend else ()
            return cls(link, parameter, math.log(guess), probe_levels=probe_levels)._within(REACH)

        paths = 2 if parameter == "distance" and link.uplink_distance is None else 1
        exponent = -1 / (paths * link.path_loss_exponent) if parameter == "distance" else 1.0
        origin, ceiling = math.log(getattr(link, parameter)), math.inf
        if parameter == "distance":
            ceiling = -paths * log_path_gain(link.with_extra_loss(-margin), link.distance)
        given = cls(link, parameter, origin, exponent, ceiling=ceiling)._within(_WIDEST)
        shift = given._balance(objective)
        axis = replace(given, origin=origin + exponent * shift, ceiling=ceiling - shift)
        axis = axis._within(_SENSOR_REACH if objective.has_new_rules else REACH)
        if parameter == "v":
            # Unless the period is fixed, the idle draw and the leakage grow with the round.
            draws = link.idle_power or link.leakage_power or link.self_discharge_time < math.inf
            grows = link.period is None and (draws or objective.deadline)
            levels = np.arange(-2, 8, 0.5).tolist() if grows else []
        else:
            gains = np.log(uneven_powers(link) / link.received_power)
            levels = (gains * paths - shift).tolist()
        return replace(axis, probe_levels=tuple(levels))

    @property
    def whole(self) -> bool:
        """Whether the values are whole numbers."""
        return DECLARATIONS[self.parameter].whole

    @property
    def has_least(self) -> bool:
        """Whether no value is more frugal than that at the level `low`."""
        return self.whole or self.least > 0

    @property
    def unlimited(self) -> bool:
        """Whether the value at the level `high` is infinite."""
        return DECLARATIONS[self.parameter].unlimited

    @property
    def ends_at_unit_gain(self) -> bool:
        """Whether it is a mean path gain of 1 that sets the level `high`."""
        return self.high >= self.ceiling

    def link_at(self, level: float) -> Link:
        """Return the link at a level from `low` to `high`."""
        value = min(math.exp(self.origin + self.exponent * level), self.most)
        if self.unlimited and level >= self.high:
            value = math.inf
        elif self.least:
            value = self.least if level <= self.low else max(value, self.least)
        return self.link.replace(**{self.parameter: round(value) if self.whole else value})

    def check_end(self, best: Link) -> None:
        """Raise the fault of a user's harvester, if that is what ends the axis at the best link."""
        if best == self.link_at(self.high).replace(target_error=best.target_error):
            try:
                self.link_at(self.high / _RETREAT + 0.01)
            except FunctionError:
                raise
            except (InputError, OverflowError):
                return

    def _within(self, reach: float) -> "Axis":
        """Set the ends as far out as the links are valid, up to `reach`."""
        low, high = -reach, min(reach, self.ceiling)
        if self.whole:
            most = min(
                longest_round(self.link) - (self.link.delay - self.link.v), DECLARATIONS["v"].high
            )
            low, high = -self.origin, math.log(most) - self.origin
        elif self.least:
            low = max(low, math.log(self.least) - self.origin)
        finite = replace(self, low=low, high=math.inf)

        def valid(level: float) -> float:
            while True:
                try:
                    finite.link_at(level)
                    return level
                except (InputError, OverflowError):
                    if abs(level := _RETREAT * level) <= 1e-3:
                        return level if self.whole else 0.0

        low, high = min(valid(low), 0.0), max(valid(high), 0.0)
        if low == high and not self.whole:
            raise InputError(
                f"the {self.parameter} sought is beyond floating point; check the link"
            )
        return replace(self, low=low, high=high)

    def _balance(self, objective: Objective) -> float:
        """Return a level at which the harvest meets the demand, or first comes near its best."""
        seen: dict[float, float] = {}

        def surplus(level: float) -> float:
            if level not in seen and objective.has_new_rules:
                seen[level] = sensor_surplus(self.link_at(level), objective.protocol)
            elif level not in seen:
                chain = objective.chain(self.link_at(level))
                seen[level] = math.log(max(chain.mean_harvest / demand(chain), 1e-300))
            return seen[level]

        previous, ample = 0.0, surplus(0.0) > 0
        for level in ladder(self.low if ample else self.high, 0.5, 2.0):
            if (surplus(level) > 0) != ample:
                return float(brentq(surplus, previous, level, xtol=1e-6))
            previous = level
        best = max(seen.values())
        return previous if ample else min(at for at in seen if seen[at] > best - 0.1)
