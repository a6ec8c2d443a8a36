"""The variables that kinds of figure share, and the link that their values describe."""

from collections.abc import Mapping
from dataclasses import replace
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

ENERGIES = by_name(
    Parameter("harvest_energy", "Harvest at unit gain", "J", above_low=True),
    Parameter("cost_energy", "Cost at unit gain and SNR", "J", above_low=True),
    Parameter("sensitivity_gain", "Least harvested gain"),
)
START_UP = by_name(replace(SAMPLING["horizon"], high=1e9), SAMPLING["initial_charge"])
VARIABLES = (
    PARAMETERS
    | ENERGIES
    | START_UP
    | by_name(
        Parameter("held_sensitivity", "Harvester sensitivity, whatever the harvest", "W"),
        DELAY,
        EXTRA_LOSS,
        MARGIN,
        SPEED,
        CARRIER,
    )
)
"""In the order of a table's columns. The registry adds those that a kind `defines`."""

METRICS = ("error", "outage", "mean_power")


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
    if not settings.keys().isdisjoint(ENERGIES):
        link = link.with_energies(*(settings.get(name, getattr(link, name)) for name in ENERGIES))
    if "held_sensitivity" in settings:
        link = link.replace(sensitivity=settings["held_sensitivity"])
    if "extra_loss" in settings:
        link = link.with_extra_loss(settings["extra_loss"])
    if settings.get("initial_charge", 0.0) > link.battery:
        raise InputError(f"initial_charge must not exceed the battery's {link.battery:g} J")
    return link


def start_up_of(settings: Settings) -> dict[str, Any]:
    """Return the horizon and initial charge that are given, as the solver's keywords."""
    return {name: each.check(settings[name]) for name, each in START_UP.items() if name in settings}
