"""Channel codes. Each is one file with a `Code`; those with a name are listed here."""

from collections.abc import Callable

from wpcn.model.codes.achievable import Achievable as Achievable
from wpcn.model.codes.base import Code as Code
from wpcn.model.codes.converse import Converse as Converse
from wpcn.model.codes.normal import Normal as Normal

CODES: dict[str, Callable[[int, int], Code]] = {
    "normal": Normal,
    "converse": Converse,
    "achievable": Achievable,
}
"""Each builds its code from k and n."""
