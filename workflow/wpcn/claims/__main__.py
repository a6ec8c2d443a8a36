"""Check claims by their ids: `python -m wpcn.claims ID ...`.

A claim on a figure reads that figure's table from `results/`.
"""

import argparse
from pathlib import Path

from wpcn.claims.evidence import Evidence
from wpcn.claims.readings import READINGS
from wpcn.claims.table import CLAIMS, check
from wpcn.model.link import Link


def main() -> None:
    """Print each claim, its verdict, our value and its condition."""
    claims = {claim.check.__name__: claim for claim in CLAIMS}
    parser = argparse.ArgumentParser("python -m wpcn.claims", description=__doc__)
    parser.add_argument("ids", nargs="+", choices=claims, metavar="ID", help="from claims.csv")
    paths = {name: Path("results", f"{name}.csv") for name in READINGS}
    evidence = Evidence(Link(), {name: path for name, path in paths.items() if path.is_file()})
    for name in parser.parse_args().ids:
        row = check(claims[name], evidence)
        for column in ("claim", "verdict", "our_value", "condition"):
            print(f"{column}: {row[column]}")


if __name__ == "__main__":
    main()
