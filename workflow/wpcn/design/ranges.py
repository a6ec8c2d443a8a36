"""The targets and blocklengths that a search may try, and the most charging that fits."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from wpcn.model.codes import Code
from wpcn.model.codes.choice import code_curve_of, one_size_only
from wpcn.model.codes.function import check_follows
from wpcn.model.link import MAX_RATE, Link
from wpcn.model.parameters import PARAMETERS
from wpcn.model.user_function import UserFunction
from wpcn.support.errors import InputError

LEAST_TARGET = 1e-20
"""Searches end here: lower, the outage beside the target could not be resolved."""


def target_range(link: Link) -> tuple[float, float]:
    """Return the least and the greatest target error."""
    least = max(LEAST_TARGET, link.channel_code.least_target)
    greatest = PARAMETERS["target_error"].high
    if curve := code_curve_of(link):  # any laxer target is sent at the first row too
        greatest = min(greatest, max(least, curve.error[0]))
    return least, greatest


def nearest_target(link: Link, target: float) -> float:
    """Return the target error within range that is closest to this one."""
    least, greatest = target_range(link)
    return min(max(target, least), greatest)


def length_range(link: Link, delay: int, min_n: int) -> tuple[int, int]:
    """Return the least and the greatest n within a delay, or raise `InputError`."""
    if isinstance(link.code, Code):
        raise InputError("a delay chooses n, but a Code object belongs to one k and n")
    if isinstance(link.code, UserFunction):
        check_follows(link.code, "n", "a delay chooses n")
    if code_curve_of(link):
        raise one_size_only(link.code, "a delay chooses n")
    if delay > longest_round(link):
        raise InputError(
            f"period must be at least the {delay * link.channel_use_time:g} s of a delay of "
            f"{delay} channel uses, not {link.period:g} s"
        )
    least, most = link.channel_code.lengths
    shortest = max(min_n, math.ceil(link.k / MAX_RATE), least)
    if shortest > most:
        raise InputError(f"code={link.code} needs n of at most {most}, not at least {shortest}")
    if shortest >= delay:
        raise InputError(f"delay must exceed the least n, {shortest}, not be {delay}")
    return shortest, int(min(delay - 1, most))


@dataclass(frozen=True)
class Delay:
    """A `Link.delay` that is held, in channel uses: v takes what the rest of the round leaves."""

    uses: int
    min_n: int = 1

    def span(self, name: str, link: Link, values: Mapping[str, float]) -> tuple[int, int]:
        """Return the least and the greatest n, or pilots, that may fit beside other `values`."""
        pilots, attempts = self._others(link, values)
        if name == "pilots":  # a link without any has no noise in its estimate
            return 1, self.uses - 1 - attempts * int(values.get("n", 1))
        least, most = length_range(link, self.uses, self.min_n)
        return least, min(most, (self.uses - 1 - pilots) // attempts)

    def fit(self, link: Link, values: Mapping[str, float]) -> Link:
        """Return the link with these values and this delay, or raise `InputError`."""
        pilots, attempts = self._others(link, values)
        if (busy := pilots + attempts * int(values.get("n", link.n))) >= self.uses:
            raise InputError(
                f"delay must exceed the {busy} channel uses of {attempts} × n"
                f"{' and the pilots' * bool(pilots)}, not be {self.uses}"
            )
        return link.replace(**values, v=self.uses - busy)

    @staticmethod
    def _others(link: Link, values: Mapping[str, float]) -> tuple[int, int]:
        """Return the channel uses that are neither charging nor a block, and the attempts."""
        pilots = values.get("pilots", link.pilots)
        return int(pilots), int(values.get("attempts", link.attempts))


def at_code_length(link: Link, min_n: int) -> bool:
    """Whether only the code's range keeps n from going further."""
    least, most = link.channel_code.lengths
    return link.n == least > min_n or (link.n == most and link.v > 1)


def longest_round(link: Link) -> float:
    """Return the greatest delay that fits in the period."""
    if link.charger_duty is not None:  # only the attempts must fit
        return math.inf
    uses = (link.period or math.inf) / link.channel_use_time * (1 + 1e-9)
    return math.floor(uses) if math.isfinite(uses) else uses
