"""Claims about the channel and the link budget (Sections II and V; Fig. 2)."""

from wpcn.claims.claim import ABOUT, NUMERICAL, Finding, claim, off
from wpcn.claims.evidence import Evidence, require


@claim(
    "fig2",
    "II",
    "Below 20 km/h the coherence time exceeds 10 ms at 0.9, 2 and 5 GHz.",
    "above 10 ms",
    "The least coherence time at each carrier is above 10 ms.",
)
def coherence_time(evidence: Evidence) -> Finding:
    rows = evidence.rows("fig2", "speed", carrier=[0.9e9, 2e9, 5e9], channel_use_time=None)
    rows = require(rows[rows["speed"] <= 20 / 3.6 * (1 + NUMERICAL)])
    least = rows.groupby("carrier")["coherence_time"].min()
    return Finding(f"the coherence time is at least {1e3 * least.min():.1f} ms", least > 10e-3)


@claim(
    "fig2",
    "II",
    "At 3 km/h and 2 GHz the coherence time is always above 1000 channel uses.",
    "above 1000",
    "True at every channel-use time.",
    "Depends on our axis of channel-use times.",
)
def coherence_uses(evidence: Evidence) -> Finding:
    rows = evidence.rows("fig2", "channel_use_time", speed=3 / 3.6, carrier=2e9)
    least, longest = rows["coherence_uses"].min(), rows["channel_use_time"].max()
    return Finding(
        f"at least {least:.0f} channel uses, if one lasts up to {1e6 * longest:g} µs",
        [least > 1000],
        condition=f"It holds while a channel use lasts under {1e3 * least * longest:.0f} µs.",
    )


@claim(
    "",
    "V",
    "The default link receives about 32 µW on average.",
    "about 32 µW",
    "Within 10 %.",
)
def received_power(evidence: Evidence) -> Finding:
    power = evidence.link().received_power
    return Finding(f"the mean received power is {1e6 * power:.1f} µW", [off(power, 32e-6) <= ABOUT])
