"""The iterations of Algorithm 1, and of bisection (Fig. 5)."""

from wpcn.kinds.kind import Cells, Kind, row_by_row
from wpcn.kinds.variables import Settings
from wpcn.model.parameters import Parameter


def _iterations(settings: Settings) -> Cells:
    from wpcn.model import blocklength

    k, n, tolerance = int(settings["k"]), int(settings["n"]), settings["snr_tolerance"]
    snr, iterations = blocklength.algorithm1(settings["target_error"], k, n, tolerance)
    halvings = blocklength.bisection_iterations(settings["search_interval"], tolerance)
    return {
        "method": "closed form",
        "iterations": iterations,
        "bisection_iterations": halvings,
        "algorithm1_snr": snr,
        "required_snr": float(blocklength.required_snr(settings["target_error"], k, n)),
    }


KIND = Kind(
    "iterations",
    ("k", "n", "target_error", "snr_tolerance", "search_interval"),
    vectorised=True,
    compute=row_by_row(_iterations),
    drawing="formulas:iterations",
    defines=(
        Parameter("snr_tolerance", "SNR tolerance", low=1e-12),
        Parameter("search_interval", "Bisection interval", above_low=True),
    ),
    figures=("fig5",),
)
