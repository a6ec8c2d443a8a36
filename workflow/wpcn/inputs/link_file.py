"""A link from a YAML file's `link`, with changes."""

import io
import os
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML

from wpcn.inputs.assignments import SETTABLE, link_from, parse_assignments, parse_values
from wpcn.inputs.documents import Node, blame
from wpcn.inputs.layers import merged
from wpcn.inputs.sweeps import read_values
from wpcn.model.derived import SET_BY, marked, overridden
from wpcn.model.link import Link
from wpcn.support.errors import InputError, shorten


def load_link(path: str | os.PathLike[str], **overrides: Any) -> Link:
    """Read the `link` of a YAML file, such as a sensor's or a whole config.

    Args:
        path: The file. A path within it is relative to the file.
        **overrides: Arguments of `Link` that replace the file's. Each is text with a unit, or a
            number in SI units. None unsets a parameter that has no value by default.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"load_link takes the path of a YAML file, not {shorten(path)}")
    return link_from(overridden(file_values(path), parse_values(overrides)))


def read_link(
    path: str | os.PathLike[str] | None, assignments: Iterable[str]
) -> tuple[Link, dict[str, Any]]:
    """Return the link that a command line gives, and `given_values`, among them any `speed`.

    Args:
        path: A YAML file with a `link`, or None.
        assignments: KEY=VALUE words, which replace the file's values.
    """
    given = given_values(path, assignments)
    return link_from(given), given


def given_values(path: str | os.PathLike[str] | None, assignments: Iterable[str]) -> dict[str, Any]:
    """Return a command line's values in SI units, from which `link_from` builds the link.

    Args:
        path: A YAML file with a `link`, or None.
        assignments: KEY=VALUE words, which replace the file's values.
    """
    values = {} if path is None else file_values(path)
    return overridden(values, parse_assignments(assignments, SETTABLE))


def file_values(path: str | os.PathLike[str]) -> dict[str, Any]:
    """Return the values under a file's `link`, in SI units. They need not yet fit together.

    Args:
        path: A YAML file.
    """
    return section_values(file_section(path))


def file_section(path: str | os.PathLike[str]) -> dict[Any, Node]:
    """Return the keys and values under a file's `link`, as written.

    Args:
        path: A YAML file.
    """
    tree = merged([Path(os.path.expanduser(path))])
    with blame(*(key for key in tree if key in SETTABLE)):
        if misplaced := [key for key in tree if key in SETTABLE]:
            raise InputError(f"{misplaced[0]} belongs under `link:`, indented")
    if "link" not in tree:
        raise InputError(f"{os.fspath(path)} has no `link:` with the parameters indented below it")
    with blame(*(key for key in tree if key == "link")):
        if not isinstance(tree["link"], dict | None):
            raise InputError(f"link must hold `key: value` pairs, not {shorten(tree['link'])}")
    return tree["link"] or {}


def link_yaml(texts: Mapping[str, str]) -> str:
    """Return the text of a file that `load_link` reads.

    Args:
        texts: Each parameter's value as it would be typed, with its unit.

    >>> print(link_yaml({"distance": "6 m", "harvester_series": "a: b"}), end="")
    link:
      distance: 6 m
      harvester_series: 'a: b'
    """
    yaml, text = YAML(), io.StringIO()
    yaml.width = sys.maxsize
    yaml.dump({"link": {str(name): str(value) for name, value in texts.items()}}, text)
    return text.getvalue()


def section_values(section: Mapping[Any, Node]) -> dict[str, Any]:
    """Read a `link` section. The defaults that config.yaml lists give way to what sets them.

    Args:
        section: Its keys and values, as written.
    """
    values = read_values(dict(section), SETTABLE)
    listed = (name for name in SET_BY if values.get(name) == SETTABLE[name].default)
    return values | {name: marked(values[name]) for name in listed}
