"""Time whichever wpcn is on the path, through released names only. JSON comes in and goes out."""

import json
import statistics
import sys
import timeit
from functools import partial

import wpcn


def least(function, link, protocol, **options):
    return min(timeit.repeat(partial(function, link, protocol, **options), number=1, repeat=3))


if __name__ == "__main__":
    solves = [
        least(wpcn.evaluate, wpcn.Link(**settings), protocol)
        for settings, protocol in json.load(sys.stdin)
    ]
    timings = {f"solver, median of {len(solves)} points": statistics.median(solves)}
    for protocol in ("fb-ftt", "fb-ftut", "htt"):
        seconds = least(wpcn.simulate, wpcn.Link(), protocol, threads=1)
        timings[f"simulator, {protocol.upper()}"] = seconds
    json.dump([wpcn.__file__, timings], sys.stdout)
