"""Numbers that carry a unit or a mask, as those of Pint, astropy and `numpy.ma` do."""

from collections.abc import Iterable
from typing import Any

import numpy as np


def unit_name(value: object) -> str:
    """Return the unit that a value names, or "" if it names none or is dimensionless."""
    units = (getattr(value, name, None) for name in ("units", "unit"))
    return next((str(unit) for unit in units if unit is not None), "")


def carries_unit(value: object) -> bool:
    """Tell whether taking the bare number would drop a unit. NumPy's times have one too."""
    is_time = getattr(getattr(value, "dtype", None), "kind", None) in ("m", "M")
    return is_time or any(getattr(value, name, None) is not None for name in ("unit", "units"))


def is_masked(value: object) -> bool:
    """Tell whether a single number is marked as missing."""
    return getattr(value, "shape", None) == () and bool(np.any(getattr(value, "mask", False)))


def magnitude_in(value: Any, units: Iterable[str]) -> tuple[Any, str] | None:
    """Return a quantity's bare value in the first of these units that fits it, and that unit.

    Each quantity converts itself, so neither library is imported.

    Args:
        value: A number or an array with a unit of Pint or astropy.
        units: The units to try, such as "W", or "" for a linear ratio.

    Returns:
        The magnitude and its unit, or None if no unit fits or the value cannot convert itself.
    """
    for unit in units:
        try:
            if hasattr(value, "to_value"):  # astropy
                return value.to_value(unit), unit
            converted = value.to(unit)
            # To Pint, radians and bits are plain numbers, so it would take rad/s for Hz.
            if converted.to_root_units().units == value.to_root_units().units:
                return converted.magnitude, unit
        except (TypeError, ValueError, AttributeError):  # both libraries' errors are among these
            continue
    return None
