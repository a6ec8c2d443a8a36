"""A link's error, outage and mean power, exact or simulated (Figs. 6 to 8), and its timing."""

import math
from typing import TYPE_CHECKING

from wpcn.kinds.kind import Cells, Kind, row_by_row
from wpcn.kinds.variables import METRICS, START_UP, Settings, link_of, start_up_of
from wpcn.model.link import Link
from wpcn.model.parameters import PARAMETERS

if TYPE_CHECKING:
    from wpcn.model.protocols import Protocol


def regime(link: Link, protocol: "str | Protocol") -> Cells:
    """Return the SNR aimed at and the energy balance, if the protocol aims at one."""
    from wpcn.design.energy import surplus
    from wpcn.model.paths import unknown_to_tuned
    from wpcn.model.protocols import Chain, aimed_snr, protocol_named

    policy = protocol_named(protocol)
    if not policy.aims:
        return {}
    balance = Chain.of(link, policy).balance
    if balance and unknown_to_tuned(link):  # a `Chain` does not know its further draws
        balance = math.exp(surplus(link, policy))
    return {"required_snr": aimed_snr(link, policy), "balance": balance}


def _exact(settings: Settings, protocol: "str | Protocol", tolerance: float | None) -> Cells:
    from wpcn import closed_forms
    from wpcn.exact.evaluation import solve
    from wpcn.model.protocols import protocol_named

    link, policy = link_of(settings), protocol_named(protocol)
    result = solve(link, policy, tolerance, **start_up_of(settings))
    cells = {"method": "exact", **result.cells(), **regime(link, protocol)}
    if "horizon" in settings or policy.is_own or policy.is_fixed:
        return cells  # the paper's theorems are long-run values of its protocols
    return cells | closed_forms.beside(link, policy, result.outage)


def _simulated(settings: Settings, protocol: "str | Protocol", sampling: Settings) -> Cells:
    from wpcn.policies.playing import playable
    from wpcn.simulation.run import Options, protocol_for, sample

    link, rounds, seed = link_of(settings), sampling["rounds"], sampling["seed"]
    options = Options(rare=bool(sampling.get("rare")))
    if start_up := start_up_of(settings):
        start = start_up.get("initial_charge", 0.0) / link.harvest_energy
        options = Options(start=start, horizon=start_up["horizon"], rare=options.rare)
    policy = protocol_for(link, playable(link, protocol, options.horizon))
    result = sample(link, policy, int(rounds), int(seed), options)
    cells: Cells = {"method": "simulate", **regime(link, protocol)}
    for metric in METRICS:
        low, high = getattr(result, f"{metric}_interval")
        cells |= {metric: getattr(result, metric), f"{metric}_low": low, f"{metric}_high": high}
    status = "mixed" if result.mixed else "not mixed"
    cells |= {"status": status, "rounds": result.rounds, "seed": result.seed}
    return cells | ({"rare": 1} if result.rare else {})


def _in_time(link: Link, protocol: "Protocol", deadline: float | None) -> Cells:
    from wpcn.timing_answers import solve_timing

    timing = solve_timing(link, protocol, deadline)
    return timing.cells() | ({"reason": timing.reason} if timing.reason else {})


def evaluated(
    settings: Settings,
    protocol: "str | Protocol",
    sampling: Settings,
    tolerance: float | None = None,
) -> Cells:
    """Return a link's results: exact, to any `tolerance`, or simulated if there is a `sampling`."""
    from wpcn.model.protocols import protocol_named
    from wpcn.model.sustain import sustained_share

    found = (
        _simulated(settings, protocol, sampling)
        if sampling
        else _exact(settings, protocol, tolerance)
    )
    policy = protocol_named(protocol)
    if policy.is_fixed:
        found["sustained_share"] = sustained_share(link_of(settings))
    if settings.get("timing") or "deadline" in settings:
        found |= _in_time(link_of(settings), policy, settings.get("deadline"))
    return {"protocol": protocol if isinstance(protocol, str) else protocol.name, **found}


KIND = Kind(
    "link",
    tuple(PARAMETERS),
    ("delay", "extra_loss", *START_UP, "deadline"),
    compute=row_by_row(evaluated),
    drawing="lines:draw",
    map_drawing="heatmap:draw",
    mixed_axes=True,
    has_protocols=True,
    figures=("fig6", "fig7", "fig8"),
)
