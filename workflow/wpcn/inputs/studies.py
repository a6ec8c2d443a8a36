"""A figure's definition, checked. The paper's figures and users' studies are alike."""

import itertools
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from wpcn.inputs.assignments import link_from
from wpcn.inputs.documents import Node, Text, blame
from wpcn.inputs.link_file import section_values
from wpcn.inputs.schema import PartRecord, StudyRecord, as_list, validated
from wpcn.inputs.sweeps import Sweep, parameter_named, read_sweep, read_value, read_values
from wpcn.kinds import KINDS, Kind, Settings
from wpcn.kinds.variables import PLOTTED, TIMING, changed
from wpcn.model.parameters import ROUNDS, SEED, Parameter, by_name
from wpcn.model.parts import CAPACITOR, PARTS, Flag
from wpcn.model.protocols import protocol_named
from wpcn.support.errors import InputError, shorten, unknown

SIMULATION = by_name(ROUNDS, SEED, Flag("rare", "Rare-event run"))

_CLIFF = Parameter("cliff", "Points on each side of the energy balance", high=10, whole=True)
_TIMING = Flag("timing", "Answers in time")
_SAFE_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9_-]{0,63}")
_DEVICE_NAME = re.compile(r"con|prn|aux|nul|com[0-9]|lpt[0-9]", re.IGNORECASE)
_MAX_LABEL = 200
_MAX_PANELS = 24
_EXCLUSIVE = {
    ("delay", "v"): "with a delay, v is delay - n",
    ("held_sensitivity", "sensitivity_gain"): "each follows from the other",
    ("held_sensitivity", "sensitivity"): "the first replaces the second",
    **{("battery", name): "a capacitor is another way to give the battery" for name in CAPACITOR},
}


@dataclass(frozen=True)
class Family:
    """One entry of `curves`: every combination of its sweeps is a curve."""

    sweeps: tuple[Sweep, ...]
    protocols: tuple[str, ...]
    label: str = ""
    inherited: Settings = field(default_factory=dict)
    """The rest of the link's capacitor, for curves that change some of it."""

    @property
    def count(self) -> int:
        """At least the number of curves."""
        return math.prod(sweep.count for sweep in self.sweeps)

    def combinations(self) -> Iterator[dict[str, Any]]:
        """Yield each curve's values."""
        for values in itertools.product(*(sweep.values for sweep in self.sweeps)):
            names = (sweep.name for sweep in self.sweeps)
            yield {**self.inherited, **dict(zip(names, values, strict=True))}


@dataclass(frozen=True)
class Part:
    """Curves over the same axes."""

    name: str
    settings: Settings
    axes: tuple[Sweep, ...]
    """x, or x and y."""
    families: tuple[Family, ...]


@dataclass(frozen=True)
class Study:
    """Everything that one table holds, and the words for its figure."""

    name: Text
    kind: Kind
    parts: tuple[Part, ...]
    metrics: tuple[str, ...]
    markers: Sweep | None
    """The x values to simulate, if not all."""
    cliff: int
    simulation: Settings
    record: StudyRecord
    left_out: tuple[str, ...] = ()
    """The link's parts that it does without, since it rests on the paper's model."""
    timing: bool = False
    """Whether its rows have the answers in time, even without a deadline."""

    @property
    def count(self) -> int:
        """At least the number of rows in its table, found without listing them."""
        total = 0
        for part in self.parts:
            x, *others = (axis.count for axis in part.axes)
            simulated = 2 * self.markers.count if self.markers else x
            along = x + 4 * self.cliff + simulated * (self.record.method == "both")
            curves = sum(family.count * len(family.protocols) for family in part.families)
            total += curves * along * math.prod(others)
        return total


def check_name(name: Text) -> None:
    """Refuse a name that would not be a safe file name on every system."""
    with blame(name):
        if not _SAFE_NAME.fullmatch(name) or _DEVICE_NAME.fullmatch(name):
            raise InputError(
                f"{shorten(str(name))} is not a safe file name; use up to 64 ASCII letters, "
                "digits, - and _, starting with a letter or digit"
            )


def read_study(name: Text, node: Node, link: Settings, simulation: Settings) -> Study:
    """Check one entry of `figures`, `studies` or `scans`."""
    check_name(name)
    record = validated(StudyRecord, node, name)
    with blame(name):
        kind = KINDS[_choice("kind", record.kind, tuple(KINDS))]
        metrics = tuple(dict.fromkeys(_choice("metric", each, PLOTTED) for each in record.metrics))
        if not metrics:
            raise InputError(f"{name} has an empty list of metrics")
        if record.link:
            own = link_from(section_values(record.link))
            link = own.as_dict() | own.capacitor
        named = {key: validated(PartRecord, part, key) for key, part in record.parts.items()}
        for key in named:
            check_name(key)
        parts = tuple(
            _read_part(name, key, kind, record, part, link)
            for key, part in (named or {"": PartRecord()}).items()
        )
        _check_options(name, kind, record, parts)
        timing = _read_timing(name, record, metrics, parts)
        markers = None
        if "markers" in record.model_fields_set:
            markers = read_sweep(parts[0].axes[0].parameter, record.markers, name)
        cliff = 0 if record.cliff is None else int(read_value(_CLIFF, record.cliff))
        sampling = {**simulation, **read_values(record.simulation, SIMULATION)}
        if not sampling.get("rare"):
            sampling.pop("rare", None)  # a plain run has one key in the cache
    left_out = tuple(key for key in link if key in PARTS and kind.is_ideal)
    return Study(name, kind, parts, metrics, markers, cliff, sampling, record, left_out, timing)


def _read_timing(
    name: str, record: StudyRecord, metrics: tuple[str, ...], parts: tuple[Part, ...]
) -> bool:
    """Tell whether the answers in time are wanted, and refuse a metric that no curve has."""
    families = [(part, family) for part in parts for family in part.families]
    has_deadline = (
        "deadline" in {*part.settings, *(sweep.name for sweep in (*part.axes, *family.sweeps))}
        for part, family in families
    )
    if "deadline_miss" in metrics and not all(has_deadline):
        raise InputError(f"{name} draws deadline_miss, so each of its curves needs a deadline")
    if "sustained_share" in metrics and any(each.protocols != ("fixed",) for _, each in families):
        raise InputError(f"{name} draws sustained_share, which only the protocol fixed has")
    drawn = [metric for metric in metrics if metric in TIMING]
    if record.timing is None:
        return bool(drawn)
    if not (timing := bool(read_value(_TIMING, record.timing))) and drawn:
        raise InputError(f"{name} draws {drawn[0]}, so it cannot have `timing: false`")
    return timing


def _choice(what: str, node: Node, choices: tuple[str, ...]) -> str:
    with blame(node):
        if node not in choices:
            raise InputError(unknown(what, node, choices))
    return str(node)


def _check_options(name: str, kind: Kind, record: StudyRecord, parts: tuple[Part, ...]) -> None:
    """Refuse options that would be silently ignored, or that cannot be drawn."""
    options = {"protocols", "metrics", "method", "markers", "cliff", "timing", "deadline"}
    given = record.model_fields_set & options
    if record.link and not kind.has_link:
        raise InputError(f"{name} is of kind {kind.name}, which takes no link")
    if not kind.has_protocols and given:
        raise InputError(f"{name} is of kind {kind.name}, which takes no {min(given)}")
    if kind.vectorised and (extra := given - {"protocols", "method"}):
        raise InputError(f"{name} is of kind {kind.name}, which takes no {min(extra)}")
    if kind.vectorised and record.method == "simulate":
        raise InputError(f"{name} searches with the exact method, so give it `method: both`")
    if len({tuple(axis.name for axis in part.axes) for part in parts}) > 1:
        if not kind.mixed_axes or any(len(part.axes) > 1 for part in parts):
            raise InputError(f"the parts of {name} must sweep the same parameters")
        if "markers" in given:
            raise InputError(f"the parts of {name} sweep different x, so it takes no markers")
    surface = len(parts[0].axes) == 2
    if not (kind.map_drawing if surface else kind.drawing):
        raise InputError(
            f"{name} is of kind {kind.name}, which {'takes no' if surface else 'needs'} y"
        )
    if surface and (record.method == "both" or record.cliff is not None):
        raise InputError(f"{name} is a heat map, which takes neither `method: both` nor `cliff`")
    if record.cliff is not None and any(math.isinf(part.axes[0].ends[1]) for part in parts):
        raise InputError(f"the x of {name} reaches inf, so it takes no `cliff`")
    maps = sum(len(each.protocols) * each.count for part in parts for each in part.families)
    if surface and maps * len(record.metrics) > _MAX_PANELS:
        raise InputError(f"{name} would draw more than the limit of {_MAX_PANELS} maps or surfaces")
    if kind.axes and parts[0].axes[0].name not in kind.axes:
        raise InputError(f"the x of {name} must be {' or '.join(kind.axes)}")


def _read_part(
    study: str, name: str, kind: Kind, shared: StudyRecord, own: PartRecord, link: Settings
) -> Part:
    known = kind.variables
    if kind.is_ideal:
        _refuse_parts(study, kind, shared, own)
    fixed = read_values(shared.fixed, known) | read_values(own.fixed, known)
    if shared.deadline is not None and "deadline" in known:
        if "deadline" in fixed:
            raise InputError(f"{study} sets deadline twice")
        fixed["deadline"] = read_value(known["deadline"], shared.deadline)
    axes = [_read_axis(study, "x", own.x or shared.x, kind)]
    if own.y or shared.y:
        axes.append(_read_axis(study, "y", own.y or shared.y, kind))
    protocols = _read_protocols(shared.protocols) if "protocols" in shared.model_fields_set else ()
    families = [_read_family(node, kind, protocols) for node in own.curves or shared.curves or [{}]]

    taken = {*kind.required, *(key for key in PARTS if key in known)}
    if "turn_on_voltage" in link.keys() & taken:  # the battery alone does not say enough
        taken.update(CAPACITOR)
    settings = changed({key: value for key, value in link.items() if key in taken}, fixed)
    settings = {key: value for key, value in settings.items() if value is not None}
    for index, family in enumerate(families):
        swept = [sweep.name for sweep in (*axes, *family.sweeps)]
        if twice := {key for key in swept if swept.count(key) > 1}:
            raise InputError(f"{study} sweeps {min(twice)} twice")
        given = {*swept, *fixed}
        for (first, second), reason in _EXCLUSIVE.items():
            if {first, second} <= given:
                raise InputError(f"{study} sets both {first} and {second}; {reason}")
        choices = [at for sweep in family.sweeps if sweep.name == "choose" for at in sweep.values]
        chosen = {key for at in choices or [fixed.get("choose", "")] for key in str(at).split()}
        if both := chosen & {*swept}:
            raise InputError(f"{study} chooses {min(both)}, so it cannot sweep it too")
        if "n" in chosen and "delay" not in given:
            raise InputError(f"{study} chooses n, which needs a delay")
        if "initial_charge" in given and "horizon" not in given:
            raise InputError(f"{study} sets initial_charge, which needs a horizon")
        if missing := set(kind.required) - {*swept, *settings}:
            raise InputError(f"{study} needs a value for {min(missing)}")
        if not given.isdisjoint([*CAPACITOR, "turn_on_voltage"]) and "battery" not in given:
            rest = {key: link[key] for key in CAPACITOR if key in link and key not in given}
            family = replace(family, inherited=rest)
        is_fixed = kind.has_protocols and "transmit_power" in {*swept, *settings, *chosen}
        usual = ("fixed" if is_fixed else "fb-ftt",)
        families[index] = replace(family, protocols=family.protocols or usual)
    return Part(str(name), settings, tuple(axes), tuple(families))


def _refuse_parts(study: str, kind: Kind, *records: PartRecord) -> None:
    sections = (each for at in records for each in (at.fixed, at.x, at.y, *at.curves))
    for key in (key for section in sections if isinstance(section, dict) for key in section):
        with blame(key):
            if key in PARTS:
                raise InputError(
                    f"{study} is of kind {kind.name}, which rests on the paper's model and so "
                    f"takes no {key}"
                )


def _read_axis(study: str, axis: str, section: dict[Text, Node], kind: Kind) -> Sweep:
    with blame(*section):
        if len(section) != 1:
            raise InputError(f"the {axis} of {study} must be one `parameter: values` pair")
        ((key, node),) = section.items()
        sweep = read_sweep(parameter_named(key, kind.variables), node, key)
        if sweep.choices:
            raise InputError(f"{key} is not a number, so it cannot be an axis; make it a curve")
    return sweep


def _read_family(node: Node, kind: Kind, protocols: tuple[str, ...]) -> Family:
    if not isinstance(node, dict):
        with blame(node):
            raise InputError(f"curves must hold `parameter: values` pairs, not {shorten(node)}")
    sweeps, label = [], ""
    for key, value in node.items():
        with blame(key):
            if key == "label":
                if not isinstance(value, Text) or len(value) > _MAX_LABEL:
                    raise InputError(f"a label must be text of at most {_MAX_LABEL} characters")
                label = str(value)
            elif key in ("protocol", "protocols") and kind.has_protocols:
                protocols = _read_protocols(as_list(value))
            else:
                sweeps.append(read_sweep(parameter_named(key, kind.variables), value, key))
    return Family(tuple(sweeps), protocols, label)


def _read_protocols(nodes: list[Node]) -> tuple[str, ...]:
    if not nodes:
        raise InputError("the list of protocols is empty")
    names = []
    for node in nodes:
        with blame(node):
            names.append(protocol_named(node).name)
    return tuple(dict.fromkeys(names))
