"""What the searches can choose, and the goals in time of `size`. This imports nothing heavy."""

from wpcn.model.parameter_types import Parameter

SIZED = (
    "charger_power",
    "distance",
    "battery",
    "v",
    "peak_power",
    "period",
    "capacitance",
    "transmit_power",
)
"""What `size` can choose."""

MISS = Parameter("miss", "Deadline miss to meet", low=1e-18, high=0.99, optional_unit="%")
"""The share of time in which the newest message may be older than the deadline."""

CHOSEN = "attempts", "retry_boost", "pilots", "n", "transmit_power", "target_error", "fade_margin"
"""What `optimize` can choose, beside the v that a delay leaves."""
STAND_INS = {"transmit_power": 1e-3, "pilots": 1}
"""Values that make a link valid while these are yet to be chosen."""
