"""A radio that always sends at one power, and knows nothing of the channel."""

from wpcn.model.protocols.base import Protocol, ProtocolSettings
from wpcn.support.errors import InputError


class _Fixed(Protocol):
    """Its `rule` is FTT's, which only gives a search's first guesses their scale."""

    has_rule = False
    is_fixed = True

    def check(self, link: ProtocolSettings, horizon: float | None = None) -> None:
        """Refuse a link that does not say the power."""
        if link.transmit_power is None:
            raise InputError("the protocol fixed needs a transmit_power, such as 1 mW")


FIXED = _Fixed("fixed", accumulates=True, transmits_when_short=False, uses_target=False)
