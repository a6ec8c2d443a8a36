"""Where `size` looks, for a parameter of a sensor or for a link with a sensor's rules.

The error along a period, a store or a transmit power has windows, so each is scanned from its
frugal end, between values beyond which nothing can be gained.
"""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from wpcn.design import energy
from wpcn.design.axis import Axis
from wpcn.design.guesses import gain_below
from wpcn.design.objective import Objective
from wpcn.model.link import Link
from wpcn.support.errors import FunctionError, InputError

_SENSORS = "period", "capacitance", "transmit_power"
_BELOW = 12.0
"""How far the search may go below its first guess, in nepers."""


def axis_for(
    link: Link, objective: Objective, parameter: str, goal: float, margin: float = 0.0
) -> Axis:
    """Lay out the search for a value that meets `goal`. The link includes `margin` dB."""
    if is_scanned(objective, parameter):
        return _LAYOUTS[parameter](link, objective, parameter, goal)
    return Axis.of(link, objective, parameter, goal, margin)


def is_scanned(objective: Objective, parameter: str) -> bool:
    """Tell whether this module lays out the search for a parameter."""
    return parameter in (_LAYOUTS if objective.has_new_rules else _SENSORS)


def _period(link: Link, objective: Objective, parameter: str, goal: float) -> Axis:
    """Start at the shortest period whose harvest pays for it."""
    shortest = (link.delay - link.v * bool(link.charger_duty)) * link.channel_use_time
    spare = energy.mean_harvest(link) / link.round_time - link.leakage_power - link.idle_power
    guess = shortest
    if link.charger_duty and spare > 0:
        guess = max(energy.message_cost(link, objective.protocol) / spare, shortest)
    elif link.charger_duty:  # only a lucky round's harvest can pay
        guess = max(link.round_time, shortest)
    if not (deadline := objective.deadline):
        levels = [0.1, 0.3, 0.7, 1.5, 2.5, 4, 6, 9]
        axis = _scan(link, parameter, guess, (shortest, guess * math.exp(levels[-1])), levels)
        return replace(axis, ends_at_plateau=True)

    # With a longer period, even a message in every round comes too late.
    longest = max(deadline / (1 - goal), 2 * shortest)
    guess = max(min(guess, deadline / 2), shortest)
    # A sensor that is short of energy still delivers at the pace of its harvest.
    levels = [-2.0, -1.0]
    levels += [0.1, 0.3, *np.arange(0.7, math.log(deadline / guess), 0.7).tolist()]
    levels.append(math.log(deadline / guess))
    return _scan(link, parameter, guess, (shortest, longest), levels)


def _store(link: Link, objective: Objective, parameter: str, goal: float) -> Axis:
    """Start at a store that holds one boot and one message."""
    # A little more, since the error jumps to 1 there, and an answer gets rounded.
    holds = (link.boot_energy + energy.message_cost(link, objective.protocol)) * (1 + 5e-6)
    per_joule = link.capacitor[parameter] / link.battery if parameter == "capacitance" else 1.0
    least = (objective.initial_charge or 0.0) * per_joule
    least *= 1 + 1e-12 * (parameter == "capacitance")  # or it may round to below that charge
    guess = max(holds * per_joule, least)
    levels = [0.5, *range(1, 8), 9, 11]
    ends = least or guess * math.exp(-_BELOW), guess * math.exp(13)
    if math.isinf(link.battery):
        link = link.replace(battery=max(ends[1], link.turn_on_level))
    axis = _scan(link, parameter, guess, ends, levels)
    if least and not axis.least:
        return replace(axis, least=least, least_reason="a smaller one cannot hold initial_charge")
    return axis


def _power(link: Link, objective: Objective, parameter: str, goal: float) -> Axis:
    """Start at about the power that the uplink needs, if energy is ample."""
    if parameter == "peak_power" and objective.protocol.is_fixed:
        guess = link.transmit_power or 0.0
    else:
        rounds = max((objective.deadline or 0.0) // link.round_time, 1)
        share = min(goal ** (1 / rounds / (link.attempts if link.hopping else 1)), 0.9)
        guess = energy.power_for(link, 0.5) / gain_below(link.fading_law, share)
    if parameter == "peak_power":
        link, most = link.replace(peak_power=min(link.peak_power, 1e6 * guess)), 1e4 * guess
    else:
        rounds = max((objective.deadline or 0.0) / link.round_time, 100)
        charge = rounds * energy.mean_harvest(link) + (objective.initial_charge or 0.0)
        most = min(energy.most_power(link, charge or math.inf), 1e8 * guess)
        guess = min(guess, most / 2)
    levels = [-1, 0.3, *np.arange(1, math.log(most / guess), 1.0).tolist()]
    return _scan(link, parameter, guess, (guess * math.exp(-2 * _BELOW), most), levels)


_LAYOUTS = {
    "period": _period,
    "capacitance": _store,
    "battery": _store,
    "transmit_power": _power,
    "peak_power": _power,
}


def _scan(
    link: Link, parameter: str, guess: float, ends: tuple[float, float], levels: Iterable[float]
) -> Axis:
    """Make the axis between two values, or as much of it as `Link` allows.

    The `levels` are in nepers above the guess.
    """
    valid = getattr(link, parameter) or link.round_time
    least, reason = _furthest(link, parameter, valid, min(valid, ends[0] * (1 - 1e-4)))
    most = _furthest(link, parameter, valid, max(valid, ends[1]))[0]
    if least < ends[0] * (1 - 1e-6):
        least, reason = ends[0], ""
    elif not _refusal(link, parameter, ends[0]) and ends[0] < least * (1 + 1e-5):
        least = ends[0]
    most = min(most, max(ends[1], 10 * least if least > ends[1] / 1.01 else 0.0))
    origin = math.log(min(max(guess, least), most))
    low, high = math.log(least) - origin, math.log(most) - origin
    probes = (*(level for level in levels if low <= level < high - 0.01), high)
    return Axis(
        link,
        parameter,
        origin,
        low=low,
        high=high,
        probe_levels=probes,
        least=least if reason else 0.0,
        least_reason=reason and f"just below it, {reason}",
        most=most,
        is_scanned=True,
    )


def _refusal(link: Link, parameter: str, value: float) -> str:
    try:
        link.replace(**{parameter: value})
    except FunctionError:
        raise
    except InputError as error:
        return str(error)
    return ""


def _furthest(link: Link, parameter: str, valid: float, end: float) -> tuple[float, str]:
    """Go from a valid value towards `end`. Return the last that is valid, and why it is."""
    if not _refusal(link, parameter, end):
        return end, ""
    beyond = 0.999 if end < valid else 1.001
    while abs(math.log(end / valid)) > 1e-7:
        middle = math.sqrt(valid * end)
        valid, end = (valid, middle) if _refusal(link, parameter, middle) else (middle, end)
    return valid, _refusal(link, parameter, beyond * valid)
