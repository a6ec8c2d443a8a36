"""The exceptions and warnings that wpcn raises on purpose."""

import difflib
from collections.abc import Iterable


class WpcnError(Exception):
    """A failure whose message is complete, so that it is shown without a traceback."""


class InputError(WpcnError, ValueError):
    """A value, key or file that the user gave cannot be used."""

    def __str__(self) -> str:
        """Keep to one line, whatever characters the user's names hold."""
        text = super().__str__()
        return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


class FunctionError(InputError):
    """A user's own function failed, or gave what it must not. It ends a sweep or a search."""


class Infeasible(WpcnError):
    """No design meets the target.

    `message` says why, `limit` names the cause, and `least_error` is the best error found.
    """

    def __init__(self, message: str, limit: str, least_error: float) -> None:
        super().__init__(message)
        self.limit = limit
        self.least_error = least_error

    def __reduce__(self) -> tuple[object, ...]:
        """Pickle with all three arguments; an exception's default passes only the message."""
        return type(self), (str(self), self.limit, self.least_error), vars(self)


class ModelWarning(UserWarning):
    """The input is valid, but stretches an assumption of the model."""


class AccuracyWarning(UserWarning):
    """A result did not converge, or a simulation did not mix."""


def shorten(value: object) -> str:
    """Quote a user's value on one line of bounded length."""
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def unknown(what: str, name: object, known: Iterable[str]) -> str:
    """Word the complaint about a name that is not among `known`.

    >>> unknown("parameter", "batery", ["battery", "distance"])
    "unknown parameter 'batery'; did you mean 'battery'?"
    """
    choices = list(known)
    close = difflib.get_close_matches(str(name)[:100].lower(), choices, n=1)
    # A word such as "power" is a part of several names.
    close = [each for each in choices if str(name).lower() in each.split("_")][:4] or close
    hint = (
        f"did you mean {' or '.join(map(repr, close))}?"
        if close
        else "choose from " + ", ".join(choices)
    )
    return f"unknown {what} {shorten(name)}; {hint}"
