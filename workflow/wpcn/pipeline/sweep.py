"""`sweep`: a table of a link's results over every combination of some parameters."""

import itertools
import math
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, suppress
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from wpcn.inputs.quantities import parse_value
from wpcn.kinds.link import KIND
from wpcn.kinds.variables import METRICS, VARIABLES, Settings, is_number, link_of, plain
from wpcn.model.cautions import cautions_among
from wpcn.model.link import Link
from wpcn.model.parameters import ROUNDS, SEED
from wpcn.model.parts import CAPACITOR
from wpcn.model.protocols import protocol_named
from wpcn.pipeline.gathering import Gathering
from wpcn.support.errors import AccuracyWarning, InputError, ModelWarning, unknown
from wpcn.support.parallel import on_all_cores
from wpcn.support.threads import usable_cores

_LARGEST_CHUNK = 16
_MOST_CORNERS = 1024
_METHODS = ("exact", "simulate")


def sweep(
    link: Link,
    protocol: str | Iterable[str] = "fb-ftt",
    *,
    method: str = "exact",
    rounds: int = 50_000_000,
    seed: int = 1,
    rare: bool = False,
    progress: bool = True,
    **axes: Any,
) -> pd.DataFrame:
    """Evaluate every combination of `axes` on all cores; the last varies fastest.

    An axis is a value or several, as numbers in SI units or as text with units. A point that
    fails has the `status` "failed", a `message`, and NaN for its results. With the `method`
    "simulate", each point is a `simulate` with these `rounds`, `seed` and `rare`.
    """
    if not isinstance(link, Link):
        raise InputError("sweep takes a Link first, such as wpcn.Link()")
    protocols = _several("protocol", protocol)
    for name in protocols:
        protocol_named(name)
    sampling = _sampling(method, rounds, seed, rare)
    values = {name: _axis(name, given) for name, given in axes.items()}
    for one, others in (("v", {"delay"}), ("battery", CAPACITOR.keys())):
        if one in axes and (both := sorted(axes.keys() & others)):
            raise InputError(f"give either {one} or {both[0]}, which sets it")
    base, shape = link.as_dict(), (len(protocols), *map(len, values.values()))
    count = math.prod(shape)
    _warn_of_corners(base, values)

    def point(index: int) -> tuple[dict[str, Any], str, Settings]:
        policy, *places = np.unravel_index(index, shape)
        at = {name: values[name][place] for name, place in zip(values, places, strict=True)}
        return base | at, protocols[policy], sampling

    def rows(indices: Sequence[int]) -> list[dict[str, Any]]:
        return [_row(*point(index)) for index in indices]

    table = Gathering(count, progress)
    try:
        # Each protocol's first point loads its kernels here, once for all workers.
        each = count // len(protocols)
        for index in range(0, count, each):
            table.add(index, _row(*point(index)))
        chunks = _chunks([index for index in range(count) if index % each])
        with closing(on_all_cores(rows, chunks)) as answers:
            for indices, found in answers:
                lost = (_placed(*point(index), _failed("its process died")) for index in indices)
                for index, row in zip(indices, found or lost, strict=True):
                    table.add(index, row)
    finally:
        table.end_progress()
    frame = table.frame()
    for status in ("not converged", "not mixed"):
        if loose := int((frame["status"] == status).sum()):
            message = f'{loose} of {count} points have the status "{status}"'
            warnings.warn(message, AccuracyWarning, stacklevel=2)
    return frame


def _sampling(method: str, rounds: int, seed: int, rare: bool) -> Settings:
    if method not in _METHODS:
        raise InputError(unknown("method", method, _METHODS))
    if rare not in (True, False) or (rare and method == "exact"):
        raise InputError('rare must be True or False, and needs method="simulate"')
    sampling = {"rounds": ROUNDS.check(rounds), "seed": SEED.check(seed), "rare": rare}
    return sampling if method == "simulate" else {}


def _warn_of_corners(base: dict[str, Any], values: dict[str, list[Any]]) -> None:
    """Warn once of each sort of caution, which shows at the ends of the numeric axes if at all."""
    ends = [
        {min(axis), max(axis)} if all(isinstance(each, Real) for each in axis) else axis
        for axis in values.values()
    ]
    links = []
    for corner in itertools.islice(itertools.product(*ends), _MOST_CORNERS):
        with suppress(Exception):  # the point fails, and its row says why
            links.append(link_of(base | dict(zip(values, corner, strict=True))))
    sorts = {caution.rpartition(":")[2]: caution for _, caution in cautions_among(links)}
    for caution in sorts.values():
        warnings.warn(caution, ModelWarning, stacklevel=3)


def _chunks(indices: list[int]) -> Iterator[list[int]]:
    """Cut the work into pieces that shrink towards its end, so that the cores finish together."""
    start, shares = 0, 8 * usable_cores()
    while start < len(indices):
        size = min(max((len(indices) - start) // shares, 1), _LARGEST_CHUNK)
        yield indices[start : start + size]
        start += size


def _several(name: str, given: Any) -> list[Any]:
    given = given.tolist() if hasattr(given, "tolist") else given
    values = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not values:
        raise InputError(f"{name} has no values")
    return values


def _axis(name: str, given: Any) -> list[Any]:
    """Read an axis's text. A number out of range is left to fail at its own points."""
    known = KIND.variables
    if name not in known:
        raise InputError(unknown("parameter", name, known))
    has_units = is_number(known[name])
    return [
        parse_value(known[name], each) if has_units and isinstance(each, str) else each
        for each in _several(name, given)
    ]


def _row(settings: dict[str, Any], protocol: str, sampling: Settings) -> dict[str, Any]:
    assert KIND.compute is not None
    try:
        for name in settings.keys() & KIND.optional:
            settings[name] = VARIABLES[name].check(settings[name])
        if "delay" in settings or not settings.keys().isdisjoint(CAPACITOR):
            link = link_of(settings)
            settings |= {"v": link.v, "battery": link.battery}
        results = KIND.compute([settings], protocol=protocol, sampling=sampling)[0]
    except Exception as failure:
        results = _failed(str(failure) or type(failure).__name__)
    return _placed(settings, protocol, sampling, results)


def _failed(message: str) -> dict[str, Any]:
    return dict.fromkeys(METRICS, math.nan) | {"status": "failed", "message": message}


def _placed(
    settings: dict[str, Any], protocol: str, sampling: Settings, results: dict[str, Any]
) -> dict[str, Any]:
    place = {name: plain(settings[name]) for name in VARIABLES if name in settings}
    method = "simulate" if sampling else "exact"
    return {"protocol": protocol, "method": method, **place, **results}
