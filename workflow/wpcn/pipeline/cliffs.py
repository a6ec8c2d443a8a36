"""Extra x values around the energy balance, where a curve falls off a cliff."""

import itertools
import math
from collections.abc import Callable

from wpcn.inputs.quantities import tidy
from wpcn.inputs.sweeps import Sweep
from wpcn.kinds import Settings, link_of
from wpcn.kinds.variables import changed
from wpcn.model.paths import unknown_to_tuned
from wpcn.model.protocols import ALL_PROTOCOLS, Chain
from wpcn.support.errors import InputError

_WIDEST = 0.16
"""The farthest extra point's distance from the balance, in ln(harvest/cost)."""
_SHRINK = 2.5
_NEAR_ZERO = 1e-12
"""The share of its neighbour that stands for 0 in a search over ratios."""


def cliff_values(x: Sweep, settings: Settings, protocol: str, count: int) -> list[float]:
    """Return up to `count` values on each side of every crossing of the balance.

    They depend on the crossing alone, so adding to the sweep does not move them.
    """
    policy = ALL_PROTOCOLS[protocol]
    if not count or not (policy.aims or policy.is_fixed):
        return []

    # The search is over ratios, so an axis in dB is made linear for it.
    in_decibels = x.parameter.unit == "dB"
    values = [10 ** (value / 10) for value in x.values] if in_decibels else x.values

    def on_axis(value: float) -> float:
        return 10 * math.log10(value) if in_decibels else value

    def surplus(value: float) -> float:
        link = link_of(changed(settings, {x.name: on_axis(value)}))
        if policy.is_fixed or unknown_to_tuned(link):
            from wpcn.design import energy  # it loads numba, which planning otherwise does not need

            return energy.surplus(link, policy)
        return math.log(max(Chain.of(link, policy).working_balance, 1e-300))

    found = []
    above = [surplus(value) > 0 for value in values]
    for (low, low_above), (high, high_above) in itertools.pairwise(zip(values, above, strict=True)):
        if low_above != high_above:
            try:
                start = low or _NEAR_ZERO * high
                low, high = _crossing(surplus, start, high, low_above, x.parameter.whole)
            except InputError:  # nothing lies between these values, as between a file's curves
                continue
            if (surplus(low) > 0) == (surplus(high) > 0):
                continue
            slope = abs(surplus(high) - surplus(low)) / math.log(high / low)
            for side, rank in itertools.product((-1, 1), range(count)):
                value = low * math.exp(side * min(_WIDEST / _SHRINK**rank / slope, 50))
                found.append(round(value) if x.parameter.whole else tidy(on_axis(value), 5))
    return [value for value in found if x.ends[0] < value < x.ends[1]]


def _crossing(
    surplus: Callable[[float], float], low: float, high: float, low_above: bool, whole: bool
) -> tuple[float, float]:
    """Bisect on a fixed lattice, down to the two neighbours that straddle the balance."""
    spacing = 2.0**-18

    def value(index: int) -> float:
        return index if whole else min(max(math.exp(index * spacing), low), high)

    left, right = (int(end if whole else math.log(end) // spacing) for end in (low, high))
    right += not whole
    while right - left > 1:
        middle = (left + right) // 2
        left, right = (
            (middle, right) if (surplus(value(middle)) > 0) == low_above else (left, middle)
        )
    return value(left), value(right)
