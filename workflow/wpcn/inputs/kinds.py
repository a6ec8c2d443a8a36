"""The kinds of figure, and the variables that each takes."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from wpcn.errors import InputError
from wpcn.model.link import Link
from wpcn.model.parameters import CARRIER, DELAY, PARAMETERS, SPEED, Parameter, by_name

Settings = Mapping[str, float]

_ENERGIES = by_name(
    Parameter("harvest_energy", "Harvest at unit gain", "J", above_low=True),
    Parameter("cost_energy", "Cost at unit gain and SNR", "J", above_low=True),
    Parameter("sensitivity_gain", "Least harvested gain"),
)
VARIABLES = (
    PARAMETERS
    | _ENERGIES
    | by_name(
        DELAY,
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
        Kind("link", _LINK, ("delay",)),
        Kind("coherence", ("speed", "carrier", "channel_use_time"), vectorised=True),
        Kind("snr_ratio", ("rate", "n", "target_error"), vectorised=True),
        Kind("theorem1", _LINK, vectorised=True),
        Kind(
            "iterations",
            ("k", "n", "target_error", "snr_tolerance", "search_interval"),
            vectorised=True,
        ),
        Kind("curvature", _LINK, tuple(_ENERGIES), axes=("target_error",)),
        Kind("optimum", (*_UNCHOSEN, "delay")),
    )
}


def link_of(settings: Settings) -> Link:
    """Build the link that settings describe. A delay sets v, and Υ, Λ and ϖ* the powers."""
    values = {name: settings[name] for name in PARAMETERS if name in settings}
    if "delay" in settings and "n" in settings:
        if settings["delay"] <= settings["n"]:
            raise InputError(f"n = {settings['n']} leaves no room in delay = {settings['delay']}")
        values["v"] = settings["delay"] - settings["n"]
    elif "k" in settings and "n" not in settings:
        values["n"] = settings["k"]  # it is yet to be chosen, and any valid one will do
    link = Link(**values)  # type: ignore[arg-type]
    if settings.keys().isdisjoint(_ENERGIES):
        return link
    return link.with_energies(*(settings.get(name, getattr(link, name)) for name in _ENERGIES))
