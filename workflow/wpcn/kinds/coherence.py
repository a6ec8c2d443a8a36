"""The channel's coherence time (Fig. 2)."""

from typing import Any

from wpcn.kinds.kind import Cells, Kind, closed_form
from wpcn.model.coherence import coherence_time


def _coherence(speed: Any, carrier: Any, channel_use_time: Any) -> Cells:
    time = coherence_time(speed, carrier)
    return {"coherence_time": time, "coherence_uses": time / channel_use_time}


KIND = Kind(
    "coherence",
    ("speed", "carrier", "channel_use_time"),
    vectorised=True,
    compute=closed_form(_coherence),
    drawing="formulas:coherence",
    mixed_axes=True,
    figures=("fig2",),
)
