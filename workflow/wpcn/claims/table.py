"""The claims table: every claim, checked."""

import re
from collections.abc import Mapping
from pathlib import Path

from wpcn.claims import (
    battery,
    channel,
    convergence,
    convexity,
    fixed_delay,
    htt,
    mean_power,
    normal_approximation,
    required_snr,
    target_error,
)
from wpcn.claims.claim import Claim
from wpcn.claims.evidence import Evidence, NotApplicable
from wpcn.claims.readings import READINGS
from wpcn.model.link import Link
from wpcn.support.files import as_text, csv_text

REMARKS = [htt.ramp_shape, htt.ramp_start, target_error.silence_beats_draining]
"""Checks of things that the paper never claims. They get no row."""

CLAIMS = [
    value
    for module in (
        channel,
        normal_approximation,
        htt,
        required_snr,
        convergence,
        target_error,
        mean_power,
        battery,
        fixed_delay,
        convexity,
    )
    for value in vars(module).values()
    if isinstance(value, Claim) and value not in REMARKS
]

_UNCONDITIONAL = {"holds": "It holds in every case of its criterion."}


def _cell(words: str) -> str:
    """Write exponents as the criteria do: 1e-6 and 5e7, not 1e-06 and 5e+07."""
    return as_text(re.sub(r"(?<=\d)e\+?(-?)0*(?=\d)", r"e\1", words))


def check(claim: Claim, evidence: Evidence) -> dict[str, str]:
    """Return a claim's row. Where it does not hold, try its second method."""
    confirmed = second = condition = ""
    try:
        finding = claim.check(evidence)
        value, verdict = finding.value, finding.verdict
        condition = finding.condition or _UNCONDITIONAL.get(verdict, "")
        if verdict in ("partly", "fails") and finding.second_method:
            agrees, second = finding.second_method()
            confirmed = "yes" if agrees else "no"
    except NotApplicable as reason:
        value, verdict = str(reason), "not applicable"
    return {
        "id": claim.check.__name__,
        "figure": claim.figure,
        "section": claim.section,
        "claim": claim.claim,
        "paper_value": claim.paper_value,
        "our_value": _cell(value),
        "criterion": claim.criterion,
        "verdict": verdict,
        "assumption": claim.assumption,
        "second_method": _cell(second),
        "confirmed": confirmed,
        "nature": claim.nature,
        "fault": (claim.fault or claim.claim) if verdict in ("partly", "fails") else "",
        # Released columns, which repeat the one reading, value and verdict.
        "kindest_reading": READINGS.get(claim.figure, ""),
        "kindest_value": _cell(value),
        "kindest_verdict": verdict,
        "condition": _cell(condition),
    }


def claims_text(link: Link, tables: Mapping[str, Path]) -> str:
    """Return the CSV of all claims."""
    evidence = Evidence(link, tables)
    return csv_text(check(claim, evidence) for claim in CLAIMS)
