"""The spending rule that the built-in protocols share."""

from typing import NamedTuple

from wpcn.support.renamed import renamed


@renamed(drains="transmits_when_short", keeps="accumulates")
class Rule(NamedTuple):
    """What a source spends in a round, once it knows its charge and the gain."""

    snr: float
    """γ̂. It transmits at this SNR whenever the charge and the peak power allow."""
    sent_error: float
    """The error probability of a block at that SNR."""
    transmits_when_short: bool
    """Otherwise it transmits at the most that they allow, instead of staying silent."""
    accumulates: bool
    """It keeps what is left. A source that does not has no reason to stop at `snr`."""
