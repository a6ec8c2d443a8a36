"""A link as the form has it: a text for each field, and the curves that the server holds.

No text of a field is ever taken for a path. A curve is one that the command line named, or one
whose contents were uploaded.
"""

import base64
import os
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple, Self

from wpcn.curves.file import MAX_BYTES, CurveFile
from wpcn.inputs.assignments import SETTABLE, link_from
from wpcn.inputs.link_file import file_section, section_values
from wpcn.inputs.quantities import parse_setting
from wpcn.kinds.variables import is_number, plain
from wpcn.model.cautions import cautions
from wpcn.model.derived import Derived, overridden
from wpcn.model.link import Link
from wpcn.model.parameter_types import Choice, Flag, Parameter
from wpcn.model.parameters import DEADLINE
from wpcn.support.errors import InputError, unknown

FROM_FILE, UPLOADED = "file", "upload"
"""The choices that stand for the curve of the link's file, and for an uploaded one."""
_LONGEST_NAME = 100


class Refusal(Exception):
    """Input that cannot be used. `problems` has the message for each field at fault."""

    def __init__(self, problems: dict[str, str]) -> None:
        super().__init__(problems)
        self.problems = problems


@dataclass(frozen=True)
class Start:
    """A link that the page opens on."""

    title: str
    path: Path | None = None
    values: dict[str, Any] = field(default_factory=dict)
    """Those that its file sets, in SI units."""
    texts: dict[str, str] = field(default_factory=dict)
    """The same, as the form shows them."""

    @classmethod
    def read(cls, path: Path, title: str) -> Self:
        """Read a link's file and its curves, or raise `InputError`."""
        section = file_section(path)
        values = {
            name: value
            for name, value in section_values(section).items()
            if value is not None and not isinstance(value, Derived)  # these say nothing
        }
        texts = {
            name: " ".join(section[name].split()) if is_number(SETTABLE[name]) else _choice(value)
            for name, value in values.items()
        }
        return cls(title, Path(os.path.abspath(path.expanduser())), values, texts)

    def text_of(self, name: str) -> str:
        """Return what a field holds at first. A list of choices is never empty."""
        parameter = SETTABLE[name]
        is_list = isinstance(parameter, Choice | Flag)
        return self.texts.get(name, plain(parameter.default) if is_list else "")


def _choice(value: object) -> str:
    return FROM_FILE if isinstance(value, CurveFile) else str(plain(value))


class Reading(NamedTuple):
    """What a draft says."""

    link: Link
    given: dict[str, Any]
    """The values that hold, in SI units."""
    typed: dict[str, Any]
    """Those that differ from the start's. One whose field was emptied is None."""
    deadline: float | None


@dataclass(frozen=True)
class Draft:
    """The form's contents."""

    start: Start
    changes: dict[str, str] = field(default_factory=dict)
    """The fields that differ from the start's, the latest last."""
    upload: CurveFile | None = None
    protocol: str | None = None
    deadline: str = ""

    def without(self, names: Collection[str]) -> Self:
        """Undo the changes to some fields."""
        kept = {name: text for name, text in self.changes.items() if name not in names}
        return replace(self, changes=kept)

    def read(self) -> Reading:
        """Build the link as `--link FILE KEY=VALUE ...` does, or raise `Refusal`."""
        fields = {name: (SETTABLE[name], text) for name, text in self.changes.items()}
        typed = read_fields(fields | {"deadline": (DEADLINE, self.deadline)}, self._curves())
        deadline = typed.pop("deadline")
        merged = overridden(self.start.values, typed)
        given = {name: value for name, value in merged.items() if value is not None}
        try:
            link = link_from(given)
            cautions(link, given.get("speed"))  # refuses a speed without a carrier
        except InputError as error:
            raise self.blamed(error) from None
        return Reading(link, given, typed, deadline)

    def blamed(self, error: Exception) -> Refusal:
        """Put a complaint about the whole link beside the likeliest field."""
        message, latest = str(error), list(reversed(self.changes))
        curves = [name for (name, _), file in self._curves().items() if file.name in message]
        named = [name for name in latest if re.search(rf"\b{name}\b", message)]
        protocol = ["protocol"] * ("protocol" in message)
        return Refusal({next(iter(curves + named + protocol + latest), ""): message})

    def _curves(self) -> dict[tuple[str, str], CurveFile]:
        found = {(name, FROM_FILE): value for name, value in self.start.values.items()}
        found["harvester", UPLOADED] = self.upload
        return {key: each for key, each in found.items() if isinstance(each, CurveFile)}


def unwrapped(name: str, text: str) -> str:
    """Return a field's value, also if it was pasted from a message that speaks of the command line.

    >>> unwrapped("harvester_series", 'harvester_series="915 MHz" ')
    '915 MHz'
    """
    text = text.strip().removeprefix(f"{name}=")
    return quoted[2] if (quoted := re.fullmatch(r"([\"'])(.*)\1", text)) else text


def read_fields(
    fields: Mapping[str, tuple[Parameter, str]],
    curves: Mapping[tuple[str, str], CurveFile] | None = None,
) -> dict[str, Any]:
    """Parse texts as the command line does, or refuse all the bad ones. An empty one is None.

    Args:
        fields: The parameter and the text of each field.
        curves: The files that a field and its text may stand for.
    """
    values: dict[str, Any] = {}
    problems = {}
    for name, (parameter, text) in fields.items():
        try:
            values[name] = (curves or {}).get((name, text)) or _parsed(parameter, text)
        except InputError as error:
            problems[name] = str(error)
    if problems:
        raise Refusal(problems)
    return values


def _parsed(parameter: Parameter, text: str) -> Any:
    if not text.strip():
        return None
    if isinstance(parameter, Choice) and text not in parameter.names:  # its parser opens files
        raise InputError(f"{parameter.name} has the {unknown('value', text, parameter.names)}")
    return parse_setting(parameter, text)


def uploaded_curve(message: Any) -> CurveFile:
    """Return the file whose `name` and base64 `data` the browser sent, or raise `InputError`.

    It stays in memory. Its name is only a label, made fit to save it under.
    """
    try:
        name, data = PureWindowsPath(message["name"]).name, base64.b64decode(message["data"])
    except (TypeError, KeyError, ValueError):
        raise InputError("the upload did not arrive whole; choose the file again") from None
    name = "".join(char if char.isprintable() else "_" for char in name[-_LONGEST_NAME:])
    name = name.lstrip("~. ").rstrip() or "curve.csv"
    if len(data) > MAX_BYTES:
        raise InputError(f"{name} is larger than the limit of {MAX_BYTES:,} bytes")
    return CurveFile(Path(name), data)
