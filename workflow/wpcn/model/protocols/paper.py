"""The paper's four policies (Sections III and IV). They differ only in their `Rule`."""

from wpcn.model.protocols.base import Protocol

HTT = Protocol("htt", accumulates=False, transmits_when_short=True, uses_target=False)
"""Harvest then transmit: all that the charge and the peak allow, and nothing is kept."""

FB_FTT = Protocol("fb-ftt", accumulates=True, transmits_when_short=False, uses_target=True)
"""Finite-blocklength fixed threshold transmission: the target's SNR, or silence."""

FB_FTUT = Protocol("fb-ftut", accumulates=True, transmits_when_short=True, uses_target=True)
"""Its uninterrupted variant: the target's SNR, or else the most that is allowed."""

FTT = Protocol("ftt", accumulates=True, transmits_when_short=False, uses_target=False)
"""Fixed threshold transmission: the SNR 2^r − 1, or silence."""
