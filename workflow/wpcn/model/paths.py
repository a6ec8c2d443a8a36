"""The choice between the tuned evaluators and the general ones."""

from wpcn.model.link import Link
from wpcn.model.protocols import Protocol


def is_tuned(link: Link, protocol: Protocol) -> bool:
    """Tell whether the tuned solver and simulator serve a link under a protocol.

    They are faster, but know only the built-in protocols and fading laws. All else goes to the
    general ones, which call `model.round`.
    """
    return not protocol.is_own and isinstance(link.fading, str)
