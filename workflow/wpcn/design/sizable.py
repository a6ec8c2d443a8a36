"""What `size` can choose, and the goals in time that it takes. This imports nothing heavy."""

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

DEADLINE = Parameter(
    "deadline", "Deadline", "s", above_low=True, symbol="D", unset_label="no deadline"
)
"""The age above which the newest message is too old."""
MISS = Parameter("miss", "Deadline miss to meet", low=1e-18, high=0.99, optional_unit="%")
"""The share of time in which the newest message may be older than the deadline."""
