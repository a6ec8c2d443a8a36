"""Claims about the charger's power and the battery (Section V-C; Fig. 7)."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from wpcn.claims.claim import ABOUT, NUMERICAL, SAME, Finding, claim, dbm, never_rises, off, span
from wpcn.claims.evidence import Evidence, require, side_by_side
from wpcn.claims.sampling import excludes, is_lower, link_in
from wpcn.design.optimum import optimize
from wpcn.exact.evaluation import evaluate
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
    words = f"at most {below.max():.1%} apart" + (
        f"; over 5 % from {apart[0]:g} dBm" if len(apart) else ""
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
    dearer = [never_rises(row[::-1]) for row in powers.to_numpy()]
    words = f"true at {sum(better)} and {sum(dearer)} of {len(better)} powers"
    return Finding(words, [all(better), all(dearer)])


@claim(
    "fig7",
    "V-C",
    "FB-FTT does almost as well with 1e-3 J as with an unlimited battery.",
    "a small gap",
    "The errors agree within 5 %; each power is a case.",
    "Depends on how closely our axis samples the cliff.",
    fault="1e-3 J falls short of an unlimited battery at the energy balance",
)
def millijoule_suffices(evidence: Evidence) -> Finding:
    errors = _by_battery(evidence, "fb-ftt", "error")
    gaps = off(errors[1e-3], errors[math.inf])
    words = f"at most {gaps.max():.1%} apart, at {errors.index[gaps.argmax()]:.2f} dBm"
    return Finding(words, gaps <= SAME)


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
    rows = require(fig7_rows(evidence, "fb-ftt", [math.inf]).query("dbm > 30"))
    designs = [optimize(link_in(row)) for _, row in rows.iterrows()]
    below = np.array([design.target_error < 1e-6 for design in designs])
    best = designs[0].link
    return Finding(
        f"from {rows['dbm'][below].min():.2f} dBm" if below.any() else "nowhere on the axis",
        below,
        lambda: is_lower((best, "fb-ftt"), (best.replace(target_error=1e-6), "fb-ftt"), "error"),
    )


@claim(
    "fig7",
    "V-C",
    "Below 30 dBm, a smaller target error improves the overall error.",
    "improves",
    "With an unlimited battery, ε_th = 1e-7 beats 1e-6; each power is a case.",
    "A larger target does improve it, so this may be a slip of wording.",
    nature="slip",
    fault="The text on Fig. 7 has “smaller” for “larger”",
)
def stricter_target_below_30dbm(evidence: Evidence) -> Finding:
    rows = require(fig7_rows(evidence, "fb-ftt", [math.inf]).query("dbm < 30"))
    links = [link_in(row).replace(target_error=1e-7) for _, row in rows.iterrows()]
    stricter, last = np.array([evaluate(link).error for link in links]), rows.iloc[-1]
    return Finding(
        f"at {last['dbm']:g} dBm it goes from {last['error']:.4f} to {stricter[-1]:.4f}",
        stricter < rows["error"],
        lambda: is_lower((link_in(last), "fb-ftt"), (links[-1], "fb-ftt"), "error"),
    )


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
    rows = require(fig7_rows(evidence, "htt", [1e-7]).query("dbm > 40"))
    levels = dbm(rows["mean_power"])
    coarse = dbm(require(rows[rows["dbm"] % 5 == 0])["mean_power"])
    return Finding(
        f"between {levels.min():.2f} and {levels.max():.2f} dBm",
        np.abs(levels + 13) <= 1,
        lambda: excludes(10**-4.4, link_in(rows.iloc[0]), "htt", "mean_power"),
        (
            "A point every 5 dB, so that “above 40 dBm” starts at 45 dBm.",
            Finding(f"mean power {span(coarse, '.2f')} dBm", np.abs(coarse + 13) <= 1),
        ),
    )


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
    return Finding(f"{energy:.3g} J", [off(energy, 1e-7) <= ABOUT])


@claim(
    "fig7",
    "VI",
    "FB-FTT uses less energy than HTT.",
    "less",
    "Its mean power is at most HTT's; each point is a case.",
    _AXIS,
)
def saving_lowers_power(evidence: Evidence) -> Finding:
    powers = _by_protocol(evidence, "mean_power")
    ratios = powers["fb-ftt"] / powers["htt"]
    return Finding(f"{span(ratios, '.3g')} times HTT's", ratios <= 1 + NUMERICAL)


@claim(
    "fig7",
    "VI",
    "Saving energy (FB-FTT) gives a lower error than HTT.",
    "improves",
    "Its error is at most HTT's; each point is a case.",
    _AXIS,
    fault="With a very small battery and a fixed target, HTT can beat FB-FTT",
)
def saving_lowers_error(evidence: Evidence) -> Finding:
    errors = _by_protocol(evidence, "error").reset_index()
    ratios = errors["fb-ftt"] / errors["htt"]
    losing = errors[ratios > 1 + SAME].groupby("battery")["dbm"]
    words = [f"true at {(ratios <= 1 + NUMERICAL).sum()} of {len(ratios)} points"]
    words += [f"HTT wins by over 5 % with {size:g} J at {span(at)} dBm" for size, at in losing]
    at = errors.iloc[int(ratios.argmax())]
    worst = Link(battery=at["battery"], charger_power=10 ** (at["dbm"] / 10 - 3))
    return Finding(
        "; ".join(words),
        ratios <= 1 + NUMERICAL,
        lambda: is_lower((worst, "htt"), (worst, "fb-ftt"), "error"),
    )
