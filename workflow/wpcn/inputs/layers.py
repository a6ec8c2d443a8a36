"""A config's files, their includes and its overrides, merged into one tree."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from wpcn.inputs.documents import Node, Text, blame, read_document
from wpcn.inputs.files import place_in
from wpcn.inputs.schema import as_list
from wpcn.model.derived import displaced_by
from wpcn.support.errors import InputError

MAX_INCLUDES = 100


def merged(paths: Iterable[Path], overrides: Sequence[Node] = ()) -> Node:
    """Return the tree of some files and overrides. What comes later wins.

    Args:
        paths: YAML files. What one includes comes before it.
        overrides: Trees that follow the files. Their includes come before them all.
    """
    layers: list[tuple[Node, Path]] = [(_document(path), path.parent) for path in paths]
    layers += [({"include": layer.pop("include", None)}, Path()) for layer in overrides]
    layers += [(layer, Path()) for layer in overrides]
    tree: Node = {}
    for layer, folder in layers:
        for included in _includes(layer.pop("include", None), folder):
            tree = merge(tree, included)
        tree = merge(tree, layer)
    return tree


def _document(path: Path) -> Node:
    return place_in(read_document(path), path.parent)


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
    replaces the other kind of spacing. So do two ways to give one value, such as a battery and
    a capacitor.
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
        replaced |= displaced_by(override)
    # The override's own keys are kept, so that an error points at the last file to speak.
    located = {name: name for name in override}
    order = [located.get(name) or name for name in base if name in override or name not in replaced]
    order += [name for name in override if name not in base]
    return {
        name: merge(base.get(name), override[name], name) if name in override else base[name]
        for name in order
    }
