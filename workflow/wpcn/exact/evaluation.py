"""`evaluate`: the long-run error, outage and power of a link, with their uncertainties."""

import warnings
from dataclasses import dataclass, field, fields, replace
from typing import Literal

from wpcn.exact.budget import Budget, SensorBudget, budget_of, budget_of_tallies
from wpcn.exact.general import solver as general
from wpcn.exact.optimal.bounds import error_bounds
from wpcn.exact.optimal.solution import TOLERANCE as OPTIMAL_TOLERANCE
from wpcn.exact.regimes import RESOLUTION as RESOLUTION
from wpcn.exact.regimes import UNDERFLOW as UNDERFLOW
from wpcn.exact.regimes import means_of
from wpcn.exact.tallies import DRAWN, FAILED, LOST, OUTAGE
from wpcn.model.cautions import warn_of
from wpcn.model.link import Link
from wpcn.model.parameters import SAMPLING, Parameter
from wpcn.model.paths import is_tuned, needs_simulator, refuse_new_rules, unknown_to_tuned
from wpcn.model.protocols import Chain, Policy, Protocol, overall_error, protocol_named, protocol_of
from wpcn.model.sustain import obstacle
from wpcn.model.system import System
from wpcn.support.errors import AccuracyWarning, InputError, ModelWarning
from wpcn.support.numeric import elementwise, usual_errstate

TOLERANCE = 1e-6
HORIZON_TOLERANCE = 1e-4

_TOLERANCE = Parameter("tolerance", "Relative tolerance", low=1e-13, high=1e-2)
_HORIZON = Parameter("horizon", "First rounds", low=1, high=1e9, whole=True)

Status = Literal["converged", "bound", "not converged"]
_WORST_FIRST = "not converged", "bound", "converged"


@dataclass(frozen=True)
class Evaluation:
    """Means over the long run, or over a horizon."""

    error: float
    """ε, the share of messages lost."""
    outage: float
    """ε_out, the share of rounds in which the battery cannot pay; ε₁ for HTT, and the share
    of silent rounds for the optimal policy."""
    mean_power: float
    """The mean transmit power over the n channel uses of every round, in W."""
    error_uncertainty: float
    """The estimated absolute error of `error`."""
    outage_uncertainty: float
    """That of `outage`."""
    mean_power_uncertainty: float
    """That of `mean_power`, in W."""
    status: Status
    """"bound" if a value is too small to resolve: it is then an upper bound, and equal to
    its uncertainty. "not converged" if an uncertainty is above the tolerance otherwise."""
    budget: Budget | SensorBudget | None = field(default=None, kw_only=True)
    """Where the harvested energy goes."""
    lower_bound: float | None = field(default=None, kw_only=True)
    """An error that no policy beats. Only the optimal protocol gives it."""

    def __post_init__(self) -> None:
        if self.budget is not None:  # JSON turns it into a list
            object.__setattr__(self, "budget", budget_of(self.budget))

    def __str__(self) -> str:
        floor = "" if self.lower_bound is None else f", lower bound {self.lower_bound:.4e}"
        return (
            f"error {self.error:.4e} ± {self.error_uncertainty:.1e}{floor}, "
            f"outage {self.outage:.4e} ± {self.outage_uncertainty:.1e}, "
            f"mean power {self.mean_power:.4e} ± {self.mean_power_uncertainty:.1e} W "
            f"({self.status})"
        )

    def cells(self) -> dict[str, float | str]:
        """Return the values as the cells of a table's row. The budget's start with `energy_`."""
        names = (each.name for each in fields(Evaluation) if each.name != "budget")
        terms = self.budget._asdict() if self.budget else {}
        energies = {f"energy_{term}": energy for term, energy in terms.items()}
        values = {name: getattr(self, name) for name in names}
        return {name: value for name, value in values.items() if value is not None} | energies


def evaluate(
    link: Link,
    protocol: Policy | None = None,
    *,
    tolerance: float | None = None,
    horizon: int | None = None,
    initial_charge: float | None = None,
) -> Evaluation:
    """Compute a link's performance without sampling.

    A result that does not converge also raises an `AccuracyWarning`.

    Args:
        link: The operating point.
        protocol: htt, fb-ftt, fb-ftut, ftt, fixed or optimal; a `PolicyTable`; or a function from
            arrays of charges in J and of gains to radiated watts. The default is fixed on a link
            with a `transmit_power`, and otherwise fb-ftt.
        tolerance: Relative; 1e-6 for the long run and 1e-4 with a `horizon`, if not given.
            For optimal it is the gap between the error and `lower_bound`, and 1e-3.
            It is 1e-3 for the general solver too, which takes a policy or fading of your own,
            and a sensor's rules.
        horizon: Average over this many first rounds, up to 1e9, not over the long run.
        initial_charge: The charge in J at the start of a `horizon`. The sensor is on if it
            reaches the turn-on level. The default is a cold start: empty, and off if it can be.

    >>> print(f"{evaluate(Link()).error:.4e}")
    3.6586e-03
    """
    warn_of(link)
    policy = protocol_of(link, protocol)
    usual = usual_tolerance(policy, horizon, link)
    tolerance = _TOLERANCE.check(usual if tolerance is None else tolerance)
    result = solve(link, policy, tolerance, horizon, initial_charge)
    if (policy.is_fixed or unknown_to_tuned(link)) and (reason := obstacle(link, policy)):
        warnings.warn(reason, ModelWarning, stacklevel=2)
    if result.status == "not converged":
        message = f"the solver did not reach a relative error of {tolerance:g}: {result}"
        warnings.warn(message, AccuracyWarning, stacklevel=2)
    return result


def usual_tolerance(
    protocol: Protocol, horizon: int | None = None, link: Link | None = None
) -> float:
    """Return the tolerance that holds if none is given."""
    if protocol.is_own or protocol.is_fixed or (link and not is_tuned(link, protocol)):
        return general.TOLERANCE
    if protocol.is_optimal:
        return OPTIMAL_TOLERANCE
    return TOLERANCE if horizon is None else HORIZON_TOLERANCE


def _start(link: Link, horizon: int | None, initial_charge: float | None) -> float:
    """Check a starting charge, and return it in harvests at gain 1."""
    if initial_charge is None:
        return 0.0
    if horizon is None:
        raise InputError("initial_charge needs a horizon: the long run does not depend on it")
    if (initial_charge := SAMPLING["initial_charge"].check(initial_charge)) > link.battery:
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
    protocol.check(link, horizon)
    tolerance = tolerance or usual_tolerance(protocol, horizon, link)
    start = _start(link, horizon, initial_charge)
    rounds = None if horizon is None else int(_HORIZON.check(horizon))
    if need := needs_simulator(link):
        raise InputError(f"the exact method needs {need}, use method simulate")
    if protocol.is_optimal:
        refuse_new_rules(link, "the protocol optimal")
        return _best(link, Chain.of(link, protocol), tolerance)
    if not is_tuned(link, protocol):
        return _general(System(link, protocol), tolerance, rounds, initial_charge)
    chain = Chain.of(link, protocol)
    sent_error = protocol.sent_error(link) if chain.accumulates else 0.0
    means = means_of(chain, tolerance, rounds, start)
    values, spreads = means.values.tolist(), means.uncertainties.tolist()
    failed, outage, drawn = (
        bound_if_unresolved(values[row], spreads[row]) for row in (FAILED, OUTAGE, DRAWN)
    )
    if chain.transmits_when_short:
        error = sent_error * (1 - outage[0]) + failed[0], failed[1] + sent_error * outage[1]
    else:
        error = overall_error(sent_error, outage[0]), (1 - sent_error) * outage[1]
    supply = chain.mean_harvest + (start / rounds if rounds else 0.0)
    scale = link.amplifier_efficiency * link.power_scale
    power = scale * min(drawn[0], max(supply, drawn[1])), scale * drawn[1]
    return _judge(error, outage, power, tolerance, Budget.of(link, means.values))


def _general(
    system: System, tolerance: float, rounds: int | None, charge: float | None
) -> Evaluation:
    """Evaluate with the general solver. The first `charge` is in J, or None for a cold start."""
    solver, sensor = general.Solver.of(system, tolerance, not rounds), system.sensor
    start = sensor.start(None if charge is None else SAMPLING["initial_charge"].check(charge))
    values, spreads = solver.first_rounds(rounds, start) if rounds else solver.long_run()
    pairs, statuses = [], set[Status]()
    for name, least in solver.least_values.items():
        value, spread = float(values[name]), float(spreads[name])
        if not spread <= tolerance * value:
            is_tiny = abs(value) < least and spread <= 10 * tolerance * least
            statuses.add("bound" if is_tiny else "not converged")
            value, spread = bound_if_unresolved(value, max(spread, value / 9 * is_tiny))
        pairs.append((value, spread))
    error, outage, (radiated, spread) = pairs
    power = radiated / sensor.block_time, spread / sensor.block_time
    result = _judge(error, outage, power, tolerance, budget_of_tallies(system.link, values))
    return replace(result, status=min(statuses, default="converged", key=_WORST_FIRST.index))


def _best(link: Link, chain: Chain, tolerance: float) -> Evaluation:
    """Evaluate the best policy. The status is that of the error and its bound alone."""
    (values, spreads), lower, resolved, close = error_bounds(chain, link.channel_code, tolerance)
    outage, drawn = (bound_if_unresolved(values[row], spreads[row]) for row in (OUTAGE, DRAWN))
    error, scale = (values[FAILED], spreads[FAILED]), link.amplifier_efficiency * link.power_scale
    if not resolved:  # every silent round is an error
        outage = error
    elif outage[0] > error[0]:
        outage = error[0], min(outage[1], error[0])
    power = scale * drawn[0], scale * drawn[1]
    status: Status = "converged" if close else "not converged" if resolved else "bound"
    result = _judge(error, outage, power, tolerance, Budget.of(link, values))
    return replace(result, status=status, lower_bound=lower)


@usual_errstate
def htt_errors(link: Link) -> tuple[float, float, float]:
    """Return HTT's ε₁ and ε₂ on `link` by quadrature of (8), and ε₂'s uncertainty."""
    values, uncertainties = means_of(Chain.of(link, protocol_named("htt")), TOLERANCE)
    return float(values[OUTAGE]), float(values[LOST]), float(uncertainties[LOST])


def bound_if_unresolved(value: float, uncertainty: float) -> tuple[float, float]:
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
    budget: Budget | SensorBudget,
) -> Evaluation:
    """Give (value, uncertainty) pairs their status."""
    pairs = (error, outage, power)
    loose = [spread for value, spread in pairs if not spread <= tolerance * value]
    status: Status = "converged"
    if loose:
        status = "bound" if all(spread <= 100 * RESOLUTION for spread in loose) else "not converged"
    values = float(min(error[0], 1.0)), float(min(outage[0], 1.0)), float(power[0])
    return Evaluation(
        *values, float(error[1]), float(outage[1]), float(power[1]), status, budget=budget
    )
