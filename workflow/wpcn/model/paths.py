"""The choice between the tuned evaluators and the general ones."""

from wpcn.model.link import Link
from wpcn.model.protocols import Protocol
from wpcn.support.errors import InputError

# fmt: off
_KNOWN = {
    "period", "self_discharge_time", "idle_power", "circuit_power", "amplifier_efficiency",
    "peak_power", "harvester", "saturation_power", "harvester_steepness", "harvester_midpoint",
    "harvester_frequency", "harvester_series", "harvester_columns", "harvester_load", "fading",
    "rician_factor", "antennas", "reciprocal", "uplink_distance", "correlation", "code",
    "code_series", "code_columns", "coding_gap", "carrier", "uplink_carrier", "downlink_gain",
    "uplink_gain", "receiver_sensitivity", "sensitivity_bits", "sensitivity_error", "bit_rate",
    "charger_duty", "transmit_power", "transmit_draw",
}
"""The parameters beyond the paper's that the tuned code knows. A new one is unknown to it."""
# fmt: on


def unknown_to_tuned(link: Link) -> list[str]:
    """List the parameters of a link that only `model.round` knows."""
    unknown = [name for name in link.parts if name not in _KNOWN]
    return unknown + ["fading=none"] * (link.fading == "none")


def is_tuned(link: Link, protocol: Protocol) -> bool:
    """Tell whether the tuned solver and simulator serve a link under a protocol.

    They are faster, but know only the built-in protocols and fading laws, and no new rule of the
    round. All else goes to the general ones.
    """
    if protocol.is_own or protocol.is_fixed:
        return False
    return isinstance(link.fading, str) and not unknown_to_tuned(link)


def refuse_new_rules(link: Link, what: str) -> None:
    """Raise `InputError` for a link that the tuned code, which does `what`, would misread."""
    if names := unknown_to_tuned(link):
        raise InputError(f"{what} does not take {', '.join(names)}")


def needs_simulator(link: Link) -> str | None:
    """Say what the exact solvers need that a link lacks, if anything."""
    if link.correlation:
        return "independent rounds; with a correlation"
    if link.fading == "none":
        return "a channel that fades; with fading=none"
    if link.hopping and link.combining != "none" and link.attempts > 1:
        return "one gain for the attempts that it combines; with hopping and combining"
    return None
