"""q″, the second derivative of the error in its target (Appendix D; Fig. 9)."""

from wpcn.kinds.kind import Cells, Kind, row_by_row
from wpcn.kinds.link import regime
from wpcn.kinds.variables import ENERGIES, Settings, link_of
from wpcn.model.parameters import PARAMETERS


def _curvature(settings: Settings) -> Cells:
    from wpcn.exact.curvature import curvature

    link = link_of(settings)
    found = curvature(link)
    derived = ("charger_power", "sensitivity", "noise_power", "sensitivity_gain")
    return {
        "protocol": "fb-ftt",
        "method": "exact",
        **{name: getattr(link, name) for name in derived},
        **found.at.cells(),
        **regime(link, "fb-ftt"),
        "curvature": found.value,
        "curvature_uncertainty": found.uncertainty,
        "status": found.status,
    }


KIND = Kind(
    "curvature",
    tuple(PARAMETERS),
    (*ENERGIES, "held_sensitivity"),
    compute=row_by_row(_curvature),
    drawing="curvature:draw",
    axes=("target_error",),
    is_ideal=True,
    figures=("fig9",),
)
