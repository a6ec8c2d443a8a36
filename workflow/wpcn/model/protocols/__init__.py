"""Power policies. Each is a `Protocol` that says what it spends, and is listed here."""

from collections.abc import Callable
from typing import Any, TypeAlias

from wpcn.model.chain import Chain as Chain
from wpcn.model.link import Link
from wpcn.model.policy_table import PolicyTable
from wpcn.model.protocols import fixed, optimal, paper
from wpcn.model.protocols.base import Protocol as Protocol
from wpcn.model.protocols.own import OwnPolicy as OwnPolicy
from wpcn.support.arrays import Numbers
from wpcn.support.errors import InputError, unknown
from wpcn.support.numeric import elementwise

PROTOCOLS = {each.name: each for each in (paper.HTT, paper.FB_FTT, paper.FB_FTUT, paper.FTT)}
"""The protocols that follow a `Rule`, and so have a `Chain`."""
ALL_PROTOCOLS = PROTOCOLS | {each.name: each for each in (optimal.OPTIMAL, fixed.FIXED)}


Policy: TypeAlias = str | Protocol | PolicyTable | Callable[..., Any]
"""A protocol's name, a table, or a function from charges in J and gains to radiated watts."""


def protocol_named(name: Policy) -> Protocol:
    """Look a protocol up by its `name`, in either case; or wrap a user's function or table."""
    if isinstance(name, Protocol):
        return name
    if isinstance(name, PolicyTable) or callable(name):
        return OwnPolicy.of(name)
    try:
        return ALL_PROTOCOLS[str(name).lower()]
    except KeyError:
        raise InputError(unknown("protocol", name, ALL_PROTOCOLS)) from None


def protocol_of(link: Link, name: Policy | None = None) -> Protocol:
    """Return a protocol that suits a link, or raise `InputError`.

    Args:
        link: The link.
        name: As `protocol_named` takes it. None gives `fixed` if the link has a `transmit_power`,
            and otherwise FB-FTT.
    """
    if name is None:
        name = paper.FB_FTT if link.transmit_power is None else fixed.FIXED
    protocol = protocol_named(name)
    protocol.check(link)
    return protocol


def aimed_snr(link: Link, protocol: Protocol) -> float:
    """Return γ̂: the SNR at which the protocol's blocks have its `sent_error`."""
    return protocol.rule(link).snr


@elementwise
def overall_error(sent_error: Numbers, outage: Numbers) -> Numbers:
    """Return ε of a protocol that stays silent in an outage (eq. 21).

    `sent_error` is the error of a block that is sent, and `outage` the share that are not.
    """
    return sent_error + (1 - sent_error) * outage
