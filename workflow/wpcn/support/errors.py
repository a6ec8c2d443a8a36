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

    `limit` is one of these:

    - `target_error`, `protocol` or `uplink`: the blocks that are sent fail too often.
    - `code`: the goal is below the code's floor or least target, or the normal approximation would
      do far better.
    - `horizon`: the long run meets the goal, or has at most half the error.
    - `battery` or `capacitance`: the store cannot hold enough for a message, or for deep fades.
    - A part's parameter, such as `peak_power`, `idle_power`, `leakage_power` or `harvester`: making
      that part ideal helps most, and meets the goal or halves the error.
    - `period`: one round is too long for the deadline, or the period is such a part.
    - `estimate`: the true gain would meet the goal, or halve the error.
    - `receive_power`: receiving the pilots takes what is left of the harvest.
    - `harvest`: too little energy arrives.
    - `path_gain`: the distance cannot be shorter, as the mean path gain has reached 1.
    - `fading`: Rician fading stands in the way, or the error falls too slowly though energy is
      ample.
    - `resolution`: the least value found is only an upper bound.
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
