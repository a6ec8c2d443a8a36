"""The variables that kinds of figure share, and the link that their values describe."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from wpcn.curves import CurveFile
from wpcn.design.sizable import CHOSEN, STAND_INS
from wpcn.model.codes import UNCODED
from wpcn.model.declarations import DECLARATIONS
from wpcn.model.derived import Derived, displaced_by, marked
from wpcn.model.link import Link
from wpcn.model.parameters import (
    CARRIER,
    DEADLINE,
    DELAY,
    EXTRA_LOSS,
    MARGIN,
    PARAMETERS,
    SAMPLING,
    SPEED,
    Parameter,
    by_name,
)
from wpcn.model.parts import CAPACITOR, PARTS, Text
from wpcn.support.errors import InputError, unknown

Settings = Mapping[str, Any]
"""Numbers; or for a part of the link, a name, a switch, text or a `CurveFile`."""

LINK_ARGUMENTS = DECLARATIONS
"""All that describes a link."""
PART_DEFAULTS = {name: each.default for name, each in PARTS.items()}

ENERGIES = by_name(
    Parameter("harvest_energy", "Harvest", "J", above_low=True, symbol=r"\Upsilon"),
    Parameter("cost_energy", "Cost", "J", above_low=True, symbol=r"\Lambda"),
    Parameter("sensitivity_gain", "Least harvested gain", symbol=r"\varpi^*"),
)
START_UP = by_name(replace(SAMPLING["horizon"], high=1e9), SAMPLING["initial_charge"])
VARIABLES = (
    {name: each for name, each in LINK_ARGUMENTS.items() if name != CARRIER.name}
    | ENERGIES
    | START_UP
    | by_name(
        Parameter(
            "held_sensitivity", "Harvester sensitivity", "W", symbol=r"\varpi", shown_in="µW"
        ),
        DELAY,
        EXTRA_LOSS,
        MARGIN,
        SPEED,
        CARRIER,
        DEADLINE,
    )
)
"""In the order of a table's columns. The registry adds those that a kind `defines`."""


@dataclass(frozen=True)
class _Chosen(Text):
    """The names of parameters to choose, with spaces or commas between."""

    def check(self, value: object) -> Any:
        names = dict.fromkeys(super().check(value).replace(",", " ").split())
        for name in names:
            if name not in CHOSEN:
                raise InputError(unknown("parameter to choose", name, CHOSEN))
        return " ".join(names)


CHOOSE = _Chosen("choose", "Chosen")

METRICS = ("error", "outage", "mean_power")
TIMING = ("mean_gap", "mean_age", "first_delivery", "deadline_miss")
"""The answers in time. A point has them if its settings have a `deadline`, or `timing`."""
PLOTTED = (*METRICS, *TIMING, "sustained_share")
"""The results that a figure of links can show."""


def is_number(parameter: Parameter) -> bool:
    """Tell a quantity from a parameter that reads its own text, such as a name or a switch."""
    return type(parameter).check is Parameter.check


def plain(value: Any) -> Any:
    """Return a switch or a file as the text that stands for it, and any other value as it is.

    >>> plain(False), plain(0.5)
    ('false', 0.5)
    """
    if isinstance(value, CurveFile):
        return value.name
    return str(value).lower() if isinstance(value, bool) else value


def changed(settings: Settings, changes: Settings) -> dict[str, Any]:
    """Merge settings as `Link.replace` does, but keep every one of the paper's parameters.

    >>> changed({"noise_power": 1e-9, "bit_rate": 1e3}, {"channel_use_time": 1e-5})
    {'noise_power': 1e-09, 'channel_use_time': 1e-05}
    """
    merged = {**settings, **changes}
    for name in displaced_by(changes) & merged.keys():
        if name in PARAMETERS:
            merged[name] = marked(merged[name])
        else:
            del merged[name]
    return merged


def derived_in(settings: Settings) -> dict[str, Any]:
    """Return up to date those settings that follow from others, as n does from an uncoded k."""
    if not any(isinstance(settings.get(name), Derived | str) for name in PARAMETERS):
        return {}
    return {name: at for name, at in _stated_link(settings).derived.items() if name in settings}


def chosen_in(settings: Settings) -> list[str]:
    """List the parameters that a search is to choose."""
    return str(settings.get(CHOOSE.name) or "").split()


def needs_simulation(settings: Settings) -> bool:
    """Tell, without building the link, whether only the simulator evaluates it."""
    combines = settings.get("combining", "none") != "none" and settings.get("attempts", 1) > 1
    hops = plain(settings.get("hopping")) == "true"
    return bool(settings.get("correlation") or settings.get("fading") == "none" or hops & combines)


def charging_within_delay(settings: Settings) -> int:
    """Return the v that the `delay` leaves beside the attempts, in channel uses."""
    attempts, code = settings.get("attempts", 1), settings.get("code")
    n = settings["k" if isinstance(code, str) and code in UNCODED else "n"]
    if (v := settings["delay"] - settings.get("pilots", 0) - attempts * n) <= 0:
        blocks = f"n = {n}" + f" in each of {attempts} attempts" * (attempts > 1)
        raise InputError(f"{blocks} leaves no room in delay = {settings['delay']}")
    return int(v)


def _stated_link(settings: Settings) -> Link:
    if chosen := chosen_in(settings):
        unset = (name for name in chosen if name in STAND_INS and not settings.get(name))
        settings = {**settings, **{name: STAND_INS[name] for name in unset}}
        if "n" in chosen and "delay" in settings:
            settings = {name: at for name, at in settings.items() if name != "n"}
    values = {name: settings[name] for name in LINK_ARGUMENTS if name in settings}
    if not values.keys().isdisjoint(CAPACITOR):
        values.pop("battery", None)
    if "delay" in settings and "n" in settings:
        values["v"] = charging_within_delay(settings)
    elif "k" in settings and "n" not in settings:
        # It is yet to be chosen, and any valid one will do.
        least, most = Link(code=settings.get("code", "normal")).channel_code.lengths
        values["n"] = min(max(settings["k"], least), most)
        if isinstance(code := settings.get("code"), str) and code in UNCODED:
            values["n"] = settings["k"]
        elif "delay" in settings:  # the period and the coherence time must hold the delay
            room = settings["delay"] - 1 - settings.get("pilots", 0)
            values["n"] = min(values["n"], max(room // settings.get("attempts", 1), 1))
        if "delay" in settings:
            values["v"] = charging_within_delay({**settings, **values})
    return Link(**values)


def link_of(settings: Settings) -> Link:
    """Build the link that settings describe. A delay sets v, and Υ, Λ and ϖ* the powers.

    A capacitor replaces the battery. With `held_sensitivity` the sensitivity is that many watts,
    and ϖ* follows from it.
    """
    link = _stated_link(settings)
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
