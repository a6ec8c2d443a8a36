"""Each command's answer, as the object that `--json` prints."""

import contextlib
import warnings
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import wpcn
from wpcn import closed_forms
from wpcn.cli.reading import Request, read_options, read_request
from wpcn.curves import CurveFile
from wpcn.design.sizable import MISS, SIZED
from wpcn.explain import (
    Explanation,
    explain_infeasible,
    explain_optimum,
    explain_point,
    explain_size,
    link_budget_of,
)
from wpcn.explain.radio import unused_by
from wpcn.explain.words import with_prefixes
from wpcn.inputs.quantities import parse_quantity
from wpcn.model.cautions import cautions
from wpcn.model.link import Link
from wpcn.model.parameters import DEADLINE, DELAY, ERROR, MARGIN, PARAMETERS
from wpcn.model.parts import CAPACITOR
from wpcn.model.paths import needs_simulator, unknown_to_tuned
from wpcn.model.protocols import Chain, Policy, Protocol, aimed_snr, protocol_named, protocol_of
from wpcn.support.errors import Infeasible, InputError, ModelWarning, unknown
from wpcn.timing_answers import Timing

Answer = dict[str, Any]

_OF_A_SENSOR = "period", "capacitance"
_ROUNDS_WITHOUT_FADING = 5_000_000
"""Fewer than usual, as the user did not ask to wait for a simulation and no rare fade is missed."""


def _warned(link: Link, speed: float | None, notes: Sequence[str] = ()) -> list[str]:
    found = list(dict.fromkeys([*cautions(link, speed), *notes]))
    for caution in found:
        warnings.warn(caution, stacklevel=1)
    return found


@contextlib.contextmanager
def _noted() -> Iterator[list[str]]:
    """Collect a search's `ModelWarning`s, which the answer lists. Any others pass."""
    notes: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ModelWarning)
        yield notes
    for each in caught:
        if issubclass(each.category, ModelWarning):
            notes.append(str(each.message))
        else:
            warnings.warn(each.message, stacklevel=1)


def is_sensor(request: Request, policy: Protocol) -> bool:
    """Tell whether a link is described as a sensor, so that its answer is explained as one."""
    link = request.link
    return bool(request.is_from_file or policy.is_fixed or unknown_to_tuned(link))


def answer_for(
    request: Request,
    policy: Protocol,
    values: Mapping[str, Any],
    explanation: Explanation | None = None,
    notes: Sequence[str] = (),
) -> Answer:
    """Add to a command's values what every answer says of its link."""
    link, budget, notes = request.link, values.get("budget"), [*request.notes, *notes]
    notes += unused_by(link, policy)
    return {
        "protocol": policy.name,
        **{name: at for name, at in values.items() if name != "lower_bound" or at is not None},
        **({"budget": budget._asdict()} if budget else {}),
        **_regime(link, policy),
        **({"explanation": explanation} if explanation else {}),
        "warnings": _warned(link, request.speed, notes),
        **_reading(link),
        "link": {
            name: str(value.path) if isinstance(value, CurveFile) else value
            for name, value in link.as_dict().items()
        },
    }


def _reading(link: Link) -> Answer:
    return {"read": lines} if (lines := link.what_was_read()) else {}


def _regime(link: Link, policy: Protocol) -> Answer:
    """Give the SNR aimed at and the balance: FB-FTT's, for a protocol that aims at none."""
    if policy.is_fixed:
        return {"required_snr": None, "balance": link_budget_of(link, policy).balance}
    policy = policy if policy.aims else protocol_named("fb-ftt")
    # A target that the protocol does not use must not be refused.
    aimed = link.replace(
        target_error=max(link.target_error, min(link.channel_code.least_target, 0.5))
    )
    snr = aimed_snr(aimed, policy)
    if unknown_to_tuned(link):  # a `Chain` does not know its further draws
        return {"required_snr": snr, "balance": link_budget_of(aimed, policy).balance}
    chain = Chain.of(aimed, policy)
    working = chain.working_balance
    return {
        "required_snr": snr,
        "balance": chain.balance,
        **({"working_balance": working} if working != chain.balance else {}),
    }


def _in_time(timing: Timing | None, deadline: float | None) -> Answer:
    if timing is None:
        return {}
    return {**timing.cells(), **({"deadline": deadline} if deadline else {})}


def _method(link: Link, method: str | None, timing: bool, options: set[str]) -> str:
    """Choose the method. If none is named, it is the simulator where no other can answer."""
    if method is None:
        by_itself = needs_simulator(link) and (timing or not link.correlation)
        method = "simulate" if by_itself else "exact"
    if method not in ("exact", "simulate"):
        raise InputError(unknown("method", method, ("exact", "simulate")))
    if method == "exact" and link.correlation:
        raise InputError("the exact method needs independent rounds; add --method simulate")
    if method == "exact" and (need := needs_simulator(link)):
        raise InputError(f"the exact method needs {need}, use --method simulate")
    if method == "exact" and options:
        raise InputError(f"--{min(options).replace('_', '-')} needs --method simulate")
    return method


def point_answer(
    words: list[str],
    protocol: str | None,
    method: str | None,
    sampling: dict[str, str],
    *,
    link_file: Path | None = None,
    table: Path | None = None,
    timing: bool = False,
    deadline: str | None = None,
) -> Answer:
    """Answer `wpcn point`. A `table` takes the place of the protocol."""
    request = read_request(words, link_file)
    link, (options, start_up) = request.link, read_options(sampling)
    age = None if deadline is None else parse_quantity(DEADLINE, deadline)
    played: Policy | None = wpcn.PolicyTable.read(table) if table else protocol
    policy, timing = protocol_of(link, played), timing or age is not None
    policy.check(link, start_up.get("horizon"))
    chosen = _method(link, method, timing, options.keys() - start_up.keys())
    if not method and link.fading == "none" and options.keys().isdisjoint({"rounds", "precision"}):
        options["rounds"] = _ROUNDS_WITHOUT_FADING

    times = None
    if timing:
        run = {name: options[name] for name in ("rounds", "seed") if name in options}
        times = wpcn.timing(link, policy, age, simulate=chosen == "simulate", **run)
    values: Answer = {"method": chosen}
    result: wpcn.Evaluation | wpcn.Simulation
    if chosen == "simulate":
        result = wpcn.simulate(link, policy, **options)
        values |= vars(result) | ({} if method else {"simulated_by_default": True})
    else:
        result = wpcn.evaluate(link, policy, **start_up)
        # The paper's theorems are long-run values.
        theorems = {} if start_up else closed_forms.beside(link, policy, result.outage)
        values |= vars(result) | theorems
    values |= start_up | _in_time(times, age)

    explanation = None
    if timing or is_sensor(request, policy):
        explanation = explain_point(link, result, policy, timing=times, deadline=age, **start_up)
    answer = answer_for(request, policy, values, explanation)
    return answer | {"protocol": "table", "policy": str(table)} if table else answer


def _read_for_search(
    words: list[str], link_file: Path | None, protocol: str | None, chosen: str | None
) -> tuple[Request, Protocol]:
    request = read_request(words, link_file, chosen)
    policy = protocol_of(request.link, protocol)
    if request.link.correlation:
        remedy = "give correlation=0" if request.is_from_file else "leave correlation out"
        raise InputError(
            f"a search uses the exact method, which needs independent rounds; {remedy}, "
            "and check the design with `wpcn point --method simulate`"
        )
    return request, policy


def _design_values(design: "wpcn.Design", policy: Protocol, chosen: Sequence[str]) -> Answer:
    values = {name: getattr(design.link, name) for name in (*chosen, "target_error")}
    if not policy.uses_target:
        values["target_error"] = None
    results = {
        name: value
        for name, value in vars(design).items()
        if value is not None and not isinstance(value, Link | Timing)
    }
    return values | results | {"fragile": design.fragile}


def optimize_answer(
    words: list[str],
    protocol: str | None,
    delay: str | None,
    min_n: str,
    margin: str = "0",
    *,
    link_file: Path | None = None,
    choose: Sequence[str] = (),
    **start_up: str,
) -> Answer:
    """Answer `wpcn optimize`. Each of `choose` is a name, or several with commas between."""
    names = list(dict.fromkeys(" ".join(choose).replace(",", " ").split()))
    if choose and not names:
        raise InputError("--choose needs a parameter's name, such as attempts")
    unset = "transmit_power" if "transmit_power" in names else None if delay is None else "v"
    request, policy = _read_for_search(words, link_file, protocol, unset)
    link, typed = request.link, request.typed
    if delay is not None and not typed.keys().isdisjoint({"n", "v"}):
        raise InputError("--delay chooses n and v, so do not give them too")
    if both := [name for name in names if name in typed]:
        raise InputError(f"--choose chooses {both[0]}, so do not give it too")
    if not names:  # what was typed is held, unless it is all that there is to choose
        from wpcn.design.optimum import usual_choices  # SciPy's optimisers are slow to load

        is_all = policy.is_fixed and delay is None
        names = [name for name in usual_choices(link, policy) if is_all or name not in typed]
    if not names and policy.is_fixed and delay is None:
        raise InputError(
            "nothing to optimise: add --choose attempts, or give circuit_power and "
            "amplifier_efficiency in place of transmit_draw, which holds for one transmit_power"
        )
    with _noted() as notes:
        design = wpcn.optimize(
            link,
            policy,
            delay=None if delay is None else int(parse_quantity(DELAY, delay)),
            target_error=typed.get("target_error"),
            min_n=int(parse_quantity(PARAMETERS["n"], min_n)),
            margin=parse_quantity(MARGIN, margin),
            choose=names,
            **read_options(start_up)[1],
        )
    explanation = None
    if is_sensor(request, policy):
        chosen = names + ["n", "v"] * (delay is not None) + ["v"] * ("pilots" in names)
        has_margin = "fade_margin" in names and design.link.fade_margin > 0
        is_held = "target_error" in typed or has_margin
        chosen += ["target_error"] * (policy.uses_target and not is_held)
        explanation = explain_optimum(design, list(dict.fromkeys(chosen)), policy)
    lengths = ["n", "v"] * (delay is not None or not policy.is_fixed)
    values = _design_values(design, policy, names + lengths)
    return answer_for(request._replace(link=design.link), policy, values, explanation, notes)


def _goal(error: str | None, deadline: str | None, miss: str | None) -> dict[str, Any]:
    """Parse the goal of `size`, as its keywords."""
    if error is not None and (deadline, miss) != (None, None):
        raise InputError("give either --error, or --deadline with --miss, but not both")
    if error is not None:
        return {"error": parse_quantity(ERROR, error)}
    if deadline is None and miss is None:
        raise InputError("give a goal, such as --error 1e-3, or --deadline 10s --miss 1e-3")
    if deadline is None:
        raise InputError(
            "--miss needs --deadline, the age that the newest reading may have, such as 10s"
        )
    if miss is None:
        raise InputError(
            "--deadline needs --miss, the share of the time in which it may be missed, such as 1e-3"
        )
    return {"deadline": parse_quantity(DEADLINE, deadline), "miss": parse_quantity(MISS, miss)}


def size_answer(
    words: list[str],
    protocol: str | None,
    parameter: str,
    error: str | None,
    margin: str = "0",
    *,
    link_file: Path | None = None,
    deadline: str | None = None,
    miss: str | None = None,
    **start_up: str,
) -> Answer:
    """Answer `wpcn size`, also when the target cannot be met."""
    if parameter not in SIZED:
        raise InputError(unknown("parameter to size", parameter, SIZED))
    goal = _goal(error, deadline, miss)
    request, policy = _read_for_search(words, link_file, protocol, parameter)
    link, typed = request.link, request.typed
    if parameter in typed:
        raise InputError(f"{parameter} is being sized, so do not give it too")
    if parameter == "battery" and not typed.keys().isdisjoint(CAPACITOR):
        raise InputError("battery is being sized, so do not give a capacitor too")
    loss, start = parse_quantity(MARGIN, margin), read_options(start_up)[1]
    options: dict[str, Any] = {"target_error": typed.get("target_error"), "margin": loss}
    explained = is_sensor(request, policy) or "miss" in goal or parameter in _OF_A_SENSOR
    try:
        with _noted() as notes:
            design = wpcn.size(link, parameter, protocol=policy, **goal, **options, **start)
    except Infeasible as failure:
        reason = {"limit": failure.limit, "least_error": failure.least_error}
        speed = None if parameter == "v" else request.speed  # with no v there is no round to judge
        said: Answer = {"warnings": _warned(link, speed, request.notes), **_reading(link)}
        message = with_prefixes(str(failure)) if explained else str(failure)
        if explained:
            said["summary"] = explain_infeasible(link, parameter, **goal, margin=loss, **start)
        return {"feasible": False, **reason, **start, "message": message, **said}
    explanation = explain_size(design, parameter, policy, **goal) if explained else None
    values = _design_values(design, policy, [parameter])
    values |= _in_time(design.timing, goal.get("deadline"))
    if design.timing_at_margin and design.margin:
        late = design.timing_at_margin
        values["deadline_miss_at_margin"] = late.deadline_miss
        values["deadline_miss_at_margin_uncertainty"] = late.deadline_miss_uncertainty
    found = request._replace(link=design.link)
    return {"feasible": True} | answer_for(found, policy, values, explanation, notes)
