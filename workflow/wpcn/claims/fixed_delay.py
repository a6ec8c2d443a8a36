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
from wpcn.support.arrays import Array

_DELAY, _BATTERY = 1000, 1e-3
_PAPER_ROUNDS = 50_000_000
"""The only length of a run that the paper gives (Appendix D)."""
_DECADES = (1e-11, 1e-10, 1e-9, 1e-8, 1e-7)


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
    "Three cases: at ε_th = 1e-6, no n has an error over 5 % lower than n = 350; the joint "
    "optimum's n is within 10 %; and its ε_th is within half a decade.",
    "The best designs have no margin. With 0.1 dB of it, the best target is near the paper's.",
    fault="Fig. 8's design reaches 1e-6, but a stricter target does better",
)
def joint_optimum(evidence: Evidence) -> Finding:
    paper, best = _link(evidence, 2), _best(evidence, 2)
    curve = _rows(evidence, protocol="fb-ftt", target_error=1e-6)
    flat = curve.loc[curve["error"] <= (1 + SAME) * curve["error"].min(), "n"]
    error, robust = evidence.solution(paper).error, evidence.optimum(paper, _DELAY, margin=0.1)
    theirs = evidence.solution(paper, horizon=_PAPER_ROUNDS).error
    ours = evidence.optimum(
        best.link, horizon=_PAPER_ROUNDS
    )  # at its n, since these solves are slow
    return Finding(
        f"in the long run, n = {best.n} with ε_th = {best.target_error:.2g} has an error of "
        f"{best.error:.3g}, against {error:.2g} for the paper's design. Over the first 5e7 rounds "
        f"from an empty battery, n = {ours.n} with ε_th = {ours.target_error:.2g} has "
        f"{ours.error:.2g}, against {theirs:.2g}",
        [
            error <= (1 + SAME) * curve["error"].min(),
            off(best.n, 350) <= ABOUT,
            near_decade(best.target_error, 1e-6),
        ],
        condition=f"It is a best design for reaching 1e-6, as is any n of {span(flat)}. The "
        f"long-run optimum is fragile: {best.slack:.1g} dB more path loss doubles its error, and "
        f"with 0.1 dB to spare the best target is {robust.target_error:.2g}, at n = {robust.n}.",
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
    before, after = outages[[2, 3]].to_numpy(), outages[[3, 4]].to_numpy()
    cases, count = lower(after, before)
    rising = before[after > before * (1 + NUMERICAL)]
    row, step = divmod(int((after - before).argmax()), 2)
    n = int(outages.index[row])
    harsh, mild = (
        evidence.link(m=m, n=n, v=_DELAY - n, battery=_BATTERY, target_error=1e-9)
        for m in (2 + step, 3 + step)
    )
    return Finding(
        f"at the next larger m, the outage is {count}. At n = {n} it is {before[row, step]:.3f} "
        f"for m = {harsh.m:g} and {after[row, step]:.3f} for m = {mild.m:g}",
        cases,
        lambda: evidence.is_lower((harsh, "fb-ftt"), (mild, "fb-ftt"), "outage"),
        f"It holds wherever the outage is below {rising.min():.2f}." if rising.size else "",
    )


@claim(
    "fig8",
    "V-C",
    "For m = 3 and 4, the best target error lies between 1e-9 and 1e-8.",
    "1e-8 < ε_th* < 1e-9, with its ends reversed",
    "At the paper's n = 350, a target of 1e-9 or 1e-8 is within 5 % of the best decade from 1e-11 "
    "to 1e-7; each m is a case. It is unsettled if 5e7 rounds from an empty battery give another "
    "verdict than the long run.",
    "The paper expects this from its simulated curves, and does not say how long those runs were.",
)
def target_for_larger_m(evidence: Evidence) -> Finding:
    def errors(horizon: int | None) -> Array:
        links = [
            _link(evidence, m).replace(target_error=target) for m in (3, 4) for target in _DECADES
        ]
        return np.reshape(
            [evidence.solution(link, horizon=horizon).error for link in links], (2, -1)
        )

    def is_best(errors: Array) -> list[bool]:
        stated = errors[:, np.isin(_DECADES, (1e-9, 1e-8))]
        return list(stated.min(axis=1) <= (1 + SAME) * errors.min(axis=1))

    lasting, early = errors(None), errors(_PAPER_ROUNDS)
    targets = [_best(evidence, m).target_error for m in (3, 4)]
    return Finding(
        f"in the long run the best target is {targets[0]:.2g} at m = 3 and {targets[1]:.2g} at "
        "m = 4. Over 5e7 rounds from an empty battery the best decade is "
        f"{span(np.take(_DECADES, early.argmin(axis=1)))}, since the first rounds' outages keep "
        f"the error at {span(early.min(axis=1), '.2g')}",
        is_best(lasting),
        condition="The length of the authors' runs and their starting charge would settle it.",
        is_settled=is_best(lasting) == is_best(early),
    )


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
