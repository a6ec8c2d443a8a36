"""`sweep`: a table of a link's results over every combination of some parameters."""

import itertools
import math
import warnings
from contextlib import closing, suppress
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from wpcn.kinds.variables import VARIABLES, Settings, changed, link_of, plain
from wpcn.model.cautions import cautions_among
from wpcn.model.codes.function import check_follows
from wpcn.model.fit import check_varied
from wpcn.model.link import Link
from wpcn.model.parameters import ROUNDS, SEED
from wpcn.model.parts import CAPACITOR
from wpcn.model.user_function import UserFunction
from wpcn.pipeline.gathering import Gathering
from wpcn.pipeline.sweep_axes import Value, functions_among, own_parts, read_axis, read_protocols
from wpcn.pipeline.sweep_point import Point, failed, results_of
from wpcn.support.by_value import sent_by_value
from wpcn.support.errors import AccuracyWarning, InputError, ModelWarning, shorten, unknown
from wpcn.support.parallel import on_all_cores

_MOST_CORNERS = 1024
_METHODS = ("exact", "simulate")


def sweep(
    link: Link,
    protocol: Any = None,
    *,
    method: str = "exact",
    rounds: int = 50_000_000,
    seed: int = 1,
    rare: bool = False,
    progress: bool = True,
    timing: bool = False,
    **axes: Any,
) -> pd.DataFrame:
    """Evaluate every combination of `axes` on all cores; the last varies fastest.

    A point that fails has the `status` "failed", a `message`, and NaN for its results, and the
    sweep warns of it. A fault in a user's own function raises `InputError` instead.

    The columns are those of the result tables. Your own parts go by their functions' names, which
    are numbered if they repeat.

    The work moves to joblib's worker processes once that would save over 1.5 s, and idle workers
    stay for 5 minutes. A script needs no main guard. If a worker dies, its points are tried again.

    Args:
        link: The parameters that no axis sets.
        protocol: One or several of: htt, fb-ftt, fb-ftut, ftt, fixed, optimal, a `PolicyTable`,
            or a function from the charge in J and the gain to radiated watts. A mapping's keys
            name its values in the table. By default it is fixed if the link or an axis gives a
            `transmit_power`, and else fb-ftt.
        method: exact, or simulate for a `simulate` at each point.
        rounds: The rounds of each simulation.
        seed: The seed of each simulation.
        rare: Whether each simulation is a rare-event run.
        progress: Whether to count the points on standard error, once the work is long.
        timing: Whether to add the answers in time: `mean_gap`, `mean_age` and `first_delivery`,
            in s. A `deadline` among the axes adds them too, and `deadline_miss`.
        **axes: A value or several for any link parameter, `delay` in channel uses, `extra_loss`
            in dB, `horizon` in rounds, `initial_charge` in J or `deadline` in s. They are numbers
            in SI units, text with units, or Pint or astropy quantities. `fading`, `harvester` and
            `code` also take a user's own parts, and mappings that name them.

    Returns:
        A row for each point, in SI units.
    """
    if not isinstance(link, Link):
        raise InputError("sweep takes a Link first, such as wpcn.Link()")
    if timing not in (True, False):
        raise InputError(f"timing must be True or False, not {shorten(timing)}")
    if "deadline" in axes and axes["deadline"] is None:
        del axes["deadline"]
    usual = "fixed" if link.transmit_power or "transmit_power" in axes else "fb-ftt"
    protocols = read_protocols(usual if protocol is None else protocol)
    sampling = _sampling(method, rounds, seed, rare)
    values = {name: read_axis(name, given) for name, given in axes.items()}
    for one, others in (("v", {"delay"}), ("battery", CAPACITOR.keys())):
        if one in axes and (both := sorted(axes.keys() & others)):
            raise InputError(f"give either {one} or {both[0]}, which sets it")
    _check_varied(link, values)
    base = link.as_dict() | ({} if axes.keys().isdisjoint(CAPACITOR) else link.capacitor)
    base |= {"timing": True} if timing else {}
    values = values | {name: [part] for name, part in own_parts(base).items() if name not in axes}
    _check_codes(values)
    shape = len(protocols), *map(len, values.values())
    count = math.prod(shape)
    _warn_of_corners(base, values)

    def values_at(index: int) -> tuple[Value, dict[str, Value]]:
        policy, *places = np.unravel_index(index, shape)
        at = {name: values[name][place] for name, place in zip(values, places, strict=True)}
        return protocols[policy], at

    def point(index: int) -> Point:
        policy, at = values_at(index)
        settings = changed(base, {name: each.value for name, each in at.items()})
        fault = next((each.fault for each in at.values() if each.fault), "")
        return Point(settings, policy.value, sampling, fault)

    def row(index: int, results: dict[str, Any]) -> dict[str, Any]:
        policy, at = values_at(index)
        names = {name: each.name for name, each in {"protocol": policy, **at}.items() if each.name}
        return _row(point(index), results) | names

    table = Gathering(count, progress)
    try:
        # Each protocol's first point compiles its kernels here, once for all workers.
        each = count // len(protocols)
        for index in range(0, count, each):
            table.add(index, row(index, results_of(point(index))))
        rest = [index for index in range(count) if index % each]
        functions = functions_among([*protocols, *itertools.chain(*values.values())])
        with sent_by_value(functions), closing(on_all_cores(results_of, point, rest)) as answers:
            for index, results in answers:
                table.add(index, row(index, results or failed("its process died")))
    finally:
        table.end_progress()
    frame = table.frame()
    _warn_of_statuses(frame)
    return frame


def _sampling(method: str, rounds: int, seed: int, rare: bool) -> Settings:
    if method not in _METHODS:
        raise InputError(unknown("method", method, _METHODS))
    if rare not in (True, False) or (rare and method == "exact"):
        raise InputError('rare must be True or False, and needs method="simulate"')
    sampling = {"rounds": ROUNDS.check(rounds), "seed": SEED.check(seed), "rare": rare}
    return sampling if method == "simulate" else {}


def _check_varied(link: Link, values: dict[str, list[Value]]) -> None:
    """Let an axis give a data sheet's value, as it can any other, if it is the only one."""
    names = list(values)
    if len(values.get("transmit_power", ())) == 1 and "transmit_draw" in values:
        names.remove("transmit_power")
    elif "transmit_power" in values and "transmit_draw" in values:
        link = link.replace(transmit_power=1e-3, transmit_draw=1.0)  # only that they are set counts
    check_varied(link, names)


def _check_codes(values: dict[str, list[Value]]) -> None:
    """Refuse to vary k or n under a user's code that cannot follow them."""
    varied = [size for size in ("k", "n") if len(values.get(size, ())) > 1]
    for code, size in itertools.product(values.get("code", ()), varied):
        if isinstance(code.value, UserFunction):
            check_follows(code.value, size, f"the sweep varies {size}")


def _warn_of_corners(base: dict[str, Any], values: dict[str, list[Value]]) -> None:
    """Warn once of each sort of caution, which shows at the ends of the numeric axes if at all."""
    valid = [[each.value for each in axis if not each.fault] for axis in values.values()]
    ends = [
        {min(axis), max(axis)} if axis and all(isinstance(each, Real) for each in axis) else axis
        for axis in valid
    ]
    links = []
    for corner in itertools.islice(itertools.product(*ends), _MOST_CORNERS):
        with suppress(Exception):  # the point fails, and its row says why
            links.append(link_of(changed(base, dict(zip(values, corner, strict=True)))))
    sorts = {caution.rpartition(":")[2]: caution for _, caution in cautions_among(links)}
    for caution in sorts.values():
        warnings.warn(caution, ModelWarning, stacklevel=3)


def _warn_of_statuses(frame: pd.DataFrame) -> None:
    columns = [name for name in ("status", "timing_status") if name in frame]
    for column, status in itertools.product(columns, ("failed", "not converged", "not mixed")):
        if len(rows := frame.index[frame[column] == status]):
            message = f'{len(rows)} of {len(frame)} points have the {column} "{status}"'
            if status == "failed":
                message += f"; the first, in row {rows[0]}: {frame['message'][rows[0]]}"
            warnings.warn(message, AccuracyWarning, stacklevel=3)


def _row(point: Point, results: dict[str, Any]) -> dict[str, Any]:
    place = {name: plain(point.settings[name]) for name in VARIABLES if name in point.settings}
    method = "simulate" if point.sampling else "exact"
    return {"protocol": point.protocol, "method": method, **place, **results}
