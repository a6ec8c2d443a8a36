"""One point of a sweep. Workers import this alone, which spares them pandas."""

import math
from typing import Any, NamedTuple

from wpcn.kinds.link import evaluated
from wpcn.kinds.variables import METRICS, Settings, derived_in, link_of
from wpcn.model.parts import CAPACITOR
from wpcn.model.protocols import Protocol
from wpcn.support.errors import FunctionError


class Point(NamedTuple):
    """What to compute. A point that has a `fault` is known to fail."""

    settings: dict[str, Any]
    protocol: str | Protocol
    sampling: Settings
    fault: str


def results_of(point: Point) -> dict[str, Any]:
    """Return a point's results or its failure, with the values that its settings imply.

    A fault in a user's function is raised, since it is not one point's.
    """
    settings, protocol, sampling, fault = point
    if fault:
        return failed(fault)
    implied: dict[str, Any] = {}
    try:
        implied = derived_in(settings)
        if "delay" in settings or not settings.keys().isdisjoint(CAPACITOR):
            link = link_of(settings)
            implied |= {"v": link.v, "battery": link.battery}
        results = evaluated(settings | implied, protocol, sampling)
    except FunctionError:
        raise
    except Exception as failure:
        results = failed(str(failure) or type(failure).__name__)
    return implied | results


def failed(message: str) -> dict[str, Any]:
    """Return the results of a point that has none."""
    return dict.fromkeys(METRICS, math.nan) | {"status": "failed", "message": message}
