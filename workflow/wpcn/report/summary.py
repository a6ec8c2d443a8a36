"""The one tally of the rows of claims.csv."""

from collections import Counter
from collections.abc import Mapping, Sequence

from wpcn.claims.tally import VERDICTS, tally

Row = Mapping[str, str]

_TITLES = {
    "result": "Results",
    "formula": "Formulas",
    "slip": "Slips of notation or wording",
    "identity": "Identities",
}


def totals(claims: Sequence[Row]) -> Counter[str]:
    """Count the verdicts, whatever the nature of the statement."""
    return sum(tally(claims).values(), Counter())


def tally_cells(claims: Sequence[Row]) -> dict[str, dict[str, str]]:
    """Word the count of each verdict, for each nature and for all."""
    counts = {_TITLES[nature]: count for nature, count in tally(claims).items()}
    return {
        title: {verdict: str(count[verdict]) for verdict in VERDICTS}
        for title, count in (counts | {"All": totals(claims)}).items()
    }
