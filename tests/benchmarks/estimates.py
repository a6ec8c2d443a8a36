"""The general solver with an estimated channel or combined attempts."""

import csv

from measure import ROOT, median_point

import wpcn


def estimates():
    with (ROOT / "tests/data/estimate-values.csv").open() as file:
        cases = dict.fromkeys(row["settings"] for row in csv.DictReader(file))
    links = [wpcn.parse_link(**dict(pair.split("=") for pair in each.split())) for each in cases]
    wpcn.evaluate(wpcn.Link(csi_error=0.5, battery=1e-8))  # compile
    median_point("Estimates and combining", [(link, "fb-ftt") for link in links], least=3)
