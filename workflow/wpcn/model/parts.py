"""Names, units and valid ranges of the parameters that the paper's link does not have."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from typing import Any

from wpcn.curves import CodeCurve, CurveFile, HarvesterCurve
from wpcn.model.codes import CODES, Code
from wpcn.model.fading import FADINGS
from wpcn.model.harvester import HARVESTERS, Harvester
from wpcn.model.parameters import PARAMETERS, Parameter, by_name
from wpcn.support.errors import InputError, shorten, unknown


@dataclass(frozen=True)
class Choice(Parameter):
    """A parameter whose value is one of some names, or else a part of the type `part`."""

    names: tuple[str, ...] = ()
    part: type | tuple[type, ...] = ()
    takes_files: bool = False
    """Whether any other text is the path of a curve, which becomes a `CurveFile`."""
    of_arrays: Callable[[Any], Any] | None = None
    """Makes a part from arrays."""

    def check(self, value: object) -> Any:
        """Return `value` in its canonical form, or raise `InputError`."""
        if isinstance(value, self.part) or (self.takes_files and isinstance(value, CurveFile)):
            return value
        if isinstance(value, str) and value.strip().lower() in self.names:
            return str(value).strip().lower()
        if self.takes_files and _is_path(value):
            return CurveFile.read(value)  # type: ignore[arg-type]
        is_array = isinstance(value, list | tuple) or bool(getattr(value, "ndim", 0))
        if self.of_arrays and is_array:
            return self.of_arrays(value)
        complaint = unknown("value", value, self.names)
        if self.takes_files and not complaint.endswith("?"):
            complaint += ", or the path of a curve's file"
        raise InputError(f"{self.name} has the {complaint}")


def _is_path(value: object) -> bool:
    """Tell a path from a mistyped name: it has a folder or a suffix, or else it exists."""
    if isinstance(value, str):
        return any(mark in value for mark in "./\\") or os.path.lexists(value)
    return isinstance(value, os.PathLike)


@dataclass(frozen=True)
class Text(Parameter):
    """A parameter whose value is a line of text. A number that is not negative counts as one."""

    def check(self, value: object) -> Any:
        """Return `value` without the spaces around it, or raise `InputError`."""
        if isinstance(value, Real) and not isinstance(value, bool) and not value < 0:
            value = f"{super().check(value):.12g}"
        if not isinstance(value, str) or not value.strip():
            raise InputError(f"{self.name} must be text, not {shorten(value)}")
        return " ".join(value.split())


@dataclass(frozen=True)
class Flag(Parameter):
    """A parameter that is true or false."""

    def check(self, value: object) -> Any:
        """Return `value` as a bool, or raise `InputError`."""
        if (text := str(value).strip().lower()) in ("true", "false"):
            return text == "true"
        raise InputError(f"{self.name} must be true or false, not {shorten(value)}")


PARTS = by_name(
    Parameter("period", "Period of the rounds", "s", above_low=True),
    Parameter("self_discharge_time", "Self-discharge time", "s", above_low=True, unlimited=True),
    Parameter("idle_power", "Idle power", "W"),
    Parameter("circuit_power", "Circuit power", "W"),
    Parameter("amplifier_efficiency", "Amplifier efficiency", low=1e-9, high=1, optional_unit="%"),
    Parameter("peak_power", "Peak power", "W", above_low=True, unlimited=True),
    Choice(
        "harvester",
        "Harvester",
        names=tuple(HARVESTERS),
        part=(Harvester, HarvesterCurve),
        takes_files=True,
        of_arrays=HarvesterCurve.of_arrays,
    ),
    Parameter("saturation_power", "Saturation power", "W", above_low=True, unlimited=True),
    Parameter("harvester_steepness", "Harvester steepness", "1/W", above_low=True),
    Parameter("harvester_midpoint", "Harvester midpoint", "W"),
    Parameter("harvester_frequency", "Harvester frequency", "Hz", above_low=True),
    Text("harvester_series", "Harvester series"),
    Text("harvester_columns", "Harvester columns"),
    Parameter("harvester_load", "Harvester load", "ohm", above_low=True),
    Choice("fading", "Fading law", names=tuple(FADINGS)),
    Parameter("rician_factor", "Rician factor", "ratio", high=1000),
    Parameter("antennas", "Antennas", low=1, high=64, whole=True),
    Flag("reciprocal", "Reciprocal channel"),
    Parameter("uplink_distance", "Uplink distance", "m", above_low=True),
    Parameter("correlation", "Correlation between rounds", low=-0.999999, high=0.999999),
    Choice(
        "code",
        "Channel code",
        names=tuple(CODES),
        part=(Code, CodeCurve),
        takes_files=True,
        of_arrays=CodeCurve.of_arrays,
    ),
    Text("code_series", "Code series"),
    Text("code_columns", "Code columns"),
    Parameter("coding_gap", "Coding gap", "dB", high=60),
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
