"""The time that the rare-event mode takes to reach ±10 % on the outage."""

from measure import record, seconds

from wpcn import Link, evaluate, simulate

CASES = (
    {"charger_power": 10, "battery": 1e-5, "m": 3},
    {"charger_power": 10, "battery": 1e-5, "m": 4},
    {"charger_power": 6, "battery": 1e-6, "m": 8},
)


def rare():
    """Time each case against 5e9 plain rounds, scaled from 2e8, both on one thread."""
    options = {"rounds": 10**11, "precision": 0.1, "rare": True, "threads": 1}
    for case in CASES:
        link = Link(**case)
        found, exact = simulate(link, **options), evaluate(link).outage
        plain = 25 * seconds(simulate, link, rounds=200_000_000, threads=1)
        taken = seconds(simulate, link, **options)
        low, high = found.outage_interval
        name = "Rare outage, " + " ".join(f"{key}={value:g}" for key, value in case.items())
        detail = f"{taken:.2f} s against {plain:.1f} s"
        record(f"{name}: time over 5e9 plain rounds", taken / plain, detail, most=1)
        worst = 100 * max(high / exact - 1, 1 - low / exact)
        detail = f"{low:.4g} to {high:.4g}; exact {exact:.4g}"
        record(f"{name}: interval's far end from exact", worst, detail, most=10, unit=" %")
