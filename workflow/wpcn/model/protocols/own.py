"""A user's own power policy: a function of the charge and the gain, or a policy table."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from wpcn.model.policy_table import PolicyTable
from wpcn.model.protocols.base import Protocol
from wpcn.support.arrays import Array
from wpcn.support.errors import FunctionError


@dataclass(frozen=True)
class OwnPolicy(Protocol):
    """Its `rule` is FTT's, which only gives a search's first guesses their scale."""

    has_rule: ClassVar[bool] = False
    is_own: ClassVar[bool] = True

    function: Callable[..., Any] | None = field(default=None, kw_only=True)
    takes_link: bool = field(default=False, kw_only=True)
    table: PolicyTable | None = field(default=None, kw_only=True)

    @classmethod
    def of(cls, policy: Callable[..., Any] | PolicyTable) -> "OwnPolicy":
        """Wrap a table, or a function from charges in J and gains to radiated watts."""
        if isinstance(policy, PolicyTable):
            return cls("table", True, False, False, table=policy)
        named = getattr(policy, "func", policy)  # a functools.partial has no name of its own
        name = getattr(named, "__name__", type(named).__name__)
        return cls(name, True, False, False, function=policy, takes_link=_takes_link(name, policy))

    def powers(self, link: object, charges: Array, gains: Array) -> Array:
        """Call the function on flat copies of two arrays of one shape, and check its answer."""
        assert self.function is not None
        charge, gain = charges.flatten(), gains.flatten()
        try:
            with np.errstate(all="ignore"):
                answer = self.function(charge, gain, **({"link": link} if self.takes_link else {}))
        except Exception as failure:
            raise FunctionError(
                f"the policy {self.name} raised {type(failure).__name__}: {failure}; it is called "
                f"with arrays, here {charge.size} charges and gains from {charges.flat[0]:g} J and "
                f"{gains.flat[0]:g} on. If it is written for single numbers, wrap it in "
                "np.vectorize(..., otypes=[float])"
            ) from failure
        powers = self._as_watts(answer, charge.shape).reshape(charges.shape)
        if not powers.min() >= 0.0:
            at = int(np.argmin(powers.ravel() >= 0.0))
            raise FunctionError(
                f"the policy {self.name} gave the power {powers.flat[at]:g} at a charge of "
                f"{charges.flat[at]:g} J and a gain of {gains.flat[at]:g}; a power is at least "
                "0 W, and 0 means silence"
            )
        return powers

    def _as_watts(self, answer: Any, shape: tuple[int, ...]) -> Array:
        """Take one power for each charge, or one for all."""
        if hasattr(answer, "units") or hasattr(answer, "unit") or np.ma.is_masked(answer):
            raise FunctionError(
                f"the policy {self.name} must give plain watts, with no unit or mask"
            )
        powers = np.asarray(answer, object if isinstance(answer, list | tuple) else None)
        if powers.dtype == object and all(isinstance(each, float | int) for each in powers.flat):
            powers = powers.astype(float)
        if powers.dtype.kind not in "fiu" or powers.shape not in (shape, ()):
            given = "None" if answer is None else f"{powers.dtype} of the shape {powers.shape}"
            raise FunctionError(
                f"the policy {self.name} gave {given} for charges and gains of the shape {shape}; "
                "it must give one power in W for each"
            )
        return np.full(shape, powers, float)


def _takes_link(name: str, function: Callable[..., Any]) -> bool:
    """Tell whether a policy has an argument `link`, and refuse one that cannot be called."""
    try:
        signature = inspect.signature(getattr(function, "pyfunc", function))  # np.vectorize's
    except ValueError:  # some built-in functions do not tell
        return False
    extra = {"link": None} if "link" in signature.parameters else {}
    try:
        signature.bind(0.0, 0.0, **extra)
    except TypeError:
        raise FunctionError(
            f"the policy {name} takes {signature}; it must take (charge, gain) or "
            "(charge, gain, link)"
        ) from None
    return bool(extra)
