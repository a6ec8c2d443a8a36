"""The work behind the answer and the sizing. Each yields its steps and its results so far."""

import contextlib
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import wpcn
from wpcn.design.sizable import MISS, SIZED
from wpcn.explain import Explanation, bottleneck_of, explain_infeasible, explain_point, explain_size
from wpcn.explain.radio import outdated_draw, unused_by
from wpcn.explain.words import with_prefixes
from wpcn.explore.draft import UPLOADED, Draft, Reading, Refusal, read_fields
from wpcn.explore.exports import command_of, yaml_of
from wpcn.explore.workers import Step
from wpcn.model.cautions import cautions
from wpcn.model.parameters import DEADLINE, ERROR, MARGIN
from wpcn.model.parts import CAPACITOR
from wpcn.model.paths import needs_simulator
from wpcn.model.protocols import Protocol, protocol_of
from wpcn.support.errors import WpcnError, unknown

ROUNDS = 5_000_000
"""Of a link that only the simulator can answer."""


@dataclass(frozen=True)
class Answer:
    """What the page says of a link. The last three fields follow the others."""

    protocol: str
    result: "wpcn.Evaluation | wpcn.Simulation"
    explanation: Explanation
    warnings: list[str]
    read: list[str]
    """How each curve was understood."""
    derived: dict[str, float]
    displaced: list[str]
    """The start's values whose place a change has taken."""
    deadline: float | None
    command: str
    yaml: str
    upload: tuple[str, bytes] | None
    """The name and the contents of an uploaded curve that the link uses."""
    timing: "wpcn.Timing | None" = None
    why_no_timing: str = ""
    bottleneck: str = ""


@dataclass(frozen=True)
class Sizing:
    """What the page says of a sized parameter. There is no `value` if none meets the goal."""

    parameter: str
    value: float | None
    sentences: tuple[str, ...]
    warnings: list[str]
    command: str


@contextlib.contextmanager
def noted(notes: list[str]) -> Iterator[None]:
    """Add to `notes` the warnings of the model and of its accuracy, each once."""
    ours = wpcn.ModelWarning, wpcn.AccuracyWarning
    with warnings.catch_warnings(record=True, action="always") as caught:
        yield
    found = (str(each.message) for each in caught if issubclass(each.category, ours))
    notes[:] = dict.fromkeys([*notes, *found])


def _warnings(draft: Draft, reading: Reading, protocol: Protocol) -> list[str]:
    link = reading.link
    notes = cautions(link, reading.given.get("speed")) + unused_by(link, protocol)
    return notes + outdated_draw(link, draft.start.values, reading.typed)


def answer(draft: Draft) -> Iterator[Step | Answer]:
    """Give the error and the budgets first, then the times, then what limits the link."""
    reading = draft.read()
    link, deadline = reading.link, reading.deadline
    words, run = ["point"], dict[str, Any]()
    result: wpcn.Evaluation | wpcn.Simulation
    try:
        policy = protocol_of(link, draft.protocol)
        with noted(notes := _warnings(draft, reading, policy)):
            if needs_simulator(link):
                words += ["--method", "simulate", "--rounds", str(ROUNDS)]
                run = {"rounds": ROUNDS, "simulate": True}
                result = wpcn.simulate(link, policy, rounds=ROUNDS)
            else:
                result = wpcn.evaluate(link, policy)
            explanation = explain_point(link, result, policy, bottleneck=False)
    except WpcnError as error:
        raise draft.blamed(error) from None
    upload = draft.upload if draft.changes.get("harvester") == UPLOADED else None
    in_time = ["--deadline", draft.deadline.strip()] if deadline else ["--timing"]
    found = Answer(
        policy.name,
        result,
        explanation,
        list(notes),
        link.what_was_read(),
        link.derived,
        [name for name in draft.start.values if name not in reading.given | reading.typed],
        deadline,
        command_of(draft, reading, words + in_time),
        yaml_of(draft, reading),
        (upload.name, upload.data) if upload else None,
    )
    yield found

    yield Step("Computing the times")
    try:
        with noted(notes):
            timing = wpcn.timing(link, policy, deadline, **run)
        found = replace(found, timing=timing, warnings=[at for at in notes if at != timing.reason])
    except WpcnError as error:
        found = replace(found, why_no_timing=str(error), command=command_of(draft, reading, words))
    yield found

    if not explanation.obstacle:
        yield Step("Finding what limits the link")
        with noted([]):  # they would be about the changed links
            limit = bottleneck_of(link, result, policy)
        yield replace(found, bottleneck=limit.sentence)


def sizing(draft: Draft, parameter: str, texts: dict[str, str]) -> Iterator[Step | Sizing]:
    """Size one parameter, as `wpcn size` does.

    Args:
        draft: The link.
        parameter: One of `SIZED`.
        texts: The `margin`, and either the `error` or the `deadline` and its `miss`, as typed.
    """
    if parameter not in SIZED:
        raise Refusal({"size_parameter": unknown("parameter to size", parameter, SIZED)})
    options = {each.name: each for each in (ERROR, DEADLINE, MISS, MARGIN)}
    values = read_fields({f"size_{name}": (options[name], text) for name, text in texts.items()})
    goal = {name: values[f"size_{name}"] for name in texts}
    margin = goal.pop("margin", None) or 0.0
    if empty := [name for name, value in goal.items() if value is None]:
        raise Refusal({f"size_{name}": f"the goal needs a value for {name}" for name in empty})
    chosen = {parameter, *(CAPACITOR if parameter == "battery" else ())}
    reading = draft.read()
    with contextlib.suppress(Refusal):  # start where the command does, which has no value for it
        draft, reading = draft.without(chosen), draft.without(chosen).read()
    link, target = reading.link, reading.typed.get("target_error")
    words = [word for name, text in texts.items() if text.strip() for word in (f"--{name}", text)]
    left_out = chosen | (set() if target else {"target_error"})
    command = command_of(draft, reading, ["size", parameter, *words], left_out)

    yield Step(f"Sizing {parameter}")
    try:
        with noted(notes := list[str]()):
            design = wpcn.size(
                link, parameter, protocol=draft.protocol, target_error=target, margin=margin, **goal
            )
            said = explain_size(design, parameter, draft.protocol, **goal).sentences
    except wpcn.Infeasible as failure:
        summary = explain_infeasible(link, parameter, **goal, margin=margin)
        yield Sizing(parameter, None, (summary,), [with_prefixes(str(failure))], command)
        return
    if not target and protocol_of(design.link, draft.protocol).uses_target:
        said += (f"It also chose the target_error, as {design.link.target_error:.6g}.",)
    if design.fragile:
        notes.append(
            f"This design is fragile: {design.slack:.3g} dB more path loss each way doubles its "
            "error. Give a margin for the loss that you expect."
        )
    yield Sizing(parameter, getattr(design.link, parameter), said, notes, command)
