"""The bounds on the best code."""

from measure import record, seconds

from wpcn import Link, evaluate
from wpcn.model.codes import Achievable, Converse, bound

SIZES = [(312, 200), (32, 100), (1, 10), (60, 10), (312, 10), (1, 10_000), (40_000, 10_000)]


def codes():
    def cold(code):
        bound._levels.cache_clear()
        bound._samples.cache_clear()
        code.required_snr(1e-12)

    solve = seconds(evaluate, Link(), repeats=20)
    for kind in (Converse, Achievable):
        timings = [seconds(cold, kind(k, n), repeats=3) for k, n in SIZES]
        what = f"Required SNR of `{kind.__name__.lower()}` in solves, slowest of {len(SIZES)}"
        detail = f"{1e3 * max(timings):.0f} ms; {1e3 * timings[0]:.0f} ms at the paper's k and n"
        record(
            what, max(timings) / solve, f"{detail}; a solve takes {1e3 * solve:.1f} ms", most=100
        )
