"""The general solver on a sensor that turns off and retries. WPCN_SENSOR names another file."""

import os

import numpy as np
from measure import median_point, record, seconds

import wpcn
from wpcn.examples import SENSOR


def sensor():
    link = wpcn.load_link(os.environ.get("WPCN_SENSOR", SENSOR))
    links = [link.replace(distance=d, period=t) for d in range(5, 13) for t in (0.5, 1, 2, 4)]
    wpcn.timing(link)  # compile
    median_point("Sensor", [(each, "fixed") for each in links], least=10)
    ratios = [
        seconds(wpcn.timing, each, deadline=rounds * each.period) / seconds(wpcn.evaluate, each)
        for each in links
        for rounds in (10, 100, 1000)
    ]
    detail = f"deadlines of 10 to 1,000 rounds; at most {max(ratios):.1f}"
    record("Sensor: the answers in time, median", np.median(ratios), detail, most=5, unit=" solves")
