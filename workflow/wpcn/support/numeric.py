"""Decorators that let a public function be called as NumPy's are."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

_AS_THEY_ARE = (float, int, np.float64)


def usual_errstate(function: Function) -> Function:
    """Run under NumPy's default handling of floating-point errors, whatever the caller's.

    Tails of probabilities underflow to 0 by design, which `np.errstate(all="raise")` would stop.
    """
    return np.errstate(all="warn", under="ignore")(function)


def elementwise(function: Function) -> Function:
    """Let a formula take sequences and any real dtype, and work in double precision."""
    inner = usual_errstate(function)

    @functools.wraps(function)
    def widened(*arguments: Any, **keywords: Any) -> Any:
        named = {name: _double(value) for name, value in keywords.items()}
        return inner(*map(_double, arguments), **named)

    return cast(Function, widened)


def one_by_one(function: Function) -> Function:
    """Do as `elementwise` for a function of single numbers, by calling it for each."""

    @functools.wraps(function)
    def broadcast(*arguments: Any, **keywords: Any) -> Any:
        several = any(getattr(each, "ndim", 0) for each in (*arguments, *keywords.values()))
        return (np.vectorize(function) if several else function)(*arguments, **keywords)

    return elementwise(cast(Function, broadcast))


def _double(value: Any) -> Any:
    """Convert numbers to float64, and leave all else. A pandas column keeps its index."""
    if type(value) in _AS_THEY_ARE:
        return value
    if isinstance(value, list | tuple | range):
        value = np.asarray(value)
    dtype = getattr(value, "dtype", None)
    if dtype is not None and dtype != np.float64 and dtype.kind in "biuf":
        return value.astype(np.float64)
    return value
