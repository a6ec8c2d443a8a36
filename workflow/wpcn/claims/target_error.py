"""Claims about the target error and the protocols (Sections IV-B and V-C; Fig. 6)."""

import numpy as np
import pandas as pd

from wpcn.claims.claim import (
    ABOUT,
    NUMERICAL,
    SAME,
    Finding,
    claim,
    lower,
    minima,
    never_rises,
    off,
    span,
)
from wpcn.claims.evidence import Evidence, require, side_by_side
from wpcn.claims.sampling import link_in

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
    words = "the error is least at " + " and ".join(
        f"ε_th = {target:.2g} for n = {n:g}" for n, target in best.items()
    )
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
    return Finding(
        f"FB-FTT's error is {errors[0]:.3g}, and FB-FTUT's {errors[1]:.3g}",
        off(errors, 1e-5) <= ABOUT,
    )


@claim(
    "fig6",
    "V-C",
    "In Fig. 6, FB-FTT has the least error of the three protocols for ε_th < 1e-1.",
    "the best",
    "Neither HTT nor FB-FTUT has a lower error at any point, and somewhere both have a higher one.",
    _AXIS,
)
def best_protocol(evidence: Evidence) -> Finding:
    errors = _by_protocol(evidence, "error", "htt", "fb-ftt", "fb-ftut").query("target_error < 0.1")
    cases, count = lower(require(errors)["fb-ftt"], errors[["htt", "fb-ftut"]].min(axis=1))
    return Finding(
        f"against the better of the other two, FB-FTT's error is {count}",
        cases,
        condition="With an unlimited battery. Where there is no outage, FB-FTUT equals it.",
    )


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
        np.array([evidence.solution(link, name).error for link in links])
        for name in ("fb-ftt", "fb-ftut")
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
        lambda: evidence.is_lower((worst, "fb-ftut"), (worst, "fb-ftt"), "error"),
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
    return Finding(
        f"FB-FTUT's error exceeds FB-FTT's by {span(both[100], '.2g')} at n = 100, and by "
        f"{span(both[200], '.2g')} at n = 200",
        lower(both[200], both[100])[0],
    )


@claim(
    "fig6",
    "V-C",
    "Going from n = 100 to 200 lowers the transmit power, and the energy too.",
    "both decrease",
    "The mean power is lower, and so is the energy n·T_c·P; each at each ε_th is a case.",
    "Below the energy balance all that is harvested is spent, so the energies are equal there.",
)
def longer_blocks_save(evidence: Evidence) -> Finding:
    powers = side_by_side(fig6_rows(evidence), ["target_error"], "n", "mean_power")
    ratio = powers[200] / powers[100]
    saves, count = lower(2 * ratio, 1)
    return Finding(
        f"at n = 200 the mean power is {span(ratio, '.2f')} times that at n = 100; the energy "
        f"is {count}",
        lower(ratio, 1)[0] + saves,
        condition="The energy is level where both lengths spend all that they harvest.",
    )


@claim(
    "fig6",
    "V-C",
    "The energy falls with n only up to some n*, and rises beyond it.",
    "an n* exists",
    "On Fig. 6's link at ε_th = 1e-6, some n from 100 to 1e7 uses less energy than a longer one.",
    "The model counts only radiated energy. A circuit that draws power would make such an n*.",
    fault="No blocklength minimises the transmit energy",
)
def energy_has_best_length(evidence: Evidence) -> Finding:
    lengths = (100, 200, 300, 500, 1000, 3000, 10**4, 10**5, 10**6, 10**7)
    links = [evidence.link(n=n) for n in lengths]
    times = np.array([link.n * link.channel_use_time for link in links])
    energies = times * [evidence.solution(link).mean_power for link in links]

    def by_simulation() -> tuple[bool, str]:
        low, high = times * np.transpose(
            [evidence.simulated(link, "fb-ftt", "mean_power")[0] for link in links]
        )
        rises = np.sum(low > np.minimum.accumulate(high))
        return rises == 0 and high[-1] < low[0], (
            f"the simulated energy rises at {rises} of these {len(links)} lengths, and ends at "
            f"{1e9 * low[-1]:.2f} to {1e9 * high[-1]:.2f} nJ"
        )

    return Finding(
        f"a round uses {1e9 * energies[0]:.1f} nJ at n = 100, {1e9 * energies[4]:.1f} nJ at "
        f"n = 1000 and {1e9 * energies[-1]:.1f} nJ at n = 1e7. From each length to the next "
        f"the energy is {lower(energies[1:], energies[:-1])[1]}",
        [not never_rises(energies)],
        by_simulation,
        "The paper's model counts only radiated energy. A circuit that draws power while "
        "transmitting would make such an n*.",
    )


def _power_steps(evidence: Evidence) -> tuple[np.ndarray, np.ndarray]:
    """Return FB-FTT's mean power at the stricter and at the laxer end of each step of Fig. 6b."""
    curves = [rows["mean_power"].to_numpy() for _, rows in fig6_rows(evidence).groupby("n")]
    return np.concatenate([each[:-1] for each in curves]), np.concatenate(
        [each[1:] for each in curves]
    )


@claim(
    "fig6",
    "V-C",
    "Lowering ε_th lowers the mean transmit power.",
    "decreases",
    "The power falls with ε_th; each step of each FB-FTT curve is a case.",
    "The paper's conclusion has it the right way round.",
    nature="slip",
    fault="The text on Fig. 6b reverses how the power follows the target",
)
def power_falls_with_target(evidence: Evidence) -> Finding:
    cases, count = lower(*_power_steps(evidence))
    rows = evidence.rows("fig6", "target_error", n=200, protocol="fb-ftt")
    strict, lax = rows.iloc[0], rows.iloc[-1]
    return Finding(
        f"at n = 200 the mean power is {1e6 * lax['mean_power']:.1f} µW at ε_th = "
        f"{lax['target_error']:g} and {1e6 * strict['mean_power']:.1f} µW at ε_th = "
        f"{strict['target_error']:g}. At the next stricter target it is {count}",
        cases,
        lambda: evidence.is_lower(
            (link_in(lax), "fb-ftt"), (link_in(strict), "fb-ftt"), "mean_power"
        ),
        "A lower target raises the power, until all of the harvest is spent. The paper's "
        "conclusion has it the right way round.",
    )


@claim(
    "fig6",
    "VI",
    "The higher the target error, the lower the energy consumption.",
    "lower",
    "The energy falls as ε_th rises; each step of each FB-FTT curve of Fig. 6 is a case.",
    "Below the energy balance all that is harvested is spent, whatever the target.",
)
def laxer_target_saves_energy(evidence: Evidence) -> Finding:
    stricter, laxer = _power_steps(evidence)
    cases, count = lower(laxer, stricter)
    return Finding(
        f"at the next higher target, the energy is {count}",
        cases,
        condition="The energy is level below the energy balance, where all harvest is spent.",
    )


@claim(
    "fig6",
    "V-C",
    "FB-FTT and FB-FTUT use practically the same mean power.",
    "practically the same",
    "Within 5 %; each point is a case.",
    "With an unlimited battery, both spend the lesser of the mean harvest and the mean cost.",
    nature="identity",
)
def same_power(evidence: Evidence) -> Finding:
    powers = _by_protocol(evidence, "mean_power", "fb-ftt", "fb-ftut")
    gaps = off(powers["fb-ftut"], powers["fb-ftt"])
    return Finding(f"the two mean powers differ by at most {gaps.max():.2%}", gaps <= SAME)


@claim(
    "fig6",
    "IV-B",
    "FB-FTT's overall error is never below its target.",
    "ε ≥ ε_th",
    "True at every point.",
    "It follows from (21).",
    nature="identity",
)
def error_above_target(evidence: Evidence) -> Finding:
    rows = fig6_rows(evidence)
    least = (rows["error"] / rows["target_error"]).min()
    return Finding(f"the error is at least {least:.3f} times the target", [least >= 1 - NUMERICAL])
