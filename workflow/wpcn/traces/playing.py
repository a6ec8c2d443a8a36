"""`replay`: a trace gives each round its harvest, and the simulator plays the round."""

import os
import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wpcn.inputs.quantities import parse_quantity
from wpcn.model.cautions import warn_of
from wpcn.model.link import Link
from wpcn.model.parameter_types import Parameter, Text
from wpcn.model.parameters import SEED
from wpcn.model.protocols import Policy, protocol_of
from wpcn.policies.playing import playable
from wpcn.simulation.path import SamplePath
from wpcn.support.errors import InputError, ModelWarning, shorten
from wpcn.support.numeric import usual_errstate
from wpcn.traces.arrays import read_arrays
from wpcn.traces.columns import OPTION
from wpcn.traces.file import read_file
from wpcn.traces.progress import Progress, shown_progress
from wpcn.traces.result import CHUNK, ROUND, Replay
from wpcn.traces.trace import Trace

COLUMNS = Text(OPTION, "Trace's columns")
LOAD = Parameter("trace_load", "Trace's load", "ohm", above_low=True)
_LEAST_GAIN = 1e-100
"""Stands for no RF power at all, since a protocol divides by the gain."""


def replay(
    link: Link,
    trace: Any,
    protocol: Policy | None = None,
    seed: int = 1,
    *,
    trace_columns: str | None = None,
    trace_load: float | str | None = None,
    progress: bool = True,
) -> Replay:
    """Play one sensor through a measured trace, from a cold start.

    A time without a unit is read as s, ms, µs or ns since 1970, if one of those puts it in the
    years 2000 to 2051. A date without a time zone is taken to have no change of clocks. Of a
    workbook, the first sheet with a table is read.

    Time that runs backwards and a power above 1 kW are refused. These give a warning: a missing
    value, whose row is left out; a repeated time, whose last row holds; a slightly negative power,
    which counts as 0; and a hole, which is a step over 20 times the median, and over a round or 1 %
    of the trace.

    On a reciprocal link, a round's gain is its mean RF power over the mean that the link's charger
    and distance give.

    Args:
        link: The sensor. The trace takes the place of its charger and downlink.
        trace: Time, with the RF power at the harvester, its DC output, or a voltage across a load.
            It is a file's path, a DataFrame, a Series with times as its index, a dictionary of
            columns, or a tuple of two arrays. Columns named `time`, `input_power`, `output_power`
            and `voltage` are in s, W, W and V.
        protocol: A protocol's name, a `PolicyTable`, or a function from charges in J and gains to
            radiated watts. If None, it is fixed for a link with a `transmit_power`, or else fb-ftt.
        seed: The seed of the uplink's fades and errors.
        trace_columns: What the columns hold where the trace does not say, as "time ms, output V".
        trace_load: The resistance across which a voltage was measured, in ohms or as "30 kohm".
        progress: Whether a long replay shows its progress on standard error.

    Raises:
        InputError: If the trace cannot be read, or is beyond the limits of rows or rounds.
    """
    if not isinstance(link, Link):
        raise InputError(f"replay takes a Link first and then the trace, not {shorten(link)}")
    warn_of(link)
    chosen, seed = protocol_of(link, protocol), int(SEED.check(seed))
    stated = None if trace_columns is None else COLUMNS.check(trace_columns)
    if isinstance(trace_load, str):
        trace_load = parse_quantity(LOAD, trace_load)
    load = None if trace_load is None else LOAD.check(trace_load)
    with shown_progress(progress) as report:
        samples = _read(trace, stated, load, link.round_time, report)
        if link.reciprocal and not samples.is_rf:
            raise InputError(
                f"{samples.source}: on a reciprocal link the uplink follows the trace, which must "
                "then be of RF power, not of the harvester's output; give reciprocal=false to let "
                "the uplink fade as modelled"
            )
        path = SamplePath(link, protocol_of(link, playable(link, chosen, None)), seed)
        history = _play(link, samples, path, report)
    cautions = (*samples.cautions, *_too_weak(link, samples))
    for caution in cautions:
        warnings.warn(caution, ModelWarning, stacklevel=2)
    return Replay(
        **_totals(history, link.round_time),
        protocol=chosen.name,
        seed=seed,
        read=samples.reading,
        warnings=cautions,
        link=link,
        history=history,
    )


@usual_errstate
def _read(
    trace: Any, stated: str | None, load: float | None, period: float, report: Progress
) -> Trace:
    if isinstance(trace, str | os.PathLike):
        return read_file(trace, stated, load, period, report)
    return read_arrays(trace, stated, load, period)


@usual_errstate
def _play(link: Link, trace: Trace, path: SamplePath, report: Progress) -> NDArray[np.void]:
    period, history = link.round_time, np.empty(trace.rounds, ROUND)
    output = trace.power
    if trace.is_rf:  # the harvester is not linear, so it acts on each sample and not on their mean
        output, harvester = np.empty_like(trace.power), link.harvester_curve
        for start in range(0, len(output), CHUNK):
            output[start : start + CHUNK] = harvester.output(trace.power[start : start + CHUNK])
    for start in range(0, trace.rounds, CHUNK):
        span = start, min(start + CHUNK, trace.rounds)
        rows, gains = history[slice(*span)], None
        rows["harvest"] = harvests = trace.integrals(output, period, *span)
        if link.reciprocal:
            received = trace.integrals(trace.power, period, *span) / period
            gains = np.maximum(received / link.received_power, _LEAST_GAIN)
        played = path.play(harvests, gains)
        for name in set(ROUND.names or ()) - {"harvest"}:
            rows[name] = played[name]
        report(f"Playing {trace.rounds:,} rounds", span[1] / trace.rounds)
    return history


def _too_weak(link: Link, trace: Trace) -> list[str]:
    """Warn of RF power that never reaches what the harvester needs."""
    strongest, needed = trace.power.max(), link.harvester_curve.knots[0]
    if not (trace.is_rf and 0 < strongest < needed):
        return []
    return [
        f"{trace.source}: the RF power is at most {10 * np.log10(strongest) + 30:.3g} dBm, and the "
        f"harvester gives nothing below {10 * np.log10(needed) + 30:.3g} dBm"
    ]


def _totals(history: NDArray[np.void], period: float) -> dict[str, Any]:
    first, last, gap = None, None, None
    for start in range(0, len(history), CHUNK):
        arrivals = (
            start + 1 + np.flatnonzero(history["delivered"][start : start + CHUNK])
        ).tolist()
        if arrivals:
            steps = np.diff([last, *arrivals] if last else arrivals)
            gap = max(gap or 0, int(steps.max(initial=0))) or None
            first, last = first or arrivals[0], arrivals[-1]

    def seconds(rounds: int | None) -> float | None:
        return None if rounds is None else float(f"{rounds * period:.15g}")

    return {
        "rounds": len(history),
        "delivered": int(history["delivered"].sum()),
        "first_delivery": seconds(first),
        "longest_gap": seconds(gap),
        "final_silence": seconds(last and len(history) - last),
        "turn_offs": int(history["turned_off"].sum()),
    }
