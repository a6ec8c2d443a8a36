"""Claims about the charger's power and the battery (Section V-C; Fig. 7)."""

import math
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from wpcn.claims.claim import (
    ABOUT,
    SAME,
    Finding,
    claim,
    dbm,
    lower,
    never_rises,
    off,
    span,
)
from wpcn.claims.evidence import Evidence, require, side_by_side
from wpcn.claims.sampling import link_in
from wpcn.model.link import Link
from wpcn.model.protocols import PROTOCOLS, Chain

_AXIS = "Depends on our axis of charger powers."
_BATTERIES = (1e-7, 1e-5, 1e-3, math.inf)


def fig7_rows(
    evidence: Evidence, protocol: str, batteries: Sequence[float] = _BATTERIES
) -> pd.DataFrame:
    """Return one protocol's exact rows of Fig. 7, with the power in `dbm` too."""
    rows = evidence.rows("fig7", "charger_power", protocol=protocol, battery=batteries)
    return rows.assign(dbm=dbm(rows["charger_power"]).round(6))


def _by_battery(evidence: Evidence, protocol: str, metric: str) -> pd.DataFrame:
    return side_by_side(fig7_rows(evidence, protocol), ["dbm"], "battery", metric)


def _by_protocol(evidence: Evidence, metric: str) -> pd.DataFrame:
    rows = pd.concat([fig7_rows(evidence, protocol) for protocol in ("htt", "fb-ftt")])
    return side_by_side(rows, ["battery", "dbm"], "protocol", metric)


def _also_every_5db(rows: pd.DataFrame, judge: Callable[[pd.DataFrame], Finding]) -> Finding:
    """Judge our powers and, as the kindest reading, those that a coarser figure would show."""
    finding, coarse = judge(require(rows)), rows[rows["dbm"] % 5 == 0]
    if coarse.empty:
        return finding
    reading = "A point every 5 dB, as a simulated figure may well have."
    return finding._replace(kindest=(reading, judge(coarse)))


@claim(
    "fig7",
    "V-C",
    "The battery hardly affects HTT's error until about 50 dBm.",
    "insignificant up to 50 dBm",
    "The four batteries agree within 5 %; each power up to 50 dBm is a case.",
)
def htt_ignores_battery(evidence: Evidence) -> Finding:
    errors = _by_battery(evidence, "htt", "error")
    gaps = errors.max(axis=1) / errors.min(axis=1) - 1
    below, apart = gaps[require(errors.query("dbm <= 50")).index], gaps[gaps > SAME].index
    words = f"up to 50 dBm the four batteries' errors are at most {below.max():.1%} apart" + (
        f"; they are over 5 % apart from {apart[0]:g} dBm" if len(apart) else ""
    )
    return Finding(words, below <= SAME)


@claim(
    "fig7",
    "V-C",
    "A larger battery lowers FB-FTT's error and raises its mean power.",
    "better error, more power",
    "At every power, the error never rises and the power never falls with the battery.",
)
def larger_battery(evidence: Evidence) -> Finding:
    errors, powers = (_by_battery(evidence, "fb-ftt", name) for name in ("error", "mean_power"))
    better = [never_rises(row) for row in errors.to_numpy()]
    costlier = [never_rises(row[::-1]) for row in powers.to_numpy()]
    words = (
        f"a larger battery never raises the error at {sum(better)} of {len(better)} "
        "charger powers, "
        f"and never lowers the mean power at {sum(costlier)}"
    )
    return Finding(words, [all(better), all(costlier)])


@claim(
    "fig7",
    "V-C",
    "FB-FTT does almost as well with 1e-3 J as with an unlimited battery.",
    "a small gap",
    "The errors agree within 5 %; each power is a case.",
    "Depends on how closely our axis samples the cliff. The paper too expects a wider "
    "gap above 30 dBm.",
    fault="1e-3 J falls short of an unlimited battery at the energy balance",
)
def millijoule_suffices(evidence: Evidence) -> Finding:
    def judge(errors: pd.DataFrame) -> Finding:
        gaps = off(errors[1e-3], errors[math.inf])
        words = (
            f"the two errors are within 5 % at {np.sum(gaps <= SAME)} of {len(gaps)} charger powers"
        )
        if gaps.max() > SAME:
            words += (
                f"; they are {gaps.max():.1%} apart at {errors['dbm'].iloc[gaps.argmax()]:.2f} dBm"
            )
        return Finding(words, gaps <= SAME)

    return _also_every_5db(_by_battery(evidence, "fb-ftt", "error").reset_index(), judge)


@claim(
    "fig7",
    "V-C",
    "Above 30 dBm the best target error is below 1e-6.",
    "from 30 dBm",
    "True with an unlimited battery, the most favourable; each power is a case.",
    _AXIS,
    fault="The best target passes 1e-6 near 35 dBm",
)
def strict_target_from_30dbm(evidence: Evidence) -> Finding:
    def judge(rows: pd.DataFrame) -> Finding:
        designs = [evidence.optimum(link_in(row)) for _, row in rows.iterrows()]
        below = np.array([design.target_error < 1e-6 for design in designs])
        where = f"from {rows['dbm'][below].min():.4g} dBm" if below.any() else "at no power tried"
        best = designs[below.argmin()].link
        return Finding(
            f"the best target is below 1e-6 {where}; at {rows['dbm'].iloc[0]:.4g} dBm, the first "
            f"power above 30 dBm, it is {designs[0].target_error:.2g}",
            below,
            lambda: evidence.is_lower(
                (best, "fb-ftt"), (best.replace(target_error=1e-6), "fb-ftt"), "error"
            ),
        )

    return _also_every_5db(fig7_rows(evidence, "fb-ftt", [math.inf]).query("dbm > 30"), judge)


@claim(
    "fig7",
    "V-C",
    "Below 30 dBm, a smaller target error improves the overall error.",
    "improves",
    "With an unlimited battery, ε_th = 1e-7 beats 1e-6; each power is a case.",
    "With “larger” for “smaller” it is true, and that is where the paper's argument leads.",
    nature="slip",
    fault="The text on Fig. 7 has “smaller” for “larger”",
)
def stricter_target_below_30dbm(evidence: Evidence) -> Finding:
    def judge(rows: pd.DataFrame) -> Finding:
        links = [link_in(row).replace(target_error=1e-7) for _, row in rows.iterrows()]
        stricter, last = [evidence.solution(link).error for link in links], rows.iloc[-1]
        laxer = evidence.solution(links[-1].replace(target_error=1e-5)).error
        return Finding(
            f"at {last['dbm']:g} dBm the error is {stricter[-1]:.4f} with ε_th = 1e-7, "
            f"{last['error']:.4f} with 1e-6 and {laxer:.4f} with 1e-5",
            lower(stricter, rows["error"])[0],
            lambda: evidence.is_lower((link_in(last), "fb-ftt"), (links[-1], "fb-ftt"), "error"),
        )

    return _also_every_5db(fig7_rows(evidence, "fb-ftt", [math.inf]).query("dbm < 30"), judge)


@claim(
    "fig7",
    "V-C",
    "With 1e-7 J, HTT's mean power stays near −13 dBm above 40 dBm.",
    "about −13 dBm",
    "Within 1 dB; each power is a case.",
    _AXIS,
    fault="HTT's power reaches its plateau a little after 40 dBm",
)
def htt_power_plateau(evidence: Evidence) -> Finding:
    def judge(rows: pd.DataFrame) -> Finding:
        levels = dbm(rows["mean_power"].to_numpy())
        worst = link_in(rows.iloc[int(np.abs(levels + 13).argmax())])
        return Finding(
            f"the mean transmit power is {span(levels, '.2f')} dBm, for charger powers of "
            f"{span(rows['dbm'])} dBm",
            np.abs(levels + 13) <= 1,
            lambda: evidence.excludes((10**-4.4, 10**-4.2), worst, "htt", "mean_power"),
        )

    return _also_every_5db(fig7_rows(evidence, "htt", [1e-7]).query("dbm > 40"), judge)


@claim(
    "fig7",
    "V-C",
    "At 40 dBm a round harvests about 1e-7 J on average.",
    "about 1e-7 J",
    "Within 10 %.",
)
def harvest_at_40dbm(evidence: Evidence) -> Finding:
    link = evidence.link(charger_power=10)
    energy = link.harvest_energy * Chain.of(link, PROTOCOLS["htt"]).mean_harvest
    return Finding(f"the mean harvest is {energy:.3g} J", [off(energy, 1e-7) <= ABOUT])


@claim(
    "fig7",
    "VI",
    "FB-FTT uses less energy than HTT.",
    "less",
    "Its mean power is lower than HTT's; each point is a case.",
    "Below the energy balance both spend all that they store, so they are often equal there.",
)
def saving_lowers_power(evidence: Evidence) -> Finding:
    powers = _by_protocol(evidence, "mean_power")
    ratios = powers["fb-ftt"] / powers["htt"]
    cases, count = lower(ratios, 1)
    return Finding(f"FB-FTT's mean power is {span(ratios)} times HTT's: {count}", cases)


@claim(
    "fig7",
    "VI",
    "Saving energy (FB-FTT) gives a lower error than HTT.",
    "improves",
    "Its error is lower than HTT's; each point is a case.",
    "At Fig. 7's fixed target of 1e-6, and on our axis of charger powers. The gain is orders of "
    "magnitude only above the energy balance.",
    fault="With a very small battery and a fixed target, HTT can beat FB-FTT",
)
def saving_lowers_error(evidence: Evidence) -> Finding:
    def judge(errors: pd.DataFrame) -> Finding:
        ratios = errors["fb-ftt"] / errors["htt"]
        cases, count = lower(ratios, 1)
        words = [f"against HTT's, FB-FTT's error is {count}"]
        words += [
            f"HTT wins by over 5 % with {size:g} J, at {span(powers)} dBm"
            for size, powers in errors[ratios > 1 + SAME].groupby("battery")["dbm"]
        ]
        at = errors.iloc[int(ratios.argmax())]
        worst = Link(battery=at["battery"], charger_power=10 ** (at["dbm"] / 10 - 3))
        return Finding(
            "; ".join(words),
            cases,
            lambda: evidence.is_lower((worst, "htt"), (worst, "fb-ftt"), "error"),
        )

    errors = _by_protocol(evidence, "error").reset_index()
    roomy = errors[(errors["battery"] > 1e-7) & (off(errors["fb-ftt"], errors["htt"]) > SAME)]
    reading = (
        "Where the two errors differ by over 5 %, and without the 1e-7 J battery: the conclusion "
        "itself warns that a small battery limits saving."
    )
    return judge(errors)._replace(kindest=(reading, judge(roomy)) if len(roomy) else None)
