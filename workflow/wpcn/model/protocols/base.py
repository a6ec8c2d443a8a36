"""What the evaluators know of a power policy."""

import functools
import typing
from dataclasses import dataclass
from typing import ClassVar

from wpcn.model import blocklength
from wpcn.model.codes import Code
from wpcn.model.codes.base import CodeSettings
from wpcn.model.codes.choice import reached_error
from wpcn.model.rule import Rule as Rule
from wpcn.support.errors import InputError
from wpcn.support.renamed import renamed


class ProtocolSettings(CodeSettings, typing.Protocol):
    """The values that a protocol reads, named as a link's parameters are."""

    @property
    def channel_code(self) -> Code: ...
    @property
    def fading(self) -> object: ...
    @property
    def reciprocal(self) -> bool: ...
    @property
    def correlation(self) -> float: ...
    @property
    def transmit_power(self) -> float | None: ...
    @property
    def hopping(self) -> bool: ...


@renamed(drains="transmits_when_short")
@dataclass(frozen=True)
class Protocol:
    """A power policy."""

    name: str
    accumulates: bool
    """It keeps what it does not need. Otherwise it always spends everything."""
    transmits_when_short: bool
    """When it cannot reach that SNR it sends with all it has. Otherwise it stays silent."""
    uses_target: bool
    """The SNR follows from `target_error`. Otherwise it is 2^r − 1."""
    has_rule: ClassVar[bool] = True
    """It follows its `rule`. Otherwise it is one of the next three."""
    is_fixed: ClassVar[bool] = False
    """It always radiates the link's `transmit_power`."""
    is_optimal: ClassVar[bool] = False
    """It spends whatever gives the least long-run error."""
    is_own: ClassVar[bool] = False
    """It is a user's function or table."""

    @property
    def aims(self) -> bool:
        """Whether it aims at one SNR, and so has an energy balance."""
        return self.accumulates and self.has_rule

    def check(self, link: ProtocolSettings, horizon: float | None = None) -> None:
        """Refuse a link or a horizon that it is not defined for."""
        if link.hopping:
            raise InputError(f"hopping needs the protocol fixed, not {self.name}")

    def rule(self, link: ProtocolSettings) -> Rule:
        """Return what it spends on this link."""
        code = link.channel_code
        if self.uses_target:
            error = reached_error(link)
            snr = _required_snr(code, error)
        else:
            snr = float(blocklength.shannon_snr(link.k, link.n))
            error = float(f"{code.error(snr):.10g}")  # (7) gives 1/2, but for rounding
        return Rule(snr, error, self.transmits_when_short, self.accumulates)

    def sent_error(self, link: ProtocolSettings) -> float:
        """Return the error probability of a block sent at the SNR aimed at."""
        return self.rule(link).sent_error


@functools.lru_cache(maxsize=256)
def _required_snr(code: Code, error: float) -> float:
    return float(code.required_snr(error))
