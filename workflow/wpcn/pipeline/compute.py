"""The rows that a point yields.

Importing this loads the solver and the simulator, so that jobs in threads do not race to.
"""

import itertools
import math

from wpcn.curves import CurveFile
from wpcn.kinds import KINDS, VARIABLES, Settings, link_of
from wpcn.kinds.kind import Cells
from wpcn.model.parts import CAPACITOR
from wpcn.pipeline.points import Point
from wpcn.pipeline.queries import QUERIES, answer
from wpcn.support.errors import WpcnError
from wpcn.support.files import Row


def compute(point: Point) -> list[Row]:
    """Return the point's rows: its parameters, then its results."""
    if point.kind in QUERIES:
        return answer(point)
    kind = KINDS[point.kind]
    if kind.compute is None:
        raise WpcnError(f"the kind {kind.name} has no computation")
    grid = [
        dict(zip(point.axes, at, strict=True)) for at in itertools.product(*point.axes.values())
    ]
    places = [_sorted(point.settings | at) for at in grid]
    how = {"protocol": point.protocol, "sampling": point.sampling} if kind.has_protocols else {}
    asked = {"timing": True} if point.settings.get("timing") else {}  # it has no column
    rows = kind.compute([place | asked for place in places], **how)
    return [
        _unnamed(place) | _rounded(row)
        for place, found in zip(places, rows, strict=True)
        for row in (found if isinstance(found, list) else [found])
    ]


def _sorted(settings: Settings) -> Cells:
    if not settings.keys().isdisjoint(CAPACITOR):
        settings = {**settings, "battery": link_of(settings).battery}
    return {name: settings[name] for name in VARIABLES if name in settings}


def _unnamed(place: Cells) -> Cells:
    """Put its digest for a file, since files of other names may share the point."""
    return {name: at.digest if isinstance(at, CurveFile) else at for name, at in place.items()}


def _rounded(cells: Cells) -> Cells:
    """Keep 10 digits of a result, and 2 of an uncertainty unless it is the result's bound."""
    text = dict(cells)
    for name, value in cells.items():
        if isinstance(value, float):
            short = name.endswith("_uncertainty") and value != cells[name.rpartition("_")[0]]
            text[name] = "nan" if math.isnan(value) else f"{value:.{2 if short else 10}g}"
    return text
