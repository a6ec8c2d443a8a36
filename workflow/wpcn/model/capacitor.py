"""A capacitor as a battery."""

from wpcn.support.errors import InputError


def stored_between(
    capacitance: float | None, max_voltage: float | None, min_voltage: float | None
) -> float:
    """Return C·(V_max² − V_min²)/2, the energy that a capacitor can supply, in J.

    Args:
        capacitance: C, in F.
        max_voltage: V_max, the voltage when full, in V.
        min_voltage: V_min, the voltage when empty, in V.

    Raises:
        InputError: If a value is None, or V_min is not below V_max.
    """
    if capacitance is None or max_voltage is None or min_voltage is None:
        given = {"capacitance": capacitance, "max_voltage": max_voltage, "min_voltage": min_voltage}
        missing = next(name for name, value in given.items() if value is None)
        raise InputError(f"a capacitor needs {', '.join(given)}; {missing} is missing")
    if min_voltage >= max_voltage:
        raise InputError(
            f"min_voltage must be below max_voltage, {max_voltage:g} V, not {min_voltage:g}"
        )
    energy = capacitance * (max_voltage - min_voltage) * (max_voltage + min_voltage) / 2
    return float(f"{energy:.12g}")
