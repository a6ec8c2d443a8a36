"""From the lanes' totals to estimates of error, outage and power, with intervals."""

import math

import numpy as np

from wpcn.model.link import Link
from wpcn.model.paths import is_tuned
from wpcn.model.protocols import Chain, Protocol, overall_error
from wpcn.simulation.intervals import (
    RAREST,
    UNSEEN,
    half_width,
    share_interval,
    weighted_interval,
)
from wpcn.simulation.kernel import CHARGE, LOSSES, OUTAGES, SPENT
from wpcn.simulation.result import Estimates
from wpcn.support.arrays import Array

_FEW_LANES = 0.75
_POWER_ACCURACY = 1e-5
"""Of the tables, which strata can outdo."""


def estimate(
    link: Link, protocol: Protocol, totals: Array, rounds: int, burst: float, weighted: bool = False
) -> Estimates:
    """Summarise `rounds` rounds. `burst` is how many outages may come together.

    `weighted` totals are those of ensembles, whose strata reach the deepest fade that is drawn.
    """
    interval = weighted_interval if weighted else share_interval
    burst += link.correlation**2 / (1 - link.correlation**2)  # the rounds that one fade lasts
    chain, outages = Chain.of(link, protocol), totals[OUTAGES]
    outage = min(float(outages.sum() / rounds), 1.0)
    low, high = outage_interval = interval(outages.sum(), rounds, half_width(outages), burst)

    sent_error = protocol.sent_error(link) if chain.accumulates else 0.0
    if not is_tuned(link, protocol):  # the general simulator adds up each round's error
        losses = float(totals[LOSSES].sum())
        error = min(losses / rounds, 1.0)
        low, high = interval(error * rounds, rounds, half_width(totals[LOSSES]), burst)
    elif chain.transmits_when_short:
        losses, spread = totals[LOSSES].sum(), half_width(totals[LOSSES] - sent_error * outages)
        rest = sent_error * (1 - outage)
        # The kernel leaves out the blocks that a code loses at any SNR.
        floor = link.channel_code.floor
        rest += floor * (outage if chain.accumulates else 1.0)
        shares = losses / rounds, *interval(losses, rounds, spread, burst)
        error, low, high = (float(min(rest + (1 - floor) * share, 1.0)) for share in shares)
    else:
        error, low, high = (overall_error(sent_error, share) for share in (outage, low, high))

    spent = float(totals[SPENT].sum() / rounds)
    spread = half_width(totals[SPENT]) / rounds + spent * max(
        UNSEEN / rounds, _POWER_ACCURACY * weighted
    )
    if not chain.fading.spread:  # all the lanes stop at one point of the same cycle
        spread += spent * burst * totals.shape[1] / rounds
    most = spent + spread
    if chain.accumulates and not protocol.is_fixed:
        unmet = RAREST if weighted else UNSEEN / rounds
        most += _unseen_payments(chain, unmet, float(totals[CHARGE].max()))
    if np.mean(totals[SPENT] > 0) < _FEW_LANES:  # too few blocks to trust their spread
        most = max(2 * most, chain.mean_harvest)
    scale = link.amplifier_efficiency * link.power_scale
    power_interval = scale * max(spent - spread, 0.0), scale * most
    return Estimates(error, outage, scale * spent, (low, high), outage_interval, power_interval)


def _unseen_payments(chain: Chain, unmet: float, charge: float) -> float:
    """Return the mean payment in the deepest share `unmet` of fades, which the run may have missed.

    ρ/g is heavy-tailed, so for small m and a large charge the lanes' spread misses this.
    """
    deep = float(chain.fading.quantile(unmet))
    charge = min(charge, chain.peak)
    if math.isinf(charge):
        return chain.cost * float(chain.fading.moment(-1, 0.0, deep))
    if charge * deep <= chain.cost:
        return 0.0
    gains = np.geomspace(chain.cost / charge, deep, 65)
    return float(np.sum(np.diff(chain.fading.cdf(gains)) * chain.cost / gains[:-1]))
