"""Claims about the target error and the protocols (Sections IV-B and V-C; Fig. 6)."""

import numpy as np
import pandas as pd

from wpcn.claims.claim import ABOUT, NUMERICAL, SAME, Finding, claim, minima, off, span
from wpcn.claims.evidence import Evidence, require, side_by_side
from wpcn.claims.sampling import is_lower, link_in
from wpcn.exact.evaluation import evaluate

_AXIS = "Depends on our axis of target errors."
_LENGTHS = (100, 200)


def fig6_rows(evidence: Evidence, protocol: str = "fb-ftt") -> pd.DataFrame:
    """Return one protocol's exact rows of Fig. 6."""
    return evidence.rows("fig6", "target_error", n=_LENGTHS, protocol=protocol)


def _by_protocol(evidence: Evidence, metric: str, *protocols: str) -> pd.DataFrame:
    rows = pd.concat([fig6_rows(evidence, protocol) for protocol in protocols])
    return side_by_side(rows, ["n", "target_error"], "protocol", metric)


@claim(
    "fig6",
    "V-C",
    "FB-FTT's error has one optimum in ε_th, and it is smaller for n = 200.",
    "exists and is unique",
    "Each curve has one local minimum, inside the axis, and n = 200 has the smaller.",
    _AXIS,
)
def unique_target(evidence: Evidence) -> Finding:
    best, cases = {}, []
    for n, rows in fig6_rows(evidence).groupby("n"):
        at = int(rows["error"].argmin())
        best[n] = rows["target_error"].iloc[at]
        cases.append(minima(rows["error"]) == 1 and 0 < at < len(rows) - 1)
    words = "; ".join(f"n = {n:g}: least at {target:.2g}" for n, target in best.items())
    return Finding(words, [*cases, best[200] < best[100]])


@claim(
    "fig6",
    "V-C",
    "With n = 200, both power-control protocols almost reach ε = 1e-5 at ε_th = 1e-5.",
    "almost 1e-5",
    "Within 10 %.",
)
def reaches_target(evidence: Evidence) -> Finding:
    errors = [
        evidence.rows("fig6", "n", n=200, target_error=1e-5, protocol=name)["error"].iloc[0]
        for name in ("fb-ftt", "fb-ftut")
    ]
    return Finding(span(errors), off(errors, 1e-5) <= ABOUT)


@claim(
    "fig6",
    "V-C",
    "In Fig. 6, FB-FTT has the least error of the three protocols for ε_th < 1e-1.",
    "the best",
    "Its error is at most that of HTT and FB-FTUT; each point is a case.",
    _AXIS,
)
def best_protocol(evidence: Evidence) -> Finding:
    errors = _by_protocol(evidence, "error", "htt", "fb-ftt", "fb-ftut").query("target_error < 0.1")
    best = require(errors)["fb-ftt"] <= errors.min(axis=1) * (1 + NUMERICAL)
    return Finding(f"best or tied at {best.sum()} of {len(best)} points", best)


@claim(
    "fig6",
    "V-C",
    "FB-FTT also beats FB-FTUT in other practical setups.",
    "the best for practical scenarios",
    "Its error is at most FB-FTUT's at 3 and 10 W, with 1e-7 and 1e-5 J; each is a case.",
    "Depends on what is practical; the paper shows an unlimited battery at 3 W only.",
)
def silence_beats_draining(evidence: Evidence) -> Finding:
    links = [evidence.link(charger_power=p, battery=b) for p in (3, 10) for b in (1e-7, 1e-5)]
    silent, draining = (
        np.array([evaluate(link, name).error for link in links]) for name in ("fb-ftt", "fb-ftut")
    )
    worst = links[int((silent / draining).argmax())]
    words = [
        f"at {link.charger_power:g} W and {link.battery:g} J, {ours:.2g} against {theirs:.2g}"
        for link, ours, theirs in zip(links, silent, draining, strict=True)
        if ours > theirs
    ]
    return Finding(
        "FB-FTT loses " + ("; ".join(words) or "nowhere"),
        silent <= draining,
        lambda: is_lower((worst, "fb-ftut"), (worst, "fb-ftt"), "error"),
    )


@claim(
    "fig6",
    "V-C",
    "The gap between FB-FTT and FB-FTUT narrows at the larger n.",
    "smaller",
    "The difference of their errors is smaller at n = 200; each ε_th < 1e-1 is a case.",
    _AXIS,
)
def gap_narrows(evidence: Evidence) -> Finding:
    errors = require(
        _by_protocol(evidence, "error", "fb-ftt", "fb-ftut").query("target_error < 0.1")
    )
    gaps = (errors["fb-ftut"] - errors["fb-ftt"]).rename("gap").reset_index()
    both = require(
        side_by_side(gaps, ["target_error"], "n", "gap").reindex(columns=_LENGTHS).dropna()
    )
    words = f"{span(both[100], '.2g')} at n = 100; {span(both[200], '.2g')} at n = 200"
    return Finding(words, both[200] < both[100])


@claim(
    "fig6",
    "V-C",
    "Going from n = 100 to 200 lowers the transmit power, and the energy too.",
    "both decrease",
    "The mean power is lower at every ε_th, and so is the energy n·T_c·P.",
    _AXIS,
)
def longer_blocks_save(evidence: Evidence) -> Finding:
    rows = fig6_rows(evidence)
    powers = side_by_side(rows, ["target_error"], "n", "mean_power")
    ratio = powers[200] / powers[100]
    saves = 2 * ratio < 1 - NUMERICAL
    return Finding(
        f"power ratio {span(ratio, '.2f')}; energy ratio {span(2 * ratio, '.2f')}, since below "
        "the balance all that is harvested is spent",
        [ratio.max() < 1, saves.all()],
    )


@claim(
    "fig6",
    "V-C",
    "Lowering ε_th lowers the mean transmit power.",
    "decreases",
    "The power falls with ε_th; each step of each FB-FTT curve is a case.",
    "The paper's conclusion says the opposite, so this may be a slip of wording.",
    nature="slip",
    fault="The text on Fig. 6b reverses how the power follows the target",
)
def power_falls_with_target(evidence: Evidence) -> Finding:
    curves = [rows for _, rows in fig6_rows(evidence).groupby("n")]
    steps = np.concatenate([np.diff(np.log(rows["mean_power"])) for rows in curves])
    strict, lax = curves[-1].iloc[0], curves[-1].iloc[-1]
    return Finding(
        f"at n = 200 it is {1e6 * lax['mean_power']:.1f} µW at {lax['target_error']:g} and "
        f"{1e6 * strict['mean_power']:.1f} µW at {strict['target_error']:g}",
        steps > NUMERICAL,
        lambda: is_lower((link_in(lax), "fb-ftt"), (link_in(strict), "fb-ftt"), "mean_power"),
    )


@claim(
    "fig6",
    "V-C",
    "FB-FTT and FB-FTUT use practically the same mean power.",
    "practically the same",
    "Within 5 %; each point is a case.",
    nature="identity",
)
def same_power(evidence: Evidence) -> Finding:
    powers = _by_protocol(evidence, "mean_power", "fb-ftt", "fb-ftut")
    gaps = off(powers["fb-ftut"], powers["fb-ftt"])
    return Finding(f"they differ by at most {gaps.max():.2%}", gaps <= SAME)


@claim(
    "fig6",
    "IV-B",
    "FB-FTT's overall error is never below its target.",
    "ε ≥ ε_th",
    "True at every point.",
    nature="identity",
)
def error_above_target(evidence: Evidence) -> Finding:
    rows = fig6_rows(evidence)
    least = (rows["error"] / rows["target_error"]).min()
    return Finding(f"ε/ε_th is at least {least:.3f}", [least >= 1 - NUMERICAL])
