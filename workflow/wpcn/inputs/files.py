"""The files that a config names: where they are, and copies of them for other processes."""

import base64
import os
from pathlib import Path
from typing import Any

from wpcn.curves import CurveFile
from wpcn.inputs.documents import Node, Text
from wpcn.model.parts import Choice


def place_in(node: Node, *folders: Path) -> Node:
    """Tell every value of a tree the folders that a relative path starts from."""
    if isinstance(node, Text):
        node.folders = folders
    for item in node.values() if isinstance(node, dict) else node if type(node) is list else ():
        place_in(item, *folders)
    return node


def read_choice(parameter: Choice, text: Text) -> Any:
    """Read a name, or else a file. The text keeps the file, so that a run reads it once."""
    if text.file is None:
        if text.strip().lower() in parameter.names:
            return parameter.check(text)
        paths = [folder / os.path.expanduser(text) for folder in text.folders]
        found = next(filter(os.path.lexists, paths), None)
        is_path = found or any(mark in text for mark in "./\\")
        text.file = parameter.check((found or paths[0]) if is_path and text else str(text))
    return text.file


def packed(file: CurveFile) -> list[str]:
    """Return a file's path and contents, for JSON."""
    return [str(file.path), base64.b64encode(file.data).decode()]


def unpacked(path: str, data: str) -> CurveFile:
    """Undo `packed`. The file itself may have been edited since, or be out of reach."""
    return CurveFile(Path(path), base64.b64decode(data))
