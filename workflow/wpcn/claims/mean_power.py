"""Claims about FB-FTT's mean power (Section IV-B, Theorem 3)."""

import math

import numpy as np
import pandas as pd

from wpcn.claims.battery import fig7_rows
from wpcn.claims.claim import (
    NUMERICAL,
    SAME,
    Finding,
    accepting,
    claim,
    dbm,
    off,
)
from wpcn.claims.evidence import Evidence
from wpcn.claims.sampling import link_in
from wpcn.claims.target_error import fig6_rows
from wpcn.model.protocols import PROTOCOLS, aimed_snr

_FAULT = "Theorem 3 misstates the mean power when outages are common or the battery is small"


def _theorem3(evidence: Evidence, figure: str, rows: pd.DataFrame, condition: str) -> Finding:
    ratios = rows["theorem3_printed_power"] / rows["mean_power"]
    worst = rows.iloc[int(np.abs(np.log(ratios.to_numpy())).argmax())]
    printed, close = worst["theorem3_printed_power"], off(ratios, 1) <= SAME
    return Finding(
        f"the formula is within 5 % of the true mean power at {close.sum()} of {figure}'s "
        f"{len(close)} points. At worst it gives {1e6 * printed:.3g} µW against "
        f"{1e6 * worst['mean_power']:.3g} µW, at {dbm(worst['charger_power']):.3g} dBm, "
        f"n = {worst['n']:g} and ε_th = {worst['target_error']:.2g}",
        [off(ratios, 1).max() <= NUMERICAL],
        lambda: evidence.excludes(
            accepting(printed, NUMERICAL), link_in(worst), "fb-ftt", "mean_power"
        ),
        condition,
    )


@claim(
    "fig6",
    "IV-B",
    "Theorem 3's equation (23) gives FB-FTT's mean power with an unlimited battery.",
    "Theorem 3",
    "Equal to the true mean power at every point of Fig. 6.",
    "It is exact above the energy balance, where there is no outage.",
    nature="formula",
    fault=_FAULT,
)
def theorem3_unlimited(evidence: Evidence) -> Finding:
    return _theorem3(
        evidence,
        "Fig. 6",
        fig6_rows(evidence),
        "It is exact with an unlimited battery and a mean harvest above the mean cost. It is too "
        "high where outages are common, since the costliest blocks are the ones skipped, and (22) "
        "is too low where one harvest often fills the battery.",
    )


@claim(
    "fig7",
    "IV-B",
    "Equation (22) gives FB-FTT's mean power with a finite battery.",
    "Theorem 3",
    "Equal to the true mean power at every point of Fig. 7's 1e-7 J curve.",
    "How far off it gets depends on where our axis of charger powers ends.",
    nature="formula",
    fault=_FAULT,
)
def theorem3_finite(evidence: Evidence) -> Finding:
    rows = fig7_rows(evidence, "fb-ftt", [1e-7])
    remark = "".join(
        " With 1e-7 J at 50 dBm the true power is "
        f"{row['mean_power'] / row['theorem3_printed_power']:.1f} times the formula's."
        for _, row in rows.query("dbm == 50").head(1).iterrows()
    )
    return _theorem3(
        evidence,
        "the 1e-7 J curve",
        rows,
        "It needs rare outages, and a battery that one harvest seldom fills, since it drops every "
        f"round with g > λ.{remark}",
    )


@claim(
    "",
    "IV-B",
    "As m grows, the mean power tends to γκd^α·σ², or to 0 if λ ≤ 1.",
    "equations (24) and (25)",
    "Within 5 % of γκd^α·σ² of the limit at m = 100, for λ = ∞, λ > 1 and λ < 1.",
    "Only the case λ ≤ 1 is off, where one mean harvest overfills the battery.",
    nature="formula",
    fault=_FAULT,
)
def fb_ftt_power_limit(evidence: Evidence) -> Finding:
    links = [evidence.link(m=100, battery=battery) for battery in (math.inf, 1e-7, 2e-8)]
    unit = aimed_snr(links[0], PROTOCOLS["fb-ftt"]) * links[0].path_loss * links[0].noise_power
    shares = np.array([evidence.solution(link).mean_power / unit for link in links])
    limits = np.array([float(link.saturation_gain > 1) for link in links])
    at = int(np.abs(shares - limits).argmax())
    batteries = [
        "an unlimited battery",
        *(f"{link.battery:g} J (λ = {link.saturation_gain:.2g})" for link in links[1:]),
    ]
    words = "; ".join(
        f"{1e6 * share * unit:.2f} µW against a limit of {1e6 * limit * unit:.3g} µW with {battery}"
        for share, limit, battery in zip(shares, limits, batteries, strict=True)
    )
    needed = max(limits[at] - SAME, 0) * unit, (limits[at] + SAME) * unit
    return Finding(
        f"at m = 100 the mean power is {words}",
        np.abs(shares - limits) <= SAME,
        lambda: evidence.excludes(needed, links[at], "fb-ftt", "mean_power"),
        "It holds for λ > 1, and fails where one mean harvest overfills the battery.",
    )
