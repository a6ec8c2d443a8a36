"""Claims of Appendix D (Fig. 9)."""

import numpy as np
import pandas as pd

from wpcn.claims.claim import NUMERICAL, Finding, claim, minima, never_rises, off
from wpcn.claims.evidence import Evidence, Where, require
from wpcn.claims.sampling import excludes, link_in
from wpcn.exact.evaluation import evaluate
from wpcn.model.link import Link
from wpcn.model.protocols import PROTOCOLS, Chain

_SETUPS = "Depends on our setups: the paper does not say which combinations it drew, nor ϖ*."
_LISTED: dict[str, Where] = {
    "harvest_energy": [1e-9, 1e-8, 1e-7, 1e-6],
    "cost_energy": [1e-13, 1e-12, 1e-11, 1e-10, 1e-9],
    "n": [100, 500, 1000],
    "m": [0.5, 2, 10],
    "battery": [1e-7, np.inf],
}


def _setups(evidence: Evidence) -> list[pd.DataFrame]:
    """Return the rows of each distinct setup."""
    derived = dict.fromkeys(["charger_power", "sensitivity", "noise_power"])
    gain = Link().sensitivity_gain
    rows = evidence.rows("fig9", "target_error", sensitivity_gain=gain, **derived, **_LISTED)
    rows = require(rows.drop_duplicates("point").query("target_error <= 0.1"))
    return [setup for _, setup in rows.groupby(list(_LISTED))]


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
    fault="The error is not convex in every setup",
)
def convexity(evidence: Evidence) -> Finding:
    setups = _setups(evidence)
    concave = [rows[rows["curvature"] < -rows["curvature_uncertainty"]] for rows in setups]
    concave = [rows for rows in concave if len(rows)]
    words = [f"negative in {len(concave)} of {len(setups)} setups"]
    for rows in concave:
        at = rows.iloc[int(rows["curvature"].argmin())]
        words.append(
            f"q″({at['target_error']:.2g}) = {at['curvature']:.2g} "
            f"at Υ = {at['harvest_energy']:g}, Λ = {at['cost_energy']:g}, B_max = {at['battery']:g}"
        )

    def in_closed_form() -> tuple[bool, str]:
        rows = pd.concat(concave)
        at = rows.iloc[int(rows["outage"].argmax())]
        value = _curvature_if_always_full(link_in(at))
        words = f"closed form for a battery that is almost always full: {value:.3g}"
        return off(value, at["curvature"]) < 0.01, f"{words}, against {at['curvature']:.3g}"

    return Finding("; ".join(words), [not concave], in_closed_form)


@claim(
    "fig9",
    "App. D",
    "The overall error has a single minimum in ε_th below 0.1.",
    "unique",
    "q has one local minimum on the axis; each setup is a case.",
    _SETUPS,
    fault="The error is not convex in every setup",
)
def unique_minimum(evidence: Evidence) -> Finding:
    single = [minima(rows["error"]) == 1 for rows in _setups(evidence)]
    return Finding(f"one minimum in {sum(single)} of {len(single)} setups", single)


@claim(
    "fig9",
    "App. D",
    "The outage probability falls as ε_th rises.",
    "decreasing",
    "It never rises; each setup is a case.",
    _SETUPS,
)
def outage_falls(evidence: Evidence) -> Finding:
    falls = [never_rises(rows["outage"]) for rows in _setups(evidence)]
    return Finding(f"in {sum(falls)} of {len(falls)} setups", falls)


@claim(
    "fig9",
    "App. D",
    "Given the charge, the outage s(z) is the upper incomplete gamma ratio.",
    "Γ(m, mχz/B)/Γ(m)",
    "Equal to the outage at 1000 W and 1e-7 J, where the battery refills in every round.",
    nature="slip",
    fault="Appendix D writes the upper gamma ratio for the lower one",
)
def outage_formula(evidence: Evidence) -> Finding:
    link = evidence.link(charger_power=1000, battery=1e-7)
    chain, outage = Chain.of(link, PROTOCOLS["fb-ftt"]), evaluate(link).outage
    printed = float(chain.fading.sf(chain.cost / chain.capacity))
    return Finding(
        f"printed {printed:.4f}; the lower ratio {1 - printed:.4f}; exact {outage:.4f}",
        [off(printed, outage) <= NUMERICAL],
        lambda: excludes(printed, link, "fb-ftt", "outage"),
    )
