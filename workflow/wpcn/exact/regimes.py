"""Choose the method that computes the means of a chain's tallies."""

import functools
import math

import numpy as np

from wpcn.exact.drift import find_drift, outage_is_negligible
from wpcn.exact.fading_tables import ACCURACY
from wpcn.exact.horizon import horizon_means
from wpcn.exact.independent_uplink import independent_uplink_error
from wpcn.exact.mesh import Mesh
from wpcn.exact.refinement import Means, refine
from wpcn.exact.rounds import round_from
from wpcn.exact.tallies import (
    CIRCUIT,
    DELIVERED,
    DRAWN,
    FAILED,
    HARVESTED,
    IDLE,
    LOST,
    OUTAGE,
    OVERFLOWED,
    STORED,
    TALLIES,
)
from wpcn.model.chain import Chain

RESOLUTION = 1e-25
"""Refinement ends once a probability is known to within this."""
UNDERFLOW = 1e-250
"""Probabilities below this are treated as too small for floating point."""


def means_of(
    chain: Chain, tolerance: float, rounds: int | None = None, start: float = 0.0
) -> Means:
    """Return the means over the long run, or over `rounds` rounds from the charge `start`.

    Args:
        chain: The link and its policy, normalised.
        tolerance: The relative error to reach.
        rounds: The horizon in rounds, or None for the long run.
        start: The initial charge, in units of `Link.harvest_energy`.
    """
    floors = {OUTAGE: RESOLUTION, DRAWN: UNDERFLOW} | (
        {FAILED: RESOLUTION} if chain.transmits_when_short else {}
    )
    silent = chain.accumulates and not rounds and _never_sends(chain)
    if not chain.accumulates:
        one_round = functools.partial(_one_round, chain)
        if not chain.reciprocal:
            one_round = functools.partial(_independent_uplink_round, chain, tolerance)
        means = one_round(0.0)
        if rounds and start:
            pairs = zip(means, one_round(start), strict=True)
            means = Means(*((1 - 1 / rounds) * later + first / rounds for later, first in pairs))
    elif rounds:
        means = horizon_means(chain, rounds, start, tolerance / 4, floors)
    elif math.isinf(chain.settled_charge) and chain.balance >= 1:
        return _never_short(chain, 0.0)
    elif chain.harvest_moments[0] < UNDERFLOW:
        means = Means(np.zeros(TALLIES), np.zeros(TALLIES))
    elif outage_is_negligible(chain, drift := find_drift(chain)):
        # At the balance itself, rounding hides whether the charge grows or not.
        return _never_short(chain, 1e-12 if abs(chain.balance - 1) < 1e-12 else RESOLUTION / 10)
    else:
        if silent:
            floors = {OVERFLOWED: tolerance * chain.mean_harvest}
        means = refine(Mesh.graded(chain, drift), tolerance, floors)
        means.values[STORED] = 0.0
        if math.isinf(chain.capacity) and not (chain.leak or chain.idle or chain.circuit):
            means.values[DRAWN], means.uncertainties[DRAWN] = chain.mean_harvest, 0.0
    if silent:
        means.values[[OUTAGE, FAILED, DELIVERED, DRAWN, CIRCUIT]] = 1.0, 1.0, 0.0, 0.0, 0.0
        means.uncertainties[:] = UNDERFLOW
    return means


def _never_sends(chain: Chain) -> bool:
    """Tell whether the probability of harvesting, or of transmitting, underflows."""
    if chain.harvest_moments[0] < UNDERFLOW:
        return True
    top, most = float(chain.fading.edges[-1]), chain.capacity
    if chain.idle or chain.leak:
        surplus = chain.largest_harvest(top) - chain.idle
        most = min(most, surplus / chain.leak if chain.leak else math.copysign(most, surplus))
    usable = min(most - chain.circuit, chain.peak)
    if usable <= 0:
        return True
    gain = chain.cost / usable
    return (
        not chain.transmits_when_short
        and gain > chain.fading.mean
        and bool(chain.fading.sf(gain) < UNDERFLOW)
    )


def _one_round(chain: Chain, charge: float) -> Means:
    """A source that does not accumulate needs no chain, only a quadrature such as (8)."""
    coarse, fine = (round_from(chain, charge, order) for order in (10, 14))
    uncertainties = np.abs(fine - coarse) + ACCURACY * np.abs(fine) + UNDERFLOW
    if not fine[OUTAGE] and (charge or not (chain.sensitivity or chain.idle or chain.circuit)):
        uncertainties[OUTAGE] = 0.0  # every round has something to send with
    return Means(fine, uncertainties)


def _independent_uplink_round(chain: Chain, tolerance: float, charge: float) -> Means:
    """An independent uplink gain affects only decoding, which takes a double quadrature."""
    values, uncertainties = means = _one_round(chain, charge)
    failed, uncertainty = independent_uplink_error(chain, charge, tolerance, RESOLUTION)
    values[LOST], uncertainties[LOST] = max(failed - values[OUTAGE], 0.0), uncertainty
    values[FAILED], uncertainties[FAILED] = values[OUTAGE] + values[LOST], uncertainty
    return means


def _never_short(chain: Chain, neglected: float) -> Means:
    """Return the means when only the peak power causes outages, to within `neglected`."""
    values, uncertainties = np.zeros(TALLIES), np.zeros(TALLIES)
    sent, drawn = chain.full_battery_means
    values[[OUTAGE, FAILED]] = outage = chain.fading.cdf(chain.peak_gain)
    if chain.peak_gain and not outage:
        neglected = max(neglected, UNDERFLOW)
    if chain.transmits_when_short and outage:
        ample = min(2 * (chain.idle + chain.circuit + chain.peak), chain.capacity)
        values[FAILED], uncertainties[FAILED] = (each[FAILED] for each in _one_round(chain, ample))
    values[DELIVERED], values[HARVESTED] = chain.fading.sf(chain.peak_gain), chain.mean_harvest
    values[IDLE], values[CIRCUIT] = chain.idle, sent * chain.circuit
    surplus = chain.mean_harvest - values[IDLE] - values[CIRCUIT]
    values[DRAWN] = min(drawn, surplus)
    values[STORED if math.isinf(chain.capacity) else OVERFLOWED] = surplus - values[DRAWN]
    uncertainties[[OUTAGE, FAILED]] += neglected
    uncertainties[DRAWN] = 0.0 if drawn else UNDERFLOW
    return Means(values, uncertainties)
