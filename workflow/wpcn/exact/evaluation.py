"""`evaluate`: the long-run error, outage and power of a link, with their uncertainties."""

import math
import warnings
from dataclasses import dataclass
from typing import Literal

import numpy as np

from wpcn.arrays import Array
from wpcn.closed_forms import theorem2
from wpcn.errors import AccuracyWarning
from wpcn.exact.collocation import Round
from wpcn.exact.draining import drained_error
from wpcn.exact.drift import find_drift, out_of_reach
from wpcn.exact.mesh import Mesh
from wpcn.exact.refinement import long_run_means
from wpcn.model import harvester
from wpcn.model.cautions import warn_of
from wpcn.model.fading import Nakagami
from wpcn.model.link import Link
from wpcn.model.parameters import Parameter
from wpcn.model.protocols import Chain, Protocol, overall_error, protocol_named

TOLERANCE = 1e-6
RESOLUTION = 1e-25
"""Refinement ends once a probability is known to within this."""
UNDERFLOW = 1e-250
"""Probabilities below this are treated as too small for floating point."""

_TOLERANCE = Parameter("tolerance", "Relative tolerance", low=1e-13, high=1e-2)

Status = Literal["converged", "bound", "not converged"]


@dataclass(frozen=True)
class Evaluation:
    """Long-run values. Each `*_uncertainty` estimates an absolute numerical error."""

    error: float
    """ε, the share of messages lost."""
    outage: float
    """ε_out, the share of rounds in which the battery cannot pay; ε₁ for HTT."""
    mean_power: float
    """The mean transmit power over the n channel uses of every round, in W."""
    error_uncertainty: float
    outage_uncertainty: float
    mean_power_uncertainty: float
    status: Status
    """"bound" if a value is too small to resolve: it is then an upper bound, and equal to
    its uncertainty. "not converged" if an uncertainty is above the tolerance otherwise."""


def evaluate(link: Link, protocol: str = "fb-ftt", *, tolerance: float = TOLERANCE) -> Evaluation:
    """Compute a link's long-run performance without sampling, to a relative `tolerance`.

    A result that does not converge also raises an `AccuracyWarning`.

    >>> print(f"{evaluate(Link()).error:.4e}")
    3.6586e-03
    """
    warn_of(link)
    result = solve(link, protocol_named(protocol), _TOLERANCE.check(tolerance))
    if result.status == "not converged":
        message = f"the solver did not reach a relative error of {tolerance:g}: {result}"
        warnings.warn(message, AccuracyWarning, stacklevel=2)
    return result


def solve(link: Link, protocol: Protocol, tolerance: float = TOLERANCE) -> Evaluation:
    """Do the work of `evaluate`, for callers that read the status themselves."""
    if not protocol.accumulates:
        return _harvest_then_transmit(link, tolerance)
    chain, sent_error = Chain.of(link, protocol), protocol.sent_error(link)
    if math.isinf(chain.capacity) and chain.balance >= 1:
        power = link.power_scale * chain.mean_cost
        return Evaluation(sent_error, 0.0, power, 0.0, 0.0, 0.0, "converged")

    def quantities(at: Round) -> list[Array]:
        if not chain.drains:
            return [at.outage, at.outage, at.payment]
        snr = chain.cost * link.snr_scale
        lost = drained_error(link, at.charge, at.order, below_snr=snr)
        drained = harvester.mean_harvest(chain.fading, chain.sensitivity, at.room, at.least_gain)
        return [lost, at.outage, at.payment + at.charge * at.outage + drained]

    # Rounds that harvest, or that a full battery can pay for, may be too rare for floats.
    rarest = max(chain.sensitivity, 0.0 if chain.drains else chain.cost / chain.capacity)
    if chain.fading.sf(rarest) < UNDERFLOW:
        values = np.array([1.0, 1.0, 0.0])
        errors = UNDERFLOW * np.array([1.0, 1.0, 1 + rarest + chain.cost])
    elif out_of_reach(chain, drift := find_drift(chain)):
        # At the balance itself, rounding hides which side the link is on.
        unseen = 1e-12 if abs(chain.balance - 1) < 1e-12 else RESOLUTION / 10
        values = np.array([0.0, 0.0, min(chain.mean_harvest, chain.mean_cost)])
        errors = np.array([unseen, unseen, 0.0])
    else:
        floors = np.array([RESOLUTION, RESOLUTION, UNDERFLOW])
        values, errors = long_run_means(Mesh.graded(chain, drift), quantities, tolerance, floors)
    if math.isinf(chain.capacity) and chain.mean_harvest > UNDERFLOW:
        values[2], errors[2] = chain.mean_harvest, 0.0  # all that is harvested is spent
    (lost, _), outage, spent = (_honest(*pair) for pair in zip(values, errors, strict=True))
    if chain.drains:
        error = sent_error * (1 - outage[0]) + lost, errors[0] + sent_error * outage[1]
    else:
        error = overall_error(sent_error, outage[0]), (1 - sent_error) * outage[1]
    power = link.power_scale * min(spent[0], chain.mean_harvest or math.inf)
    return _judge(error, outage, (power, link.power_scale * spent[1]), tolerance)


def htt_errors(link: Link) -> tuple[float, float, float]:
    """Return HTT's ε₁ and ε₂ by quadrature of (8), and ε₂'s uncertainty."""
    coarse, fine = (
        float(drained_error(link, np.zeros(1), order, least_gain=link.sensitivity_gain)[0])
        for order in (10, 16)
    )
    outage = float(Nakagami(link.m).cdf(link.sensitivity_gain))
    return outage, fine, abs(fine - coarse) + 1e-14 * fine + UNDERFLOW


def _harvest_then_transmit(link: Link, tolerance: float) -> Evaluation:
    outage, lost, uncertainty = htt_errors(link)
    return _judge(
        _honest(outage + lost, uncertainty),
        _honest(outage, 0.0 if outage or not link.sensitivity else UNDERFLOW),
        _honest(power := theorem2(link), 0.0 if power else UNDERFLOW),
        tolerance,
    )


def _honest(value: float, uncertainty: float) -> tuple[float, float]:
    """Turn a value that is lost in its uncertainty into an upper bound."""
    if abs(value) < 10 * uncertainty or value < 0:
        bound = abs(value) + 10 * uncertainty
        return bound, bound
    return value, uncertainty


def _judge(
    error: tuple[float, float],
    outage: tuple[float, float],
    power: tuple[float, float],
    tolerance: float,
) -> Evaluation:
    """Give (value, uncertainty) pairs their status."""
    pairs = (error, outage, power)
    loose = [spread for value, spread in pairs if not spread <= tolerance * value]
    status: Status = "converged"
    if loose:
        status = "bound" if all(spread <= 100 * RESOLUTION for spread in loose) else "not converged"
    values = float(min(error[0], 1.0)), float(min(outage[0], 1.0)), float(power[0])
    return Evaluation(*values, float(error[1]), float(outage[1]), float(power[1]), status)
