"""Claims about the charger's power and the battery (Section V-C; Fig. 7)."""

import itertools
import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from wpcn.claims.claim import (
    ABOUT,
    NUMERICAL,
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
from wpcn.support.arrays import Numbers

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


def _powers(levels: pd.Series, chosen: Numbers) -> str:
    """Word the stretches of Fig. 7's axis on which something is true."""
    runs = itertools.groupby(zip(levels, chosen, strict=True), key=lambda pair: pair[1])
    words = [span([level for level, _ in run], ".4g") for is_chosen, run in runs if is_chosen]
    return f"{' and '.join(words)} dBm" if words else "no power"


def _places(rows: pd.DataFrame, chosen: pd.Series) -> str:
    """Word the powers at which something is true, with the batteries that share them."""
    batteries: dict[str, list[str]] = {}
    for _, curve in rows.groupby("battery"):
        if (marks := chosen[curve.index]).any():
            size = curve["battery"].iloc[0]
            name = f"{size:.0e} J" if size < math.inf else "no limit"
            batteries.setdefault(_powers(curve["dbm"], marks), []).append(name)
    words = [f"{powers} with {' or '.join(sizes)}" for powers, sizes in batteries.items()]
    return ", and at ".join(words) or "no power"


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
    "FB-FTT does almost as well with 1e-3 J as with an unlimited battery, though less so above "
    "30 dBm.",
    "a small gap, more significant above 30 dBm",
    "The errors agree within 5 % at each power up to 30 dBm, and their widest gap is above it.",
    "The widest gap depends on how closely our axis samples the energy balance.",
)
def millijoule_suffices(evidence: Evidence) -> Finding:
    errors = _by_battery(evidence, "fb-ftt", "error").reset_index()
    gaps = off(errors[1e-3], errors[math.inf])
    weak, widest = gaps[require(errors.query("dbm <= 30")).index], errors["dbm"][gaps.argmax()]
    return Finding(
        f"up to 30 dBm the two errors are at most {weak.max():.1%} apart; the widest gap is "
        f"{gaps.max():.1%}, at {widest:.2f} dBm",
        [*(weak <= SAME), widest > 30],
        condition=f"They are over 5 % apart at {_powers(errors['dbm'], gaps > SAME)}.",
    )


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
    designs = [evidence.optimum(link_in(row)) for _, row in rows.iterrows()]
    below = np.array([design.target_error < 1e-6 for design in designs])
    first, best = designs[0], designs[below.argmin()].link
    return Finding(
        f"at {rows['dbm'].iloc[0]:.4g} dBm with an unlimited battery, the best target is "
        f"{first.target_error:.2g}. It gives an error of {first.error:#.2g}, against "
        f"{rows['error'].iloc[0]:.2g} with a target of 1e-6",
        below,
        lambda: evidence.is_lower(
            (best, "fb-ftt"), (best.replace(target_error=1e-6), "fb-ftt"), "error"
        ),
        f"It holds only at {_powers(rows['dbm'], below)}, where the mean harvest covers the mean "
        "cost of a target of 1e-6.",
    )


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
    rows = require(fig7_rows(evidence, "fb-ftt", [math.inf]).query("dbm < 30"))
    links = [link_in(row).replace(target_error=1e-7) for _, row in rows.iterrows()]
    stricter, last = [evidence.solution(link).error for link in links], rows.iloc[-1]
    laxer = evidence.solution(links[-1].replace(target_error=1e-5)).error
    return Finding(
        f"at {last['dbm']:g} dBm the error is {stricter[-1]:.4f} with ε_th = 1e-7, "
        f"{last['error']:.4f} with 1e-6 and {laxer:.4f} with 1e-5",
        lower(stricter, rows["error"])[0],
        lambda: evidence.is_lower((link_in(last), "fb-ftt"), (links[-1], "fb-ftt"), "error"),
        "It is true with “larger” for “smaller”, which is where the paper's argument leads.",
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
    levels = dbm(rows["mean_power"].to_numpy())
    gaps = np.abs(levels + 13)
    worst = link_in(rows.iloc[int(gaps.argmax())])
    return Finding(
        f"the mean transmit power is {span(levels, '.2f')} dBm, for charger powers of "
        f"{span(rows['dbm'])} dBm",
        gaps <= 1,
        lambda: evidence.excludes((10**-4.4, 10**-4.2), worst, "htt", "mean_power"),
        f"It is within 1 dB of −13 dBm at {_powers(rows['dbm'], gaps <= 1)}.",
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
    return Finding(f"the mean harvest is {energy:.3g} J", [off(energy, 1e-7) <= ABOUT])


@claim(
    "fig7",
    "VI",
    "FB-FTT uses less energy than HTT.",
    "less",
    "Its mean power is lower than HTT's; each point is a case.",
    _AXIS,
    fault="Saving lowers the energy used only where the harvest is more than enough",
)
def saving_lowers_power(evidence: Evidence) -> Finding:
    powers = _by_protocol(evidence, "mean_power").reset_index()
    ratios = powers["fb-ftt"] / powers["htt"]
    saves = ratios < 1 - NUMERICAL
    return Finding(
        f"in Fig. 7, FB-FTT's mean power is {span(ratios, '.2g')} times HTT's: "
        f"{lower(ratios, 1)[1]}",
        saves,
        condition="Where FB-FTT spends all that it harvests, as HTT does, it saves nothing: at "
        f"{_places(powers, ~saves)}.",
    )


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
    errors = _by_protocol(evidence, "error").reset_index()
    ratios = errors["fb-ftt"] / errors["htt"]
    gains, at = ratios < 1 - NUMERICAL, errors.iloc[int(ratios.argmax())]
    worst = Link(battery=at["battery"], charger_power=10 ** (at["dbm"] / 10 - 3))
    return Finding(
        f"in Fig. 7, FB-FTT has the lower error at {gains.sum()} of {len(gains)} points. At worst, "
        f"at {at['dbm']:.4g} dBm with {at['battery']:g} J, it has {at['fb-ftt']:.2g} against "
        f"HTT's {at['htt']:.2g}",
        gains,
        lambda: evidence.is_lower((worst, "htt"), (worst, "fb-ftt"), "error"),
        f"With the target held at 1e-6, it holds except at {_places(errors, ~gains)}. The paper "
        "does warn that a small battery limits saving.",
    )
