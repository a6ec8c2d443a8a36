"""YAML files as trees of text, in which every key and value knows where it was written.

No scalar is interpreted here, so `1e-6` and `"1e-6"` reach the same parser.
"""

import contextlib
import re
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, Self, TypeAlias

from ruamel.yaml import YAML, events
from ruamel.yaml.error import YAMLError

from wpcn.support.errors import InputError, shorten
from wpcn.support.text import decode, read_at_most

MAX_BYTES = 1_000_000
MAX_VALUES = 50_000
"""Keys and values in a file, counting an alias as all that it stands for."""
MAX_DEPTH = 20

Node: TypeAlias = Any
"""`Text`, None, or a list or dict of nodes whose keys are `Text`."""

_NULLS = ("", "~", "null", "Null", "NULL")


class Text(str):
    """A scalar and its origin, such as "config.yaml:12"."""

    origin: str
    folders: tuple[Path, ...] = (Path(),)
    """Where to look for it, if it is a relative path."""
    file: Any = None
    """The `CurveFile` that it names, once that has been read."""

    @classmethod
    def at(cls, text: str, origin: str) -> Self:
        """Attach an origin to a string. Escaped surrogate pairs, as JSON writes, are joined."""
        try:
            located = cls(text.encode("utf-16", "surrogatepass").decode("utf-16"))
        except UnicodeError:
            raise LocatedError(f"{origin}: {shorten(text)} is not valid Unicode text") from None
        located.origin = origin
        return located


class LocatedError(InputError):
    """An input error whose message already starts with its origin."""


@contextlib.contextmanager
def blame(*nodes: Node) -> Iterator[None]:
    """Prefix input errors with the origin of the first node that has one."""
    try:
        yield
    except LocatedError:
        raise
    except InputError as error:
        origin = next((node.origin for node in nodes if isinstance(node, Text)), None)
        if origin is None:
            raise
        raise LocatedError(f"{origin}: {error}") from None


def read_document(path: Path) -> dict[Text, Node]:
    """Read a YAML file whose top level is a mapping."""
    name = str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)
    text, cautions = decode(read_at_most(path, name, MAX_BYTES), name)
    for caution in cautions:
        warnings.warn(caution, stacklevel=1)
    try:
        tree = _Builder(name, text).document()
    except YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        problem = getattr(error, "problem", None) or str(error).splitlines()[0]
        hint = "; indent with spaces, not tabs" if "\\t" in problem else ""
        where = f"{name}:{mark.line + 1}" if mark else name
        raise InputError(f"{where}: not valid YAML: {problem}{hint}") from None
    except InputError:
        raise
    except (ValueError, OverflowError, AssertionError) as error:
        # The parser lets these out for an impossible escape or `%YAML` version.
        raise InputError(f"{name}: not valid YAML: {error}") from None
    if not isinstance(tree, dict | None):
        raise InputError(f"{name}: expected `key: value` lines at the top level")
    return tree or {}


def from_values(value: object, origin: str, depth: int = 0) -> Node:
    """Turn values that Snakemake has parsed, from `--config`, into a tree."""
    if depth > MAX_DEPTH:
        raise InputError(f"{origin}: nested deeper than the limit of {MAX_DEPTH} levels")
    if isinstance(value, Mapping):
        return {
            Text.at(str(key), origin): from_values(item, origin, depth + 1)
            for key, item in value.items()
        }
    if isinstance(value, list):
        return [from_values(item, origin, depth + 1) for item in value]
    return None if value is None or value in _NULLS else Text.at(str(value), origin)


class _Builder:
    """Builds the tree from the parser's events, and stops as soon as a limit is passed."""

    def __init__(self, name: str, text: str) -> None:
        self._name, self._text = name, text
        self._events = YAML(typ="safe", pure=True).parse(text)
        self._anchors: dict[str, tuple[Node, int, int]] = {}
        self._count = self._deepest = 0

    def document(self) -> Node:
        trees = [
            (self._node(next(self._events), 0), event)
            for event in self._events
            if isinstance(event, events.DocumentStartEvent)
        ]
        trees = [(tree, event) for tree, event in trees if tree is not None]
        if len(trees) > 1:
            raise self._error(trees[1][1], "a second document starts here; remove the `---`")
        return trees[0][0] if trees else None

    def _error(self, event: Any, message: str) -> InputError:
        return LocatedError(f"{self._origin(event)}: {message}")

    def _origin(self, event: Any) -> str:
        return f"{self._name}:{event.start_mark.line + 1}"

    def _grow(self, event: Any, count: int, depth: int) -> None:
        self._count, self._deepest = self._count + count, max(self._deepest, depth)
        if self._count > MAX_VALUES:
            raise self._error(event, f"more than the limit of {MAX_VALUES:,} values and aliases")
        if depth > MAX_DEPTH:
            raise self._error(event, f"nested deeper than the limit of {MAX_DEPTH} levels")

    def _node(self, event: Any, depth: int) -> Node:
        if isinstance(event, events.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._error(event, f"the alias {shorten(event.anchor)} is not yet defined")
            node, count, height = self._anchors[event.anchor]
            self._grow(event, count, depth + height)
            return node
        before, outer, self._deepest = self._count, self._deepest, depth
        self._grow(event, 1, depth)
        if isinstance(event, events.ScalarEvent):
            empty = not event.style and event.value in _NULLS
            node = None if empty else Text.at(event.value, self._origin(event))
        else:
            node = self._collection(event, depth)
        if event.anchor:
            self._anchors[event.anchor] = node, self._count - before, self._deepest - depth
        self._deepest = max(outer, self._deepest)
        return node

    def _collection(self, start: Any, depth: int) -> Node:
        items, marks = [], []
        while not isinstance(event := next(self._events), events.CollectionEndEvent):
            items.append(self._node(event, depth + 1))
            marks.append(event)
        is_list = isinstance(start, events.SequenceStartEvent)
        if start.flow_style:
            self._refuse_decimal_commas(marks, is_list)
        return items if is_list else self._mapping(items, marks)

    def _refuse_decimal_commas(self, marks: list[Any], is_list: bool) -> None:
        """In brackets YAML splits `9,8` in two. Only a list like [1,2,3] means that."""
        around = [self._text[at.start_mark.index - 2 : at.start_mark.index + 1] for at in marks[1:]]
        tight = [bool(re.fullmatch(r"[0-9],[0-9]", chars)) for chars in around]
        for index in (index for index, joined in enumerate(tight) if joined):
            left, right = (getattr(mark, "value", "") for mark in marks[index : index + 2])
            plain = all(tight) and left != "0" and not re.match(r"0[0-9]", right)
            if not (is_list and plain and (len(marks) > 2 or right.isdigit() or "e" in left)):
                raise self._error(
                    marks[index],
                    f"{shorten(f'{left},{right}')} looks like a decimal comma; write a decimal "
                    "point, or a space after the comma",
                )

    def _mapping(self, items: list[Node], marks: list[Any]) -> dict[Text, Node]:
        own: dict[Text, Node] = {}
        inherited: dict[Text, Node] = {}
        for key, value, mark in zip(items[::2], items[1::2], marks[::2], strict=True):
            if not isinstance(key, Text):
                raise self._error(mark, "a key must be a plain name")
            if key == "<<":
                for base in value if isinstance(value, list) else [value]:
                    if not isinstance(base, dict):
                        raise self._error(mark, "`<<` merges mappings only")
                    inherited = base | inherited
            elif key in own:
                first = next(other for other in own if other == key).origin
                raise self._error(mark, f"duplicate key {shorten(key)}, first given at {first}")
            else:
                own[key] = value
        return {key: value for key, value in inherited.items() if key not in own} | own
