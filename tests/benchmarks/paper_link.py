"""The simulator, the solver and the design searches on the paper's model."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
from measure import baseline_seconds, paper_points, record, seconds

from wpcn import Infeasible, Link, evaluate, optimize, simulate, size
from wpcn.kinds import link_of
from wpcn.simulation.channel import channel_of
from wpcn.simulation.kernel import BLOCK, ROWS, advance


def shared(rounds, threads):
    simulate(Link(), rounds=rounds, threads=threads)


def bare(rounds, threads):
    """Run the compiled loop alone in each thread, which shows what the host's cores give."""
    gains = channel_of(Link().fading_law, 0.0)[0]

    def run(_):
        state, streams = np.zeros(ROWS * BLOCK), np.arange(1, 2 * BLOCK + 1, dtype=np.uint64)
        each, trace = int(rounds / threads / BLOCK), np.empty((0, BLOCK))
        advance(state, streams, each, 1, -1.0, trace, gains, gains, (0.1, 10.0, 0.5), 1.0, False)

    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(run, range(threads)))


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
        turns = [
            [seconds(run, rounds, count) for run in (shared, bare) for count in (1, 2)]
            for _ in range(repeats)
        ]
        one, two, alone, beside = np.min(turns, axis=0)
        ours, host = one / two, alone / beside
        detail = f"{ours:.2f}× against {host:.2f}×; same result"
        what = f"Simulator's gain from 2 cores, over two bare threads', {rounds:.0e} rounds"
        record(what, ours / host, detail, 0.9)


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
