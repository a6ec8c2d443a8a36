"""A capacitor as a battery."""

from wpcn.model.parts import CAPACITOR
from wpcn.support.errors import InputError


def stored_between(*given: float | None) -> float:
    """Return C·(V_max² − V_min²)/2, the energy that a capacitor can supply."""
    if missing := [name for name, value in zip(CAPACITOR, given, strict=True) if value is None]:
        raise InputError(f"a capacitor needs {', '.join(CAPACITOR)}; {missing[0]} is missing")
    farads, full, empty = (
        parameter.check(value) for parameter, value in zip(CAPACITOR.values(), given, strict=True)
    )
    if empty >= full:
        raise InputError(f"min_voltage must be below max_voltage, {full:g} V, not {empty:g}")
    return float(f"{farads * (full - empty) * (full + empty) / 2:.12g}")
