"""FB-FTT's best blocklength and target error within a delay."""

from wpcn.kinds.kind import Cells, Kind, row_by_row
from wpcn.kinds.variables import START_UP, Settings, link_of, start_up_of
from wpcn.model.parameters import PARAMETERS


def _optimum(settings: Settings) -> Cells:
    from wpcn.design.optimum import search
    from wpcn.design.target import TARGET_PRECISION
    from wpcn.model.protocols import PROTOCOLS

    margin = settings.get("margin", 0.0)
    link, delay = link_of(settings), int(settings["delay"])
    best = search(link, PROTOCOLS["fb-ftt"], delay, margin=margin, **start_up_of(settings))
    results = ["error", *["error_at_margin"] * ("margin" in settings), "slack"]
    # A margin can leave the outage too small to resolve, but this row does not give the outage.
    resolved = margin and best.status == "bound" and best.error > best.error_uncertainty
    return {
        "protocol": "fb-ftt",
        "method": "exact",
        "n": best.n,
        "v": best.v,
        "target_error": best.target_error,
        "target_error_uncertainty": best.target_error * TARGET_PRECISION,
        **{
            name + end: getattr(best, name + end)
            for name in results
            for end in ("", "_uncertainty")
        },
        "status": "bound" if best.bound else "converged" if resolved else best.status,
    }


KIND = Kind(
    "optimum",
    (*(name for name in PARAMETERS if name not in ("n", "v", "target_error")), "delay"),
    ("margin", *START_UP),
    compute=row_by_row(_optimum),
    drawing="optimum:draw",
    seconds=5.0,
)
