"""Whether the values from a sensor's data sheets fit together."""

from wpcn.model.declarations import LinkParameters
from wpcn.model.fading import Fading, Nakagami
from wpcn.model.parts import CAPACITOR
from wpcn.support.errors import InputError

_ROUNDING = 1 + 1e-9


def check_radio(link: LinkParameters) -> None:
    """Refuse a transmit power or draw that contradicts the rest of the radio.

    Args:
        link: Values that are valid each by itself.
    """
    power, draw = link.transmit_power, link.transmit_draw
    if power is not None and power > link.peak_power:
        raise InputError(
            f"transmit_power must be at most peak_power, {link.peak_power:g} W, not {power:g}"
        )
    if draw is None:
        return
    if link.circuit_power or link.amplifier_efficiency != 1:
        name = "circuit_power" if link.circuit_power else "amplifier_efficiency"
        raise InputError(
            f"give either {name}, or transmit_draw, which is all that is drawn while "
            "transmitting; transmit_draw=none unsets it"
        )
    if link.retry_boost:
        raise InputError(
            "transmit_draw holds for one power, so it takes no retry_boost; give circuit_power "
            "and amplifier_efficiency in its place (transmit_draw=none unsets it)"
        )
    if power is not None and draw < power:
        raise InputError(
            f"transmit_draw must be at least the transmit_power that it includes, {power:g} W, "
            f"not {draw:g}"
        )


def check_turn_on_voltage(link: LinkParameters) -> None:
    """Refuse a turn-on voltage that the capacitor does not pass through.

    Args:
        link: Values that are valid each by itself.
    """
    if (voltage := link.turn_on_voltage) is None:
        return
    if link.turn_on_charge:
        raise InputError("give either turn_on_charge or turn_on_voltage, which say the same")
    _, full, empty = (getattr(link, name) for name in CAPACITOR)
    if full is None:
        raise InputError(
            f"turn_on_voltage needs a capacitor in place of battery: give {', '.join(CAPACITOR)}, "
            "or else give turn_on_charge in place of turn_on_voltage"
        )
    if voltage <= empty:
        raise InputError(
            f"turn_on_voltage must be above min_voltage, {empty:g} V, where the sensor turns "
            f"off, not {voltage:g}"
        )
    if voltage > full:
        raise InputError(
            f"turn_on_voltage must be at most max_voltage, {full:g} V, not {voltage:g}: a level "
            "above the capacity is never reached"
        )


def check_turn_on_level(link: LinkParameters, level: float) -> None:
    """Refuse a turn-on level that is never reached, or that does not pay for the boot.

    Args:
        link: Values that are valid each by itself.
        level: The charge at which it turns on, in J, or 0.
    """
    if link.turn_on_charge > link.battery * _ROUNDING:
        raise InputError(
            f"turn_on_charge must be at most the capacity, {link.battery:g} J, not "
            f"{link.turn_on_charge:g}: a level above it is never reached"
        )
    if 0 < level <= link.boot_energy:
        voltages = "the charge between min_voltage and turn_on_voltage at this capacitance"
        raise InputError(
            f"{'turn_on_charge' if link.turn_on_voltage is None else voltages} must be above "
            f"boot_energy, {link.boot_energy:g} J, not {level:g} J: the sensor could not boot"
        )


def check_estimate(link: LinkParameters, law: Fading) -> None:
    """Refuse an estimate of a gain that the pilots do not meet, or that has no Gaussian taps.

    Args:
        link: Values that are valid each by itself.
        law: The distribution of the power gain.
    """
    if link.pilots and not link.reciprocal:
        raise InputError(
            "pilots need a reciprocal channel, as the charger's pilots do not meet an uplink that "
            "fades by itself; with reciprocal=false, give csi_error in their place"
        )
    if not (link.csi_error or (link.pilots and link.sensor_noise_power)):
        return
    if law.taps is None or (isinstance(law, Nakagami) and link.m % 0.5):
        name = "csi_error" if link.csi_error else "sensor_noise_power"
        given = f"m = {link.m:g}" if isinstance(law, Nakagami) else f"fading={link.fading}"
        raise InputError(f"{name} needs Rician fading or a whole 2m, not {given}")


def check_combining(link: LinkParameters) -> None:
    """Refuse incremental redundancy with a code that has no error for a longer block.

    Args:
        link: Values that are valid each by itself.
    """
    if link.combining == "incremental" and link.code != "normal":
        raise InputError("combining=incremental needs code=normal; combining=chase takes any code")
