"""Keep the released name of an argument or a field working after it is renamed."""

import functools
import operator
from collections.abc import Callable, Mapping
from typing import Any, TypeVar, cast

Target = TypeVar("Target", bound=Callable[..., Any])


def renamed(**new_names: str) -> Callable[[Target], Target]:
    """Let a function, dataclass or named tuple take old keywords, given as `old="new"`.

    A class also gets each old name as a read-only attribute. The mapping is kept in
    `__renamed__`.
    """

    def decorate(target: Any) -> Any:
        if isinstance(target, type):
            for method in ("__new__", "_replace") if issubclass(target, tuple) else ("__init__",):
                setattr(target, method, _translating(getattr(target, method), new_names))
            for old, new in new_names.items():
                setattr(target, old, property(operator.attrgetter(new), doc=f"Same as `{new}`."))
        else:
            target = _translating(target, new_names)
        target.__renamed__ = new_names
        return target

    return decorate


def _translating(function: Target, new_names: Mapping[str, str]) -> Target:
    @functools.wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        # The old name wins, because `dataclasses.replace` adds every field under its new one.
        for old, new in new_names.items():
            if old in keywords:
                keywords[new] = keywords.pop(old)
        return function(*arguments, **keywords)

    return cast(Target, call)
