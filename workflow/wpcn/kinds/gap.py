"""How far the paper's protocols are from the best policy, and what that policy transmits."""

import functools
import math
from typing import TYPE_CHECKING

import numpy as np

from wpcn.kinds.kind import Cells, Kind, row_by_row
from wpcn.kinds.variables import Settings, link_of
from wpcn.model.link import Link
from wpcn.model.parameters import PARAMETERS, Parameter
from wpcn.support.errors import InputError

if TYPE_CHECKING:
    from wpcn.design.trial import Trial
    from wpcn.exact.evaluation import Evaluation
    from wpcn.exact.optimal.solution import Optimum


@functools.lru_cache(maxsize=64)
def _solved(link: Link, protocol: str) -> "Evaluation":
    from wpcn.exact.evaluation import solve
    from wpcn.model.protocols import protocol_named

    return solve(link, protocol_named(protocol))


@functools.lru_cache(maxsize=64)
def _tuned(link: Link) -> "Trial":
    """Return FB-FTT at its best target."""
    from wpcn.design.objective import Objective
    from wpcn.design.target import best_target
    from wpcn.model.protocols import PROTOCOLS
    from wpcn.support.numeric import usual_errstate

    return usual_errstate(best_target)(link, Objective(PROTOCOLS["fb-ftt"]))


@functools.lru_cache(maxsize=8)
def _policy(link: Link) -> "Optimum":
    from wpcn.exact.optimal.solution import best_policy
    from wpcn.model.protocols import PROTOCOLS, Chain
    from wpcn.support.numeric import usual_errstate

    return usual_errstate(best_policy)(Chain.of(link, PROTOCOLS["ftt"]), link.channel_code)


def _errors(link: Link) -> Cells:
    """Compare the long-run errors. An error that is only an upper bound is its own uncertainty."""
    best, htt, tuned = _solved(link, "optimal"), _solved(link, "htt"), _tuned(link)
    fb_ftt = _solved(tuned.link, "fb-ftt")
    # A stricter target than the least that can be tried would gain at most that target.
    unresolved = tuned.at_floor and tuned.link.target_error > 1e-6 * fb_ftt.error
    loose = any(each.status == "not converged" for each in (best, htt, fb_ftt))
    return {
        "error": best.error,
        "error_uncertainty": best.error_uncertainty,
        "lower_bound": best.lower_bound,
        "htt_error": htt.error,
        "htt_error_uncertainty": htt.error_uncertainty,
        "fb_ftt_error": fb_ftt.error,
        "fb_ftt_error_uncertainty": fb_ftt.error if unresolved else fb_ftt.error_uncertainty,
        "fb_ftt_target": tuned.link.target_error,
        "unlimited_bound": _solved(link.replace(battery=math.inf), "optimal").lower_bound,
        "status": "not converged" if loose else best.status,
    }


def _block(link: Link, charge: float, gain: float) -> Cells:
    """Compare what is radiated from one charge, after harvesting, at one gain."""
    from wpcn.model.protocols import PROTOCOLS, Chain

    if charge > link.battery:
        raise InputError(f"charge must not exceed the battery's {link.battery:g} J")
    status, tuned = _solved(link, "optimal").status, _tuned(link).link
    chain, stored = Chain.of(tuned, PROTOCOLS["fb-ftt"]), charge / link.harvest_energy
    drawn = float(_policy(link).draws(np.array([stored]), np.array([gain]))[0, 0])
    pays = chain.cost / gain <= min(stored - chain.circuit, chain.peak)
    scale, snr = link.amplifier_efficiency * link.power_scale, chain.snr_scale * gain * drawn
    return {
        "power": scale * drawn,
        "block_error": float(link.channel_code.error(snr)) if drawn else 1.0,
        "fb_ftt_power": scale * chain.cost / gain if pays else 0.0,
        "fb_ftt_target": tuned.target_error,
        "status": status,
    }


def _gap(settings: Settings) -> Cells:
    link = link_of(settings)
    cells: Cells = {"protocol": "optimal", "method": "exact", "v": link.v}
    if "gain" in settings:
        charge = settings.get("charge", link.battery)
        return cells | {"charge": charge} | _block(link, charge, settings["gain"])
    if "charge" in settings:
        raise InputError("charge needs a gain: together they give the policy's transmit power")
    return cells | _errors(link)


KIND = Kind(
    "gap",
    tuple(name for name in PARAMETERS if name != "target_error"),
    ("delay", "extra_loss", "gain", "charge"),
    vectorised=True,
    compute=row_by_row(_gap),
    drawing="gap:draw",
    defines=(
        Parameter("gain", "Channel gain", above_low=True),
        Parameter("charge", "Charge after harvesting", "J"),
    ),
    mixed_axes=True,
    seconds=30.0,
)
