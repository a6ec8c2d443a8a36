"""Claims of Appendix D (Fig. 9)."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from wpcn.claims.claim import (
    NUMERICAL,
    Finding,
    accepting,
    claim,
    minima,
    never_rises,
    off,
)
from wpcn.claims.evidence import Evidence, NotApplicable, Where, require
from wpcn.claims.sampling import link_in
from wpcn.model.link import Link
from wpcn.model.protocols import PROTOCOLS, Chain

_SETUPS = "Depends on our setups: the paper does not say which combinations it drew."
_FAULT = "The error is not convex in every setup"
_RESOLVED = 5e-5
"""The authors discarded combinations with errors below this (Appendix D's footnote)."""
_KINDEST = (
    "The paper's 4 µW, in the setups that 5e7 rounds resolve: no error is below 5e-5, as the "
    "authors require, and at least 5e-5 of the messages arrive."
)
_HELD = {"sensitivity": "a sensitivity of 4 µW", "sensitivity_gain": "ϖ* held at 0.1255"}
"""What Fig. 9 may keep at its default while Υ varies, in words."""
_OVERFILLED = (1e-6, 1e-11, 100, 2, 1e-7)
"""The setup in which that choice matters most: with ϖ* held, any harvest overfills the battery."""
_LISTED: dict[str, Where] = {
    "harvest_energy": [1e-9, 1e-8, 1e-7, 1e-6],
    "cost_energy": [1e-13, 1e-12, 1e-11, 1e-10, 1e-9],
    "n": [100, 500, 1000],
    "m": [0.5, 2, 10],
    "battery": [1e-7, np.inf],
}


def _setups(evidence: Evidence) -> tuple[str, list[pd.DataFrame]]:
    """Return which of `_HELD` the table keeps, and the rows of each distinct setup."""
    derived = dict.fromkeys(["charger_power", "sensitivity", "noise_power"])
    rows = evidence.rows("fig9", "target_error", **derived, **_LISTED)
    rows = require(rows.drop_duplicates("point").query("target_error <= 0.1"))
    for held in _HELD:
        kept = rows[off(rows[held], getattr(Link(), held)) <= NUMERICAL]
        if len(kept):
            return held, [setup for _, setup in kept.groupby(list(_LISTED))]
    raise NotApplicable(f"fig9 has neither {' nor '.join(_HELD.values())}")


def _holding(evidence: Evidence, held: str, setup: pd.DataFrame) -> pd.DataFrame:
    """Compute a setup again, with the other of `_HELD` at its default."""
    rows = []
    for _, row in setup.iterrows():
        link = link_in(row)
        scale = getattr(Link(), held) / getattr(link, held)
        link = link.replace(sensitivity=scale * link.sensitivity)
        found = evidence.curvature(link)
        cells = {"curvature": found.value, "curvature_uncertainty": found.uncertainty}
        rows.append(row.to_dict() | link.as_dict() | found.at.cells() | cells)
    return pd.DataFrame(rows)


def _in_words(row: pd.Series) -> str:
    battery = f"{row['battery']:g} J" if np.isfinite(row["battery"]) else "an unlimited battery"
    return (
        f"Υ = {row['harvest_energy']:g} J, Λ = {row['cost_energy']:g} J, n = {row['n']:g}, "
        f"m = {row['m']:g} and {battery}"
    )


def _in_both_readings(
    evidence: Evidence, test: Callable[[pd.DataFrame], bool], what: str
) -> tuple[list[pd.DataFrame], Finding]:
    """Return the table's setups that fail a test, and a finding with a case for each setup.

    Of the reading that the table lacks, only the setups that tell them apart are computed.
    """
    held, setups = _setups(evidence)
    failing = [rows for rows in setups if not test(rows)]
    passed = len(setups) - len(failing)
    words = f"with {_HELD[held]}, the error {what} in {passed} of {len(setups)} setups"
    at_4uw = setups
    if held == "sensitivity":
        for rows in setups:
            if tuple(rows.iloc[0][list(_LISTED)]) == _OVERFILLED:
                other = test(_holding(evidence, "sensitivity_gain", rows))
                words += (
                    f"; with {_HELD['sensitivity_gain']} instead, the setup of "
                    f"{_in_words(rows.iloc[0])} {'passes too' if other else 'fails'}"
                )
    else:
        at_4uw = [
            rows if test(rows) else _holding(evidence, "sensitivity", rows) for rows in setups
        ]
    kept = [test(rows) for rows in at_4uw if _RESOLVED <= rows["error"].min() <= 1 - _RESOLVED]
    kindest = f"the error {what} in {sum(kept)} of the {len(kept)} setups that remain"
    if held != "sensitivity":
        kindest += "; only those that failed were computed again at 4 µW"
    cases = [test(rows) for rows in setups]
    return failing, Finding(
        words, cases, None, (_KINDEST, Finding(kindest, kept)) if kept else None
    )


def _concave(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["curvature"] < -rows["curvature_uncertainty"]]


def _curvature_if_always_full(link: Link) -> float:
    """Return q″ in closed form for a battery that is full whenever it could send."""
    step = 0.01 * link.target_error
    delivered = []
    for target in link.target_error + step * np.array([-1, 0, 1]):
        chain = Chain.of(link.replace(target_error=target), PROTOCOLS["fb-ftt"])
        delivered.append((1 - target) * chain.fading.sf(chain.cost / chain.capacity))
    return float(-np.diff(delivered, 2)[0] / step**2)


@claim(
    "fig9",
    "App. D",
    "The overall error is convex in ε_th below 0.1, in every single setup.",
    "no negative q″",
    "No q″ is below zero by more than its uncertainty.",
    _SETUPS,
    fault=_FAULT,
)
def convexity(evidence: Evidence) -> Finding:
    failing, found = _in_both_readings(evidence, lambda rows: _concave(rows).empty, "is convex")
    if found.kindest:
        reading, kindest = found.kindest
        found = found._replace(kindest=(reading, kindest._replace(cases=[all(kindest.cases)])))
    if not failing:
        return found
    rows = _concave(pd.concat(failing))
    at = rows.iloc[int(rows["outage"].argmax())]

    def in_closed_form() -> tuple[bool, str]:
        value = _curvature_if_always_full(link_in(at))
        return (
            value < 0,
            "a closed form, for a battery that is almost always full, gives q″ = "
            f"{value:.3g} there",
        )

    words = (
        f"{found.value}; in Fig. 9, q″ = {at['curvature']:.3g} at ε_th = "
        f"{at['target_error']:.2g}, {_in_words(at)}, where a share of {1 - at['error']:.1g} of "
        "the messages arrives"
    )
    return Finding(words, [False], in_closed_form, found.kindest)


@claim(
    "fig9",
    "App. D",
    "The overall error has a single minimum in ε_th below 0.1.",
    "unique",
    "q has one local minimum on the axis; each setup is a case.",
    _SETUPS,
    fault=_FAULT,
)
def unique_minimum(evidence: Evidence) -> Finding:
    return _in_both_readings(evidence, lambda rows: minima(rows["error"]) == 1, "has one minimum")[
        1
    ]


@claim(
    "fig9",
    "App. D",
    "The outage probability falls as ε_th rises.",
    "decreasing",
    "It never rises; each setup is a case.",
    _SETUPS,
)
def outage_falls(evidence: Evidence) -> Finding:
    falls = [never_rises(rows["outage"]) for rows in _setups(evidence)[1]]
    return Finding(
        f"the outage never rises with the target in {sum(falls)} of {len(falls)} setups", falls
    )


@claim(
    "fig9",
    "App. D",
    "Given the charge, the outage s(z) is the upper incomplete gamma ratio.",
    "Γ(m, mχz/B)/Γ(m)",
    "Equal to the outage at 1000 W and 1e-7 J, where the battery refills in every round.",
    "The paper's Notation has the distribution right, and no result uses this line.",
    nature="slip",
    fault="Appendix D writes the upper gamma ratio for the lower one",
)
def outage_formula(evidence: Evidence) -> Finding:
    link = evidence.link(charger_power=1000, battery=1e-7)
    chain, outage = Chain.of(link, PROTOCOLS["fb-ftt"]), evidence.solution(link).outage
    printed = float(chain.fading.sf(chain.cost / chain.capacity))
    return Finding(
        f"the outage is {outage:.4f}; the printed ratio gives {printed:.4f}, and the lower one "
        f"{1 - printed:.4f}",
        [off(printed, outage) <= NUMERICAL],
        lambda: evidence.excludes(accepting(printed, NUMERICAL), link, "fb-ftt", "outage"),
    )
