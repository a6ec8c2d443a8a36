"""An answer's opening sentences, its link budget and what limits it, in one object."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from wpcn.design.result import Design
from wpcn.exact.evaluation import Evaluation
from wpcn.explain import sentences
from wpcn.explain.bottleneck import Bottleneck, bottleneck_of
from wpcn.explain.link_budget import LinkBudget, link_budget_of
from wpcn.explain.words import listed, with_prefixes
from wpcn.model.link import Link
from wpcn.model.protocols import Policy, protocol_of
from wpcn.model.sustain import obstacle, sustained_share
from wpcn.simulation.result import Simulation
from wpcn.timing_answers import Timing


@dataclass(frozen=True)
class Explanation:
    """An answer in an engineer's terms."""

    sentences: tuple[str, ...]
    """The answer with its conditions, then any further answers, then `sustained_share` in words."""
    sustained_share: float | None
    """The share of fixed positions that can pay for every round. Only `fixed` has one."""
    obstacle: str | None
    """Why the sensor in practice never turns on or never delivers, if so. It is then the answer."""
    link_budget: LinkBudget
    """The mean powers, and the uplink's margin."""
    bottleneck: Bottleneck | None
    """What limits the link; None if there is an `obstacle`, or if it was not asked for."""

    @property
    def summary(self) -> str:
        """The `sentences` as one paragraph."""
        return " ".join(self.sentences)

    def as_dict(self) -> dict[str, Any]:
        """Return the `summary` and the other fields as plain data, without those that are None."""
        values = {
            "summary": self.summary,
            "sustained_share": self.sustained_share,
            "obstacle": self.obstacle,
            "link_budget": self.link_budget.as_dict(),
            "bottleneck": self.bottleneck and asdict(self.bottleneck),
        }
        return {name: value for name, value in values.items() if value is not None}


def explain_point(
    link: Link,
    result: Evaluation | Simulation,
    protocol: Policy | None = None,
    *,
    timing: Timing | None = None,
    deadline: float | None = None,
    horizon: int | None = None,
    initial_charge: float | None = None,
    bottleneck: bool = True,
) -> Explanation:
    """Explain a link's result. It opens with the deadline, the first packet, or else the error.

    Args:
        link: The operating point.
        result: What `evaluate` or `simulate` gave for it.
        protocol: The power policy, or None for the link's default.
        timing: What `timing` gave for it, if that is asked.
        deadline: The one that `timing` was given, in s.
        horizon: The first rounds that `result` is a mean over, or None for the long run.
        initial_charge: The charge in J at the start of the `horizon`.
        bottleneck: Whether to find what limits the link, which takes up to five more solves.

    >>> from wpcn.exact.evaluation import evaluate
    >>> explain_point(Link(), evaluate(Link())).summary[:62]
    'The sensor loses 1 in 273 of its messages, at 9.8 m from a 3 W'
    """
    answers = [sentences.staleness(timing, deadline)] if timing and deadline else []
    answers += [sentences.first_packet(timing)] if timing else []
    first_rounds = sentences.over_horizon(horizon, initial_charge)
    subject = "In the long run the sensor" if answers and not horizon else "The sensor"
    answers.append(f"{subject} {sentences.loses(result)}{first_rounds}")
    conditions = sentences.conditions(link)
    start = horizon, initial_charge
    return _explanation(link, result, protocol, answers, conditions, *start, bottleneck)


def explain_size(
    design: Design,
    parameter: str,
    protocol: Policy | None = None,
    *,
    error: float | None = None,
    deadline: float | None = None,
    miss: float | None = None,
) -> Explanation:
    """Explain what `size` found.

    Args:
        design: Its result.
        parameter: The one that it sized.
        protocol: The power policy, or None for the link's default.
        error: The error that it was to meet, if that was the goal.
        deadline: Or else the deadline, in s.
        miss: And the share of time in which that may be missed.
    """
    aim = sentences.goal(error, deadline, miss)
    aim += sentences.over_horizon(design.horizon, design.initial_charge)
    answers = [sentences.sized(design.link, parameter, aim)]
    answers += [f"It then {sentences.loses(design)}"] * (deadline is not None)
    return _of_design(design, protocol, answers, [parameter])


def explain_infeasible(
    link: Link,
    parameter: str,
    *,
    error: float | None = None,
    deadline: float | None = None,
    miss: float | None = None,
    margin: float = 0.0,
    horizon: int | None = None,
    initial_charge: float | None = None,
) -> str:
    """Return the opening sentence for a goal at which `size` raised `Infeasible`, which says why.

    Args:
        link: The link that it was given.
        parameter: The one that it was to size.
        error: The error that it was to meet, if that was the goal.
        deadline: Or else the deadline, in s.
        miss: And the share of time in which that may be missed.
        margin: The extra path loss each way that it was to allow for, in dB.
        horizon: The first rounds that it judged, or None for the long run.
        initial_charge: The charge in J at the start of the `horizon`.
    """
    aim = sentences.goal(error, deadline, miss) + sentences.over_horizon(horizon, initial_charge)
    conditions = sentences.conditions(link, [parameter], margin)
    return f"No {parameter.replace('_', ' ')} lets the sensor {aim}, {conditions}."


def explain_optimum(
    design: Design, chosen: Sequence[str], protocol: Policy | None = None
) -> Explanation:
    """Explain what `optimize` found.

    Args:
        design: Its result.
        chosen: The parameters that it chose.
        protocol: The power policy, or None for the link's default.
    """
    settings = listed([sentences.setting(design.link, name) for name in chosen])
    subject = f"The sensor does best with {settings}: it" if chosen else "The sensor"
    first_rounds = sentences.over_horizon(design.horizon, design.initial_charge)
    answer = f"{subject} {sentences.loses(design)}{first_rounds}"
    return _of_design(design, protocol, [answer], chosen)


def _of_design(
    design: Design, protocol: Policy | None, answers: list[str], chosen: Sequence[str]
) -> Explanation:
    conditions = sentences.conditions(design.link, chosen, design.margin)
    start = design.horizon, design.initial_charge
    return _explanation(design.link, design, protocol, answers, conditions, *start)


def _explanation(
    link: Link,
    result: Evaluation | Simulation,
    protocol: Policy | None,
    answers: list[str],
    conditions: str,
    horizon: int | None,
    initial_charge: float | None,
    bottleneck: bool = True,
) -> Explanation:
    policy = protocol_of(link, protocol)
    # A sensor that could never start from cold may still deliver from a charge that it is given.
    reason = None if policy.is_optimal or initial_charge else obstacle(link, policy)
    if reason:
        verdict, _, cause = with_prefixes(reason).partition(": ")
        said = [f"{verdict[0].upper()}{verdict[1:]}, {conditions}: {cause}."]
    else:
        said = [f"{answers[0]}, {conditions}.", *(f"{answer}." for answer in answers[1:])]
    limit = None
    if bottleneck and not reason:
        limit = bottleneck_of(link, result, policy, horizon=horizon, initial_charge=initial_charge)
    share = sustained_share(link) if policy.is_fixed else None
    if share is not None and not reason:
        said.append(sentences.sustained(link, share, result.error))
    return Explanation(tuple(said), share, reason, link_budget_of(link, policy, result), limit)
