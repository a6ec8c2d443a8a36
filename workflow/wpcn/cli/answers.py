"""Each command's answer, as the object that `--json` prints."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import wpcn
from wpcn import closed_forms
from wpcn.curves import CurveFile
from wpcn.inputs.assignments import SETTABLE, link_from, parse_assignments
from wpcn.inputs.quantities import parse_quantity
from wpcn.model.cautions import cautions
from wpcn.model.link import Link
from wpcn.model.parameters import DELAY, ERROR, MARGIN, PARAMETERS, SAMPLING
from wpcn.model.parts import CAPACITOR
from wpcn.model.path_gain import least_distance
from wpcn.model.protocols import Chain, Protocol, aimed_snr, protocol_named
from wpcn.support.errors import Infeasible, InputError, ModelWarning, unknown

Answer = dict[str, Any]


def read_link(words: list[str], chosen: str | None = None) -> tuple[Link, dict[str, float]]:
    """Return the link that a command's words give, and their values."""
    given = parse_assignments(words, SETTABLE)
    link = link_from(_stand_in(chosen, given) | given)
    cautions(link, given.get("speed"), given.get("carrier"))  # refuses one without the other
    warnings.simplefilter("ignore", ModelWarning)  # `answer_for` gives them, for the final link
    return link, given


def _stand_in(chosen: str | None, given: Mapping[str, Any]) -> dict[str, Any]:
    """Give a parameter that is yet to be chosen a value that the others do not refuse."""
    if chosen == "v" and "period" in given:
        return {"v": 1}
    if chosen == "distance":
        names = "antennas", "reference_loss", "path_loss_exponent"
        least = least_distance(*(given.get(name, getattr(Link, name)) for name in names))
        return {"distance": max(Link.distance, least)}
    return {}


def _warned(link: Link, given: Mapping[str, float]) -> list[str]:
    found = cautions(link, given.get("speed"), given.get("carrier"))
    for caution in found:
        warnings.warn(caution, stacklevel=1)
    return found


def answer_for(
    link: Link, protocol: str, values: Mapping[str, Any], given: Mapping[str, float]
) -> Answer:
    """Add to a command's values what every answer says of its link."""
    policy = protocol_named(protocol)
    found, budget = _warned(link, given), values.get("budget")
    return {
        "protocol": policy.name,
        **{name: at for name, at in values.items() if name != "lower_bound" or at is not None},
        **({"budget": budget._asdict()} if budget else {}),
        **_regime(link, policy),
        "warnings": found,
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
    policy = policy if policy.aims else protocol_named("fb-ftt")
    # A target that the protocol does not use must not be refused.
    aimed = link.replace(
        target_error=max(link.target_error, min(link.channel_code.least_target, 0.5))
    )
    chain = Chain.of(aimed, policy)
    working = chain.working_balance
    return {
        "required_snr": aimed_snr(aimed, policy),
        "balance": chain.balance,
        **({"working_balance": working} if working != chain.balance else {}),
    }


def _options(sampling: dict[str, str]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Parse a command's options. Return them all, and those of the start-up."""
    options = {
        name: name == "rare" or parse_quantity(SAMPLING[name], text)
        for name, text in sampling.items()
    }
    return options, {key: options[key] for key in options if key in ("horizon", "initial_charge")}


def table_answer(words: list[str], path: Path, sampling: dict[str, str]) -> Answer:
    """Answer `wpcn point --policy`."""
    (link, given), (options, start_up) = read_link(words), _options(sampling)
    found = vars(wpcn.simulate(link, wpcn.PolicyTable.read(path), **options))
    values = {"method": "simulate", **found, **start_up, "policy": str(path)}
    return answer_for(link, "optimal", values, given) | {"protocol": "table"}


def point_answer(words: list[str], protocol: str, method: str, sampling: dict[str, str]) -> Answer:
    """Answer `wpcn point`."""
    link, given = read_link(words)
    policy = protocol_named(protocol)
    options, start_up = _options(sampling)
    policy.check(link, start_up.get("horizon"))
    if method == "simulate":
        values = vars(wpcn.simulate(link, protocol, **options))
    elif method != "exact":
        raise InputError(unknown("method", method, ("exact", "simulate")))
    elif link.correlation:
        raise InputError("the exact method needs independent rounds; add --method simulate")
    elif sampled := options.keys() - start_up.keys():
        raise InputError(f"--{min(sampled).replace('_', '-')} needs --method simulate")
    else:
        result = wpcn.evaluate(link, protocol, **start_up)
        # The paper's theorems are long-run values.
        theorems = {} if start_up else closed_forms.beside(link, policy, result.outage)
        values = vars(result) | theorems
    return answer_for(link, protocol, {"method": method, **values, **start_up}, given)


def _read_for_search(
    words: list[str], protocol: str, chosen: str | None
) -> tuple[Link, dict[str, float]]:
    link, given = read_link(words, chosen)
    protocol_named(protocol).check(link)
    if link.correlation:
        raise InputError(
            "a search uses the exact method, which needs independent rounds; leave correlation "
            "out, and check the design with `wpcn point --method simulate`"
        )
    return link, given


def _design_answer(
    design: "wpcn.Design", protocol: str, chosen: list[str], given: Mapping[str, float]
) -> Answer:
    values = {name: getattr(design.link, name) for name in chosen}
    if not protocol_named(protocol).uses_target:
        values["target_error"] = None
    results = {
        name: value for name, value in vars(design).items() if name != "link" and value is not None
    }
    return answer_for(design.link, protocol, values | results | {"fragile": design.fragile}, given)


def optimize_answer(
    words: list[str],
    protocol: str,
    delay: str | None,
    min_n: str,
    margin: str = "0",
    **start_up: str,
) -> Answer:
    """Answer `wpcn optimize`."""
    link, given = _read_for_search(words, protocol, None if delay is None else "v")
    if delay is not None and not given.keys().isdisjoint({"n", "v"}):
        raise InputError("--delay chooses n and v, so do not give them too")
    design = wpcn.optimize(
        link,
        protocol,
        delay=None if delay is None else int(parse_quantity(DELAY, delay)),
        target_error=given.get("target_error"),
        min_n=int(parse_quantity(PARAMETERS["n"], min_n)),
        margin=parse_quantity(MARGIN, margin),
        **_options(start_up)[1],
    )
    return _design_answer(design, protocol, ["n", "v", "target_error"], given)


def size_answer(
    words: list[str], protocol: str, parameter: str, error: str, margin: str = "0", **start_up: str
) -> Answer:
    """Answer `wpcn size`, also when the target cannot be met."""
    link, given = _read_for_search(words, protocol, parameter)
    if parameter in given:
        raise InputError(f"{parameter} is being sized, so do not give it too")
    if parameter == "battery" and not given.keys().isdisjoint(CAPACITOR):
        raise InputError("battery is being sized, so do not give a capacitor too")
    goal, loss = parse_quantity(ERROR, error), parse_quantity(MARGIN, margin)
    start = _options(start_up)[1]
    try:
        design = wpcn.size(
            link,
            parameter,
            goal,
            protocol,
            target_error=given.get("target_error"),
            margin=loss,
            **start,
        )
    except Infeasible as failure:
        reason = {"limit": failure.limit, "least_error": failure.least_error}
        motion = {} if parameter == "v" else given  # with no v there is no round to judge
        said = {"warnings": _warned(link, motion), **_reading(link)}
        return {"feasible": False, **reason, **start, "message": str(failure), **said}
    return {"feasible": True} | _design_answer(design, protocol, [parameter, "target_error"], given)
