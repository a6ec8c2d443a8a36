"""Power against time, and the checks that every trace passes."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wpcn.curves.efficiency import MOST_INPUT
from wpcn.curves.roles import INPUT
from wpcn.support.arrays import Array
from wpcn.support.errors import InputError
from wpcn.traces.columns import Layout

MAX_ROWS = 20_000_000
MAX_ROUNDS = 40_000_000
HOLE = 20
"""A step is a hole if it is this many times the median step, and not brief beside a round."""


class Rows(NamedTuple):
    """Some rows in their columns' units. NaN is a missing value."""

    places: NDArray[np.int32]
    times: Array
    values: Array


@dataclass(frozen=True)
class Trace:
    """Samples of a power, each of which holds until the next."""

    source: str
    times: Array
    """In s from the first."""
    power: Array
    """In W."""
    is_rf: bool
    """Whether the power is the harvester's input, and not its output."""
    rounds: int
    """How many whole rounds it lasts."""
    reading: str
    """How the source was understood."""
    cautions: list[str]

    def integrals(self, power: Array, period: float, start: int, stop: int) -> Array:
        """Integrate a power that has a value for each sample, over each of these rounds."""
        edges = np.arange(start, stop + 1) * period
        held = np.searchsorted(self.times, edges, "right") - 1
        energies = np.diff(self.times[held[0] : held[-1] + 1], append=self.times[held[-1]])
        energies *= power[held[0] : held[-1] + 1]
        energies[held - held[0]] = 0.0  # the samples that hold at an edge are shared out below
        inside = np.add.reduceat(energies, held - held[0])[:-1]
        first, last = held[:-1], held[1:]
        opening = power[first] * (self.times.take(first + 1, mode="clip") - edges[:-1])
        closing = power[last] * (edges[1:] - self.times[last])
        return np.where(first == last, power[first] * period, opening + inside + closing)


def check_rows(source: str, rows: int) -> None:
    """Refuse a trace that has too many rows."""
    if rows > MAX_ROWS:
        raise InputError(
            f"{source}: over the limit of {MAX_ROWS:,} rows; replay a part of it, or average its "
            "harvester's output over longer steps"
        )


def check_rounds(source: str, duration: float, period: float) -> None:
    """Refuse a trace that lasts too many rounds."""
    if duration / period >= MAX_ROUNDS + 1:
        raise InputError(
            f"{source}: its {duration:.6g} s are {duration / period:.3g} rounds of {period:.6g} s, "
            f"over the limit of {MAX_ROUNDS:,}; check the unit of time and the last row, give a "
            "longer period, or replay a part of it"
        )


def assemble(
    layout: Layout,
    parts: Iterable[Rows],
    period: float,
    place: str,
    cautions: list[str],
    epsilon: float = float(np.finfo(float).eps),
) -> Trace:
    """Check and join a trace's rows.

    Args:
        layout: The columns that the rows are from.
        parts: The rows, in order.
        period: The time of a round, in s.
        place: The word for a row's number, such as "line".
        cautions: Warnings, which `parts` may add to as it is read.
        epsilon: The relative rounding error of a time stamp.
    """
    source = layout.time.source
    places, times, power, missing = _joined(layout, parts, f"{source}, {place}")
    if len(times) < 2:
        raise InputError(f"{source}: a trace needs two rows with a time and a value, or more")

    def where(row: int | np.intp) -> str:
        return f"{source}, {place} {places[row]}"

    size = layout.time_unit.size
    rounding = 2 * epsilon * max(abs(times[0]), abs(times[-1])) * size
    times -= times[0]
    times *= size
    if 1e-7 < rounding < 2e-6:  # a float holds a time since 1970 only to the microsecond
        times.round(6, out=times)
    if len(back := np.flatnonzero(times[1:] < times[:-1])):
        row = back[0]
        raise InputError(
            f"{where(row + 1)}: time runs backwards, by {times[row] - times[row + 1]:.6g} s from "
            f"{place} {places[row]}; sort the rows by {layout.time}, or if the clock was reset, "
            "replay each part alone"
        )
    duration = float(times[-1])
    check_rounds(source, duration, period)
    # A time that was summed step by step has more than one rounding error.
    rounds = int((duration + min(rounding + 1e-10 * duration, 0.01 * period)) / period)
    if not rounds:
        raise InputError(
            f"{source}: its {duration:.6g} s are less than one round of {period:.6g} s; check the "
            f"unit of time in {layout.time}, or give a shorter period"
        )
    found = [*layout.cautions, *dict.fromkeys(cautions), *missing]
    found += _check_power(layout, power, where) + _uneven_steps(times, period, where)
    reading = f"{source}: {len(times):,} rows over {duration:,.10g} s; {layout}"
    return Trace(source, times, power, layout.role == INPUT, rounds, reading, found)


def and_more(count: int) -> str:
    """Count the cases beyond the one that a message names."""
    return f" and {count - 1:,} more" if count > 1 else ""


def _joined(
    layout: Layout, parts: Iterable[Rows], where: str
) -> tuple[NDArray[np.int32], Array, Array, list[str]]:
    """Return the places, times and watts of the rows that are whole, and a warning of others."""
    # The system gives memory only to the pages that are filled.
    places, (times, power) = np.empty(MAX_ROWS, np.int32), np.empty((2, MAX_ROWS))
    count, missing, first_missing = 0, 0, 0
    for rows in parts:
        if len(endless := rows.places[np.isinf(rows.times)]):
            raise InputError(f"{where} {endless[0]}: the time is infinite; correct it")
        whole = ~(np.isnan(rows.times) | np.isnan(rows.values))
        if not (missing or whole.all()):
            first_missing = rows.places[~whole][0]
        missing += int((~whole).sum())
        span = slice(count, count := count + int(whole.sum()))
        check_rows(layout.time.source, count)
        places[span], times[span] = rows.places[whole], rows.times[whole]
        power[span] = layout.to_watts(rows.values[whole])
    caution = (
        f"{where} {first_missing}{and_more(missing)}: left out, as a value is missing, so the row "
        "before holds; fill it in if that is wrong"
    )
    return places[:count], times[:count], power[:count], [caution] if missing else []


def _check_power(layout: Layout, power: Array, where: Callable[[np.intp], str]) -> list[str]:
    """Refuse what no harvester sees, and take an instrument's negative noise as 0."""
    least, most = power.argmin(), power.argmax()
    if power[most] > MOST_INPUT:
        raise InputError(
            f"{where(most)}: {power[most]:.3g} W is over the limit of {MOST_INPUT:g} W; correct "
            f"that row, or the unit of {layout.value}, which is read in {layout.value_unit.name}"
        )
    if power[least] >= 0:
        return []
    if -power[least] > power[most]:
        raise InputError(
            f"{where(least)}: a power of {power[least]:.3g} W is too negative for noise; correct "
            f'that row, or if {layout.value} is in dBm, state "{layout.role} dBm" in trace_columns'
        )
    negative = power < 0
    power[negative] = 0.0
    count = and_more(int(negative.sum()))
    return [f"{where(negative.argmax())}{count}: a negative power is taken as 0"]


def _uneven_steps(times: Array, period: float, where: Callable[[np.intp], str]) -> list[str]:
    """Warn of rows that share a time stamp, and of holes."""
    steps, cautions = np.diff(times), []
    if repeats := int((steps == 0).sum()):
        cautions.append(
            f"{where((steps == 0).argmax() + 1)}{and_more(repeats)}: the time is that of the row "
            "before, which therefore counts for nothing; save the time with more digits"
        )
    longest = steps.argmax()
    hole, middle = float(steps[longest]), repeats + (len(steps) - repeats - 1) // 2
    steps.partition(middle)
    usual = steps[middle]
    if holes := int((steps > max(HOLE * usual, min(period, times[-1] / 100))).sum()):
        cautions.append(
            f"{where(longest + 1)}: a hole of {hole:.6g} s ends here"
            + (f", the longest of {holes:,}" if holes > 1 else "")
            + f", where the usual step is {usual:.3g} s. The row before it holds throughout; if "
            "nothing was harvested, add a row of no power at its start"
        )
    return cautions
