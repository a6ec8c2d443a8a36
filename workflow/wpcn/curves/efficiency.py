"""A harvester's efficiency against its input, and the checks that every such curve passes."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

from numpy.typing import ArrayLike

from wpcn.curves.arrays import column_of, two_columns, unmasked
from wpcn.curves.rows import MAX_ROWS, places
from wpcn.support.errors import InputError

LEAST_INPUT, MOST_INPUT = 1e-18, 1e3
"""In W: −150 to 60 dBm."""
DIGITISING_ERROR = 0.02
"""How far below 0 an efficiency may be, and still be taken as 0."""
_ARRAYS = "wpcn.HarvesterCurve(input_power=..., efficiency=...)"


class Sample(NamedTuple):
    """One row of a curve, in SI units."""

    place: str
    """Such as "line 7"."""
    power: float
    efficiency: float


@dataclass(frozen=True, init=False, repr=False)
class HarvesterCurve:
    """A measured harvester: its DC output against its RF input.

    Give `input_power` in W, and either `efficiency` as a fraction or `output_power` in W.
    Arrays with Pint's or astropy's units are converted, and masked rows are left out.

    `Link(harvester=)` also takes a plain pair of input and efficiency, or an array with those two
    columns. A link reads a file once, when it is made, and `replace` keeps those contents.

    >>> HarvesterCurve(input_power=[1e-3, 1e-5], output_power=[5e-4, 1e-6]).efficiency
    (0.1, 0.5)
    """

    input_power: tuple[float, ...]
    """In rising order."""
    efficiency: tuple[float, ...]
    source: str = field(compare=False)
    notes: tuple[str, ...] = field(compare=False)
    """How the source was understood."""
    cautions: tuple[str, ...] = field(compare=False)

    def __init__(
        self,
        input_power: ArrayLike,
        efficiency: ArrayLike | None = None,
        *,
        output_power: ArrayLike | None = None,
    ) -> None:
        if (efficiency is None) == (output_power is None):
            raise InputError("a harvester curve needs either efficiency or output_power")
        name = "output_power" if efficiency is None else "efficiency"
        powers = column_of("a harvester's input_power", input_power, "W")
        given, unit = (output_power, "W") if efficiency is None else (efficiency, "")
        values = column_of(f"a harvester's {name}", given, unit)
        if len(powers) != len(values):
            raise InputError(
                f"a harvester curve has {len(powers)} of input_power but {len(values)} of {name}"
            )
        rows, notes = unmasked(powers, values)
        samples = [
            Sample(place, power, efficiency_of(power, value) if efficiency is None else value)
            for place, power, value in rows
        ]
        hint = "; arrays are in W, and efficiency is a fraction"
        self._fill("harvester arrays", samples, hint, notes)

    @classmethod
    def of_samples(
        cls,
        source: str,
        samples: list[Sample],
        notes: Iterable[str],
        cautions: Iterable[str],
        hint: str = "",
    ) -> Self:
        """Check rows that know their places in a file.

        Args:
            source: The file's name, for messages.
            samples: The rows, with powers in W and efficiencies as fractions.
            notes: How the file was understood.
            cautions: What to warn of when the curve is used.
            hint: Ends the refusal of a value.
        """
        curve = cls.__new__(cls)
        curve._fill(source, samples, hint, notes, cautions)
        return curve

    @classmethod
    def of_arrays(cls, value: Any) -> Self:
        """Take `value` as a pair of arrays, or two columns: input in W, and efficiency."""
        return cls(*two_columns("harvester", value, _ARRAYS))

    def _fill(
        self,
        source: str,
        samples: list[Sample],
        hint: str,
        notes: Iterable[str] = (),
        cautions: Iterable[str] = (),
    ) -> None:
        notes, cautions = list(notes), list(cautions)
        if unpowered := [sample for sample in samples if sample.power == 0]:
            notes.append(f"left out {_places(unpowered)}, where the input is 0 W")
        kept = _distinct(source, [sample for sample in samples if sample.power != 0], hint)
        if not 2 <= len(kept) <= MAX_ROWS:
            raise InputError(
                f"{source}: a curve needs 2 to {MAX_ROWS:,} different inputs, not {len(kept):,}"
            )
        if not any(sample.efficiency > 0 for sample in kept):
            raise InputError(f"{source}: the efficiency is never above 0, so nothing is harvested")
        if (peak := 100 * max(sample.efficiency for sample in kept)) < 1:
            cautions.append(f"{source}: the efficiency is at most {peak:.3g} %; check the units")
        if negative := [sample for sample in kept if sample.efficiency < 0]:
            least = 100 * min(sample.efficiency for sample in negative)
            cautions.append(
                f"{source}, {_places(negative)}: a negative efficiency ({least:.3g} %) "
                "is taken as 0"
            )
        vars(self).update(
            input_power=tuple(sample.power for sample in kept),
            efficiency=tuple(max(0.0, sample.efficiency) for sample in kept),
            source=source,
            notes=tuple(notes),
            cautions=tuple(cautions),
        )

    def summary(self) -> list[str]:
        """Return lines that say what was read."""
        peak = max(self.efficiency)
        best = self.input_power[self.efficiency.index(peak)]
        return [
            f"{self.source}: {len(self.efficiency)} rows from {_dbm(self.input_power[0])} to "
            f"{_dbm(self.input_power[-1])} dBm, peak efficiency {100 * peak:.4g} % "
            f"at {_dbm(best)} dBm",
            *self.notes,
        ]

    def __str__(self) -> str:
        return f"curve of {len(self.efficiency)} rows"

    def __repr__(self) -> str:
        return f"HarvesterCurve(input_power={self.input_power}, efficiency={self.efficiency})"


def efficiency_of(power: float, output: float) -> float:
    """Return DC output over input, and 0 where there is no input."""
    return output / power if power else 0.0


def _distinct(source: str, samples: list[Sample], hint: str) -> list[Sample]:
    """Check each row, and return one for each input, in rising order."""
    found: dict[float, Sample] = {}
    for place, *values in samples:
        # Twelve digits drop what a conversion of units leaves, so that 100 % is not above 1.
        power, efficiency = (float(f"{value:.12g}") for value in values)
        where, percent = f"{source}, {place}", f"{100 * efficiency:.8g} %"
        if not LEAST_INPUT <= power <= MOST_INPUT:
            raise InputError(
                f"{where}: an input of {power:g} W is outside {LEAST_INPUT:g} to "
                f"{MOST_INPUT:g} W{hint or '; check its unit'}"
            )
        if math.isnan(efficiency):
            raise InputError(f"{where}: the efficiency is not a number")
        if efficiency > 1:
            raise InputError(f"{where}: an efficiency of {percent} is above 100 %{hint}")
        if efficiency < -DIGITISING_ERROR:
            raise InputError(
                f"{where}: an efficiency of {percent} is too negative for a digitising error"
            )
        first = found.setdefault(power, Sample(place, power, efficiency))
        if first.efficiency != efficiency:
            raise InputError(
                f"{where}: {percent} at {_dbm(power)} dBm, but {first.place} has "
                f"{100 * first.efficiency:.8g} % at the same input; keep one of them"
            )
    return [found[power] for power in sorted(found)]


def _places(samples: list[Sample]) -> str:
    return places([sample.place for sample in samples])


def _dbm(power: float) -> str:
    return f"{round(10 * math.log10(power) + 30, 2) + 0.0:g}"
