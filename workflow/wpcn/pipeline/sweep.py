"""`sweep`: a table of a link's results over every combination of some parameters."""

import itertools
import math
import os
import sys
import threading
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import pandas as pd

from wpcn.inputs.quantities import parse_value
from wpcn.kinds import KINDS
from wpcn.kinds.variables import METRICS, VARIABLES, is_number, link_of, plain
from wpcn.model.link import Link
from wpcn.model.parts import CAPACITOR
from wpcn.model.protocols import protocol_named
from wpcn.support.errors import InputError, unknown

_KIND = KINDS["link"]


def sweep(
    link: Link, protocol: str | Iterable[str] = "fb-ftt", *, progress: bool = True, **axes: Any
) -> pd.DataFrame:
    """Evaluate every combination of `axes` exactly, on all cores; the last varies fastest.

    An axis is a value or several, as numbers in SI units or as text with units. A point that
    fails has the `status` "failed", a `message`, and NaN for its results.
    """
    if not isinstance(link, Link):
        raise InputError("sweep takes a Link first, such as wpcn.Link()")
    protocols = _several("protocol", protocol)
    for name in protocols:
        protocol_named(name)
    values = {name: _axis(name, given) for name, given in axes.items()}
    for one, others in (("v", {"delay"}), ("battery", CAPACITOR.keys())):
        if one in axes and (both := sorted(axes.keys() & others)):
            raise InputError(f"give either {one} or {both[0]}, which sets it")
    base = link.as_dict()
    count = len(protocols) * math.prod(map(len, values.values()))
    points = enumerate(itertools.product(protocols, *values.values()))
    columns: dict[str, list[Any]] = {}
    first_seen: dict[str, tuple[int, int]] = {}
    lock, done = threading.Lock(), 0

    def step() -> bool:
        nonlocal done
        with lock:
            point = next(points, None)
        if point is None:
            return False
        index, (policy, *at) = point
        row = _row(base | dict(zip(values, at, strict=True)), policy)
        with lock:
            for place, (name, cell) in enumerate(row.items()):
                if name not in columns:
                    columns[name], first_seen[name] = [math.nan] * count, (index, place)
                elif index < first_seen[name][0]:
                    first_seen[name] = (index, place)
                columns[name][index] = cell
            done += 1
        return True

    _on_all_cores(step, (lambda: f"{done} of {count} points") if progress else None)
    return pd.DataFrame(
        {name: columns[name] for name in sorted(columns, key=first_seen.__getitem__)}
    )


def _several(name: str, given: Any) -> list[Any]:
    given = given.tolist() if hasattr(given, "tolist") else given
    values = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not values:
        raise InputError(f"{name} has no values")
    return values


def _axis(name: str, given: Any) -> list[Any]:
    """Read an axis's text. A number out of range is left to fail at its own points."""
    known = _KIND.variables
    if name not in known:
        raise InputError(unknown("parameter", name, known))
    has_units = is_number(known[name])
    return [
        parse_value(known[name], each) if has_units and isinstance(each, str) else each
        for each in _several(name, given)
    ]


def _row(settings: dict[str, Any], protocol: str) -> dict[str, Any]:
    assert _KIND.compute is not None
    try:
        for name in settings.keys() & _KIND.optional:
            settings[name] = VARIABLES[name].check(settings[name])
        if "delay" in settings or not settings.keys().isdisjoint(CAPACITOR):
            link = link_of(settings)
            settings |= {"v": link.v, "battery": link.battery}
        results = _KIND.compute([settings], protocol=protocol, sampling={})[0]
    except Exception as failure:
        message = str(failure) or type(failure).__name__
        results = dict.fromkeys(METRICS, math.nan) | {"status": "failed", "message": message}
    place = {name: plain(settings[name]) for name in VARIABLES if name in settings}
    return {"protocol": protocol, "method": "exact", **place, **results}


def _on_all_cores(step: Callable[[], bool], progress: Callable[[], str] | None) -> None:
    """Call `step` until it is false. Threads need no main guard, and work in any process."""
    stop = threading.Event()

    def work() -> None:
        while not stop.is_set() and step():
            pass

    cores = (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    )
    pool, start, shown = ThreadPoolExecutor(cores), time.monotonic(), False
    try:
        workers = [pool.submit(work) for _ in range(cores)]
        while wait(workers, timeout=0.5).not_done:
            if progress and time.monotonic() - start > 2:
                shown = True
                print(f"\r{progress()}", end="", file=sys.stderr, flush=True)
        for worker in workers:
            worker.result()
    finally:
        stop.set()
        pool.shutdown(wait=False)
        if progress and shown:
            print(f"\r{progress()}", file=sys.stderr)
