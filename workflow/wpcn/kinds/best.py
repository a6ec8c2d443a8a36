"""A protocol's error with the settings that it names in `choose` at their best, along a curve."""

from collections.abc import Sequence

from wpcn.kinds.kind import Cells, Kind
from wpcn.kinds.link import evaluated
from wpcn.kinds.variables import CHOOSE, Settings, chosen_in, link_of
from wpcn.model.parameters import PARAMETERS

_SEARCH_TOLERANCE = 0.5
"""The solver's while it searches, at which it seldom refines its first grid and is good to 10 %."""
_ESTIMATE_TOLERANCE = 0.01
"""The solver's for a row with an imperfect estimate. The settings are no closer to the best."""


def _curve(places: Sequence[Settings], protocol: str, sampling: Settings) -> list[list[Cells]]:
    """Start each search from the last optimum. A place has an exact row, and any simulated one."""
    from wpcn.design.optimum import rough_optimum
    from wpcn.design.refusals import uses_estimate
    from wpcn.model.protocols import protocol_named

    policy, near = protocol_named(protocol), None
    unseen = () if uses_estimate(policy) else ("csi_error", "sensor_noise_power")
    found: dict[str, list[Cells]] = {}
    keys = [repr({name: at[name] for name in at if name not in unseen}) for at in places]
    for key, place in zip(keys, places, strict=True):
        if key in found:
            continue
        link = link_of(place)
        if names := chosen_in(place):
            delay = int(place["delay"]) if "delay" in place else None
            near = rough_optimum(link, policy, names, delay, near, _SEARCH_TOLERANCE)
            link = near.link
        # The table's own digits are evaluated, so that a row can be typed in again.
        chosen = {name: _short(getattr(link, name)) for name in (*names, "v")}
        settings = {name: at for name, at in place.items() if name not in ("delay", CHOOSE.name)}
        tolerance = _ESTIMATE_TOLERANCE if not unseen and link.estimate_correlation < 1 else None
        rows = [evaluated(settings | chosen, protocol, {}, tolerance)]
        rows += [evaluated(settings | chosen, protocol, sampling)] if sampling else []
        found[key] = [chosen | row for row in rows]
    return [found[key] for key in keys]


def _short(value: float) -> float:
    return value if isinstance(value, int) else float(f"{value:.7g}")


KIND = Kind(
    "best",
    tuple(PARAMETERS),
    ("delay", "extra_loss", CHOOSE.name),
    vectorised=True,
    compute=_curve,
    drawing="best:draw",
    defines=(CHOOSE,),
    mixed_axes=True,
    has_protocols=True,
    seconds=30.0,
)
