"""A replay's results in words."""

from wpcn.traces.result import Replay

_LONGER_UNITS = ((2 * 86400, 86400, "days"), (2 * 3600, 3600, "h"), (600, 60, "min"))


def duration(seconds: float) -> str:
    """Give a time in s, and a long one in a longer unit too.

    >>> duration(7.8), duration(1888.5)
    ('7.8 s', '1,888.5 s (31.5 min)')
    """
    longer = (
        f" ({seconds / size:.3g} {name})" for at, size, name in _LONGER_UNITS if seconds >= at
    )
    return f"{seconds:,.{6 if seconds < 1e5 else 9}g} s{next(longer, '')}"


def opening(replay: Replay) -> str:
    """Say what arrived, and if nothing did, why."""
    span = f"Over the trace's {duration(replay.rounds * replay.link.round_time)}"
    if replay.first_delivery is None:
        return f"{span}, no message arrives: {_why_none(replay)}."
    count = f"{replay.delivered:,} of {replay.rounds:,} messages"
    if replay.longest_gap is None:
        return f"{span}, {count} arrives, after {duration(replay.first_delivery)}."
    return (
        f"{span}, {count} arrive: the first after {duration(replay.first_delivery)}, "
        f"and then at most {duration(replay.longest_gap)} apart"
        + (
            f", but none in the last {duration(replay.final_silence)}."
            if replay.final_silence and replay.final_silence > replay.longest_gap
            else "."
        )
    )


def _why_none(replay: Replay) -> str:
    history, link = replay.history, replay.link
    if attempts := int(history["attempts"].sum()):
        return f"the uplink loses every attempt, of {attempts:,}"
    harvest = float(history["harvest"].sum())
    if not harvest:
        return "the harvester gives nothing"
    mean = f"the mean harvest is {harvest / (replay.rounds * link.round_time):.3g} W"
    if link.leakage_power:
        mean += f", against a leak of {link.leakage_power:.3g} W"
    if history["is_on"].any() or replay.turn_offs:
        return f"the sensor never makes an attempt, and {mean}"
    if not link.capacitor:
        return f"the sensor never turns on, and {mean}"
    most = link.voltage_at(history["charge"].max())
    return f"the sensor never turns on, as its capacitor reaches only {most:.3g} V; {mean}"
