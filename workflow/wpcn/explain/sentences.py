"""The plain sentences that open an answer."""

import math
from collections.abc import Collection

from wpcn.exact.evaluation import Evaluation
from wpcn.explain.words import Rounding, dbm, listed, one_in, percent, quantity
from wpcn.model.declarations import DECLARATIONS
from wpcn.model.link import Link
from wpcn.simulation.result import Simulation
from wpcn.timing_answers import Timing


def conditions(link: Link, left_out: Collection[str] = (), margin: float = 0.0) -> str:
    """Say for which link an answer holds.

    Args:
        link: The operating point.
        left_out: The parameters that the answer itself gives.
        margin: The extra path loss each way that it allows for, in dB.

    >>> conditions(Link(period=2))
    'at 9.8 m from a 3 W charger, with a report every 2 s, if the fade changes every round'
    """
    power = "the" if "charger_power" in left_out else _a(quantity(link.charger_power, "W"))
    where = "with" if "distance" in left_out else f"at {quantity(link.distance, 'm')} from"
    details = []
    if {"capacitance", "battery"}.isdisjoint(left_out):
        if capacitance := link.capacitor.get("capacitance"):
            details.append(f"{_a(quantity(capacitance, 'F'))} capacitor")
        elif math.isfinite(link.battery):
            details.append(f"{_a(quantity(link.battery, 'J'))} battery")
    if "period" not in left_out:
        details.append(f"a report every {quantity(link.round_time, 's')}")
    details += _rules(link, left_out)
    if margin:
        details.append(f"{margin:g} dB of path loss to spare each way")
    if "distance" in left_out:
        return f"with {listed([f'{power} charger', *details])}, {_channel(link)}"
    equipment = f", with {listed(details)}" if details else ""
    return f"{where} {power} charger{equipment}, {_channel(link)}"


def _rules(link: Link, left_out: Collection[str]) -> list[str]:
    """Word the retries, and what the sensor knows of the channel."""
    said = []
    if link.attempts > 1 and link.combining != "none":
        how = dict(DECLARATIONS["combining"].value_labels)[link.combining]
        said.append(how if "attempts" in left_out else f"{how} of {link.attempts} attempts")
    if (unknown := 1 - link.estimate_correlation**2) > 0:
        pilots = f" from {_pilots(link)}" * (link.pilots > 0 and "pilots" not in left_out)
        said.append(f"a channel estimate{pilots} with an error variance of {unknown:.3g}")
    if link.fade_margin and "fade_margin" not in left_out:
        said.append(setting(link, "fade_margin"))
    return said


def _pilots(link: Link) -> str:
    return "one pilot" if link.pilots == 1 else f"{link.pilots:,} pilots"


def _a(amount: str) -> str:
    """Put the article before a number: an 8, an 11 and an 18 begin with a vowel."""
    whole = amount.split()[0].split(".")[0].split(",")[0]
    return f"{'an' if whole.startswith('8') or whole in ('11', '18') else 'a'} {amount}"


def _channel(link: Link) -> str:
    if link.fading == "none":
        return "if the channel does not fade"
    if link.correlation:
        return f"if the channel keeps a correlation of {link.correlation:g} from round to round"
    return "if the fade changes every round"


def over_horizon(horizon: int | None, initial_charge: float | None) -> str:
    """Say that a mean is over a `horizon` of rounds from an `initial_charge` in J, if it is."""
    if not horizon:
        return ""
    start = f"a charge of {quantity(initial_charge, 'J')}" if initial_charge else "a cold start"
    return f" in the first {'round' if horizon == 1 else f'{horizon:,} rounds'} from {start}"


def is_resolved(result: Evaluation | Simulation) -> bool:
    """Tell whether the error of a `result` can be told from 0."""
    if isinstance(result, Simulation):
        return result.error_interval[0] > 0 and result.error > 0
    return result.error > result.error_uncertainty


def loses(result: Evaluation | Simulation) -> str:
    """Say what share of its messages the sensor loses, or a bound if the `result` gives no more."""
    if is_resolved(result):
        return f"loses {one_in(result.error)} of its messages"
    if isinstance(result, Simulation):
        return f"loses at most {one_in(result.error_interval[1])} of its messages"
    bound = _bound(result.error, result.error_uncertainty)
    return f"loses {f'at most {one_in(bound)}' if bound else 'none'} of its messages"


def _bound(value: float, uncertainty: float) -> float:
    """Return the most that a value within its uncertainty can be. One that equals it is a bound."""
    return value if value == uncertainty else min(value + uncertainty, 1.0)


def first_packet(timing: Timing) -> str:
    """Say when the first packet of a `timing` arrives."""
    if math.isinf(timing.first_delivery):
        return "The first packet in practice never arrives"
    wait = quantity(timing.first_delivery, "s")
    return f"The first packet arrives on average {wait} after a cold start"


def staleness(timing: Timing, deadline: float) -> str:
    """Say how often the newest reading of a `timing` is older than its `deadline`, in s."""
    miss, doubt = timing.deadline_miss or 0.0, timing.deadline_miss_uncertainty or 0.0
    older = f"older than {quantity(deadline, 's')}"
    if not (miss or doubt):
        return f"The newest reading is never {older}"
    share = _of_the_time(miss) if miss > doubt else f"at most {_of_the_time(_bound(miss, doubt))}"
    return f"The newest reading is {older} for {share}"


def _of_the_time(share: float) -> str:
    return f"{percent(share) if share >= 1e-4 else one_in(share, '1 part')} of the time"


def goal(error: float | None, deadline: float | None, miss: float | None) -> str:
    """Word a goal as a verb's infinitive: an `error`, or a `deadline` in s and its `miss`."""
    if deadline is None or miss is None:
        return f"lose at most {one_in(error or 0.0)} of its messages"
    older = f"older than {quantity(deadline, 's')}"
    return f"have its newest reading {older} for at most {_of_the_time(miss)}"


def sized(link: Link, parameter: str, aim: str) -> str:
    """Give the value that a `link` needs of one `parameter` to reach an `aim` worded by `goal`.

    It is rounded to the safe side.
    """
    if parameter == "period":
        return f"The sensor can report every {quantity(link.round_time, 's', 'up')} and {aim}"
    if parameter == "distance":
        return f"The sensor can be {quantity(link.distance, 'm', 'down')} away and {aim}"
    return f"The sensor needs {setting(link, parameter, 'up')} to {aim}"


def setting(link: Link, name: str, rounding: Rounding = "nearest") -> str:
    """Word the value that a `link` has of the parameter `name`, with this `rounding`.

    >>> setting(Link(), "charger_power"), setting(Link(), "v")
    ('a charger power of 3 W (34.8 dBm)', 'a charging length of 800 channel uses')
    """
    parameter, value = DECLARATIONS[name], getattr(link, name)
    if name == "attempts":
        return "one attempt" if value == 1 else f"{value} attempts"
    if name == "pilots":
        return _pilots(link)
    if parameter.whole:
        amount = f"{value:,} {parameter.optional_unit}"
    elif parameter.unit in ("", "dB"):
        amount = f"{value:.3g} {parameter.unit}"
    else:
        amount = quantity(value, parameter.unit, rounding)
    in_dbm = f" ({dbm(value)})" if parameter.unit == "W" else ""
    return f"a {parameter.description.lower()} of {amount.rstrip()}{in_dbm}"


def sustained(link: Link, share: float, error: float) -> str:
    """Say what a `link` with this sustained `share` and this `error` does if it does not move."""
    is_beacon = link.attempts > 1 and not link.acknowledged
    rate = f"{f'one of its {link.attempts} attempts' if is_beacon else 'a report'} in every round"
    if link.fading == "none":
        return f"Its harvest {'pays' if share > 0.5 else 'does not pay'} for {rate}."
    but = "But a" if 1 - share > max(2 * error, 0.1) else "A"
    only = "only " if 1e-4 <= share < 0.9 else ""
    positions = f"{only}{percent(share)} of fixed positions" if share else "no fixed position"
    return (
        f"{but} sensor that does not move keeps one fade for hours, and {positions} at this "
        f"distance can sustain {rate}."
    )
