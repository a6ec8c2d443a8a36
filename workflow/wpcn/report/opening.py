"""The sentences that open the report, each read from the run's tables."""

from collections.abc import Sequence
from typing import NamedTuple

from wpcn.claims.claim import SAME, battery_in_words, dbm
from wpcn.claims.corrections import corrections
from wpcn.claims.tally import tally
from wpcn.kinds import VARIABLES
from wpcn.report.summary import Row, totals
from wpcn.report.wording import number, values_of

_COUNTED = {
    "holds": ("holds", "hold"),
    "partly": ("holds in part", "hold in part"),
    "fails": ("fails", "fail"),
    "unsettled": ("cannot be settled without the authors’ data",) * 2,
    "not applicable": ("does not apply to this run", "do not apply to this run"),
}
"""The words for one statement with each verdict, and for several."""


class _Pair(NamedTuple):
    """FB-FTT's row and HTT's, at one link."""

    saving: Row
    spending: Row

    @property
    def gain(self) -> float:
        return float(self.spending["error"]) / float(self.saving["error"])


def opening(claims: Sequence[Row], fig7: Sequence[Row], is_papers_link: bool) -> list[str]:
    """Return at most five sentences: the scope, the paper's main message, and the verdict."""
    scope = (
        "We recomputed the paper’s study of a sensor that harvests radio energy to send short "
        "packets, without the authors’ code or images."
        if is_papers_link
        else "This run’s link is not the paper’s, so neither are its figures and numbers."
    )
    first = [
        f"The correction that matters most: {each.title}."
        for each in corrections(claims)
        if not each.is_slip
    ]
    return [scope, *_message(fig7), _count(claims), *first[:1]]


def _count(claims: Sequence[Row]) -> str:
    counts = totals(claims)
    *others, last = [
        f"{counts[verdict]} {words[counts[verdict] > 1]}"
        for verdict, words in _COUNTED.items()
        if counts[verdict]
    ] or ["none was checked"]
    listed = " and ".join(filter(None, [", ".join(others), last]))
    slips = tally(claims)["slip"]["fails"]
    are = "is only a slip" if slips == 1 else "are only slips"
    aside = f"; of those that fail, {slips} {are} of notation or wording" * bool(slips)
    return f"Of the statements that we took from the paper, {listed}{aside}."


def _message(fig7: Sequence[Row]) -> list[str]:
    """Say where saving energy gains most over HTT in Fig. 7, and where least."""
    if not (pairs := _pairs(fig7)):
        return []
    names = (name for name in VARIABLES if name in fig7[0])
    varied = [name for name in names if len({pair.saving[name] for pair in pairs}) > 1]

    def compared(pair: _Pair) -> str:
        ours, theirs = (number(float(row["error"])) for row in pair)
        return f"its error is {ours} against {theirs} {_place(pair.saving, varied)}"

    least, *_, most = sorted(pairs * 2, key=lambda pair: pair.gain)
    saving, spending = "Saving energy (FB-FTT)", "spending each harvest at once (HTT)"
    if most.gain <= 1 + SAME:
        return [f"{saving} gains little or nothing on {spending}: at best {compared(most)}."]
    best = f"in our Fig. 7 {compared(most)}"
    sentences = [f"{saving} can beat {spending}, as the paper says: {best}."]
    if least.gain < 1 - SAME:
        target = number(float(least.saving["target_error"]))
        sentences.append(f"With its target error held at {target}, it can lose: {compared(least)}.")
    elif least != most:
        sentences.append(f"Where it does worst, {compared(least)}.")
    return sentences


def _pairs(table: Sequence[Row]) -> list[_Pair]:
    """Match the resolved exact errors of the two protocols."""

    def link(row: Row) -> tuple[str, ...]:
        return tuple(cell for name, cell in row.items() if name in VARIABLES)

    rows = [
        row
        for row in table
        if row["method"] == "exact"
        and row["status"] != "not converged"
        and float(row["error"]) > 10 * float(row["error_uncertainty"])
    ]
    htt = {link(row): row for row in rows if row["protocol"] == "htt"}
    saving = (row for row in rows if row["protocol"] == "fb-ftt")
    return [_Pair(row, htt[link(row)]) for row in saving if link(row) in htt]


def _place(row: Row, varied: Sequence[str]) -> str:
    """Name the charger's power and the battery, and whatever else the figure varies."""
    power, battery = float(row["charger_power"]), float(row["battery"])
    others = [values_of(name, [row]) for name in varied if name not in ("charger_power", "battery")]
    conditions = " and ".join([battery_in_words(battery).replace("e-0", "e-"), *others])
    return f"at {dbm(power):.4g} dBm, with {conditions}"
