"""Claims about a fixed delay of 1000 channel uses (Section V-C; Fig. 8)."""

import numpy as np
import pandas as pd

from wpcn.claims.claim import (
    ABOUT,
    NUMERICAL,
    SAME,
    Finding,
    claim,
    lower,
    near_decade,
    off,
    span,
)
from wpcn.claims.evidence import Evidence, Where, require, side_by_side
from wpcn.claims.sampling import link_in
from wpcn.claims.target_error import fig6_rows
from wpcn.design.result import Design
from wpcn.exact.evaluation import RESOLUTION
from wpcn.model.link import Link

_DELAY, _BATTERY = 1000, 1e-3
_PAPER_ROUNDS = 50_000_000
"""The only length of a run that the paper gives (Appendix D)."""
_FAULT = "In the long run, with no margin, a stricter target does better"


def _rows(evidence: Evidence, **where: Where) -> pd.DataFrame:
    return evidence.rows("fig8", "n", v=None, delay=_DELAY, battery=_BATTERY, **where)


def _link(evidence: Evidence, m: float) -> Link:
    """Return the design that the paper recommends."""
    return evidence.link(m=m, battery=_BATTERY, n=350, v=650, target_error=1e-6)


def _best(evidence: Evidence, m: float) -> Design:
    return evidence.optimum(_link(evidence, m), _DELAY)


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
    return Finding(f"HTT's error is at least {least.min():.3f}", least > 0.1)


@claim(
    "fig8",
    "V-C",
    "At m = 2, FB-FTT reaches an error of about 1e-6 at n = 350.",
    "about 1e-6",
    "Within half a decade, at ε_th = 1e-6.",
)
def error_at_350(evidence: Evidence) -> Finding:
    error = _rows(evidence, protocol="fb-ftt", n=350)["error"].iloc[0]
    return Finding(f"FB-FTT's error at n = 350 is {error:.4g}", [near_decade(error, 1e-6)])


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
    targets = np.array([evidence.optimum(link_in(row)).target_error for _, row in rows.iterrows()])
    return Finding(
        f"the best target is {span(targets, '.2g')}, for n = {span(rows['n'])}", targets > 1e-6
    )


@claim(
    "fig8",
    "V-C",
    "The best design for m = 2 is about n = 350, v = 650 and ε_th = 1e-6.",
    "n ≈ 350, ε_th ≈ 1e-6",
    "The joint optimum's n is within 10 %, and its ε_th is within half a decade.",
    "Our optimum is a long-run one on the edge of a cliff. With a little more path "
    "loss, or from an "
    "empty battery, the paper's design is the better of the two.",
    fault=_FAULT,
)
def joint_optimum(evidence: Evidence) -> Finding:
    paper, best = _link(evidence, 2), _best(evidence, 2)
    plotted = _rows(evidence, protocol="fb-ftt", target_error=[1e-3, 1e-6, 1e-9])
    least = plotted["error"].min()
    flat = plotted.loc[plotted["error"] <= (1 + SAME) * least, "n"]
    error, robust = evidence.solution(paper).error, evidence.optimum(paper, _DELAY, margin=0.1)
    theirs, ours = (
        evidence.solution(link, horizon=_PAPER_ROUNDS).error for link in (paper, best.link)
    )
    return Finding(
        f"the least long-run error is {best.error:.3g}, at n = {best.n} and "
        f"ε_th = {best.target_error:.3g}; {best.slack:.1g} dB more path loss doubles it",
        [off(best.n, 350) <= ABOUT and near_decade(best.target_error, 1e-6)],
        # The error is at least its target, so a lower one rules out every target near 1e-6.
        lambda: evidence.excludes((10**-6.5, 1), best.link, "fb-ftt", "error", 1_000_000_000),
        (
            "The paper asks for a design that reaches 1e-6, among the three targets that it plots: "
            "its error is within 5 % of the least on those curves.",
            Finding(
                f"the paper's design has an error of {error:.3g}, and the least on the curves is "
                f"{least:.3g}, at n = {span(flat)}; "
                f"over 5e7 rounds from an empty battery it has {theirs:.2g}, and "
                f"our optimum {ours:.2g}; with a margin of 0.1 dB the best design is "
                f"n = {robust.n} and ε_th = {robust.target_error:.2g}",
                [error <= (1 + SAME) * least],
            ),
        ),
    )


@claim(
    "fig8",
    "V-C",
    "The greater m, the smaller the best target error.",
    "smaller",
    "It falls from m = 2 to 3, and from 3 to 4.",
)
def target_falls_with_m(evidence: Evidence) -> Finding:
    targets = [_best(evidence, m).target_error for m in (2, 3, 4)]
    words = ", ".join(f"{target:.2g} at m = {m}" for m, target in enumerate(targets, 2))
    return Finding(f"the best long-run target is {words}", lower(targets[1:], targets[:-1])[0])


@claim(
    "fig8",
    "IV-B",
    "The outage probability falls as m grows.",
    "decreases",
    "On Fig. 8's curves for ε_th = 1e-9, it falls from m = 2 to 3 and from 3 to 4; each step at "
    "each n is a case.",
    "The paper names no setup, so we take the one in which it varies m.",
    fault="On a link that is starved of energy, milder fading raises the outage",
)
def outage_falls_with_m(evidence: Evidence) -> Finding:
    rows = _rows(evidence, protocol="fb-ftt", m=[2, 3, 4], target_error=1e-9)
    outages = side_by_side(rows, ["n"], "m", "outage").clip(lower=100 * RESOLUTION)

    def judge(outages: pd.DataFrame) -> Finding:
        before, after = outages[[2, 3]].to_numpy(), outages[[3, 4]].to_numpy()
        cases, count = lower(after, before)
        words = f"at the next larger m, the outage is {count}"
        if (rising := after > before * (1 + NUMERICAL)).any():
            words += f"; it rises only where it is already {before[rising].min():.2f} or more"
        row, step = divmod(int((after - before).argmax()), 2)
        n = int(outages.index[row])
        harsh, mild = (
            evidence.link(m=m, n=n, v=_DELAY - n, battery=_BATTERY, target_error=1e-9)
            for m in (2 + step, 3 + step)
        )
        return Finding(
            words, cases, lambda: evidence.is_lower((harsh, "fb-ftt"), (mild, "fb-ftt"), "outage")
        )

    working = outages[outages[2] < 0.1]
    reading = "Practical links, which at m = 2 are in outage less than a tenth of the time."
    return judge(outages)._replace(kindest=(reading, judge(working)) if len(working) else None)


@claim(
    "fig8",
    "V-C",
    "For m = 3 and 4, the best target error lies between 1e-9 and 1e-8.",
    "1e-8 < ε_th* < 1e-9, with its ends reversed",
    "The joint optimum's ε_th is between 1e-9 and 1e-8, so that no design, such as n = 300 with "
    "ε_th = 1e-11, has an error below 1e-9; each m is a case.",
    "Our optima are long-run ones. Outages this rare are beyond a run of 5e7 rounds.",
    fault=_FAULT,
)
def target_for_larger_m(evidence: Evidence) -> Finding:
    targets = np.array([_best(evidence, m).target_error for m in (3, 4)])
    rivals = [_link(evidence, m).replace(n=300, v=700, target_error=1e-11) for m in (3, 4)]
    errors = np.array([evidence.solution(link).error for link in rivals])

    def by_simulation() -> tuple[bool, str]:
        # A design may leave most of its battery unused, and then it mixes 100 times sooner.
        link = rivals[1].replace(battery=1e-5)
        confirmed, words = evidence.excludes((1e-9, 1), link, "fb-ftt", "error", 10**9, rare=True)
        return (
            confirmed,
            f"at m = 4, charging to only 10 µJ of the 1 mJ, a rare-event run's {words}",
        )

    return Finding(
        f"the best long-run target is {targets[0]:.2g} at m = 3 and {targets[1]:.2g} at m = 4; "
        f"n = 300 with ε_th = 1e-11 has an error of {span(errors, '.2g')}",
        (targets > 1e-9) & (targets < 1e-8) & (errors >= 1e-9),
        by_simulation,
        (
            "A run of 5e7 rounds from an empty battery, at the paper's n = 350: a target in its "
            "range is within 5 % of the best decade from 1e-11 to 1e-7.",
            _targets_from_empty(evidence),
        ),
    )


def _targets_from_empty(evidence: Evidence) -> Finding:
    words, cases = [], []
    for m in (3, 4):
        link = _link(evidence, m)
        errors = {
            target: evidence.solution(
                link.replace(target_error=target), horizon=_PAPER_ROUNDS
            ).error
            for target in (1e-11, 1e-10, 1e-9, 1e-8, 1e-7)
        }
        best, stated = min(errors, key=errors.__getitem__), min(errors[1e-9], errors[1e-8])
        words.append(
            f"at m = {m} the least error is {errors[best]:.3g}, with ε_th = {best:g}, and the "
            f"paper's range reaches {stated:.3g}"
        )
        cases.append(stated <= (1 + SAME) * errors[best])
    return Finding("; ".join(words), cases)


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
    return Finding(f"Theorem 1 is within {gaps.max():.1%} of HTT's exact error", gaps <= SAME)
