"""The rows that each kind of point yields."""

import itertools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from wpcn import closed_forms
from wpcn.design.optimum import search
from wpcn.design.target import TARGET_PRECISION
from wpcn.exact.curvature import curvature
from wpcn.exact.evaluation import htt_errors, solve
from wpcn.inputs.kinds import METRICS, VARIABLES, Settings, link_of, start_up_of
from wpcn.model import blocklength
from wpcn.model.coherence import coherence_time
from wpcn.model.link import Link
from wpcn.model.protocols import PROTOCOLS, Chain, aimed_snr
from wpcn.pipeline.points import Point
from wpcn.simulation.run import Options, sample
from wpcn.support.files import Row

Cells = dict[str, Any]


def compute(point: Point) -> list[Row]:
    """Return the point's rows: its parameters, then its results."""
    if point.kind == "link":
        results = _simulated(point) if point.sampling else _exact(point)
        return [{"protocol": point.protocol, **_sorted(point.settings), **_rounded(results)}]
    grid = [
        dict(zip(point.axes, at, strict=True)) for at in itertools.product(*point.axes.values())
    ]
    places = [_sorted(point.settings | at) for at in grid]
    if point.kind in _OVER_ARRAYS:
        arrays = {name: np.array([place[name] for place in places]) for name in places[0]}
        columns = _OVER_ARRAYS[point.kind](**arrays)
        rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
        rows = [{"method": "closed form", **row} for row in rows]
    else:
        rows = [_ONE_BY_ONE[point.kind](place) for place in places]
    return [place | _rounded(row) for place, row in zip(places, rows, strict=True)]


def _sorted(settings: Settings) -> Cells:
    return {name: settings[name] for name in VARIABLES if name in settings}


def _rounded(cells: Cells) -> Cells:
    """Keep 10 digits of a result, and 2 of an uncertainty unless it is the result's bound."""
    text = dict(cells)
    for name, value in cells.items():
        if isinstance(value, float):
            short = name.endswith("_uncertainty") and value != cells[name.rpartition("_")[0]]
            text[name] = "nan" if math.isnan(value) else f"{value:.{2 if short else 10}g}"
    return text


def _regime(link: Link, protocol: str) -> Cells:
    policy = PROTOCOLS[protocol]
    if not policy.accumulates:
        return {}
    return {"required_snr": aimed_snr(link, policy), "balance": Chain.of(link, policy).balance}


def _exact(point: Point) -> Cells:
    link, policy = link_of(point.settings), PROTOCOLS[point.protocol]
    result = solve(link, policy, **start_up_of(point.settings))
    cells = {"method": "exact", **vars(result), **_regime(link, point.protocol)}
    if "horizon" in point.settings:
        return cells  # the paper's theorems are long-run values
    return cells | closed_forms.beside(link, policy, result.outage)


def _simulated(point: Point) -> Cells:
    link, rounds, seed = link_of(point.settings), point.sampling["rounds"], point.sampling["seed"]
    options = Options()
    if start_up := start_up_of(point.settings):
        start = start_up.get("initial_charge", 0.0) / link.harvest_energy
        options = Options(start=start, horizon=start_up["horizon"])
    result = sample(link, PROTOCOLS[point.protocol], int(rounds), int(seed), options)
    cells: Cells = {"method": "simulate", **_regime(link, point.protocol)}
    for metric in METRICS:
        low, high = getattr(result, f"{metric}_interval")
        cells |= {metric: getattr(result, metric), f"{metric}_low": low, f"{metric}_high": high}
    status = "mixed" if result.mixed else "not mixed"
    return cells | {"status": status, "rounds": result.rounds, "seed": result.seed}


def _coherence(speed: Any, carrier: Any, channel_use_time: Any) -> Cells:
    time = coherence_time(speed, carrier)
    return {"coherence_time": time, "coherence_uses": time / channel_use_time}


def _snr_ratio(rate: Any, n: Any, target_error: Any) -> Cells:
    return {
        "snr_ratio": blocklength.snr_ratio(target_error, rate, n),
        "snr_ratio_limit": blocklength.snr_ratio_limit(target_error, n),
    }


def _theorem1(settings: Settings) -> Cells:
    link = link_of(settings)
    (outage, lost, uncertainty), approximation = htt_errors(link), closed_forms.theorem1(link)
    return {
        "protocol": "htt",
        "method": "exact",
        "outage": outage,
        "link_error": max(lost, uncertainty),
        "link_error_uncertainty": uncertainty,
        "theorem1": approximation,
        "theorem1_printed": closed_forms.theorem1_printed(link),
        "theorem1_deviation": abs(lost - approximation) / lost if lost > uncertainty else math.nan,
        "status": "converged" if lost > uncertainty else "bound",
    }


def _iterations(settings: Settings) -> Cells:
    k, n, tolerance = int(settings["k"]), int(settings["n"]), settings["snr_tolerance"]
    snr, iterations = blocklength.algorithm1(settings["target_error"], k, n, tolerance)
    halvings = blocklength.bisection_iterations(settings["search_interval"], tolerance)
    return {
        "method": "closed form",
        "iterations": iterations,
        "bisection_iterations": halvings,
        "algorithm1_snr": snr,
        "required_snr": float(blocklength.required_snr(settings["target_error"], k, n)),
    }


def _curvature(settings: Settings) -> Cells:
    link = link_of(settings)
    found = curvature(link)
    derived = ("charger_power", "sensitivity", "noise_power", "sensitivity_gain")
    return {
        "protocol": "fb-ftt",
        "method": "exact",
        **{name: getattr(link, name) for name in derived},
        **vars(found.at),
        **_regime(link, "fb-ftt"),
        "curvature": found.value,
        "curvature_uncertainty": found.uncertainty,
        "status": found.status,
    }


def _optimum(settings: Settings) -> Cells:
    margin = settings.get("margin", 0.0)
    best = search(link_of(settings), PROTOCOLS["fb-ftt"], int(settings["delay"]), margin=margin)
    results = ["error", *["error_at_margin"] * ("margin" in settings), "slack"]
    # A margin can leave the outage too small to resolve, but this row does not give the outage.
    resolved = margin and best.status == "bound" and best.error > best.error_uncertainty
    return {
        "protocol": "fb-ftt",
        "method": "exact",
        "n": best.n,
        "v": best.v,
        "target_error": best.target_error,
        "target_error_uncertainty": best.target_error * TARGET_PRECISION,
        **{
            name + end: getattr(best, name + end)
            for name in results
            for end in ("", "_uncertainty")
        },
        "status": "bound" if best.bound else "converged" if resolved else best.status,
    }


_OVER_ARRAYS: dict[str, Callable[..., Cells]] = {"coherence": _coherence, "snr_ratio": _snr_ratio}
_ONE_BY_ONE: dict[str, Callable[[Settings], Cells]] = {
    "theorem1": _theorem1,
    "iterations": _iterations,
    "curvature": _curvature,
    "optimum": _optimum,
}
