"""What a search cannot vary on a link, and why."""

from wpcn.model.link import Link
from wpcn.model.protocols import Protocol


def why_held(link: Link, protocol: Protocol, name: str) -> str:
    """Say why there is nothing to gain from varying a parameter, or return ""."""
    if name == "n" and "n" in link.derived:
        return f"n is k under code={link.code}, which is uncoded"
    if name == "v" and link.charger_duty is not None:
        return "v has no effect on the harvest beside a charger_duty, with which the period sets it"
    if name in ("target_error", "fade_margin") and not protocol.uses_target:
        return f"{name} is not used by {protocol.name}"
    if name == "pilots" and not uses_estimate(protocol):
        return f"{protocol.name} uses no estimate of the channel"
    if name == "pilots" and not link.reciprocal:
        return "pilots need a reciprocal channel"
    if name == "pilots" and not link.sensor_noise_power:
        return "without a sensor_noise_power they do not improve the estimate, so give one"
    if name == "attempts" and link.hopping and link.combining != "none":
        return f"a design search uses the exact method, {HOPPING_REMEDY}"
    if name == "transmit_power" and not protocol.is_fixed:
        return f"transmit_power is that of the protocol fixed, and is not used by {protocol.name}"
    if name == "retry_boost" and link.transmit_draw is not None:
        return f"transmit_draw holds for one power, so it takes no retry_boost; {DRAW_REMEDY}"
    if name == "capacitance" and not link.capacitor:
        return (
            "the link has no capacitor; give any capacitance with its max_voltage and "
            "min_voltage, or size the battery in J"
        )
    if name == "battery" and link.turn_on_voltage is not None:
        return "a turn_on_voltage needs a capacitor, so size the capacitance"
    return ""


def uses_estimate(protocol: Protocol) -> bool:
    """Tell whether the power follows the gain that the sensor sees."""
    return protocol.accumulates and not protocol.is_fixed


def sees_estimate(link: Link, protocol: Protocol) -> bool:
    """Tell whether the power follows an estimate that differs from the gain."""
    return uses_estimate(protocol) and link.estimate_correlation < 1


HOPPING_REMEDY = (
    "which takes no hopping with combining; search with combining=none, then simulate the design "
    "with it"
)
DRAW_REMEDY = "give circuit_power and amplifier_efficiency in its place"
