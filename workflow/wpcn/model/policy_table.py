"""A power policy as a table: from the charge after harvesting and the gain to a transmit power."""

import functools
import math
import os
import re
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wpcn.model.carried_units import carries_unit, magnitude_in
from wpcn.support.arrays import Array
from wpcn.support.errors import InputError
from wpcn.support.files import csv_text

HEADINGS = ("from_charge_J", "from_gain", "transmit_power_W", "least_power_W")
DIGITS = 6
"""Single precision holds every number of so many digits."""


class Cells(NamedTuple):
    """A table in the form that is looked up. Every charge and gain finds a cell."""

    charges: Array
    """Where each band begins. The first is silent, and has no lower end."""
    starts: NDArray[np.int64]
    """Each band's first cell, which is silent, and then the number of cells."""
    gains: Array
    aims: Array
    """The power times the gain."""
    leasts: Array
    """The least such product that is worth transmitting."""


NO_CELLS = Cells(np.empty(0), np.empty(0, np.int64), np.empty(0), np.empty(0), np.empty(0))


@dataclass(frozen=True, eq=False)
class PolicyTable:
    """Cells in order of charge and then of gain. Those with the same charge are a band.

    Take the last band whose charge is reached, and its last cell whose gain is. The power is the
    cell's, times its gain over the round's: so a cell holds the signal-to-noise ratio fixed. It is
    cut to what the battery and the peak power allow. The source is silent if that is below the
    least power, scaled likewise, or if there is no such cell.
    """

    from_charge: Array
    """After harvesting, in J."""
    from_gain: Array
    """The channel's power gain, relative to its mean."""
    transmit_power: Array
    """Radiated at `from_gain`, in W."""
    least_power: Array
    """The least power worth radiating at `from_gain`, in W."""

    def __post_init__(self) -> None:
        columns = [np.array(each, float, ndmin=1) for each in vars(self).values()]
        if len({each.shape for each in columns}) > 1 or columns[0].ndim > 1 or not columns[0].size:
            raise InputError("a policy table needs four columns of one length, and a cell")
        order = np.lexsort(columns[1::-1])
        for name, column in zip(list(vars(self)), columns, strict=True):
            object.__setattr__(self, name, column[order])
        if fault := _fault(np.array(columns)):
            raise InputError(f"cell {fault[0] + 1} of the policy table: {fault[1]}")

    def __len__(self) -> int:
        return len(self.from_charge)

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> "PolicyTable":
        """Read the CSV file at `path`, also as a spreadsheet saves it."""
        columns, lines = _columns_in(Path(path))
        if fault := _fault(columns):
            raise InputError(f"{path}, line {lines[fault[0]]}: {fault[1]}")
        return cls(*columns)

    def csv(self) -> str:
        """Return the text of its file, which holds every digit."""
        rows = np.transpose(self._columns).tolist()
        return csv_text(dict(zip(HEADINGS, row, strict=True)) for row in rows)

    def rounded(self) -> "PolicyTable":
        """Keep `DIGITS` digits. Of bands or cells that then coincide, the last stays."""
        columns = np.array([[float(f"{x:.{DIGITS}g}") for x in c] for c in self._columns])
        last = columns[0].searchsorted(columns[0], "right") - 1
        columns = columns[:, self.from_charge == self.from_charge[last]]
        return PolicyTable(*columns[:, np.diff(columns[:2], append=-1.0).any(axis=0)])

    @functools.cached_property
    def in_si_units(self) -> Cells:
        """The table as it is looked up, with charges in J and powers in W."""
        charges, firsts = np.unique(self.from_charge, return_index=True)
        silent, gains = np.append(0, firsts), self.from_gain
        columns = gains, self.transmit_power * gains, self.least_power * gains
        return Cells(
            np.append(-math.inf, charges),
            np.append(silent + np.arange(len(silent)), len(self) + len(silent)),
            *(np.insert(column, silent, 0.0) for column in columns),
        )

    def cells(self, link: Any) -> Cells:
        """Return `in_si_units` in the unit of energy of a `link`: its harvest at gain 1."""
        charges, starts, gains, aims, leasts = self.in_si_units
        watts = _watts(link)
        return Cells(charges / link.harvest_energy, starts, gains, aims / watts, leasts / watts)

    @classmethod
    def of(cls, link: Any, charge: Array, gain: Array, aim: Array, least: Array) -> "PolicyTable":
        """Make a table from cells whose energies are counted in harvests at gain 1.

        Args:
            link: The `Link` that sets that unit.
            charge: Where each cell's band begins.
            gain: Where the cell begins.
            aim: The amplifier's draw times the gain.
            least: The least such product that is worth transmitting.
        """
        scale = _watts(link) / gain
        return cls(charge * link.harvest_energy, gain, aim * scale, np.minimum(least, aim) * scale)

    def power(self, link: Any, charge: ArrayLike, gain: ArrayLike) -> Array:
        """Return the transmit power in W. It is NaN where an argument is NaN or masked.

        Args:
            link: The `Link` whose radio limits the power.
            charge: After harvesting, in J.
            gain: The channel's power gain.
        """
        from wpcn.model.choosing import chosen_powers
        from wpcn.model.round import Sensor

        charges, gains = np.broadcast_arrays(_bare("charge", charge, "J"), _bare("gain", gain, ""))
        powers = chosen_powers(Sensor.of(link), self.in_si_units, charges, gains)
        return np.where(np.isnan(charges) | np.isnan(gains), math.nan, powers)

    @property
    def _columns(self) -> list[Array]:
        return [getattr(self, column.name) for column in fields(self)]


def _bare(name: str, values: Any, unit: str) -> Array:
    """Return plain numbers in this unit, with NaN for those that are masked."""
    if carries_unit(values):
        if (found := magnitude_in(values, [unit])) is None:
            raise InputError(f"{name} has a unit that cannot be converted to {unit or 'a ratio'}")
        values = found[0]
    return np.ma.filled(np.ma.asarray(values, float), math.nan)


def _watts(link: Any) -> float:
    """Return the power radiated when the amplifier draws one unit."""
    return float(link.amplifier_efficiency * link.power_scale)


def _fault(columns: Array) -> tuple[int, str] | None:
    """Find a cell that has no meaning, and say why."""
    charge, gain, power, least = columns
    order, repeated = np.lexsort((gain, charge)), np.zeros(len(gain), bool)
    repeated[order[1:]] = (columns[:2, order[1:]] == columns[:2, order[:-1]]).all(axis=0)
    faults = {
        f"{heading} must be a number from 0 to 1e100": ~((column >= 0) & (column <= 1e100))
        for heading, column in zip(HEADINGS, columns, strict=True)
    } | {
        "a cell that transmits needs a from_gain above 0": (gain == 0) & (power > 0),
        "least_power_W is above transmit_power_W; a silent cell has 0 for both": least > power,
        "an earlier cell has the same from_charge_J and from_gain": repeated,
    }
    return next(((int(at.argmax()), why) for why, at in faults.items() if at.any()), None)


def _columns_in(path: Path) -> tuple[Array, list[int]]:
    """Return a file's four columns, and the line of each cell."""
    from wpcn.curves.file import CurveFile
    from wpcn.curves.table import read_tables

    def plain(heading: str) -> str:
        return re.sub(r"[\W_]", "", heading).lower()

    wanted = list(map(plain, HEADINGS))
    sheet = read_tables(CurveFile.read(path), lambda heading: plain(heading) in wanted)
    if len(sheet.tables) > 1:
        line = sheet.tables[1].rows[0].number
        raise InputError(f"{path}, line {line}: a second table; a policy's file holds one")
    found, values = sheet.tables[0].columns, []
    for heading in HEADINGS:
        named = [column for column in found if plain(column.heading) == plain(heading)]
        if len(named) != 1:
            raise InputError(
                f"{path}: a policy table needs one filled column {heading}, and has {len(named)}; "
                f"its header is {','.join(HEADINGS)}"
            )
        numbers = named[0].numbers()
        for line, number in zip(named[0].lines, numbers, strict=True):
            if number is None or number.unit:
                raise InputError(f"{path}, line {line}: {heading} needs a number, without a unit")
        values.append([number.value for number in numbers if number])
    return np.array(values, float), found[0].lines
