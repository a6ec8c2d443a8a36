"""`wpcn policy`: write the best policy as a table and a picture, and say what the table loses."""

import os
from dataclasses import replace
from pathlib import Path

import numpy as np

from wpcn.cli.answers import Answer, answer_for, is_sensor
from wpcn.cli.reading import read_request
from wpcn.explain import explain_point
from wpcn.inputs.quantities import parse_quantity
from wpcn.model.link import Link
from wpcn.model.protocols import protocol_named
from wpcn.plots.policy import save_policy
from wpcn.policies.tabulation import SIZE, Tabulation, tabulate
from wpcn.support.errors import InputError
from wpcn.support.files import write_whole
from wpcn.support.numeric import usual_errstate

_PIXELS = 400


def policy_answer(
    words: list[str], out: Path, size: str, force: bool, link_file: Path | None = None
) -> Answer:
    """Write both files, and answer with the table's own means."""
    if out.suffix.lower() != ".csv":
        raise InputError(f"--out must name a .csv file, not {out}")
    picture = out.with_suffix(".png")
    for path in (out, picture):
        if os.path.isdir(path):
            raise InputError(f"{path} is a folder; choose another name")
        if os.path.lexists(path) and not force:
            raise InputError(f"{path} exists; choose another name, or add --force to replace it")
    request, policy = read_request(words, link_file), protocol_named("optimal")
    link = request.link
    found = tabulate(link, int(parse_quantity(SIZE, size)))
    _draw(picture, link, found)
    write_whole(out, found.table.csv())
    values = {name: at for name, at in vars(found).items() if name not in ("table", "optimum")}
    values |= {
        "optimal_error": found.optimum.error,
        "optimal_error_uncertainty": found.optimum.error_uncertainty,
        "optimal_status": found.optimum.status,
        "lower_bound": found.optimum.lower_bound,
        "cells": len(found.table),
        "policy": str(out),
        "picture": str(picture),
    }
    explanation = None
    if is_sensor(request, policy):
        means = {name: values[name] for name in ("error", "error_uncertainty", "outage")}
        explanation = explain_point(link, replace(found.optimum, **means, budget=None), policy)
    return answer_for(request, policy, values, explanation) | {"protocol": "table"}


@usual_errstate
def _draw(path: Path, link: Link, found: Tabulation) -> None:
    """Show the charges from the cheapest block up to where nothing more changes."""
    table, block = found.table, link.n * link.channel_use_time
    high = max(float(link.fading_law.upper_quantile(1e-3)), 1.5 * table.from_gain.max())
    gains = np.geomspace(table.from_gain.min() / 2, high, _PIXELS)
    energies = block * (table.transmit_power / link.amplifier_efficiency + link.circuit_power)
    top = min(link.battery, 10 * max(table.from_charge.max(), energies.max(), link.harvest_energy))
    cheapest = (energies * table.from_gain / high)[table.transmit_power > 0].min(initial=top / 10)
    charges = np.geomspace(cheapest / 2, top, _PIXELS)
    powers = table.power(link, charges[:, None], gains)
    error = f"{'at most ' * (found.status == 'bound')}{found.error:.3g}"
    save_policy(path, f"Cells: {len(table)}; error: {error}", charges, gains, powers)
