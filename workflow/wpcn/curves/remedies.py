"""What to suggest when a file leaves something unsaid: only statements that it is read with."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from wpcn.support.errors import InputError

Curve = TypeVar("Curve")

_TRIED, _LISTED, _DEPTH = 40, 6, 2


class Unstated(InputError):
    """A file does not say what a column holds. Each of `statements` might settle that."""

    def __init__(self, problem: str, statements: Iterable[str] = ()) -> None:
        super().__init__(problem)
        self.statements = list(itertools.islice(statements, _TRIED))


class NeedsParameter(InputError):
    """The columns are understood, and the message names another parameter that is needed."""


def read_or_advise(read: Callable[[str | None], Curve], option: str, stated: str | None) -> Curve:
    """Call `read` with the value of `option`. If that is not enough, name the values that are."""
    try:
        return read(stated)
    except Unstated as doubt:
        found = list(itertools.islice(_fitting(read, stated, doubt, _DEPTH), _LISTED + 1))
        listed = " or ".join(f'{option}="{each}"' for each in dict.fromkeys(found[:_LISTED]))
        advice = "put the right name and unit in the header"
        if found[_LISTED:]:
            advice += f", or state what is true, such as {listed}"
        elif found:
            advice += f", or state {listed}, {'whichever' if found[1:] else 'if that'} is true"
        raise InputError(f"{doubt}; {advice}") from None


def _fitting(
    read: Callable[[str], object], stated: str | None, doubt: Unstated, depth: int
) -> Iterator[str]:
    """Yield the statements with which the file is read: added to `stated`, or else in its place."""
    for statement in doubt.statements:
        for whole in [f"{stated}, {statement}", statement] if stated else [statement]:
            try:
                read(whole)
            except NeedsParameter:
                pass
            except Unstated as further:
                if depth > 1:
                    yield from _fitting(read, whole, further, depth - 1)
                break
            except InputError:
                continue
            yield whole
            break
