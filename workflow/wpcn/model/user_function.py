"""A user's function as a part of a link: its name, and calls to it that are checked."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from wpcn.support.arrays import Array
from wpcn.support.errors import FunctionError, shorten


def name_of(function: object) -> str:
    """Return what a user would call a function or a callable object.

    >>> name_of(lambda x: x), name_of(functools.partial(round, ndigits=2))
    ('lambda', 'round')
    """
    while isinstance(function, functools.partial):
        function = function.func
    return str(getattr(function, "__name__", type(function).__name__)).strip("<>")


def own_function(value: object) -> "UserFunction | None":
    """Wrap a `value` that can be called."""
    return UserFunction(value) if callable(value) else None


@dataclass(frozen=True, eq=False)
class UserFunction:
    """A function of one array. It makes any callable hashable, and prints as its name."""

    function: Callable[..., Any]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, UserFunction) and other.function is self.function

    def __hash__(self) -> int:
        return id(self.function)

    def __repr__(self) -> str:
        return name_of(self.function)

    @functools.cached_property
    def further_arguments(self) -> list[str]:
        """The names of its arguments after the first, if they have no default."""
        plain = self.function.pyfunc if isinstance(self.function, np.vectorize) else self.function
        try:
            _, *others = inspect.signature(plain).parameters.values()
        except (TypeError, ValueError):  # it has no signature, or no argument
            return []
        return [each.name for each in others if each.default is each.empty]

    def __call__(self, inputs: Array, role: str, place: str, **keywords: int) -> Array:
        """Return its value at each input, or raise `FunctionError`.

        Args:
            inputs: An array of any shape. The function gets a flat copy.
            role: What the function stands for, such as "harvester".
            place: A template that words one input, such as "an input of {:.6g} W".
            **keywords: Passed on to the function.
        """
        flat, function = inputs.ravel(), self.function
        if isinstance(function, np.vectorize):  # if it first returns 0, it rounds all the rest
            function = np.vectorize(function.pyfunc, otypes=[float])
        with np.errstate(all="ignore"):  # np.where also computes the branch that it drops
            try:
                result = function(flat.copy(), **keywords)
            except Exception:  # it takes only single numbers, or else one input is at fault
                result = np.concatenate([self._at(each, role, place, keywords) for each in flat])
        try:
            values = np.ma.asarray(result)
        except ValueError:  # its items differ in length
            values = np.ma.asarray(None)
        if values.dtype.kind not in "biuf":
            fault = f"{shorten(result)}, not real numbers"
        elif values.shape != flat.shape:
            fault = f"the shape {values.shape}, not {flat.shape}"
        else:
            return np.reshape(np.ma.filled(values.astype(float), np.nan), inputs.shape)
        raise FunctionError(
            f"the {role} {self} returned {fault}, for an array that starts with "
            f"{place.format(flat[0])}; return one number for each input"
        )

    def _at(self, value: float, role: str, place: str, keywords: dict[str, int]) -> Array:
        """Call it with a single number, or else with an array of that number alone."""
        try:
            return np.ravel(self.function(value, **keywords))
        except Exception as with_number:
            try:
                return np.ravel(self.function(np.array([value]), **keywords))
            except Exception as with_array:
                needs_array = isinstance(with_number, TypeError | AttributeError | IndexError)
                failure = with_array if needs_array else with_number
                raise FunctionError(
                    f"the {role} {self} raised {type(failure).__name__} at "
                    f"{place.format(value)}: {failure}"
                ) from failure
