"""Claims about HTT and Theorems 1 and 2 (Sections III and V-A; Fig. 4)."""

import bisect
import itertools
import math

import numpy as np
import pandas as pd
from scipy import integrate, stats

from wpcn import closed_forms
from wpcn.claims.claim import (
    ABOUT,
    INDISTINGUISHABLE,
    NUMERICAL,
    SAME,
    Finding,
    accepting,
    claim,
    near_decade,
    never_rises,
    off,
    span,
)
from wpcn.claims.evidence import Evidence, side_by_side
from wpcn.claims.sampling import link_in
from wpcn.model import blocklength
from wpcn.model.fading import Nakagami
from wpcn.model.link import Link

_AXES = "Depends on our axes of v and n."
_BATTERIES = [1e-7, 1e-3, math.inf]


def _surfaces(evidence: Evidence, power: float, batteries: list[float]) -> pd.DataFrame:
    return evidence.rows("fig4", "v", n=None, charger_power=power, battery=batteries)


def ramp_is_whole(link: Link) -> bool:
    """Tell whether the harvester's sensitivity cuts off none of the ramp (9).

    The ramp lies below Q on one side of its centre and above it on the other. Theorem 1 is
    accurate because those errors cancel, which takes both sides.
    """
    return link.snr_scale * link.sensitivity_gain**2 <= closed_forms.ramp(link.k, link.n)[0]


def _excludes_link_error(
    evidence: Evidence, needed: tuple[float, float], link: Link
) -> tuple[bool, str]:
    """Confirm by simulation that ε₂ is outside a range. The simulator gives ε₁ + ε₂."""
    outage = float(Nakagami(link.m).cdf(link.sensitivity_gain))
    return evidence.excludes((outage + needed[0], outage + needed[1]), link, "htt", "error")


@claim(
    "",
    "III-A",
    "The expressions for the stored energy in (3) are all equal.",
    "equal",
    "The middle expressions, which lack g, have the mean of the last one.",
    "The last expression is right, and it is the one that the paper uses.",
    nature="slip",
    fault="Equation (3) omits g in its middle expressions",
)
def equation3(evidence: Evidence) -> Finding:
    link = evidence.link(battery=1e-8)
    harvesting = Nakagami(link.m).sf(link.sensitivity_gain)
    printed = link.power_scale * harvesting * min(1.0, link.saturation_gain)
    ratio = printed / closed_forms.theorem2(link)
    return Finding(
        f"with a 1e-8 J battery, the middle expressions store {ratio:.3f} times the mean energy "
        "of the last one",
        [off(ratio, 1) <= NUMERICAL],
        lambda: evidence.excludes(accepting(printed, NUMERICAL), link, "htt", "mean_power"),
        "The last expression is right, and no result uses the others.",
    )


@claim(
    "fig4",
    "III-C",
    "The ramp (9) approximates the Q function of (7).",
    "approximately equal",
    "At γ = 2^r − 1, its value and its slope are each within 10 % of Q's.",
)
def ramp_shape(evidence: Evidence) -> Finding:
    link = evidence.link()
    _, _, height, slope = closed_forms.ramp(link.k, link.n)
    centre = blocklength.shannon_snr(link.k, link.n)
    left, middle, right = blocklength.block_error(
        centre + np.array([-1e-5, 0, 1e-5]), link.k, link.n
    )
    ratio = (left - right) / 2e-5 / slope
    return Finding(
        f"value {height - slope * centre:.2f} against {middle:.2f}; {ratio:.3f} times too shallow",
        [off(height - slope * centre, middle) <= ABOUT, off(1, ratio) <= ABOUT],
        lambda: (off(ratio, math.sqrt(2 * math.pi)) < 1e-3, "differentiating (7) gives √(2π)"),
    )


@claim(
    "fig4",
    "III-C",
    "The ramp (9) has a real start ζ, for any message at n ≥ 100.",
    "no condition on k",
    "ϱ ≥ 0 for every k from 1 to 312, at n = 100.",
)
def ramp_start(evidence: Evidence) -> Finding:
    short = [k for k in range(1, evidence.link(n=100).k + 1) if closed_forms.ramp(k, 100)[0] < 0]
    edge = 100 * math.log2((100 + math.pi**2) / (100 - math.pi**2))
    return Finding(
        f"ϱ < 0 for {len(short)} lengths, up to k = {max(short, default=0)}",
        [not short],
        lambda: (math.floor(edge) == max(short), f"solving ϱ = 0 for k gives {edge:.1f}"),
    )


@claim(
    "fig4",
    "III-C",
    "Equation (10) approximates ε₂ for any finite battery.",
    "Theorem 1",
    "Within 5 % of (8) at 100 W, 1e-7 J and n = 100; v = 1e4, where ϖ* < λ, and v = 1e5, where "
    "ϖ* > λ, are the cases.",
    "It is wrong only where the least harvest overfills the battery. With 1e-7 J that takes far "
    "longer charging than the paper has in mind, and none of its results is affected.",
    nature="formula",
    fault="Equation (10) has z₂₃ where λ belongs",
)
def theorem1_saturated(evidence: Evidence) -> Finding:
    link = evidence.link(charger_power=100, battery=1e-7, n=100, v=100_000)
    exact, printed = evidence.link_error(link), closed_forms.theorem1_printed(link)
    onset = link.v * link.saturation_gain / link.sensitivity_gain
    shorter = link.replace(v=10_000)
    before = off(closed_forms.theorem1_printed(shorter), evidence.link_error(shorter))
    return Finding(
        f"at 100 W with 1e-7 J, n = 100 and v = 1e5, (10) gives ε₂ = {printed:.3f} against a true "
        f"{exact:.4f}. With λ for its last z₂₃ it gives {closed_forms.theorem1(link):.4f}",
        [before <= SAME, off(printed, exact) <= SAME],
        lambda: _excludes_link_error(evidence, accepting(printed, SAME), link),
        "The factor is wrong only where the least harvest overfills the battery (ϖ* > λ). With "
        f"1e-7 J that takes v above {onset:.0f}, far beyond the paper's rounds of about 1000.",
    )


@claim(
    "",
    "III-C",
    "Equations (12) and (13) give HTT's mean power.",
    "Theorem 2",
    "Equal to the integral of (5), for batteries of 1e-9 J, 1e-7 J and ∞.",
    nature="formula",
)
def theorem2(evidence: Evidence) -> Finding:
    gaps = []
    for battery in (1e-9, 1e-7, math.inf):
        link = evidence.link(battery=battery)
        gain, start = stats.gamma(link.m, scale=1 / link.m), link.sensitivity_gain
        full = max(start, link.saturation_gain)
        mean = integrate.quad(lambda g, law=gain: g * law.pdf(g), start, full)[0]
        mean += link.saturation_gain * gain.sf(full) if math.isfinite(full) else 0
        gaps.append(off(closed_forms.theorem2(link), link.power_scale * mean))
    equal = int(np.sum(np.array(gaps) <= NUMERICAL))
    return Finding(
        f"the formula and the integral agree to 1e-5 for {equal} of {len(gaps)} batteries",
        [equal == len(gaps)],
    )


@claim(
    "",
    "III-C",
    "As m grows, HTT's mean power tends to the limit (14).",
    "min(λ, 1) of the unfaded power",
    "Within 5 % at m = 100 and ϖ = 0, for a λ on each side of 1.",
    nature="formula",
)
def htt_power_limit(evidence: Evidence) -> Finding:
    links = [evidence.link(m=100, sensitivity=0, battery=battery) for battery in (1e-8, 1e-7)]
    ratios = [
        closed_forms.theorem2(link) / (link.power_scale * min(link.saturation_gain, 1))
        for link in links
    ]
    return Finding(
        f"at m = 100 the mean power is {span(ratios, '.3f')} times the limit",
        off(ratios, 1) <= SAME,
    )


@claim(
    "fig4",
    "V-A",
    "Theorem 1 is accurate in Fig. 4, and least so at 100 W with a 1e-7 J battery.",
    "no significant ξ; largest for the small battery",
    "ξ ≤ 5 % everywhere at 3 W, and the surface of 100 W and 1e-7 J has the greatest ξ.",
    _AXES,
    nature="formula",
)
def theorem1_accuracy(evidence: Evidence) -> Finding:
    rows = pd.concat([_surfaces(evidence, power, _BATTERIES) for power in (3, 100)])
    worst = rows.groupby(["charger_power", "battery"])["theorem1_deviation"].max()
    power, battery = worst.index[int(worst.argmax())]
    weak = rows.query("charger_power == 3")["theorem1_deviation"].max()
    return Finding(
        "Theorem 1's relative error ξ has a median of "
        f"{rows['theorem1_deviation'].median():.2%} and is "
        f"at most {weak:.1%} at 3 W; the greatest is {worst.max():.1%}, at {power:g} W with a "
        f"battery of {battery:g} J",
        [weak <= SAME, (power, battery) == (100, 1e-7)],
    )


@claim(
    "fig4",
    "VI",
    "Theorem 1 is accurate whenever the battery is not extremely small.",
    "pretty accurate",
    "ξ ≤ 5 % with an unlimited battery; each combination of 0.3, 0.5, 1, 3, 10 and 100 W, "
    "v = 100, 300, 1000, 2000, 3000 and 1e4, and n = 100, 200, 500 and 1000 is a case.",
    "The conclusion names no charger power, and the paper bounds v and n only from below, by 100.",
    nature="formula",
    fault="Theorem 1 loses accuracy with a weak charger or long charging",
)
def theorem1_range(evidence: Evidence) -> Finding:
    grid = (0.3, 0.5, 1, 3, 10, 100), (100, 300, 1000, 2000, 3000, 10_000), (100, 200, 500, 1000)
    links = [
        evidence.link(charger_power=power, v=v, n=n, battery=math.inf)
        for power, v, n in itertools.product(*grid)
    ]
    exact = np.array([evidence.link_error(link) for link in links])
    printed = np.array([closed_forms.theorem1(link) for link in links])
    outages = np.array([Nakagami(link.m).cdf(link.sensitivity_gain) for link in links])
    gaps, overall = off(printed, exact), off(outages + printed, outages + exact)
    whole = np.array([ramp_is_whole(link) for link in links])
    worst = links[int(gaps.argmax())]
    return Finding(
        f"Theorem 1's relative error ξ exceeds 5 % in {np.sum(gaps > SAME)} of {len(links)} setups "
        f"with an unlimited battery, and is {gaps.max():.0%} at {worst.charger_power:g} W, "
        f"v = {worst.v} and n = {worst.n}. In the overall error, ε₁ + ε₂, it is off by at most "
        f"{overall.max():.1%}",
        gaps <= SAME,
        lambda: _excludes_link_error(evidence, accepting(printed[gaps.argmax()], SAME), worst),
        "It is accurate where the weakest round that harvests has an SNR below the start of the "
        f"ramp (9), β·ϖ*² ≤ ϱ: ξ is at most {gaps[whole].max():.1%} in those {whole.sum()} setups. "
        f"It exceeds 5 % in {np.sum(gaps[~whole] > SAME)} of the other {np.sum(~whole)}.",
    )


@claim(
    "fig4",
    "V-A",
    "The surfaces overlap for all three batteries at 3 W, and for 1e-3 J and ∞ at 100 W.",
    "indistinguishable",
    "In each group, ε₂ differs by at most 1 %.",
    _AXES,
)
def surfaces_overlap(evidence: Evidence) -> Finding:
    gaps = []
    for power, batteries in ((3, _BATTERIES), (100, _BATTERIES[1:])):
        errors = side_by_side(
            _surfaces(evidence, power, batteries), ["v", "n"], "battery", "link_error"
        )
        gaps.append(off(errors.max(axis=1), errors.min(axis=1)).max())
    words = (
        f"ε₂ differs between batteries by at most {gaps[0]:.2%} at 3 W and {gaps[1]:.2%} at 100 W"
    )
    return Finding(words, np.array(gaps) <= INDISTINGUISHABLE)


@claim(
    "fig4",
    "V-A",
    "At 3 W the error is of the order of 1e-1.",
    "about 1e-1",
    "The surface's median is within half a decade.",
    _AXES,
)
def htt_error_at_3w(evidence: Evidence) -> Finding:
    errors = _surfaces(evidence, 3, [math.inf])["link_error"]
    words = f"ε₂ has a median of {errors.median():.2f}, and runs from {span(errors, '.2f')}"
    return Finding(words, [near_decade(errors.median(), 0.1)])


@claim(
    "fig4",
    "V-A",
    "At 100 W, with a battery of 1e-3 J or more, the error is below 1e-4.",
    "below 1e-4",
    "ε₂ < 1e-4; each point of the two surfaces is a case.",
    _AXES,
    fault="At m = 2, HTT at 100 W reaches 1e-4 only after very long charging",
)
def htt_error_at_100w(evidence: Evidence) -> Finding:
    rows = _surfaces(evidence, 100, _BATTERIES[1:])
    best = rows.iloc[int(rows["link_error"].argmin())]
    link = link_in(best)
    steadier = evidence.link_error(link.replace(m=4))
    lengths = range(10_000, 200_000, 1000)
    enough = bisect.bisect(
        lengths, False, key=lambda v: evidence.link_error(link.replace(v=v)) < 1e-4
    )
    return Finding(
        f"at 100 W the error when communicating, ε₂, is at least {best['link_error']:.2g}, which "
        f"it reaches at v = {link.v} and n = {link.n}",
        rows["link_error"] < 1e-4,
        lambda: _excludes_link_error(evidence, (0, 1e-4), link),
        f"At the stated m = 2 it takes v of about {lengths.start + enough * lengths.step}, far "
        f"beyond our axis. With m = 4, ε₂ is {steadier:.2g} at v = {link.v} and n = {link.n}.",
    )


@claim(
    "fig4",
    "V-A",
    "More charging lowers the error, and a 1e-7 J battery limits it at 100 W.",
    "falls with v; limited by the battery",
    "ε₂ never rises with v, and the small battery somewhere raises it by over 5 %.",
    _AXES,
)
def htt_error_trends(evidence: Evidence) -> Finding:
    rows = _surfaces(evidence, 100, _BATTERIES)
    falls = [never_rises(line) for _, line in rows.groupby(["battery", "n"])["link_error"]]
    errors = side_by_side(rows, ["v", "n"], "battery", "link_error")
    penalty = (errors[1e-7] / errors[math.inf]).max()
    words = (
        f"ε₂ falls with v on {sum(falls)} of {len(falls)} lines of constant n; the 1e-7 J battery "
        f"makes it up to {penalty:.1f} times higher"
    )
    return Finding(words, [all(falls), penalty > 1 + SAME])


@claim(
    "fig4",
    "V-C",
    "A small n with a relatively large v performs well in Fig. 4b.",
    "good performance, hence n = 100 and 200 at v = 800",
    "At 3 W, ε₂ is within 10 % of its least over n; n = 100 and 200, each at v = 800 and at "
    "n + v = 1000, are the cases.",
    "Depends on what is held: at a fixed v, a longer block costs delay and nothing else.",
    fault="At a fixed charging time, HTT does better with longer blocks",
)
def short_blocks_perform_well(evidence: Evidence) -> Finding:
    lengths = range(100, 1001, 100)
    at_v = {n: evidence.link_error(evidence.link(n=n, v=800)) for n in lengths}
    at_delay = {n: evidence.link_error(evidence.link(n=n, v=1000 - n)) for n in lengths[:-1]}
    best, split = (min(errors, key=errors.__getitem__) for errors in (at_v, at_delay))
    good = (1 + ABOUT) * at_v[best]
    return Finding(
        f"at 3 W and v = 800, ε₂ is {at_v[100]:.2f} at n = 100 and {at_v[200]:.2f} at n = 200; its "
        f"least is {at_v[best]:.2f}, at n = {best}",
        [at_v[n] <= good for n in (100, 200)]
        + [off(at_delay[n], at_delay[split]) <= ABOUT for n in (100, 200)],
        lambda: _excludes_link_error(evidence, (0, good), evidence.link(n=100, v=800)),
        "A short block pays only where the round's length is held: at n + v = 1000, ε₂ is "
        f"{at_delay[200]:.2f} at n = 200, against its least of {at_delay[split]:.2f} at "
        f"n = {split}.",
    )
