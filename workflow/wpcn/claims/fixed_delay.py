"""Claims about a fixed delay of 1000 channel uses (Section V-C; Fig. 8)."""

import functools

import numpy as np
import pandas as pd

from wpcn.claims.claim import ABOUT, SAME, Finding, claim, near_decade, off, span
from wpcn.claims.evidence import Evidence, Where, require
from wpcn.claims.sampling import is_lower, link_in, simulated
from wpcn.claims.target_error import fig6_rows
from wpcn.design.optimum import optimize
from wpcn.design.result import Design
from wpcn.model.link import Link

_DELAY, _BATTERY = 1000, 1e-3


def _rows(evidence: Evidence, **where: Where) -> pd.DataFrame:
    return evidence.rows("fig8", "n", v=None, delay=_DELAY, battery=_BATTERY, **where)


def _link(evidence: Evidence, m: float) -> Link:
    """Return the design that the paper recommends."""
    return evidence.link(m=m, battery=_BATTERY, n=350, v=650, target_error=1e-6)


@functools.cache
def _best(link: Link) -> Design:
    return optimize(link, delay=_DELAY)


@claim(
    "fig8",
    "V-C",
    "HTT's error stays above 1e-1, even at m = 4.",
    "above 1e-1",
    "True at every n, for each of m = 2, 3 and 4.",
)
def htt_is_poor(evidence: Evidence) -> Finding:
    least = (
        _rows(evidence, protocol="htt", m=[2, 3, 4], target_error=None).groupby("m")["error"].min()
    )
    return Finding(f"at least {least.min():.3f}", least > 0.1)


@claim(
    "fig8",
    "V-C",
    "At m = 2, FB-FTT reaches an error of about 1e-6 at n = 350.",
    "about 1e-6",
    "Within half a decade, at ε_th = 1e-6.",
)
def error_at_350(evidence: Evidence) -> Finding:
    error = _rows(evidence, protocol="fb-ftt", n=350)["error"].iloc[0]
    return Finding(f"{error:.4g}", [near_decade(error, 1e-6)])


@claim(
    "fig8",
    "V-C",
    "From n = 400 on, the best target error is above 1e-6.",
    "above 1e-6",
    "The optimum is above 1e-6; each n ≥ 400 in steps of 100 is a case.",
)
def laxer_target_from_400(evidence: Evidence) -> Finding:
    rows = _rows(evidence, protocol="fb-ftt")
    rows = require(rows[(rows["n"] >= 400) & (rows["n"] % 100 == 0)])
    targets = np.array([optimize(link_in(row)).target_error for _, row in rows.iterrows()])
    return Finding(span(targets, ".2g"), targets > 1e-6)


@claim(
    "fig8",
    "V-C",
    "The best design for m = 2 is about n = 350, v = 650 and ε_th = 1e-6.",
    "n ≈ 350, ε_th ≈ 1e-6",
    "The joint optimum's n is within 10 %, and its ε_th within half a decade.",
    "Of the three targets that the paper plots, 1e-6 is indeed the best.",
    fault="The long-run optimum lies at a stricter target",
)
def joint_optimum(evidence: Evidence) -> Finding:
    paper = _link(evidence, 2)
    best = _best(paper)
    return Finding(
        f"n = {best.n}, ε_th = {best.target_error:.3g}, ε = {best.error:.3g}",
        [off(best.n, 350) <= ABOUT, near_decade(best.target_error, 1e-6)],
        lambda: is_lower((best.link, "fb-ftt"), (paper, "fb-ftt"), "error", 1_000_000_000),
    )


@claim(
    "fig8",
    "V-C",
    "The greater m, the smaller the best target error.",
    "smaller",
    "It falls from m = 2 to 3, and from 3 to 4.",
)
def target_falls_with_m(evidence: Evidence) -> Finding:
    targets = [_best(_link(evidence, m)).target_error for m in (2, 3, 4)]
    return Finding(", ".join(f"{target:.2g}" for target in targets), np.diff(targets) < 0)


@claim(
    "fig8",
    "V-C",
    "For m = 3 and 4, the best target error lies between 1e-9 and 1e-8.",
    "1e-8 < ε_th* < 1e-9, with its ends reversed",
    "The joint optimum's ε_th is between 1e-9 and 1e-8; each m is a case.",
    "Outages this rare are beyond the paper's 5e7 rounds.",
    fault="The long-run optimum lies at a stricter target",
)
def target_for_larger_m(evidence: Evidence) -> Finding:
    targets = np.array([_best(_link(evidence, m)).target_error for m in (3, 4)])
    words = f"{targets[0]:.2g} at m = 3; {targets[1]:.2g} at m = 4"

    def by_simulation() -> tuple[bool, str]:
        # The error is at least its target, so one below 1e-9 rules out every target above that.
        link = _link(evidence, 3).replace(n=300, v=700, target_error=1e-11)
        (_, high), interval = simulated(link, "fb-ftt", "error", 13_000_000_000)
        return high < 1e-9, f"simulated error at m = 3, n = 300 and ε_th = 1e-11: {interval}"

    return Finding(words, (targets > 1e-9) & (targets < 1e-8), by_simulation)


@claim(
    "fig8",
    "V-C",
    "Figs. 6a and 8 bear out the accuracy of Theorem 1.",
    "accurate",
    "ε₁ plus Theorem 1 is within 5 % of HTT's exact error; each point is a case.",
    "Depends on our axis of n.",
    nature="formula",
)
def theorem1_in_figures(evidence: Evidence) -> Finding:
    delayed = _rows(evidence, protocol="htt", m=[2, 3, 4], target_error=None)
    rows = pd.concat([fig6_rows(evidence, "htt"), delayed])
    gaps = off(rows["theorem1_error"], rows["error"])
    return Finding(f"within {gaps.max():.1%}", gaps <= SAME)
