"""FB-FTT's error on a link as it stands, and the charger power that wins back an error."""

import math
from dataclasses import replace

from wpcn.kinds.kind import Cells, Kind, row_by_row
from wpcn.kinds.variables import START_UP, Settings, link_of, start_up_of
from wpcn.model.parameters import ERROR, PARAMETERS
from wpcn.model.parts import Text
from wpcn.support.errors import Infeasible

_PROTOCOL = "fb-ftt"


def _recovery(settings: Settings) -> Cells:
    from wpcn.design.sizing import search
    from wpcn.exact.evaluation import solve
    from wpcn.model.protocols import PROTOCOLS

    link, protocol, start_up = link_of(settings), PROTOCOLS[_PROTOCOL], start_up_of(settings)
    given = solve(link, protocol, **start_up)
    cells: Cells = {"protocol": _PROTOCOL, "method": "exact", **given.cells()}
    held, margin = settings.get("held_target"), settings.get("margin", 0.0)
    try:
        sized = search(link, "charger_power", settings["goal"], protocol, held, margin, **start_up)
    except Infeasible as failure:
        limit = {"limit": failure.limit, "least_error": failure.least_error}
        return cells | {"needed_power": math.inf, **limit}
    if sized.status == "not converged":
        cells["status"] = sized.status
    return cells | {"needed_power": sized.link.charger_power, "needed_target": sized.target_error}


KIND = Kind(
    "recovery",
    (*PARAMETERS, "goal"),
    ("delay", "margin", "held_target", *START_UP),
    compute=row_by_row(_recovery),
    drawing="recovery:draw",
    defines=(
        replace(ERROR, name="goal"),
        replace(PARAMETERS["target_error"], name="held_target", description="Held target error"),
        Text("limit", "What limits the error"),
    ),
    axes=("goal",),
    seconds=5.0,
)
