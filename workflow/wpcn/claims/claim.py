"""A statement of the paper, its criterion, and the function that checks it.

A criterion turns the paper's words into a test, by the same rules for every claim:

- "about" a power of ten: within half a decade.
- "about" any other value: within 10 %, or 1 dB.
- "accurate", "the same", "insignificant": within 5 %. "Indistinguishable": within 1 %.
- An equation: true to numerical error.
- A claim on a figure is judged by that figure's one reading, in `readings`. A general claim is
  judged over the range that the paper states. No case is left out for its result.
- A statement about several cases holds if true in all, fails if true in none, and otherwise
  holds partly. An equation stated as exact is one case, so a counterexample fails it.
- A trend, "the more of this, the less of that", may be level in places, but not everywhere.
  "A is lower than B" is false where they are equal.
- It is unsettled if the verdict turns on data that the paper does not give.
- A second method tests a point that failed, by the criterion that it failed.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from wpcn.claims.evidence import Evidence
from wpcn.support.arrays import Numbers

ABOUT = 0.10
SAME = 0.05
INDISTINGUISHABLE = 0.01
NUMERICAL = 1e-5


class Finding(NamedTuple):
    """What we found."""

    value: str
    cases: Iterable[object]
    """Whether the statement is true, in each of its cases."""
    second_method: Callable[[], tuple[bool, str]] | None = None
    """Looks for the failure another way: whether it is confirmed, and with what numbers."""
    condition: str = ""
    """A sentence: where the claim holds, where it fails, or what would settle it."""
    is_settled: bool = True
    """False if the verdict turns on axes or data that only the authors have."""

    @property
    def verdict(self) -> str:
        """holds, partly, fails or unsettled."""
        outcomes = {bool(case) for case in self.cases}
        if not outcomes:
            return "not applicable"
        if not self.is_settled:
            return "unsettled"
        return "partly" if len(outcomes) == 2 else "holds" if outcomes.pop() else "fails"


Check = Callable[[Evidence], Finding]


@dataclass(frozen=True)
class Claim:
    """One row of the claims table, before it is checked."""

    check: Check
    figure: str
    section: str
    claim: str
    paper_value: str
    criterion: str
    assumption: str
    """The caveat that is shown beside the claim."""
    nature: str = "result"
    """One of `tally.NATURES`."""
    fault: str = ""
    """A title for what is wrong if it does not hold. Claims that fall together share it."""


def claim(
    figure: str,
    section: str,
    words: str,
    paper_value: str,
    criterion: str,
    assumption: str = "",
    *,
    nature: str = "result",
    fault: str = "",
) -> Callable[[Check], Claim]:
    """Make a claim of a check. The function's name is the claim's id."""
    return lambda check: Claim(
        check, figure, section, words, paper_value, criterion, assumption, nature, fault
    )


def off(value: Numbers, reference: Numbers) -> Numbers:
    """Return the relative difference."""
    return np.abs(np.asarray(value) / np.asarray(reference) - 1)


def near_decade(value: Numbers, power_of_ten: float) -> Numbers:
    """Tell whether a value is within half a decade."""
    return np.abs(np.log10(value / power_of_ten)) <= 0.5


def accepting(value: float, tolerance: float) -> tuple[float, float]:
    """Return the range of true values from which `value` is `off` by at most `tolerance`."""
    ends = value / (1 + tolerance), value / (1 - tolerance)
    return min(ends), max(ends)


def lower(values: Numbers, references: Numbers) -> tuple[list[bool], str]:
    """Return the cases of a falling trend, without its ties, and their count in words."""
    values, references = np.broadcast_arrays(np.asarray(values, float), references)
    tied = np.isclose(values, references, rtol=NUMERICAL, atol=0)
    cases = (values < references)[~tied].tolist()
    words = f"lower in {sum(cases)}, equal in {tied.sum()} and higher in {cases.count(False)}"
    return cases or [False] * tied.size, f"{words} of {tied.size} cases"


def never_rises(values: Numbers) -> bool:
    """Tell whether a sequence never rises by more than numerical error."""
    values = np.asarray(values, float)
    return bool(np.all(np.diff(values) <= NUMERICAL * np.abs(values[:-1])))


def minima(values: Numbers) -> int:
    """Count a sequence's local minima, its ends included."""
    values = np.asarray(values, float)
    steps = np.diff(values)
    signs = np.sign(steps[np.abs(steps) > NUMERICAL * values[:-1]])
    return int(np.sum(np.diff([-1, *signs, 1]) > 0))


def dbm(watts: Numbers) -> Numbers:
    """Convert a power."""
    return 10 * np.log10(watts) + 30


def span(values: Numbers, style: str = ".3g") -> str:
    """Word the least and greatest of some values."""
    low, high = (format(end, style) for end in (np.min(values), np.max(values)))
    return low if low == high else f"{low} to {high}"


def battery_in_words(battery: float) -> str:
    """Word a battery's capacity."""
    return f"a battery of {battery:g} J" if np.isfinite(battery) else "an unlimited battery"
