"""The kinds of figure, and the variables that each takes."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from wpcn.model.link import Link
from wpcn.model.parameters import (
    CARRIER,
    DELAY,
    EXTRA_LOSS,
    MARGIN,
    PARAMETERS,
    SAMPLING,
    SPEED,
    Parameter,
    by_name,
)
from wpcn.support.errors import InputError

Settings = Mapping[str, float]

_ENERGIES = by_name(
    Parameter("harvest_energy", "Harvest at unit gain", "J", above_low=True),
    Parameter("cost_energy", "Cost at unit gain and SNR", "J", above_low=True),
    Parameter("sensitivity_gain", "Least harvested gain"),
)
_START_UP = by_name(replace(SAMPLING["horizon"], high=1e9), SAMPLING["initial_charge"])
VARIABLES = (
    PARAMETERS
    | _ENERGIES
    | _START_UP
    | by_name(
        Parameter("held_sensitivity", "Harvester sensitivity, whatever the harvest", "W"),
        DELAY,
        EXTRA_LOSS,
        MARGIN,
        SPEED,
        CARRIER,
        Parameter("rate", "Rate", low=1e-6, high=100),
        Parameter("snr_tolerance", "SNR tolerance", low=1e-12),
        Parameter("search_interval", "Bisection interval", above_low=True),
    )
)

METRICS = ("error", "outage", "mean_power")


@dataclass(frozen=True)
class Kind:
    """What a figure computes."""

    name: str
    required: tuple[str, ...]
    """Variables that every point has. The link's parameters come from the link."""
    optional: tuple[str, ...] = ()
    vectorised: bool = False
    """One job computes a whole curve or surface, not one operating point."""
    axes: tuple[str, ...] = field(default=(), kw_only=True)
    """The variables that x may be, if its plot takes only some."""

    @property
    def variables(self) -> dict[str, Parameter]:
        """All that a config may set."""
        return {name: VARIABLES[name] for name in self.required + self.optional}

    @property
    def has_link(self) -> bool:
        """Whether a point is a whole link."""
        return "charger_power" in self.required


_LINK = tuple(PARAMETERS)
_UNCHOSEN = tuple(name for name in _LINK if name not in ("n", "v", "target_error"))

KINDS = {
    kind.name: kind
    for kind in (
        Kind("link", _LINK, ("delay", "extra_loss", *_START_UP)),
        Kind("coherence", ("speed", "carrier", "channel_use_time"), vectorised=True),
        Kind("snr_ratio", ("rate", "n", "target_error"), vectorised=True),
        Kind("theorem1", _LINK, vectorised=True),
        Kind(
            "iterations",
            ("k", "n", "target_error", "snr_tolerance", "search_interval"),
            vectorised=True,
        ),
        Kind("curvature", _LINK, (*_ENERGIES, "held_sensitivity"), axes=("target_error",)),
        Kind("optimum", (*_UNCHOSEN, "delay"), ("margin",)),
    )
}


def link_of(settings: Settings) -> Link:
    """Build the link that settings describe. A delay sets v, and Υ, Λ and ϖ* the powers.

    With `held_sensitivity` the sensitivity is that many watts, and ϖ* follows from it.
    """
    values = {name: settings[name] for name in PARAMETERS if name in settings}
    if "delay" in settings and "n" in settings:
        if settings["delay"] <= settings["n"]:
            raise InputError(f"n = {settings['n']} leaves no room in delay = {settings['delay']}")
        values["v"] = settings["delay"] - settings["n"]
    elif "k" in settings and "n" not in settings:
        values["n"] = settings["k"]  # it is yet to be chosen, and any valid one will do
    link = Link(**values)  # type: ignore[arg-type]
    if not settings.keys().isdisjoint(_ENERGIES):
        link = link.with_energies(*(settings.get(name, getattr(link, name)) for name in _ENERGIES))
    if "held_sensitivity" in settings:
        link = link.replace(sensitivity=settings["held_sensitivity"])
    if "extra_loss" in settings:
        link = link.with_extra_loss(settings["extra_loss"])
    if settings.get("initial_charge", 0.0) > link.battery:
        raise InputError(f"initial_charge must not exceed the battery's {link.battery:g} J")
    return link


def start_up_of(settings: Settings) -> dict[str, Any]:
    """Return the horizon and initial charge that are given, as the solver's keywords."""
    return {
        name: each.check(settings[name]) for name, each in _START_UP.items() if name in settings
    }
