"""How each column is named and scaled on an axis or in a legend."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from wpcn.inputs.quantities import tidy
from wpcn.inputs.units import decibel_reference, size_of
from wpcn.kinds import VARIABLES
from wpcn.model.parameter_types import Parameter
from wpcn.plots.spec import PlotSpec
from wpcn.support.arrays import Numbers


@dataclass(frozen=True)
class Quantity:
    """A column's words, its symbol in mathtext, and the unit that it is shown in."""

    words: str
    symbol: str
    unit: str = ""
    factor: float = 1.0
    kept_in_db: bool = False
    """The table holds it in dB already."""
    unset: str = ""
    """What to call a curve that has no value for it, beside curves that do."""
    names: tuple[tuple[object, str], ...] = ()
    """Values that have a legend entry of their own."""

    @property
    def label(self) -> str:
        """The axis label."""
        symbol = self.symbol and f"${self.symbol}$"
        return " ".join(filter(None, [self.words, symbol, self.unit and f"({self.unit})"]))

    def shown(self, values: Numbers) -> Numbers:
        """Convert from SI."""
        if self.unit in ("dB", "dBm") and not self.kept_in_db:
            with np.errstate(divide="ignore"):
                return 10 * np.log10(values * self.factor)
        return values * self.factor

    def equals(self, value: float | str) -> str:
        """Return a legend entry such as `$m = 2$`. A name or a switch is shown as typed.

        >>> Quantity("Fading", "").equals("rician"), Quantity("Leaky", "").equals(True)
        ('Fading: rician', 'Leaky: true')
        """
        if is_unset(value):
            return self.unset
        if name := dict(self.names).get(value):
            return name
        if isinstance(value, str):
            return f"{self.words}: {as_typed(value)}"
        if isinstance(value, bool | np.bool_):
            return self.equals(str(value).lower())
        counted = self.unit in ("channel uses", "bits")
        unit = f" {self.unit}" if self.unit and math.isfinite(value) and not counted else ""
        if not self.symbol:
            return f"{self.words}: ${number(self.shown(value))}${unit}"
        return f"${self.symbol} = {number(self.shown(value))}${unit}"

    def in_dbm(self) -> "Quantity":
        """Return this power in dBm."""
        return replace(self, unit="dBm", factor=1e3)


def quantity_of(parameter: Parameter) -> Quantity:
    """Return how a declared parameter is shown."""
    base = parameter.unit or parameter.optional_unit
    unit = parameter.shown_in or parameter.unit.replace("ratio", "dB")
    size = 1.0 if unit in ("", base) else decibel_reference(unit, base) or size_of(unit, base)
    if size is None:
        raise ValueError(f"{parameter.name} is in {base}, so it cannot be shown in {unit}")
    return Quantity(
        parameter.description,
        parameter.symbol,
        unit,
        tidy(1 / size),
        kept_in_db=parameter.unit == "dB",
        unset=parameter.unset_label,
        names=parameter.value_labels,
    )


QUANTITIES = {name: quantity_of(each) for name, each in VARIABLES.items()} | {
    "rate": Quantity("Rate", "r", "bits per channel use"),
    "snr_tolerance": Quantity("SNR tolerance", r"\gamma_\Delta"),
    "search_interval": Quantity("Search interval", r"I_\gamma"),
    "rounds": Quantity("Rounds", ""),
    "seed": Quantity("Seed", ""),
    "set": Quantity("Set", ""),
    "gain": Quantity("Channel gain", "g"),
    "charge": Quantity("Charge", "", "µJ", 1e6),
    "power": Quantity("Transmit power", "P", "W"),
    "error": Quantity("Error probability", r"\varepsilon"),
    "outage": Quantity("Outage probability", r"\epsilon_\mathrm{out}"),
    "mean_power": Quantity("Mean transmit power", r"\bar{P}", "µW", 1e6),
    "mean_gap": Quantity("Mean time between packets", "", "s"),
    "mean_age": Quantity("Mean age", "", "s"),
    "first_delivery": Quantity("Time to the first packet", "", "s"),
    "deadline_miss": Quantity("Deadline miss", ""),
    "sustained_share": Quantity("Sustained share", ""),
}
"""The declared variables, then the results and the columns that single kinds of figure add."""

WITHOUT_TARGET = ("htt", "ftt", "optimal", "fixed")
"""The protocols that ignore the target error."""


def axis_quantity(name: str, spec: PlotSpec) -> tuple[Quantity, str]:
    """Return how a swept parameter is shown, and its axis scale. Log powers are in dBm."""
    quantity = QUANTITIES[name]
    if name in spec.log_axes and quantity.unit in ("W", "mW", "µW"):
        quantity = quantity.in_dbm()
    converted = quantity.unit.startswith("dB") and not quantity.kept_in_db
    logarithmic = name in spec.log_axes and not converted
    return quantity, "log" if logarithmic else "linear"


def number(value: float) -> str:
    """Format a number for mathtext.

    >>> number(1e-7), number(0.5), number(2500)
    ('10^{-7}', '0.5', '2500')
    """
    if math.isinf(value):
        return r"\infty" if value > 0 else r"-\infty"
    if value == 0 or 0.011 < abs(value) < 1e5:
        return f"{value:.6g}" if 0.9999 < abs(value) < 1 else f"{value:.5g}"
    mantissa, exponent = f"{value:.3e}".split("e")
    factor = "" if float(mantissa) == 1 else rf"{float(mantissa):g}\times"
    return f"{factor}10^{{{int(exponent)}}}"


def is_unset(value: float | str) -> bool:
    """Tell whether a cell is empty, in a column of numbers or of text."""
    return bool(pd.isna(value)) or value == ""


def is_numeric(column: "pd.Series[Any]") -> bool:
    """Tell a column of numbers from one of names or switches."""
    return column.dtype.kind in "fiu"


def as_typed(text: str) -> str:
    """Keep matplotlib from reading a user's text as mathematics. A tab is a space."""
    return "\n".join(text.splitlines()).replace("\t", " ").replace("$", r"\$")


def distinguishing(table: pd.DataFrame, names: Iterable[str]) -> list[str]:
    """Return those of the names that take more than one value in the table. Unset is a value."""
    return [name for name in names if name in table and table[name].nunique(dropna=False) > 1]


def held_values(rows: pd.DataFrame, table: pd.DataFrame, varied: Iterable[str]) -> str:
    """Name the values that hold in these rows and not in all."""
    names = [name for name in distinguishing(table, varied) if rows[name].notna().all()]
    held = [name for name in names if rows[name].nunique() == 1]
    return ", ".join(filter(None, (QUANTITIES[name].equals(rows[name].iloc[0]) for name in held)))


def protocol_label(protocol: str) -> str:
    """Name a protocol. The paper's are abbreviations, and a user's is shown as typed.

    >>> protocol_label("fb-ftt"), protocol_label("optimal"), protocol_label("mine")
    ('FB-FTT', 'Optimal', 'mine')
    """
    if protocol in ("htt", "fb-ftt", "fb-ftut", "ftt"):
        return protocol.upper()
    return {"optimal": "Optimal", "fixed": "Fixed power"}.get(protocol) or as_typed(str(protocol))


def names_for(protocol: str, names: Iterable[str]) -> list[str]:
    """Return those of the names that bear on a protocol."""
    return [name for name in names if name != "target_error" or protocol not in WITHOUT_TARGET]


def listed(words: Sequence[str]) -> str:
    """Join words as a sentence does.

    >>> listed(["a", "b", "c"]), listed(["a"])
    ('a, b and c', 'a')
    """
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def start_up_notes(table: pd.DataFrame) -> list[str]:
    """Say what a value with a horizon is the mean of."""
    if "horizon" not in table:
        return []
    charged = "initial_charge" in table and (table["initial_charge"] > 0).any()
    start = "the charge $B_0$" if charged else "an empty battery"
    if not charged and {"turn_on_voltage", "turn_on_charge"} & set(table):
        start = "a cold start"
    rounds = QUANTITIES["horizon"].equals(table["horizon"].max())
    if distinguishing(table, ["horizon"]):
        rounds = "$N$"
    if table["horizon"].notna().all():
        return [f"Values are means over the first {rounds} rounds from {start}."]
    return [
        f"Values with $N$ are means over the first $N$ rounds from {start}.",
        "The others are long-run means.",
    ]


def curve_label(rows: pd.DataFrame, names: Iterable[str], table: pd.DataFrame) -> str:
    """Name a curve by the user's label, and by its values where that leaves any doubt."""
    first = rows.iloc[0]
    if first["label"]:
        names = distinguishing(table[table["label"] == first["label"]], names)
    words = [as_typed(first["label"])] if first["label"] else []
    words += [QUANTITIES[name].equals(first[name]) for name in names]
    return ", ".join(filter(None, words))
