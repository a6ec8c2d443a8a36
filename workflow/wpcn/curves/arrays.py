"""A curve's columns from Python's arrays, with their units and their masks."""

from typing import Any

import numpy as np

from wpcn.curves.rows import places
from wpcn.support.carried_units import carries_unit, magnitude_in, unit_name
from wpcn.support.errors import InputError, shorten


def two_columns(part: str, value: Any, instead: str) -> list[Any]:
    """Return the columns of a pair of arrays, or of an array that has two."""
    shape = _shape(f"a {part} curve", value)
    if hasattr(value, "columns") or len(shape) != 2 or 2 not in shape:
        raise InputError(f"{part} takes two plain columns of numbers, or {instead}")
    by_rows = shape[1] == 2
    if shape == (2, 2) and isinstance(value, list | tuple):
        if type(value) is type(value[0]):
            raise InputError(f"{part} could be two rows or two columns; give {instead}")
        by_rows = isinstance(value[0], tuple)
    return list(zip(*value, strict=True) if by_rows else value)


def column_of(name: str, value: Any, unit: str = "") -> list[float | None]:
    """Return an array of one dimension in `unit`, with None for each masked value."""
    if (dimensions := len(_shape(name, value))) != 1:
        raise InputError(f"{name} must have one dimension, not {dimensions}")
    return _numbers(name, value, unit)


def unmasked(
    first: list[float | None], second: list[float | None]
) -> tuple[list[tuple[str, float, float]], list[str]]:
    """Return the rows that have both values, each with its place, and a note of the others."""
    rows, masked = [], []
    for index, (x, y) in enumerate(zip(first, second, strict=True)):
        if x is None or y is None:
            masked.append(f"index {index}")
        else:
            rows.append((f"index {index}", x, y))
    return rows, [f"left out {places(masked)}, where a value is masked"] if masked else []


def _shape(name: str, value: Any) -> tuple[int, ...]:
    """NumPy would drop the units of a list's items to find its shape."""
    if not isinstance(value, list | tuple):
        try:
            return tuple(np.shape(value))
        except (TypeError, ValueError):
            raise _not_numbers(name) from None
    if len(shapes := {_shape(name, item) for item in value}) > 1:
        raise _not_numbers(name)
    return len(value), *next(iter(shapes), ())


def _numbers(name: str, value: Any, unit: str) -> list[float | None]:
    if isinstance(value, list | tuple) or (np.ndim(value) and _holds_objects(value)):
        return [number for item in value for number in _numbers(name, item, unit)]
    value = _magnitude(name, value, unit)
    mask = getattr(value, "mask", False)
    try:
        array = np.asarray(value)
        if array.dtype.kind in "iufO":
            hidden = np.broadcast_to(False if callable(mask) else mask, array.shape)
            pairs = zip(array.astype(float).flat, hidden.flat, strict=True)
            return [None if is_masked else float(number) for number, is_masked in pairs]
    except (TypeError, ValueError, OverflowError):
        pass
    raise _not_numbers(name)


def _holds_objects(value: Any) -> bool:
    """Whether the items may have units of their own, as in a pandas column of quantities."""
    return getattr(getattr(value, "dtype", None), "kind", "") == "O" and not unit_name(value)


def _magnitude(name: str, value: Any, unit: str) -> Any:
    """Convert a quantity. An array that names a unit but cannot convert itself must be in ours."""
    if carries_unit(value) and (found := magnitude_in(value, [unit])):
        return found[0]
    if unit_name(value) == unit or not (unit_name(value) or hasattr(value, "to")):
        return value
    wanted = f"in {unit}" if unit else "as a linear ratio"
    raise InputError(
        f"{name} has the unit {shorten(unit_name(value))}, which cannot be converted; "
        f"give it {wanted}"
    )


def _not_numbers(name: str) -> InputError:
    return InputError(f"{name} must be real numbers, in columns of one length")
