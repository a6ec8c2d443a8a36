"""Claims about the required SNR and Algorithm 1 (Sections IV-A, IV-C and V-B; Figs. 3, 5)."""

import math

import numpy as np
import pandas as pd

from wpcn.claims.claim import (
    ABOUT,
    SAME,
    Finding,
    claim,
    never_rises,
    off,
    span,
)
from wpcn.claims.evidence import Evidence, require, side_by_side
from wpcn.model import blocklength

_TARGETS = "Depends on our axis of target errors."


def _ratios(evidence: Evidence) -> pd.DataFrame:
    return evidence.rows("fig3", "rate", n=[100, 1000], target_error=[1e-6, 1e-2])


def _counts(evidence: Evidence, tolerance: float) -> pd.DataFrame:
    return evidence.rows(
        "fig5", "target_error", n=[100, 500, 1000], snr_tolerance=tolerance, search_interval=4
    )


@claim(
    "fig3",
    "IV-C",
    "δ falls with the rate, and its limit (27) is a lower bound.",
    "δ ≥ exp(Q⁻¹(ε_th)/√n)",
    "Each curve never rises, and stays at or above its limit.",
    nature="formula",
)
def delta_bound(evidence: Evidence) -> Finding:
    rows = _ratios(evidence)
    falls = [never_rises(line) for _, line in rows.groupby(["n", "target_error"])["snr_ratio"]]
    above = rows["snr_ratio"] / rows["snr_ratio_limit"]
    words = (
        f"δ falls on {sum(falls)} of {len(falls)} curves, and is {span(above, '.4f')} "
        "times its limit"
    )
    return Finding(words, [all(falls), above.min() >= 1])


@claim(
    "fig3",
    "IV-C",
    "The bound is already very tight at r = 4.",
    "the second term of (26) is at most 1/10",
    "From r = 4 on, δ exceeds its limit by at most 0.1, the paper's own measure.",
)
def delta_tightness(evidence: Evidence) -> Finding:
    rows = _ratios(evidence).query("rate >= 4")
    gaps = require(rows)["snr_ratio"] - rows["snr_ratio_limit"]
    share = (gaps / rows["snr_ratio_limit"]).max()
    return Finding(
        f"from r = 4 on, δ exceeds its limit by at most {gaps.max():.3f}, or {share:.1%}",
        gaps <= 0.1,
    )


@claim(
    "fig3",
    "IV-C",
    "At r = 4, M > 0.998 and 15 is ten times the numerator in (26), down to ε_th = 3e-20.",
    "M > 0.998; a factor of at least 10",
    "Both are true at the worst case, n = 100 and ε_th = 3e-20.",
)
def delta_numerator(evidence: Evidence) -> Finding:
    least = blocklength.root_dispersion(4 * math.log(2))
    factor = 15 / (blocklength.snr_ratio_limit(3e-20, 100) - 1)
    return Finding(
        f"M > {least:.5f}, and 15 is {factor:.2f} times the numerator",
        [least > 0.998, factor >= 10],
    )


@claim(
    "fig3",
    "IV-C",
    "δ is larger for shorter blocks and for stricter targets.",
    "larger",
    "True at every rate, for each of the two.",
)
def delta_trends(evidence: Evidence) -> Finding:
    rows = _ratios(evidence)
    by_length = side_by_side(rows, ["rate", "target_error"], "n", "snr_ratio")
    by_target = side_by_side(rows, ["rate", "n"], "target_error", "snr_ratio")
    gains = (by_length[100] / by_length[1000]).min(), (by_target[1e-6] / by_target[1e-2]).min()
    words = (
        f"δ is at least {gains[0]:.2f} times larger at n = 100 than at 1000, and at least "
        f"{gains[1]:.2f} times larger at ε_th = 1e-6 than at 1e-2"
    )
    return Finding(words, np.array(gains) > 1)


@claim(
    "fig3",
    "IV-C",
    "δ approximates the ratio of FB-FTT's mean power to FTT's, when outages are rare.",
    "approximates well",
    "Within 5 % at 10 W, for batteries of 1e-5 J, 1e-3 J and ∞.",
)
def delta_as_power_ratio(evidence: Evidence) -> Finding:
    links = [evidence.link(charger_power=10, battery=size) for size in (1e-5, 1e-3, math.inf)]
    ratios = [
        evidence.solution(link).mean_power / evidence.solution(link, "ftt").mean_power
        for link in links
    ]
    delta = blocklength.snr_ratio(links[0].target_error, links[0].rate, links[0].n)
    return Finding(
        f"FB-FTT uses {span(ratios, '.4f')} times FTT's mean power, and δ = {delta:.4f}",
        off(ratios, delta) <= SAME,
    )


@claim(
    "",
    "IV-C",
    "FTT, which aims at γ = 2^r − 1, loses about half of its short blocks.",
    "close to 0.5",
    "Within 10 % on the default link.",
    "Equation (7) gives exactly 1/2 at that SNR.",
    nature="identity",
)
def ftt_error(evidence: Evidence) -> Finding:
    error = evidence.solution(evidence.link(), "ftt").error
    return Finding(f"FTT's error is {error:.3f}", [off(error, 0.5) <= ABOUT])


@claim(
    "fig5",
    "IV-A",
    "Algorithm 1 converges to the required SNR.",
    "Lemma 1",
    "At every point, it ends within γ_Δ = 1e-3 of the root of (18).",
    nature="formula",
)
def algorithm1_converges(evidence: Evidence) -> Finding:
    rows = _counts(evidence, 1e-3)
    gap = (rows["algorithm1_snr"] - rows["required_snr"]).abs().max()
    return Finding(
        f"Algorithm 1 ends within {gap:.1g} of the required SNR, after "
        f"{span(rows['iterations'])} iterations",
        [gap <= 1e-3],
    )


@claim(
    "fig5",
    "V-B",
    "Stricter targets and longer blocks take more iterations.",
    "more iterations",
    "The count never rises with ε_th, and never falls with n.",
    _TARGETS,
)
def iteration_trends(evidence: Evidence) -> Finding:
    counts = side_by_side(_counts(evidence, 1e-3), ["target_error"], "n", "iterations")
    words = "; ".join(f"{span(counts[n])} iterations at n = {n:g}" for n in counts)
    by_target = all(never_rises(counts[n]) for n in counts)
    return Finding(words, [by_target, np.all(np.diff(counts.to_numpy()) >= 0)])


@claim(
    "fig5",
    "V-B",
    "At γ_Δ = 1e-2, three iterations suffice.",
    "3",
    "No point takes more than 3.",
    _TARGETS,
)
def three_iterations(evidence: Evidence) -> Finding:
    counts = _counts(evidence, 1e-2)["iterations"]
    return Finding(f"Algorithm 1 takes {span(counts)} iterations", [counts.max() <= 3])


@claim(
    "fig5",
    "V-B",
    "Bisection on an interval of 4 takes 11 and 8 iterations, more than Algorithm 1.",
    "11 at γ_Δ = 1e-3; 8 at 1e-2",
    "Both counts are as stated, and above Algorithm 1's greatest.",
    _TARGETS,
)
def bisection(evidence: Evidence) -> Finding:
    words, cases = [], []
    for tolerance, stated in ((1e-3, 11), (1e-2, 8)):
        halvings, most = _counts(evidence, tolerance)[["bisection_iterations", "iterations"]].max()
        words.append(
            f"at γ_Δ = {tolerance:g}, bisection takes {halvings:g} iterations and "
            f"Algorithm 1 at most {most:g}"
        )
        cases += [halvings == stated, most < halvings]
    return Finding("; ".join(words), cases)
