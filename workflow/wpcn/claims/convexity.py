"""Claims of Appendix D (Fig. 9)."""

import numpy as np
import pandas as pd

from wpcn.claims.claim import (
    NUMERICAL,
    Finding,
    accepting,
    battery_in_words,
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
_HELD = {"sensitivity": "a sensitivity of 4 µW", "sensitivity_gain": "ϖ* held at 0.1255"}
"""What Fig. 9 may keep at its default while Υ varies, in words."""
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


def _in_words(row: pd.Series) -> str:
    return (
        f"Υ = {row['harvest_energy']:g} J, Λ = {row['cost_energy']:g} J, n = {row['n']:g}, "
        f"m = {row['m']:g} and {battery_in_words(row['battery'])}"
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
    "No q″ is below zero by more than its uncertainty; each setup is a case.",
    _SETUPS,
    fault="The error is not convex in every setup",
)
def convexity(evidence: Evidence) -> Finding:
    held, setups = _setups(evidence)
    cases = [_concave(rows).empty for rows in setups]
    words = f"with {_HELD[held]}, the error is convex in {sum(cases)} of {len(cases)} setups"
    if all(cases):
        return Finding(words, cases)
    rows = _concave(pd.concat(setups))
    at = rows.iloc[int(rows["outage"].argmax())]

    def in_closed_form() -> tuple[bool, str]:
        value = _curvature_if_always_full(link_in(at))
        return (
            value < 0,
            "a closed form, for a battery that is almost always full, gives q″ = "
            f"{value:.3g} there",
        )

    return Finding(
        f"{words}. It has q″ = {at['curvature']:.3g} at ε_th = {at['target_error']:.2g}, "
        f"{_in_words(at)}",
        cases,
        in_closed_form,
        f"It fails only where a share of at most {1 - rows['error'].min():.1g} of the messages "
        "arrives. The paper does not say which combinations it drew.",
    )


@claim(
    "fig9",
    "App. D",
    "The overall error has a single minimum in ε_th below 0.1.",
    "unique",
    "q has one local minimum on the axis; each setup is a case.",
    _SETUPS,
    fault="The error can have a second minimum",
)
def unique_minimum(evidence: Evidence) -> Finding:
    held, setups = _setups(evidence)
    cases = [minima(rows["error"]) == 1 for rows in setups]
    others = [_in_words(rows.iloc[0]) for rows, one in zip(setups, cases, strict=True) if not one]
    return Finding(
        f"with {_HELD[held]}, the error has one minimum in {sum(cases)} of {len(cases)} setups",
        cases,
        condition=f"It has more at {'; '.join(others)}." if others else "",
    )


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
        f"at 60 dBm with 1e-7 J the outage is {outage:.4f}; the printed ratio gives "
        f"{printed:.4f}, and the lower one {1 - printed:.4f}",
        [off(printed, outage) <= NUMERICAL],
        lambda: evidence.excludes(accepting(printed, NUMERICAL), link, "fb-ftt", "outage"),
        "It is true with the lower ratio, as in the paper's Notation. No result uses this line.",
    )
