"""What the registry knows of a kind of figure."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np

from wpcn.kinds.variables import VARIABLES, Settings
from wpcn.model.parameters import Parameter
from wpcn.model.parts import CAPACITOR, PARTS

Cells = dict[str, Any]
Computation = Callable[..., Sequence[Cells | list[Cells]]]
"""Takes the settings of each place of a point, and returns for each its row, or a list of rows."""


@dataclass(frozen=True)
class Kind:
    """A figure's variables, its computation and its drawing."""

    name: str
    required: tuple[str, ...]
    """Variables that every point has. The link's parameters come from the link."""
    optional: tuple[str, ...] = ()
    vectorised: bool = False
    """One job computes a whole curve or surface, not one operating point."""
    _: KW_ONLY
    compute: Computation | None = field(default=None, compare=False)
    drawing: str = ""
    """`module:function` within `plots`. Only its name is here, so editing it recomputes nothing."""
    map_drawing: str = ""
    """The same, for a figure that has a y. A kind takes the axes that it has a drawing for."""
    defines: tuple[Parameter, ...] = ()
    """Variables of its own, beyond those in `kinds.variables`."""
    axes: tuple[str, ...] = ()
    """The variables that x may be, if its plot takes only some."""
    mixed_axes: bool = False
    """Its parts may each sweep another x."""
    has_protocols: bool = False
    """It takes protocols, metrics and a method, and `compute` gets `protocol` and `sampling`."""
    is_ideal: bool = False
    """It rests on the paper's model, so it takes none of a link's parts."""
    seconds: float = 0.2
    """A generous guess at the time to compute a point."""
    figures: tuple[str, ...] = ()
    """The paper's figures that are of this kind."""

    @property
    def variables(self) -> dict[str, Parameter]:
        """All that a config may set."""
        names = [*self.required, *self.optional]
        if self.has_link:
            names += [*CAPACITOR] if self.is_ideal else [*PARTS, *CAPACITOR]
        return {name: VARIABLES[name] for name in names}

    @property
    def has_link(self) -> bool:
        """Whether a point is a whole link."""
        return "charger_power" in self.required


def row_by_row(function: Callable[..., Cells]) -> Computation:
    """Make a computation of a function that takes one row's settings."""
    return functools.partial(_each_row, function)


def _each_row(
    function: Callable[..., Cells], places: Sequence[Settings], **how: Any
) -> list[Cells]:
    return [function(place, **how) for place in places]


def closed_form(function: Callable[..., Cells]) -> Computation:
    """Make a computation of a formula that takes an array for each variable."""
    return functools.partial(_all_rows, function)


def _all_rows(function: Callable[..., Cells], places: Sequence[Settings]) -> list[Cells]:
    columns = function(**{name: np.array([at[name] for at in places]) for name in places[0]})
    rows = (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
    return [{"method": "closed form", **row} for row in rows]
