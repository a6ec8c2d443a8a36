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
from wpcn.inputs.documents import Node, Text, blame, from_values
from wpcn.inputs.files import packed, place_in, unpacked
from wpcn.inputs.layers import merged
from wpcn.inputs.link_file import section_values
from wpcn.inputs.methods import check_method, check_sweeps
from wpcn.inputs.schema import ConfigRecord, validated
from wpcn.inputs.studies import SIMULATION, Study, read_study
from wpcn.inputs.study_links import is_example, with_study_links
from wpcn.inputs.sweeps import MAX_POINTS, read_values
from wpcn.kinds import link_of
from wpcn.kinds.variables import changed
from wpcn.model.cautions import cautions, cautions_among, cautions_of_n
from wpcn.model.link import Link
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
    given = [from_values(values, origin) for values in (overrides or {}, *later)]
    place_in(given, typed_in, Path())
    return _check(with_study_links(merged(paths, given)))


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


def _check(tree: dict[Text, Node]) -> Config:
    for key in tree:
        with blame(key):
            if key in SETTABLE or key in SIMULATION:
                section = "link" if key in SETTABLE else "simulation"
                raise InputError(f"{key} belongs under `{section}`: {section}={{{key}: ...}}")
            if key not in ConfigRecord.model_fields:
                raise InputError(unknown("key", key, [*ConfigRecord.model_fields, "include"]))
    record = validated(ConfigRecord, tree, "the config")
    given = section_values(record.link)
    with blame(*(key for key in tree if key == "link")):
        link = link_from(given)
        if given.get("speed") and "reference_loss" not in link.derived and not link.uplink_carrier:
            link = link.replace(carrier=None)  # it serves only the check, so no table needs it
        motion = given.get("speed"), given.get("carrier")
        found = cautions(link, *motion)
    simulation = {"rounds": 50_000_000, "seed": 1} | read_values(record.simulation, SIMULATION)
    inherited = link.as_dict() | link.capacitor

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
        check_sweeps(study)
        found += _new_cautions(study, corners, (None, None) if study.record.link else motion, found)
        of_users = (corner for corner in corners if not is_example(corner))
        read |= dict.fromkeys(tuple(corner.what_was_read()) for corner in of_users)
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
                    settings = changed(part.settings, curve | dict(zip(names, corner, strict=True)))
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
