"""How the values of a link's parts stand in a table."""

import os
from collections.abc import Iterable
from pathlib import Path

from wpcn.curves import CurveFile
from wpcn.inputs.studies import Study
from wpcn.kinds.variables import plain
from wpcn.support.files import as_text


class Cells:
    """Writes a study's values as cells. A file goes by its name, unless another has that too."""

    def __init__(self, study: Study) -> None:
        values = [value for part in study.parts for value in part.settings.values()]
        families = (family for part in study.parts for family in part.families)
        sweeps = (sweep for family in families for sweep in family.sweeps)
        values += [value for sweep in sweeps for value in sweep.choices]
        self._names = _names(values)

    def of(self, value: object) -> object:
        """Return a value's cell."""
        value = self._names[value.name, value.digest] if isinstance(value, CurveFile) else value
        return as_text(text) if isinstance(text := plain(value), str) else text


def _names(values: list[object]) -> dict[tuple[str, str], str]:
    files = {(each.name, each.digest): each for each in values if isinstance(each, CurveFile)}
    words = {each for each in values if isinstance(each, str)}
    return {
        key: _apart(file, (each for each in files.values() if each.name == file.name), words)
        for key, file in files.items()
    }


def _apart(file: CurveFile, namesakes: Iterable[CurveFile], words: set[str]) -> str:
    """Add the folder where the namesakes are close by, and else the start of the digest."""
    paths = [os.path.abspath(each.path) for each in namesakes]
    if len(paths) == 1 and file.name not in words:
        return file.name
    shared = os.path.commonpath([os.path.dirname(path) for path in paths])
    if len({*paths}) > 1 and all(len(Path(path).relative_to(shared).parts) < 3 for path in paths):
        return Path(os.path.abspath(file.path)).relative_to(shared).as_posix()
    return f"{file.name} ({file.digest[:6]})"
