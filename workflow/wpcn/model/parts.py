"""Names, units and valid ranges of the parameters that the paper's link does not have."""

from dataclasses import dataclass
from typing import Any

from wpcn.model.harvester import HARVESTERS, Harvester
from wpcn.model.parameters import PARAMETERS, Parameter, by_name
from wpcn.support.errors import InputError, unknown


@dataclass(frozen=True)
class Choice(Parameter):
    """A parameter whose value is one of some names, or else a part of the type `part`."""

    names: tuple[str, ...] = ()
    part: type | tuple[type, ...] = ()

    def check(self, value: object) -> Any:
        """Return `value` in its canonical form, or raise `InputError`."""
        if isinstance(value, self.part):
            return value
        if isinstance(value, str) and value.strip().lower() in self.names:
            return str(value).strip().lower()
        raise InputError(f"{self.name} has the {unknown('value', value, self.names)}")


PARTS = by_name(
    Parameter("period", "Period of the rounds", "s", above_low=True),
    Parameter("self_discharge_time", "Self-discharge time", "s", above_low=True, unlimited=True),
    Parameter("idle_power", "Idle power", "W"),
    Parameter("circuit_power", "Circuit power", "W"),
    Parameter("amplifier_efficiency", "Amplifier efficiency", low=1e-9, high=1, optional_unit="%"),
    Parameter("peak_power", "Peak power", "W", above_low=True, unlimited=True),
    Choice("harvester", "Harvester", names=tuple(HARVESTERS), part=Harvester),
    Parameter("saturation_power", "Saturation power", "W", above_low=True, unlimited=True),
    Parameter("harvester_steepness", "Harvester steepness", "1/W", above_low=True),
    Parameter("harvester_midpoint", "Harvester midpoint", "W"),
)
"""Each default gives the paper's model."""

CAPACITOR = by_name(
    Parameter("capacitance", "Capacitance", "F", above_low=True),
    Parameter("max_voltage", "Voltage when full", "V", above_low=True),
    Parameter("min_voltage", "Voltage when empty", "V"),
)
"""Together these are another way to give `battery`."""

LINK_PARAMETERS = PARAMETERS | PARTS
"""Every field of a link."""
