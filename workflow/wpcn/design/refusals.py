"""What a search cannot vary on a link, and why."""

from wpcn.model.link import Link
from wpcn.model.protocols import Protocol


def why_held(link: Link, protocol: Protocol, name: str) -> str:
    """Say why there is nothing to gain from varying a parameter, or return ""."""
    if name == "n" and "n" in link.derived:
        return f"n is k under code={link.code}, which is uncoded"
    if name == "v" and link.charger_duty is not None:
        return "v has no effect on the harvest beside a charger_duty, with which the period sets it"
    if name == "target_error" and not protocol.uses_target:
        return f"target_error is not used by {protocol.name}"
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


DRAW_REMEDY = "give circuit_power and amplifier_efficiency in its place"
