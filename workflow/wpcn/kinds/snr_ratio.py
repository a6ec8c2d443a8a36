"""δ, the required SNR over Shannon's (eq. 26; Fig. 3)."""

from typing import Any

from wpcn.kinds.kind import Cells, Kind, closed_form
from wpcn.model.parameters import Parameter


def _snr_ratio(rate: Any, n: Any, target_error: Any) -> Cells:
    from wpcn.model import blocklength

    return {
        "snr_ratio": blocklength.snr_ratio(target_error, rate, n),
        "snr_ratio_limit": blocklength.snr_ratio_limit(target_error, n),
    }


KIND = Kind(
    "snr_ratio",
    ("rate", "n", "target_error"),
    vectorised=True,
    compute=closed_form(_snr_ratio),
    drawing="formulas:snr_ratio",
    defines=(Parameter("rate", "Rate", low=1e-6, high=100),),
    figures=("fig3",),
)
