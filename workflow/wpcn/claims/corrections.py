"""What a user of the paper should know, from the rows of claims.csv that do not hold."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

Row = Mapping[str, str]

_CHECK = "python -m wpcn.claims"
COMMANDS = {
    # Formulas that give a wrong number to someone who applies them.
    "theorem3_unlimited": "wpcn point n=100 target_error=1e-8",
    "theorem3_finite": "wpcn point charger_power=60dBm battery=1e-7",
    "fb_ftt_power_limit": "wpcn point m=100 battery=2e-8",
    "theorem1_range": f"{_CHECK} theorem1_range",
    # Statements that would mislead a design.
    "htt_error_at_100w": "wpcn point --protocol htt charger_power=100 n=1000 v=3000",
    "strict_target_from_30dbm": "wpcn optimize charger_power=31dBm",
    "joint_optimum": "wpcn point n=299 v=701 target_error=2e-7 battery=1e-3 --horizon 5e7",
    "energy_has_best_length": "wpcn point n=1e7",
    "saving_lowers_error": "wpcn point --protocol htt charger_power=54dBm battery=1e-7",
    "saving_lowers_power": "wpcn point charger_power=30dBm",
    # Exceptions at the edge of the range, and small ones.
    "theorem1_saturated": "wpcn point --protocol htt charger_power=100 battery=1e-7 n=100 v=1e5",
    "short_blocks_perform_well": f"{_CHECK} short_blocks_perform_well",
    "outage_falls_with_m": "wpcn point n=900 v=100 battery=1e-3 target_error=1e-9 m=4",
    "htt_power_plateau": "wpcn point --protocol htt charger_power=41dBm battery=1e-7",
    "convexity": f"{_CHECK} convexity",
    # Slips.
    "stricter_target_below_30dbm": "wpcn point charger_power=29dBm target_error=1e-7",
    "power_falls_with_target": "wpcn point target_error=1e-8",
    "outage_formula": "wpcn point charger_power=60dBm battery=1e-7",
    "equation3": f"{_CHECK} equation3",
    "concavity_numbers": f"{_CHECK} concavity_numbers",
}
"""The command that shows each claim's fault, from the one that matters most to the least."""


@dataclass(frozen=True)
class Correction:
    """One fault of the paper, in plain sentences."""

    title: str
    paper_says: str
    we_find: str
    condition: str
    command: str
    ids: tuple[str, ...]
    """The claims that fall short for this fault. The sentences and command are the first's."""
    is_slip: bool


def corrections(rows: Iterable[Row]) -> list[Correction]:
    """Return one correction for each fault, ranked by how much it matters to the paper's user."""
    rank = {name: at for at, name in enumerate(COMMANDS)}
    short = [row for row in rows if row["verdict"] in ("partly", "fails")]
    faults: dict[str, list[Row]] = {}
    for row in sorted(short, key=lambda row: (_is_slip(row), rank.get(row["id"], len(rank)))):
        faults.setdefault(row.get("fault") or row["claim"], []).append(row)
    return [
        Correction(
            title,
            first["claim"],
            _sentence(first["our_value"]),
            first.get("condition") or first.get("assumption", ""),
            COMMANDS.get(first["id"], f"{_CHECK} {first['id']}"),
            tuple(row["id"] for row in (first, *others)),
            _is_slip(first),
        )
        for title, (first, *others) in faults.items()
    ]


def _is_slip(row: Row) -> bool:
    return row.get("nature") == "slip"


def _sentence(words: str) -> str:
    """Give a cell a full stop, and a capital unless it starts with a symbol such as ε or n."""
    starts_with_word = words[:2].isascii() and (words[:2].isalpha() or words.startswith("a "))
    return f"{words[0].upper() + words[1:] if starts_with_word else words}."
