"""A study's own link, from a file or from the example that comes with the package."""

import os
from pathlib import Path

from wpcn.curves import CurveFile
from wpcn.examples import SENSOR
from wpcn.inputs.documents import Node, Text, blame
from wpcn.inputs.layers import merged
from wpcn.model.link import Link
from wpcn.support.errors import InputError

EXAMPLE = "example-sensor"
"""As a study's `link`, this stands for `wpcn.examples.SENSOR`, wherever that is installed."""


def with_study_links(tree: Node) -> Node:
    """Put in place of each study's `link: FILE` that file's `link`, so that a run reads it once."""
    for section in map(tree.get, ("figures", "studies", "scans")):
        for study in section.values() if isinstance(section, dict) else ():
            if isinstance(study, dict) and isinstance(name := study.get("link"), Text):
                study["link"] = _link_in(name)
    return tree


def is_example(link: Link) -> bool:
    """Tell whether a link's only curve is the example's, whose reading no user need check."""
    files = [each for each in link.parts.values() if isinstance(each, CurveFile)]
    return [Path(file.path).parent for file in files] == [SENSOR.parent]


def _link_in(name: Text) -> Node:
    paths = [folder / os.path.expanduser(name) for folder in name.folders or (Path(),)]
    path = SENSOR if name == EXAMPLE else next(filter(os.path.lexists, paths), paths[0])
    with blame(name):
        if not os.path.lexists(path):
            raise InputError(f"link must be a YAML file or {EXAMPLE}, but there is no {path}")
    link = merged([path]).get("link")
    with blame(name):
        if not isinstance(link, dict) or not link:
            raise InputError(f"{path} has no `link:` with the parameters indented below it")
    return link
