"""Theorem 1 beside HTT's exact error, and their relative difference ξ (eq. 28; Fig. 4)."""

import math

from wpcn.kinds.kind import Cells, Kind, row_by_row
from wpcn.kinds.variables import Settings, link_of
from wpcn.model.parameters import PARAMETERS


def _theorem1(settings: Settings) -> Cells:
    from wpcn import closed_forms
    from wpcn.exact.evaluation import htt_errors

    link = link_of(settings)
    (outage, lost, uncertainty), approximation = htt_errors(link), closed_forms.theorem1(link)
    return {
        "protocol": "htt",
        "method": "exact",
        "outage": outage,
        "link_error": max(lost, uncertainty),
        "link_error_uncertainty": uncertainty,
        "theorem1": approximation,
        "theorem1_printed": closed_forms.theorem1_printed(link),
        "theorem1_deviation": abs(lost - approximation) / lost if lost > uncertainty else math.nan,
        "status": "converged" if lost > uncertainty else "bound",
    }


KIND = Kind(
    "theorem1",
    tuple(PARAMETERS),
    vectorised=True,
    compute=row_by_row(_theorem1),
    map_drawing="surfaces:draw",
    is_ideal=True,
    seconds=2.0,
    figures=("fig4",),
)
