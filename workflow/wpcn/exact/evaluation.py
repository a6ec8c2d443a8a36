"""`evaluate`: the long-run error, outage and power of a link, with their uncertainties."""

import math
import warnings
from dataclasses import dataclass
from typing import Literal

import numpy as np

from wpcn.closed_forms import theorem2
from wpcn.exact.collocation import Round
from wpcn.exact.draining import drained_error
from wpcn.exact.drift import find_drift, out_of_reach
from wpcn.exact.horizon import first_means
from wpcn.exact.mesh import Mesh
from wpcn.exact.refinement import long_run_means
from wpcn.model import harvester
from wpcn.model.cautions import warn_of
from wpcn.model.fading import Nakagami
from wpcn.model.link import Link
from wpcn.model.parameters import SAMPLING, Parameter
from wpcn.model.protocols import Chain, Protocol, overall_error, protocol_named
from wpcn.support.arrays import Array
from wpcn.support.errors import AccuracyWarning, InputError
from wpcn.support.numeric import elementwise, usual_errstate

TOLERANCE = 1e-6
HORIZON_TOLERANCE = 1e-4
RESOLUTION = 1e-25
"""Refinement ends once a probability is known to within this."""
UNDERFLOW = 1e-250
"""Probabilities below this are treated as too small for floating point."""

_TOLERANCE = Parameter("tolerance", "Relative tolerance", low=1e-13, high=1e-2)
_HORIZON = Parameter("horizon", "First rounds", low=1, high=1e9, whole=True)

Status = Literal["converged", "bound", "not converged"]


@dataclass(frozen=True)
class Evaluation:
    """Means over the long run, or over a horizon. Each `*_uncertainty` is an absolute error."""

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


def evaluate(
    link: Link,
    protocol: str = "fb-ftt",
    *,
    tolerance: float | None = None,
    horizon: int | None = None,
    initial_charge: float | None = None,
) -> Evaluation:
    """Compute a link's performance without sampling.

    A result that does not converge also raises an `AccuracyWarning`.

    Args:
        link: The operating point.
        protocol: htt, fb-ftt, fb-ftut or ftt.
        tolerance: Relative; 1e-6 for the long run and 1e-4 with a `horizon`, if not given.
        horizon: Average over this many first rounds, up to 1e9, not over the long run.
        initial_charge: The charge in J at the start of a `horizon`; empty if not given.

    >>> print(f"{evaluate(Link()).error:.4e}")
    3.6586e-03
    """
    warn_of(link)
    tolerance = _TOLERANCE.check(_usual_tolerance(horizon) if tolerance is None else tolerance)
    result = solve(link, protocol_named(protocol), tolerance, horizon, initial_charge)
    if result.status == "not converged":
        message = f"the solver did not reach a relative error of {tolerance:g}: {result}"
        warnings.warn(message, AccuracyWarning, stacklevel=2)
    return result


def _usual_tolerance(horizon: int | None) -> float:
    return TOLERANCE if horizon is None else HORIZON_TOLERANCE


def _start(link: Link, horizon: int | None, initial_charge: float | None) -> float:
    """Check a starting charge, and return it in harvests at gain 1."""
    if initial_charge is None:
        return 0.0
    if horizon is None:
        raise InputError("initial_charge needs a horizon: the long run does not depend on it")
    if SAMPLING["initial_charge"].check(initial_charge) > link.battery:
        raise InputError(f"initial_charge must not exceed the battery's {link.battery:g} J")
    return min(initial_charge / link.harvest_energy, link.saturation_gain)


@elementwise
def solve(
    link: Link,
    protocol: Protocol,
    tolerance: float | None = None,
    horizon: int | None = None,
    initial_charge: float | None = None,
) -> Evaluation:
    """Do the work of `evaluate`, for callers that read the status themselves."""
    tolerance, start = tolerance or _usual_tolerance(horizon), _start(link, horizon, initial_charge)
    rounds = None if horizon is None else int(_HORIZON.check(horizon))
    if not protocol.accumulates:
        return _harvest_then_transmit(link, tolerance, start, 1 / rounds if rounds and start else 0)
    chain, sent_error = Chain.of(link, protocol), protocol.sent_error(link)
    unlimited = math.isinf(chain.capacity) and not rounds
    if unlimited and chain.balance >= 1:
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
    floors = np.array([RESOLUTION, RESOLUTION, UNDERFLOW])
    if rounds:
        values, errors = first_means(chain, quantities, rounds, start, tolerance / 4, floors)
    elif chain.fading.sf(rarest) < UNDERFLOW:
        values = np.array([1.0, 1.0, 0.0])
        errors = UNDERFLOW * np.array([1.0, 1.0, 1 + rarest + chain.cost])
    elif out_of_reach(chain, drift := find_drift(chain)):
        # At the balance itself, rounding hides which side the link is on.
        unseen = 1e-12 if abs(chain.balance - 1) < 1e-12 else RESOLUTION / 10
        values = np.array([0.0, 0.0, min(chain.mean_harvest, chain.mean_cost)])
        errors = np.array([unseen, unseen, 0.0])
    else:
        values, errors = long_run_means(Mesh.graded(chain, drift), quantities, tolerance, floors)
    if unlimited and chain.mean_harvest > UNDERFLOW:
        values[2], errors[2] = chain.mean_harvest, 0.0  # all that is harvested is spent
    (lost, _), outage, spent = (_honest(*pair) for pair in zip(values, errors, strict=True))
    if chain.drains:
        error = sent_error * (1 - outage[0]) + lost, errors[0] + sent_error * outage[1]
    else:
        error = overall_error(sent_error, outage[0]), (1 - sent_error) * outage[1]
    supply = chain.mean_harvest + start / (rounds or math.inf)
    power = link.power_scale * min(spent[0], supply or math.inf)
    return _judge(error, outage, (power, link.power_scale * spent[1]), tolerance)


@usual_errstate
def htt_errors(link: Link) -> tuple[float, float, float]:
    """Return HTT's ε₁ and ε₂ by quadrature of (8), and ε₂'s uncertainty."""
    coarse, fine = (
        float(drained_error(link, np.zeros(1), order, least_gain=link.sensitivity_gain)[0])
        for order in (10, 16)
    )
    outage = float(Nakagami(link.m).cdf(link.sensitivity_gain))
    return outage, fine, abs(fine - coarse) + 1e-14 * fine + UNDERFLOW


def _harvest_then_transmit(link: Link, tolerance: float, start: float, first: float) -> Evaluation:
    """`first` is the share of the rounds that begin with the charge `start`, not empty."""
    (outage, lost, uncertainty), power = htt_errors(link), theorem2(link)
    if first:
        room = link.saturation_gain - start
        stored = start + harvester.mean_harvest(Nakagami(link.m), link.sensitivity_gain, room)
        lost = (1 - first) * lost + first * drained_error(link, np.array([start]), 16)[0]
        outage, power = (
            (1 - first) * outage,
            (1 - first) * power + first * link.power_scale * stored,
        )
    return _judge(
        _honest(outage + lost, uncertainty),
        _honest(outage, 0.0 if outage or first == 1 or not link.sensitivity else UNDERFLOW),
        _honest(power, 0.0 if power else UNDERFLOW),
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
