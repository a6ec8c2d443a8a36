"""The whole config: its files and overrides merged, and checked before any job starts."""

import itertools
import json
import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from wpcn.curves import CurveFile
from wpcn.inputs.assignments import SETTABLE, link_from
from wpcn.inputs.code_limits import check_code_sizes, check_target
from wpcn.inputs.documents import Node, Text, blame, from_values, read_document
from wpcn.inputs.files import packed, place_in, unpacked
from wpcn.inputs.methods import check_method
from wpcn.inputs.schema import ConfigRecord, as_list, validated
from wpcn.inputs.studies import SIMULATION, Study, read_study
from wpcn.inputs.sweeps import MAX_POINTS, read_values
from wpcn.kinds import link_of
from wpcn.model.cautions import cautions, cautions_among, cautions_of_n
from wpcn.model.link import Link
from wpcn.model.parts import CAPACITOR
from wpcn.model.protocols import protocol_named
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
_PICKS = ("harvester_frequency",)
"""Numbers that pick from a file, so that a value between two valid ones need not be valid."""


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
    read: tuple[str, ...] = ()
    """How each measured curve was understood."""
    files: tuple[CurveFile, ...] = ()
    """The curves that it names."""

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
    typed_in: Path = Path(),
) -> Config:
    """Merge the files in order, then `overrides` and any `later` ones, and check the result.

    An include among the overrides comes before them all. Errors name them as `origin`. A
    curve's path starts from the file that names it; in an override, from `typed_in` or else here.
    """
    layers: list[tuple[Node, Path]] = [(_document(path), path.parent) for path in paths]
    given = [from_values(values, origin) for values in (overrides or {}, *later)]
    place_in(given, typed_in, Path())
    layers += [({"include": layer.pop("include", None)}, Path()) for layer in given]
    layers += [(layer, Path()) for layer in given]
    tree: Node = {}
    for layer, folder in layers:
        for included in _includes(layer.pop("include", None), folder):
            tree = merge(tree, included)
        tree = merge(tree, layer)
    return _check(tree)


def _document(path: Path) -> Node:
    return place_in(read_document(path), path.parent)


def config_text(config: Config) -> str:
    """Return a config's `tree` as JSON. With curves, a list of that and their contents."""
    files: dict[tuple[Path, str], CurveFile] = {}

    def numbered(node: Node) -> Node:
        if isinstance(node, dict):
            return {key: numbered(item) for key, item in node.items()}
        if isinstance(node, list):
            return [numbered(item) for item in node]
        if node is None or node.file is None:
            return node
        files.setdefault(key := (node.file.path, node.file.digest), node.file)
        return list(files).index(key)

    tree = numbered(config.tree)
    return json.dumps([tree, *map(packed, files.values())] if files else tree)


def restore_config(data: bytes) -> Config:
    """Rebuild a config from `config_text`, without opening any file."""
    loaded = json.loads(data)
    tree, *copies = loaded if isinstance(loaded, list) else [loaded]
    files = [unpacked(*copy) for copy in copies]

    def located(node: Node) -> Node:
        if isinstance(node, int):
            text = Text.at(files[node].name, "the run's config")
            text.file = files[node]
            return text
        if isinstance(node, dict):
            return {located(key): located(item) for key, item in node.items()}
        if isinstance(node, list):
            return [located(item) for item in node]
        return None if node is None else Text.at(node, "the run's config")

    return _check(located(tree))


def _includes(node: Node, folder: Path) -> Iterable[Node]:
    names = as_list(node)
    if len(names) > MAX_INCLUDES:
        raise InputError(f"include names more than the limit of {MAX_INCLUDES} files")
    for name in names:
        if not isinstance(name, Text):
            raise InputError("include takes a file name, or a list of them")
        document = _document(folder / name)
        with blame(*(key for key in document if key == "include")):
            if "include" in document:
                raise InputError("an included file cannot include another")
        yield document


def merge(base: Node, override: Node, key: str = "") -> Node:
    """Merge mappings key by key, and replace all else.

    An axis that names another parameter replaces the old one, and a range's new spacing
    replaces the other kind of spacing. So do a battery and a capacitor replace each other.
    """
    if not (isinstance(base, dict) and isinstance(override, dict)):
        return override
    if key in ("x", "y") and override.keys().isdisjoint(base):
        return override
    replaced = set(override)
    for twins in ({"points", "step"}, {"protocol", "protocols"}, {"metric", "metrics"}):
        if twins & replaced:
            replaced |= twins
    if key in ("link", "fixed", "curves"):
        replaced |= set(CAPACITOR) if "battery" in override else set()
        replaced |= set() if override.keys().isdisjoint(CAPACITOR) else {"battery"}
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
            if key in SETTABLE or key in SIMULATION:
                section = "link" if key in SETTABLE else "simulation"
                raise InputError(f"{key} belongs under `{section}`: {section}={{{key}: ...}}")
            if key not in ConfigRecord.model_fields:
                raise InputError(unknown("key", key, [*ConfigRecord.model_fields, "include"]))
    record = validated(ConfigRecord, tree, "the config")
    given = read_values(record.link, SETTABLE)
    with blame(*(key for key in tree if key == "link")):
        link = link_from(given)
        motion = given.get("speed"), given.get("carrier")
        found = cautions(link, *motion)
    simulation = {"rounds": 50_000_000, "seed": 1} | read_values(record.simulation, SIMULATION)
    inherited = link.as_dict() | {key: given[key] for key in CAPACITOR if key in given}

    sections = [
        [
            read_study(name, node, inherited, simulation)
            for name, node in section.items()
            if node is not None
        ]
        for section in (record.figures, record.studies, record.scans)
    ]
    studies = list(itertools.chain(*sections))
    _check_names_and_size(studies)
    read = {tuple(link.what_was_read()): None}
    for study in studies:
        check_code_sizes(study)
        corners = list(_corners(study))
        check_method(study, corners, link)
        found += _new_cautions(study, corners, motion, found)
        read |= dict.fromkeys(tuple(corner.what_was_read()) for corner in corners)
    if ideal := [study for study in studies if study.left_out]:
        found.append(
            f"{', '.join(study.name for study in ideal)}: computed without "
            f"{', '.join(ideal[0].left_out)}, since the theorems are for the paper's model"
        )
    for caution in found:
        warnings.warn(caution, ModelWarning, stacklevel=1)
    figures, others, scans = ({str(study.name): study for study in each} for each in sections)
    lines = tuple(itertools.chain(*read))
    return Config(link, figures, others, scans, tree, lines, tuple(dict.fromkeys(_files(tree))))


def _files(node: Node) -> Iterator[CurveFile]:
    if isinstance(node, dict | list):
        for item in node.values() if isinstance(node, dict) else node:
            yield from _files(item)
    elif node is not None and node.file is not None:
        yield node.file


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


def _corners(study: Study) -> Iterator[Link]:
    """Build the links at the ends of the axes, where any limit is passed first."""
    for part in study.parts if study.kind.has_link else ():
        ends = [[*(axis.values if axis.name in _PICKS else axis.ends)] for axis in part.axes]
        ends[0] += study.markers.ends if study.markers else ()
        names = [axis.name for axis in part.axes]
        curves = ((family, curve) for family in part.families for curve in family.combinations())
        for (family, curve), corner in itertools.product(curves, itertools.product(*ends)):
            with blame(study.name):
                try:
                    settings = {**part.settings, **curve, **dict(zip(names, corner, strict=True))}
                    link = link_of(settings)
                    protocols = family.protocols if study.kind.has_protocols else ()
                    check_target(link, protocols)
                    for name in protocols:
                        protocol_named(name).check(link, settings.get("horizon"))
                except InputError as error:
                    raise InputError(f"in {study.name}: {error}") from None
            yield link


def _new_cautions(
    study: Study, links: list[Link], motion: tuple[float | None, float | None], said: list[str]
) -> list[str]:
    """Return one caution of each sort that has not been `said`, and each of a file's once."""
    found: dict[str, str] = {}
    for link, caution in cautions_among(links, *motion):
        files = tuple(f"{each}" for each in link.parts.values() if isinstance(each, CurveFile))
        if caution in said:
            continue
        if any(name in caution for name in files):
            found[caution] = caution
        elif "n" in study.kind.required or caution not in cautions_of_n(link):
            found.setdefault(caution.rpartition(":")[2], f"{study.name}: {caution}")
    return list(found.values())
