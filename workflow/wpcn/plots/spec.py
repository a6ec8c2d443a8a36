"""What a plot needs to know beside its table."""

import json
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING

from wpcn.kinds.variables import plain

if TYPE_CHECKING:
    from wpcn.inputs.studies import Study
    from wpcn.inputs.sweeps import Sweep


@dataclass(frozen=True)
class PlotSpec:
    """A figure's axes and words."""

    kind: str
    axes: dict[str, list[str]]
    """For each part, the names of x and, if there is one, y."""
    log_axes: list[str]
    varied: list[str]
    """The parameters that tell curves apart."""
    metrics: list[str]
    title: str = ""
    x_label: str = ""
    y_label: str = ""
    fixed: dict[str, float | str] = field(default_factory=dict)
    """The first part's settings, which its axes and curves override."""
    left_out: list[str] = field(default_factory=list)
    """The link's parts that the figure does without."""
    caption: str = ""
    name: str = ""
    inherited: list[str] = field(default_factory=list)
    """The settings that it takes from the config's `link`."""
    notice: str = ""
    """How it departs from the paper. `render.draw` finds this in the table."""

    @property
    def x(self) -> str:
        """The first part's x."""
        return next(iter(self.axes.values()))[0]

    @property
    def y(self) -> str | None:
        """The first part's y."""
        return [*next(iter(self.axes.values())), None][1]

    @classmethod
    def of(cls, study: "Study") -> "PlotSpec":
        """Take from a study what its plot needs."""
        record, parts = study.record, study.parts
        scales = {axis.name: _is_logarithmic(axis) for part in parts for axis in part.axes}
        if record.x_scale:
            scales |= {part.axes[0].name: record.x_scale == "log" for part in parts}
        varied = [sweep.name for part in parts for each in part.families for sweep in each.sweeps]
        varied += [
            name
            for part in parts
            for name in {**part.settings, **parts[0].settings}
            if part.settings.get(name) != parts[0].settings.get(name)
        ]
        own = {*varied, *record.fixed}
        own |= {name for part in record.parts.values() for name in (part or {}).get("fixed") or ()}
        return cls(
            study.kind.name,
            {part.name: [axis.name for axis in part.axes] for part in parts},
            [name for name, logarithmic in scales.items() if logarithmic],
            list(dict.fromkeys(varied)),
            list(study.metrics),
            str(record.title),
            str(record.x_label),
            str(record.y_label),
            {name: plain(value) for name, value in parts[0].settings.items()},
            list(study.left_out),
            str(record.caption),
            str(study.name),
            [name for name in parts[0].settings if name not in own and not record.link],
        )

    def as_json(self) -> str:
        """Serialise, for the process that draws."""
        return json.dumps(asdict(self))


def _is_logarithmic(axis: "Sweep") -> bool:
    """A range says which it is. A list is logarithmic if it spans two decades."""
    ranges = [span for span in axis.spans if span.count > 1]
    low, high = axis.ends
    return low > 0 and (any(span.logarithmic for span in ranges) if ranges else high >= 100 * low)
