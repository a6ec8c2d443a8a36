"""Channel codes. Each is one file with a `Code`; those with a name are listed here."""

from collections.abc import Callable

from wpcn.model.codes.achievable import Achievable as Achievable
from wpcn.model.codes.base import Code as Code
from wpcn.model.codes.converse import Converse as Converse
from wpcn.model.codes.normal import Normal as Normal
from wpcn.model.codes.uncoded import Fsk, Oqpsk

UNCODED: dict[str, Callable[[int, int], Code]] = {"oqpsk": Oqpsk, "fsk": Fsk}
"""These have n = k."""

CODES: dict[str, Callable[[int, int], Code]] = {
    "normal": Normal,
    "converse": Converse,
    "achievable": Achievable,
    **UNCODED,
}
"""Each builds its code from k and n."""
