"""A power policy as a table: from the charge after harvesting and the gain to a transmit power."""

import math
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wpcn.model.carried_units import carries_unit, magnitude_in
from wpcn.model.chain import Chain
from wpcn.model.link import Link
from wpcn.support.arrays import Array
from wpcn.support.errors import InputError
from wpcn.support.files import csv_text

HEADINGS = ("from_charge_J", "from_gain", "transmit_power_W", "least_power_W")
DIGITS = 6
"""Single precision holds every number of so many digits."""


class Cells(NamedTuple):
    """A table as the evaluators take it, in a `Chain`'s units. Every look-up finds a cell."""

    charges: Array
    """Where each band begins. The first is silent, and has no lower end."""
    starts: NDArray[np.int64]
    """Each band's first cell, which is silent, and then the number of cells."""
    gains: Array
    aims: Array
    """What the amplifier should draw, times the gain."""
    leasts: Array
    """The least such product that is worth transmitting."""

    def draws(self, chain: Chain, stored: Array | float, gains: Array) -> Array:
        """Return what the amplifier draws at charges after harvesting, and at gains."""
        cell = self._cell_at(stored, np.maximum(gains, 0.0))
        gains, usable = np.maximum(gains, 1e-300), np.minimum(stored - chain.circuit, chain.peak)
        sends = (usable > 0) & (usable * gains >= self.leasts[cell])
        return np.where(sends, np.minimum(self.aims[cell] / gains, usable), 0.0)

    def _cell_at(self, stored: Array | float, gains: Array) -> NDArray[np.intp]:
        """Search all bands at once, by a key that rises with the band and then with the gain."""
        edges = np.unique(self.gains)

        def key(band: ArrayLike, gain: Array) -> NDArray[np.intp]:
            return np.multiply(band, len(edges) + 1) + edges.searchsorted(gain, "right")

        cells = key(np.repeat(np.arange(len(self.charges)), np.diff(self.starts)), self.gains)
        wanted = key(self.charges.searchsorted(stored, "right") - 1, gains)
        return cells.searchsorted(wanted, "right") - 1

    def surplus(self, chain: Chain, stored: float) -> float:
        """Return the mean growth in a round of a charge that stays here."""

        def spent(gains: Array) -> Array:
            drawn = self.draws(chain, stored, gains)
            return drawn + chain.circuit * (drawn > 0)

        band = int(self.charges.searchsorted(stored, "right")) - 1
        own = slice(*self.starts[band : band + 2])
        usable = max(min(stored - chain.circuit, chain.peak), 1e-100)
        knots = [self.gains[own], self.aims[own] / usable, self.leasts[own] / usable]
        cost = float(chain.fading.expect(spent, np.union1d(chain.fading.edges, np.hstack(knots))))
        return chain.mean_harvest - chain.idle - cost - (chain.leak * stored if chain.leak else 0)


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
    transmit_power: Array
    """Radiated at `from_gain`, in W."""
    least_power: Array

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
        """Read a CSV file, also as a spreadsheet saves it."""
        columns, lines = _columns_in(Path(path))
        if fault := _fault(columns):
            raise InputError(f"{path}, line {lines[fault[0]]}: {fault[1]}")
        return cls(*columns)

    def csv(self) -> str:
        """Return the text of its file, which holds every digit."""
        rows = np.transpose(list(vars(self).values())).tolist()
        return csv_text(dict(zip(HEADINGS, row, strict=True)) for row in rows)

    def rounded(self) -> "PolicyTable":
        """Keep `DIGITS` digits. Of bands or cells that then coincide, the last stays."""
        columns = np.array([[float(f"{x:.{DIGITS}g}") for x in c] for c in vars(self).values()])
        last = columns[0].searchsorted(columns[0], "right") - 1
        columns = columns[:, self.from_charge == self.from_charge[last]]
        return PolicyTable(*columns[:, np.diff(columns[:2], append=-1.0).any(axis=0)])

    def cells(self, link: Link) -> Cells:
        """Normalise it for a link."""
        charges, firsts = np.unique(self.from_charge, return_index=True)
        silent, scale = np.append(0, firsts), self.from_gain / _watts(link)
        columns = self.from_gain, self.transmit_power * scale, self.least_power * scale
        return Cells(
            np.append(-math.inf, charges / link.harvest_energy),
            np.append(silent + np.arange(len(silent)), len(self) + len(silent)),
            *(np.insert(column, silent, 0.0) for column in columns),
        )

    @classmethod
    def of(cls, link: Link, charge: Array, gain: Array, aim: Array, least: Array) -> "PolicyTable":
        """Make a table from cells in the units of `Cells`."""
        scale = _watts(link) / gain
        return cls(charge * link.harvest_energy, gain, aim * scale, np.minimum(least, aim) * scale)

    def power(self, link: Link, charge: ArrayLike, gain: ArrayLike) -> Array:
        """Return the transmit power in W, at charges in J after harvesting and at gains.

        It is NaN where either is NaN or masked.
        """
        from wpcn.model.protocols import PROTOCOLS

        chain, cells = Chain.of(link, PROTOCOLS["ftt"]), self.cells(link)
        charges, gains = np.broadcast_arrays(_bare("charge", charge, "J"), _bare("gain", gain, ""))
        drawn = cells.draws(chain, charges / link.harvest_energy, gains)
        return _watts(link) * np.where(np.isnan(charges) | np.isnan(gains), math.nan, drawn)


def _bare(name: str, values: Any, unit: str) -> Array:
    """Return plain numbers in this unit, with NaN for those that are masked."""
    if carries_unit(values):
        if (found := magnitude_in(values, [unit])) is None:
            raise InputError(f"{name} has a unit that cannot be converted to {unit or 'a ratio'}")
        values = found[0]
    return np.ma.filled(np.ma.asarray(values, float), math.nan)


def _watts(link: Link) -> float:
    """Return the power radiated when the amplifier draws one unit."""
    return link.amplifier_efficiency * link.power_scale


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
