"""The whole config: its files and overrides merged, and checked before any job starts."""

import itertools
import json
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from wpcn.inputs.documents import Node, Text, blame, from_values, read_document
from wpcn.inputs.schema import ConfigRecord, as_list, validated
from wpcn.inputs.studies import SIMULATION, Study, read_study
from wpcn.inputs.sweeps import MAX_POINTS, read_values
from wpcn.kinds import link_of
from wpcn.model.cautions import cautions
from wpcn.model.link import Link
from wpcn.model.parameters import LINK_KEYS, PARAMETERS
from wpcn.support.errors import InputError, ModelWarning, unknown

RESERVED_NAMES = frozenset(
    [
        "all",
        "paper",
        "point",
        "batch",
        "table",
        "scan",
        "figure",
        "claims",
        "agreement",
        "agreed",
        "report",
        "prune",
    ]
)
"""The workflow's own rules and tables. A study's name is a target too."""

MAX_INCLUDES = 100


@dataclass(frozen=True)
class Config:
    """A valid config."""

    link: Link
    figures: dict[str, Study]
    """The paper's figures."""
    studies: dict[str, Study]
    scans: dict[str, Study]
    """Tables that are computed only on request, and not drawn."""
    tree: Node
    """The merged files and overrides, as written."""

    @property
    def drawn(self) -> dict[str, Study]:
        """What the default run builds."""
        return self.figures | self.studies

    @property
    def everything(self) -> dict[str, Study]:
        """Figures, studies and scans."""
        return self.drawn | self.scans


def load_config(
    paths: Iterable[Path],
    overrides: Mapping[str, object] | None = None,
    *later: Mapping[str, object],
    origin: str = "--config",
) -> Config:
    """Merge the files in order, then `overrides` and any `later` ones, and check the result.

    An include among the overrides comes before them all. Errors name them as `origin`.
    """
    layers: list[tuple[Node, Path]] = [(read_document(path), path.parent) for path in paths]
    given = [from_values(values, origin) for values in (overrides or {}, *later)]
    layers += [({"include": layer.pop("include", None)}, Path()) for layer in given]
    layers += [(layer, Path()) for layer in given]
    tree: Node = {}
    for layer, folder in layers:
        for included in _includes(layer.pop("include", None), folder):
            tree = merge(tree, included)
        tree = merge(tree, layer)
    return _check(tree)


def restore_config(data: bytes) -> Config:
    """Rebuild a config from its `tree` as JSON."""

    def located(node: Node) -> Node:
        if isinstance(node, dict):
            return {located(key): located(item) for key, item in node.items()}
        if isinstance(node, list):
            return [located(item) for item in node]
        return None if node is None else Text.at(node, "the run's config")

    return _check(located(json.loads(data)))


def _includes(node: Node, folder: Path) -> Iterable[Node]:
    names = as_list(node)
    if len(names) > MAX_INCLUDES:
        raise InputError(f"include names more than the limit of {MAX_INCLUDES} files")
    for name in names:
        if not isinstance(name, Text):
            raise InputError("include takes a file name, or a list of them")
        document = read_document(folder / name)
        with blame(*(key for key in document if key == "include")):
            if "include" in document:
                raise InputError("an included file cannot include another")
        yield document


def merge(base: Node, override: Node, key: str = "") -> Node:
    """Merge mappings key by key, and replace all else.

    An axis that names another parameter replaces the old one, and a range's new spacing
    replaces the other kind of spacing.
    """
    if not (isinstance(base, dict) and isinstance(override, dict)):
        return override
    if key in ("x", "y") and override.keys().isdisjoint(base):
        return override
    replaced = set(override)
    for twins in ({"points", "step"}, {"protocol", "protocols"}, {"metric", "metrics"}):
        if twins & replaced:
            replaced |= twins
    # The override's own keys are kept, so that an error points at the last file to speak.
    located = {name: name for name in override}
    order = [located.get(name) or name for name in base if name in override or name not in replaced]
    order += [name for name in override if name not in base]
    return {
        name: merge(base.get(name), override[name], name) if name in override else base[name]
        for name in order
    }


def _check(tree: dict[Text, Node]) -> Config:
    for key in tree:
        with blame(key):
            if key in LINK_KEYS or key in SIMULATION:
                section = "link" if key in LINK_KEYS else "simulation"
                raise InputError(f"{key} belongs under `{section}`: {section}={{{key}: ...}}")
            if key not in ConfigRecord.model_fields:
                raise InputError(unknown("key", key, [*ConfigRecord.model_fields, "include"]))
    record = validated(ConfigRecord, tree, "the config")
    given = read_values(record.link, LINK_KEYS)
    with blame(*(key for key in tree if key == "link")):
        link = Link().replace(**{key: given[key] for key in given if key in PARAMETERS})
        motion = given.get("speed"), given.get("carrier")
        found = cautions(link, *motion)
    simulation = {"rounds": 50_000_000, "seed": 1} | read_values(record.simulation, SIMULATION)

    sections = [
        [
            read_study(name, node, link.as_dict(), simulation)
            for name, node in section.items()
            if node is not None
        ]
        for section in (record.figures, record.studies, record.scans)
    ]
    studies = list(itertools.chain(*sections))
    _check_names_and_size(studies)
    for study in studies:
        found += _check_corners(study, motion, found)
    for caution in found:
        warnings.warn(caution, ModelWarning, stacklevel=1)
    figures, others, scans = ({str(study.name): study for study in each} for each in sections)
    return Config(link, figures, others, scans, tree)


def _check_names_and_size(studies: list[Study]) -> None:
    taken, total = set(RESERVED_NAMES), 0
    for study in studies:
        with blame(study.name):
            if study.name.lower() in taken:
                raise InputError(f"the name {study.name!r} is taken by another figure or rule")
            taken.add(study.name.lower())
            total += study.count
            if total > MAX_POINTS:
                raise InputError(
                    f"{study.name} takes the run past the limit of {MAX_POINTS:,} points"
                )


def _check_corners(
    study: Study, motion: tuple[float | None, float | None], said: list[str]
) -> list[str]:
    """Build the links at the ends of the axes, where any limit is passed first.

    Return one caution of each sort that is not among those `said` of the default link.
    """
    found: dict[str, str] = {}
    for part in study.parts if study.kind.has_link else ():
        ends = [list(axis.ends) for axis in part.axes]
        ends[0] += study.markers.ends if study.markers else ()
        names = [axis.name for axis in part.axes]
        curves = (curve for family in part.families for curve in family.combinations())
        for curve, corner in itertools.product(curves, itertools.product(*ends)):
            with blame(study.name):
                try:
                    link = link_of(
                        {**part.settings, **curve, **dict(zip(names, corner, strict=True))}
                    )
                except InputError as error:
                    raise InputError(f"in {study.name}: {error}") from None
            for caution in cautions(link, *motion) if "n" in study.kind.required else ():
                if caution not in said:
                    found.setdefault(caution.rpartition(":")[2], f"{study.name}: {caution}")
    return list(found.values())
