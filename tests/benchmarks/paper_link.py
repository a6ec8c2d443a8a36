"""The simulator, the solver and the design searches on the paper's model."""

import numpy as np
from measure import baseline_seconds, paper_points, record, seconds

from wpcn import Infeasible, Link, evaluate, optimize, simulate, size
from wpcn.kinds import link_of


def simulator():
    cases = [("fb-ftt", m, 10) for m in (0.5, 2, 2.7)] + [("htt", 2, 5), ("fb-ftut", 2, 5)]
    for protocol, m, least in cases:
        plain = baseline_seconds(Link(m=m), protocol)
        ours = seconds(simulate, Link(m=m), protocol, threads=1, repeats=5)
        detail = f"{20 * ours:.2f} ns a round against {20 * plain:.0f} ns"
        record(f"Simulator, {protocol.upper()}, m = {m}, one core", plain / ours, detail, least)
    assert simulate(Link(), threads=1) == simulate(Link(), threads=2)
    for rounds, repeats in ((5e7, 100), (5e8, 12)):
        # Back to back, since a virtual machine can take 0.1 s to get an idle core back.
        one, two = (
            seconds(simulate, Link(), rounds=rounds, threads=count, repeats=repeats)
            for count in (1, 2)
        )
        detail = f"{1e3 * two:.0f} ms against {1e3 * one:.0f} ms; same result"
        record(f"Simulator, 2 cores over 1, {rounds:.0e} rounds", one / two, detail, 1.8)


def solver():
    plain = baseline_seconds()
    timings = [
        seconds(evaluate, link_of(point.settings), point.protocol or "fb-ftt", repeats=3)
        for point in paper_points()[1]
    ]
    median, slowest = np.median(timings), max(timings)
    detail = f"{1e3 * median:.1f} ms against {plain:.2f} s"
    record(f"Solver, median of {len(timings)} points", plain / median, detail, 200)
    record("Solver, slowest point", plain / slowest, f"{1e3 * slowest:.0f} ms", 10)


def design():
    def sized(*arguments):
        try:
            return size(*arguments)
        except Infeasible as failure:
            return failure

    plain = baseline_seconds()
    links = [Link(m=m, battery=size) for m in (0.5, 2, 4) for size in (1e-5, 1e-3, np.inf)]
    cases = [(link, protocol) for link in links for protocol in ("fb-ftt", "fb-ftut")]
    searches = {
        "optimize --delay 1000": [seconds(optimize, *case, delay=1000) for case in cases],
        "size --error 1e-6": [
            seconds(sized, link, name, 1e-6, protocol)
            for link, protocol in cases
            for name in ("charger_power", "distance", "battery")
        ],
    }
    for name, timings in searches.items():
        detail = f"{max(timings):.1f} s; median {np.median(timings):.2f} s"
        record(f"`{name}`, slowest of {len(timings)}", max(timings) / plain, detail, most=3)
