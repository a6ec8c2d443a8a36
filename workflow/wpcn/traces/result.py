"""What a replay found, and its table of rounds."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wpcn.model.link import Link
from wpcn.support.files import written_whole
from wpcn.traces.progress import Progress

ROUND = np.dtype(
    [
        ("harvest", float),
        ("charge", float),
        ("is_on", bool),
        ("attempts", np.int8),
        ("delivered", bool),
        ("turned_off", bool),
    ]
)
CHUNK = 1 << 16
"""The rounds that are worked on at a time."""


@dataclass(frozen=True, eq=False)
class Replay:
    """One sensor's run through a trace, from a cold start. Times count from the first row."""

    rounds: int
    """The whole rounds in the trace."""
    delivered: int
    """The messages that arrived. Each does so at the end of its round."""
    first_delivery: float | None
    """The time of the first arrival, in s, or None if there is none."""
    longest_gap: float | None
    """The longest time from one arrival to the next, in s, or None if fewer than two arrive."""
    final_silence: float | None
    """From the last arrival to the end of the last round, in s, or None if none arrives."""
    turn_offs: int
    """How often the sensor turned off."""
    protocol: str
    """The protocol's name."""
    seed: int
    """The seed of the uplink's fades and errors."""
    read: str
    """How the trace was understood."""
    warnings: tuple[str, ...]
    """What is doubtful in the trace."""
    link: Link = field(repr=False)
    """The link that was played."""
    history: NDArray[np.void] = field(repr=False)
    """A record for each round, with the columns of `table` but round, time and voltage."""

    def table(self, start: int = 0, stop: int | None = None) -> dict[str, NDArray[Any]]:
        """Return the columns that `--out` writes, in SI units, ready for `pandas.DataFrame`.

        Args:
            start: The first round to give, counted from 0.
            stop: The round before which to stop; the end if None.
        """
        span, rows = range(self.rounds)[start:stop], self.history[start:stop]
        numbers = np.arange(span.start, span.stop) + 1
        columns = {"round": numbers, "time": numbers * self.link.round_time}
        for name in ROUND.names or ():
            columns[name] = rows[name]
            if name == "charge" and self.link.capacitor:
                columns["voltage"] = np.asarray(self.link.voltage_at(rows[name]))
        return columns


def write_rounds(replay: Replay, path: Path, progress: Progress) -> None:
    """Write a row for each round, a chunk at a time. The file takes its name only when whole."""
    kinds = replay.table(0, 0)
    row = ",".join("%.12g" if each.dtype.kind == "f" else "%d" for each in kinds.values()) + "\n"
    with written_whole(path) as partial, partial.open("w", encoding="ascii", newline="") as file:
        file.write(",".join(kinds) + "\n")
        for start in range(0, replay.rounds, CHUNK):
            columns = (each.tolist() for each in replay.table(start, start + CHUNK).values())
            file.writelines(map(row.__mod__, zip(*columns, strict=True)))
            progress(f"Writing {replay.rounds:,} rounds", (start + CHUNK) / replay.rounds)
