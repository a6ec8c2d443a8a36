"""Claims about FB-FTT's mean power (Section IV-B, Theorem 3)."""

import math

import numpy as np
import pandas as pd

from wpcn.claims.battery import fig7_rows
from wpcn.claims.claim import NUMERICAL, SAME, Finding, claim, off
from wpcn.claims.evidence import Evidence
from wpcn.claims.sampling import excludes, link_in
from wpcn.claims.target_error import fig6_rows
from wpcn.exact.evaluation import evaluate
from wpcn.model.protocols import PROTOCOLS, aimed_snr


def _theorem3(rows: pd.DataFrame) -> Finding:
    ratios = rows["theorem3_printed_power"] / rows["mean_power"]
    worst = rows.iloc[int(np.abs(np.log(ratios.to_numpy())).argmax())]
    printed, close = worst["theorem3_printed_power"], off(ratios, 1) <= SAME
    return Finding(
        f"worst: {1e6 * printed:.3g} µW against a true {1e6 * worst['mean_power']:.3g} µW; "
        f"within 5 % at {close.sum()} of {len(close)} points",
        [off(ratios, 1).max() <= NUMERICAL],
        lambda: excludes(printed, link_in(worst), "fb-ftt", "mean_power"),
    )


@claim(
    "fig6",
    "IV-B",
    "Equation (23) gives FB-FTT's mean power with an unlimited battery.",
    "Theorem 3",
    "Equal to the true mean power at every point of Fig. 6.",
    nature="formula",
    fault="Theorem 3 holds only when outages are rare and the battery seldom fills",
)
def theorem3_unlimited(evidence: Evidence) -> Finding:
    return _theorem3(fig6_rows(evidence))


@claim(
    "fig7",
    "IV-B",
    "Equation (22) gives FB-FTT's mean power with a finite battery.",
    "Theorem 3",
    "Equal to the true mean power at every point of Fig. 7's 1e-7 J curve.",
    nature="formula",
    fault="Theorem 3 holds only when outages are rare and the battery seldom fills",
)
def theorem3_finite(evidence: Evidence) -> Finding:
    return _theorem3(fig7_rows(evidence, "fb-ftt", [1e-7]))


@claim(
    "",
    "IV-B",
    "As m grows, the mean power tends to γκd^α·σ², or to 0 if λ ≤ 1.",
    "equations (24) and (25)",
    "Within 5 % of γκd^α·σ² of the limit at m = 100, for λ = ∞, λ > 1 and λ < 1.",
    nature="formula",
    fault="Theorem 3 holds only when outages are rare and the battery seldom fills",
)
def fb_ftt_power_limit(evidence: Evidence) -> Finding:
    links = [evidence.link(m=100, battery=battery) for battery in (math.inf, 1e-7, 2e-8)]
    unit = aimed_snr(links[0], PROTOCOLS["fb-ftt"]) * links[0].path_loss * links[0].noise_power
    shares = np.array([evaluate(link).mean_power / unit for link in links])
    limits = np.array([float(link.saturation_gain > 1) for link in links])
    at = int(np.abs(shares - limits).argmax())
    return Finding(
        "; ".join(
            f"{share:.2f} of it at λ = {link.saturation_gain:.2g}"
            for share, link in zip(shares, links, strict=True)
        ),
        np.abs(shares - limits) <= SAME,
        lambda: excludes(limits[at] * unit, links[at], "fb-ftt", "mean_power"),
    )
