"""Warnings about a radio's values that depend on the protocol, or on what a file held."""

from collections.abc import Mapping
from typing import Any

from wpcn.model.link import Link
from wpcn.model.protocols import Protocol


def unused_by(link: Link, protocol: Protocol) -> list[str]:
    """Name the values that only the protocol `fixed` reads, under any other.

    Args:
        link: The link.
        protocol: The power policy.
    """
    names = () if protocol.is_fixed else ("transmit_power", "transmit_draw")
    given = (name for name in names if getattr(link, name))
    return [f"{name} has no effect: it needs the protocol fixed" for name in given]


def outdated_draw(link: Link, stored: Mapping[str, Any], typed: Mapping[str, Any]) -> list[str]:
    """Say if a file's `transmit_draw` is kept while its `transmit_power` is changed.

    Args:
        link: The link with the changes.
        stored: The file's values, in SI units.
        typed: The changes, in SI units.
    """
    power = stored.get("transmit_power")
    kept = link.transmit_draw is not None and "transmit_draw" not in typed
    if not (kept and power and link.transmit_power and link.transmit_power != power):
        return []
    return [
        f"the file's transmit_draw is that at its transmit_power of {power:g} W, and is now used "
        f"at {link.transmit_power:g} W: give the transmit_draw at that power too"
    ]
