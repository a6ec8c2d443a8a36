"""Parameters that follow from others, and parameters that take one another's place.

A link keeps a derived value as a plain number. `Link.as_dict` marks it, so that
`Link(**link.as_dict() | changes)` derives it again. JSON and CSV drop the mark, so store changed
settings only after `settings | link.derived` has brought them up to date.
"""

import functools
import math
from collections.abc import Collection, Mapping
from typing import Any

from wpcn.model.capacitor import stored_between
from wpcn.model.codes import UNCODED
from wpcn.model.coherence import SPEED_OF_LIGHT
from wpcn.model.declarations import DECLARATIONS, FREE_SPACE, LinkParameters
from wpcn.model.parts import CAPACITOR
from wpcn.model.path_gain import REFERENCE_DISTANCE
from wpcn.support.errors import InputError

SET_BY = {
    "battery": "capacitance with its voltages",
    "n": "an uncoded radio (code=oqpsk or fsk)",
    "channel_use_time": "bit_rate",
    "noise_power": "receiver_sensitivity",
}
"""What may set each parameter. The value `free-space` sets `reference_loss` too."""

ALTERNATIVES: tuple[tuple[Collection[str], Collection[str]], ...] = (
    (["battery"], CAPACITOR),
    (["channel_use_time"], ["bit_rate"]),
    (["noise_power"], ["receiver_sensitivity"]),
    (["turn_on_charge"], ["turn_on_voltage"]),
    (["circuit_power", "amplifier_efficiency"], ["transmit_draw"]),
)
"""Two ways to say one thing. That which is given later takes the other's place."""


class Derived:
    """Marks a number that gives way to whatever sets it. If nothing does, it stands."""


class _DerivedFloat(float, Derived):
    pass


class _DerivedInt(int, Derived):
    pass


def marked(value: float) -> float:
    """Return a number as `Derived`.

    Args:
        value: In any unit.
    """
    return _DerivedInt(value) if isinstance(value, int) else _DerivedFloat(value)


def displaced_by(changes: Mapping[str, Any]) -> set[str]:
    """Return the earlier settings whose place some later ones take.

    Args:
        changes: The later settings, as values or as text. One that is None sets nothing.
    """
    given = {name for name, value in changes.items() if not _is_one_of(value, {"none"}, None)}
    names = {"n"} if _is_one_of(changes.get("code"), UNCODED) else set()
    for one, other in ALTERNATIVES:
        names.update(() if given.isdisjoint(one) else other, () if given.isdisjoint(other) else one)
    if "capacitance" in changes.keys() - given:
        names.update(CAPACITOR, ["battery"])
    return names - changes.keys()


def overridden(settings: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Merge settings, leaving out those whose place a change takes.

    Args:
        settings: Arguments of `Link`, and anything else.
        changes: The same, given later.

    >>> overridden({"transmit_draw": 0.015, "k": 240}, {"circuit_power": 0.01})
    {'k': 240, 'circuit_power': 0.01}
    """
    gone = displaced_by(changes)
    return {name: value for name, value in settings.items() if name not in gone} | dict(changes)


def _is_one_of(value: object, words: Collection[str], other: object = ...) -> bool:
    return value.strip().lower() in words if isinstance(value, str) else value is other


def is_free_space(reference_loss: object, carrier: object) -> bool:
    """Tell whether the loss at 1 m is to follow from the carrier.

    Args:
        reference_loss: As it was given to `Link`.
        carrier: In Hz, or None.
    """
    if not _is_one_of(reference_loss, {FREE_SPACE}):
        return isinstance(reference_loss, Derived) and carrier is not None
    if carrier is None:
        raise InputError(f"reference_loss={FREE_SPACE} needs a carrier, such as carrier=915MHz")
    return True


def derive(link: LinkParameters, free_space: bool) -> dict[str, float]:
    """Return the values that other parameters set, in SI units.

    Args:
        link: Values that are valid each by itself.
        free_space: Whether the loss at 1 m follows from the carrier.
    """
    found: dict[str, float] = {}
    uncoded = isinstance(link.code, str) and link.code in UNCODED
    capacitor = [getattr(link, name) for name in CAPACITOR]
    if any(each is not None for each in capacitor):
        found["battery"] = stored_between(*capacitor)
    if free_space and link.carrier:
        amplitude = 4 * math.pi * link.carrier * REFERENCE_DISTANCE / SPEED_OF_LIGHT
        found["reference_loss"] = amplitude * amplitude
    if uncoded:
        found["n"] = link.k
    if link.bit_rate:
        found["channel_use_time"] = link.k / found.get("n", link.n) / link.bit_rate
    if link.receiver_sensitivity:
        if not uncoded:
            raise InputError(
                "receiver_sensitivity needs code=oqpsk or code=fsk; with another code, give "
                "noise_power in its place"
            )
        snr = _snr_at_sensitivity(link.code, link.sensitivity_bits, link.sensitivity_error)
        found["noise_power"] = link.receiver_sensitivity / (snr * 10 ** (link.coding_gap / 10))
    return found


@functools.lru_cache(maxsize=64)
def _snr_at_sensitivity(code: str, bits: int, error: float) -> float:
    if error >= 1 - 0.5**bits:
        raise InputError(
            f"sensitivity_error must be below {1 - 0.5**bits:g}, which guessing reaches with "
            f"sensitivity_bits={bits}, not {error:g}"
        )
    return float(UNCODED[code](bits, bits).required_snr(error))


def check_agrees(name: str, given: object, derived: float) -> None:
    """Refuse a value that was given beside what sets it, unless the two agree.

    Args:
        name: A key of `SET_BY`.
        given: As it was given to `Link`.
        derived: What the other parameters make it, in SI units.
    """
    if isinstance(given, Derived):
        return
    parameter = DECLARATIONS[name]
    if not math.isclose(value := parameter.check(given), derived, rel_tol=1e-9):
        made = f"{derived:g} {parameter.unit}" if parameter.unit else f"k = {derived}"
        raise InputError(
            f"give either {name}, or {SET_BY[name]}, which makes it {made}, not {value:g}"
        )


def check_typed(typed: Mapping[str, Any], derived: Mapping[str, float]) -> None:
    """Refuse what `Link` cannot tell from no value: a default, typed beside what sets it.

    Args:
        typed: The arguments that a user gave. `battery=inf` asks for no battery, and is allowed.
        derived: The link's derived values.
    """
    for name in SET_BY:
        if name in typed and name in derived and name != "battery":
            check_agrees(name, typed[name], derived[name])
